"""A Dynare file's economy under the names and in the units of those that it is compared with."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from equilibrium.algebra.expressions import Expression, ref, symbol
from equilibrium.declare.composition import equation_list_in
from equilibrium.declare.equation_list import EquationList
from equilibrium.declare.parts.fields import altered
from equilibrium.declare.statements import Report, deviation
from equilibrium.economy import Economy
from equilibrium.errors import InputError, listing
from equilibrium.notes import Note
from equilibrium.policy.ports.maps import NameMap, respelt
from equilibrium.results.solution import Solution


def in_our_names(economy: Economy, name_map: NameMap | None, ours: Sequence[Solution]) -> Economy:
    """It is only for a comparison of solutions, and so has no priors and no experiments."""
    if (listed := equation_list_in(economy)) is None:
        if name_map is not None:
            raise InputError("A map is for a Dynare file, and this economy is composed of sectors.")
        return economy
    if name_map is None and not ours:
        return economy
    name_map = name_map or NameMap()
    formulas = name_map.formulas(listed) or _in_our_units(economy, listed, ours)
    formulas = {name: x for name, x in formulas.items() if name not in name_map.ignore}
    own_shocks = [shock.name for shock in listed.shocks]
    our_shocks = [shock for solution in ours for shock in solution.shocks]
    pairs = name_map.paired_shocks(our_shocks, own_shocks, listed.listing.long_names)
    # What the file itself calls by one of our names makes way.
    taken = {*formulas, *pairs, *name_map.ignore, *(f"{name}.sd" for name in pairs)}
    names = {name: f"{name} in the file" for name in listed.labels if name in taken}
    names |= {other: name for name, other in pairs.items()}
    renaming = _Renaming(names, own_shocks)
    reports = [
        _report(name, renaming.formula(x), name in name_map.responses, ours)
        for name, x in formulas.items()
    ]
    return Economy(
        [renaming.sector(listed, hidden=bool(reports))],
        reports=reports,
        periods_per_year=name_map.periods_per_year or economy.periods_per_year,
        title=economy.title,
        description=economy.description,
        notes=[*economy.notes, *_on_strangers(name_map, ours)],
        headline=ours[0].economy.headline if ours and reports else economy.headline,
        main_shock=ours[0].economy.main_shock if ours else renaming.name(economy.main_shock),
        targets=[x.map(renaming.formula) for x in economy.targets],
        overrides=[x.map(renaming.formula) for x in economy.overrides],
        held=list(map(renaming.name, economy.held)),
        start={renaming.name(name): x for name, x in economy.start.items()},
        replaced={renaming.name(name): x for name, x in economy.replaced.items()},
    )


def _on_strangers(name_map: NameMap, ours: Sequence[Solution]) -> Iterator[str]:
    """One map may serve several comparisons, so a name that nobody has is no error."""
    known = {name for solution in ours for name in (*solution.rest.model.named, *solution.shocks)}
    mapped = (*name_map.levels, *name_map.responses, *name_map.shocks)
    if ours and (strangers := [name for name in mapped if name not in known]):
        yield Note(f"The map has {listing(strangers)}, which no composed economy has.", "doubt")


def _in_our_units(
    economy: Economy, listed: EquationList, ours: Sequence[Solution]
) -> dict[str, Expression]:
    """Names that both have are in the same units if they all rest alike, and not all at zero."""
    if not ours:
        return {}
    levels, theirs = ours[0].steady_state, economy.steady_state()
    pairs = {name: other for name, other in respelt(listed).items() if name in ours[0].reported}
    alike = (
        math.isclose(levels[a], theirs[b], rel_tol=1e-6, abs_tol=1e-9) for a, b in pairs.items()
    )
    if all(alike) and any(abs(levels[name]) > 1e-9 for name in pairs):
        return {name: ref(other) for name, other in pairs.items()}
    return {}


def _report(
    name: str, formula: Expression, is_a_response: bool, ours: Sequence[Solution]
) -> Report:
    """A response is put on the level of the first of ours, so that it converts as that does."""
    if (host := next((s for s in ours if name in s.rest.model.named), None)) is None:
        return Report(name, formula, "level")
    if is_a_response:
        formula = host.steady_state[name] + deviation(formula) / float(host.units([name])[0][0])
    return Report(name, formula, host.rest.model.named[name].unit)


class _Renaming:
    def __init__(self, names: Mapping[str, str], shocks: Sequence[str]) -> None:
        self._names, self._shocks = names, shocks

    def name(self, name: str) -> str:
        """A shock takes along its level, its size and its correlations."""
        words = name.split(".")
        if len(words) > 1 and words[0] not in self._shocks:
            return name
        return ".".join(x if i == 1 else self._names.get(x, x) for i, x in enumerate(words))

    def formula(self, formula: Expression) -> Expression:
        return formula.rewrite(lambda a: symbol(a.kind, self.name(a.name), a.date))

    def sector(self, listed: EquationList, hidden: bool) -> EquationList:
        """With ``hidden``, tables leave out the file's own variables."""
        name, formula, old = self.name, self.formula, listed.listing

        def value(x: object) -> object:
            return formula(x) if isinstance(x, Expression) else x

        new = evolve(
            old,
            variables=tuple(evolve(x, name=name(x.name)) for x in old.variables),
            conditions=tuple(x.map(formula) for x in old.conditions),
            shown=() if hidden else tuple(map(name, old.shown)),
            guesses={name(key): formula(x) for key, x in old.guesses.items()},
            targets=tuple(evolve(x.map(formula), frees=name(x.frees)) for x in old.targets),
            long_names={key: x for key, x in old.long_names.items() if key == name(key)},
        )
        constants = (evolve(x, name=name(x.name), value=value(x.value)) for x in listed.constants)
        shocks = (
            altered(
                shock,
                {
                    "name": name(shock.name),
                    "sd": value(shock.sd),
                    "correlation": {
                        name(k): value(x) for k, x in (shock.correlation or {}).items()
                    },
                },
            )
            for shock in listed.shocks
        )
        return evolve(listed, constants=tuple(constants), shocks=tuple(shocks), listing=new)
