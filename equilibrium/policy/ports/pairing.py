"""The names and shocks that two models have in common, and the words for what they do not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np
from attrs import evolve

from equilibrium.algebra.expressions import Expression, ref
from equilibrium.assemble.equations.correlations import SHOCKS
from equilibrium.compile.functions import Array
from equilibrium.declare.composition import equation_list_in
from equilibrium.declare.statements import Report
from equilibrium.economy import Economy
from equilibrium.errors import InputError, listing, unknown
from equilibrium.pipeline import model_of
from equilibrium.policy.ports.maps import NameMap, respelt
from equilibrium.policy.ports.slips import Evidence, Slips
from equilibrium.policy.variations import about
from equilibrium.results.solution import Solution


class Numbers(NamedTuple):
    """Levels by name, and responses by period, name and shock, in the units of our ``irf``."""

    levels: Array
    responses: Array


class Pairing:
    """``names`` and ``shocks`` are ours. ``theirs`` is the solution of the other model."""

    def __init__(self, ours: Solution, other: Economy, name_map: NameMap) -> None:
        self._ours, self._map, self._listed = ours, name_map, equation_list_in(other)
        if self._listed is None and name_map != NameMap(ignore=name_map.ignore):
            raise InputError("Between two composed economies, a map can only ignore names.")
        with about(f"In {other.title}"):
            model = model_of(other)
        self._require_known([*model.named, *model.shocks])
        formulas = self._formulas(model.reported)
        reports = [Report(f"{name} of ours", x, "level") for name, x in formulas.items()]
        with about(f"In {other.title}"):
            self.theirs = evolve(other, reports=[*other.reports, *reports]).solve()
        self.names, self._counterparts = list(formulas), [report.name for report in reports]
        used = {a.name for formula in formulas.values() for a in formula.atoms()}
        self._unused = [name for name in model.reported if name not in used | name_map.ignore]
        words = self._listed.listing.long_names if self._listed else {}
        self.shocks = name_map.paired_shocks(ours.shocks, model.shocks, words)
        self._factors = ours.units(self.names)[0]
        # What turns a deviation of each counterpart into the units of our responses.
        self._scales = np.where(np.isin(self.names, list(name_map.responses)), 1.0, self._factors)

    def _require_known(self, theirs: list[str]) -> None:
        named, shocks = self._ours.rest.model.named, self._ours.shocks
        wanted = {
            "name of ours, in the map:": ([*self._map.levels, *self._map.responses], named),
            "shock of ours, in the map:": (self._map.shocks, shocks),
            "name to ignore:": (sorted(self._map.ignore), [*named, *shocks, *theirs]),
        }
        for kind, (names, known) in wanted.items():
            for name in (name for name in names if name not in known):
                raise unknown(kind, name, known)

    def _formulas(self, reported: tuple[str, ...]) -> dict[str, Expression]:
        """What each of our names is in the other model."""
        same = respelt(self._listed) if self._listed else {name: name for name in reported}
        formulas = {
            name: ref(other)
            for name, other in same.items()
            if name in self._ours.rest.model.named and self._map.ignore.isdisjoint([name, other])
        }
        formulas |= self._map.formulas(self._listed) if self._listed else {}
        if not formulas:
            raise InputError(
                "The two models have no name in common. Pair some with --map FILE, which has lines "
                'such as output = "exp(y)" under the heading [levels].'
            )
        return formulas

    def numbers(self, periods: int) -> tuple[Numbers, Numbers]:
        own = np.eye(len(self._ours.shocks))[:, [self._ours.shocks.index(x) for x in self.shocks]]
        mine = self._numbers(self._ours, self.names, own, periods, self._factors)
        theirs = self._numbers(
            self.theirs, self._counterparts, self._innovations(), periods, self._scales
        )
        theirs.levels[np.isin(self.names, list(self._map.responses))] = np.nan
        return mine, theirs

    def _innovations(self) -> Array:
        table = np.zeros((len(self.theirs.shocks), len(self.shocks)))
        for column, (name, other) in enumerate(self.shocks.items()):
            table[self.theirs.shocks.index(other), column] = self._map.size_of(name)
        return table

    def _numbers(
        self, solution: Solution, names: list[str], impulses: Array, periods: int, factors: Array
    ) -> Numbers:
        for name in solution.undefined(names):
            raise InputError(
                f"In {solution.economy.title}, {self.names[names.index(name)]} has no value or no "
                "slope in the steady state. Check its formula in the map, or list it under ignore."
            )
        functions = solution.rest.model.quantities(names)
        innovations = np.zeros((periods, *impulses.T.shape))
        innovations[0] = impulses.T
        paths = solution.first_order.paths(functions, innovations) * factors
        return Numbers(functions.values(solution.rest.point), paths.swapaxes(1, 2))

    def evidence(self, mine: Numbers, resized: Mapping[str, float]) -> Evidence:
        """Our numbers in the other's units. A ``resized`` shock is taken at our size."""
        levels = np.where(np.isin(self.names, list(self._map.responses)), np.nan, mine.levels)
        innovations = self._innovations() * [resized.get(shock, 1.0) for shock in self.shocks]
        return Evidence(
            self._counterparts, levels, mine.responses / self._scales[:, None], innovations
        )

    @property
    def rows(self) -> list[int]:
        """The equations that the other model's author wrote, then the targets, then the names."""
        model = self.theirs.rest.model
        added = {*model.system.carried, *(c.name for c in model.conditions if c.owner == SHOCKS)}
        own = self._listed.listing.sources if self._listed else None
        names = (condition.name for condition in model.conditions)
        written = [i for i, x in enumerate(names) if (x in own if own else x not in added)]
        return [*written, *range(len(model.conditions), len(model.static_rows) + len(self.names))]

    def on_slips(self, found: Slips) -> Iterator[str]:
        if found.rows:
            ours, theirs = self._ours.economy.title, self.theirs.economy.title
            yield f"The solution of {ours} does not satisfy these equations of {theirs}:"
        for group in found.rows:
            for place, row in enumerate(sorted(group)):
                yield ("    or else " if place else "  ") + self._in_words(row)
        if any(len(group) > 1 for group in found.rows):
            yield "Map more of the file's variables to tell such equations apart."
        if not found.rows:
            yield (
                "No equation could be singled out. Check the units in the map, and map more of the "
                "file's variables."
            )
        elif found.unexplained:
            yield (
                f"These leave {100 * found.unexplained:.2g}% of the difference unexplained, so the "
                "list is a guide. Check the units in the map and the values of the parameters, and "
                "map more of the file's variables."
            )

    def _in_words(self, row: int) -> str:
        model = self.theirs.rest.model
        if row >= len(model.static_rows):
            name = self.names[row - len(model.static_rows)]
            return f"the meaning of {name}: check its formula and its units in the map"
        if row >= len(model.conditions):
            target = model.targets[row - len(model.conditions)]
            return f"the value of {target.frees} ({target})"
        name = model.conditions[row].name
        return f"{name}, {self._listed.listing.sources[name]}" if self._listed else name

    def on_a_size(self, shock: str, ratio: float) -> str:
        text = (
            f"The responses to {shock} differ only by a factor: ours are {ratio:.7g} times theirs."
        )
        line = f'{shock} = "{ratio * self._map.size_of(shock):.9g} * {self.shocks[shock]}"'
        return (
            f"{text} If that is meant, write {line} under [shocks] in the map."
            if self._listed
            else text
        )

    def on_lone_shocks(self) -> Iterator[str]:
        for solution, paired in ((self._ours, self.shocks), (self.theirs, self.shocks.values())):
            active = compress(solution.shocks, abs(solution.first_order.policy.impact).sum(axis=0))
            if lone := [name for name in active if name not in (*paired, *self._map.ignore)]:
                yield (
                    f"Only {solution.economy.title} has the shock {listing(lone, 20)}. Pair it "
                    "under [shocks] in a map, or list it under ignore."
                )

    def notes(self) -> Iterator[str]:
        if self._unused:
            yield f"Not compared, for want of a name in ours: {listing(self._unused, 8)}."
        if self._map.responses:
            names = listing(list(self._map.responses), 8)
            yield f"The steady state is not compared for {names}, which are mapped as responses."
        per_year = self._map.periods_per_year
        if per_year not in (None, self._ours.economy.periods_per_year):
            yield f"The file has {per_year} period(s) a year, and they are compared one for one."
