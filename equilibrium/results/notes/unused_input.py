"""Notes on what the user gave and the economy does not use."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from attrs import astuple, evolve

from equilibrium.algebra.expressions import Expression
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.declare.composition import placed
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.experiment import parameters_followed
from equilibrium.declare.parts.tree import found_in
from equilibrium.declare.regions.scope import scope
from equilibrium.errors import listing
from equilibrium.notes import Note
from equilibrium.results.stages import SteadyEconomy


def unused_input(rest: SteadyEconomy) -> Iterator[str]:
    """Each is a doubt, since the result is not that of the economy which the user meant."""
    economy, model = rest.gathered, rest.model
    formulas, shocks = _unused_formulas(rest)
    unused = {
        "No equation of this economy uses {}, so the value has no effect.": _unused_values(rest),
        "No equation of this economy uses {}, so the formula has no effect.": formulas,
        "The shock {} enters only a formula that nothing uses, so it has no effect.": shocks,
        "No sector uses {}, though it is listed in markets. Check the name.": [
            market.name for market in economy.markets if market.name not in model.system.graph
        ],
        "held lists {}, which is no parameter of this economy.": _unknown_held(rest),
        "start has {}, which is not solved for. Use with_parameters.": _fixed_starts(rest),
    }
    yield from (Note(text.format(listing(x)), "doubt") for text, x in unused.items() if x)
    yield from _first_guesses(rest)


def _unused_values(rest: SteadyEconomy) -> list[str]:
    economy, declarations = rest.gathered, rest.declarations
    used = {*rest.model.used_over_time, *_used_at_rest(rest)}
    used = used.union(*map(parameters_followed, economy.experiments.values()))
    # These are unused by design: the aim of a target that is off, and an observable's constant.
    excused = _names(x for t in declarations.sectors_targets for x in t.formulas().values())
    excused |= {f"{series.name}.constant" for series in economy.observables}
    return [
        name
        for name in declarations.values
        if name not in used
        and (name in economy.replaced or (_was_typed(rest, name) and name not in excused))
    ]


def _used_at_rest(rest: SteadyEconomy) -> set[str]:
    model = rest.model
    return {name for name, x in zip(model.parameters, model.moves_steady_state, strict=True) if x}


def _unused_formulas(rest: SteadyEconomy) -> tuple[list[str], list[str]]:
    """The formulas for parameters that reach nothing else, and the shocks that only they use."""
    model, twins = rest.model, tuple(f"{twin}." for twin in rest.model.twins)
    if not (fields := [x for x in rest.declarations.derived if not x.name.startswith(twins)]):
        return [], []
    used = _names_that_matter(rest)
    unused = [x for x in fields if not _names([model.named[x.name].formula]) <= used]
    # The system has a constant formula written out, so only the declarations show its name.
    if constants := [x for x in fields if model.unknown_named(x.name) is None]:
        declared = _declared_names(rest.declarations) | {f"{x}.error" for x in model.observables}
        declared |= {f"{region}.size" for region in model.regions}
        unused += [x for x in constants if x.name not in declared]
    shocks = (shock.name for field in unused for shock in field.shocks)
    names = list(dict.fromkeys(field.name for field in unused))
    return names, [name for name in dict.fromkeys(shocks) if name not in used]


def _declared_names(declarations: Declarations) -> set[str]:
    """The names in everything that was declared, but for the offers that nobody asks for."""
    asked = {request.term for sector in declarations.sectors for request in sector.requests}
    sectors = [
        evolve(sector, offers=[offer for offer in sector.offers if offer.term in asked])
        for sector in declarations.sectors
    ]
    return _names(found_in(astuple(evolve(declarations, sectors=sectors)), Expression))


def _names_that_matter(rest: SteadyEconomy) -> set[str]:
    """What is left in the system once the inputs that feed nothing are struck out.

    The inputs are shocks and formulas for parameters. One feeds nothing if it is in no named
    quantity of another's, and in one equation only, which is then its own.
    """
    model, system = rest.model, rest.model.system
    inputs = {field.name for field in rest.declarations.derived} | system.carried.keys()
    inputs |= rest.declarations.aliases.keys()
    inputs |= {variable.name for variable in system.variables if variable.owner == SHOCKS}
    inputs |= {f"{shock}.{word}" for shock in model.shocks for word in ("shock", "innovation")}
    outputs = _names(x.formula for name, x in model.named.items() if name not in inputs)
    outputs |= _names([*(e.amount for e in system.entries), *(s.value for s in system.stocks)])
    outputs |= _names(system.error_sizes.values())
    caveats = [bound for bound in system.bounds if not bound.required]
    others = (*system.targets, *system.switches, *system.utilities.values(), *caveats)
    outputs |= _names(x for statement in others for x in statement.formulas().values())
    equations = [_names(condition.formulas().values()) for condition in model.conditions]
    while True:
        uses = Counter(name for names in equations for name in names)
        loose = {name for name in model.variables if uses[name] == 1 and name not in outputs}
        if not loose:
            return outputs | uses.keys()
        equations = [names for names in equations if not names & loose]


def _names(formulas: Iterable[Expression]) -> set[str]:
    return {atom.name for formula in formulas for atom in formula.atoms()}


def _unknown_held(rest: SteadyEconomy) -> list[str]:
    declarations = rest.declarations
    known = {*declarations.paths, *(field.name for field in declarations.derived)}
    known |= {target.frees for target in declarations.sectors_targets}
    return [name for name in rest.gathered.held if name not in known]


def _fixed_starts(rest: SteadyEconomy) -> list[str]:
    model = rest.model
    return [
        name
        for name in rest.start
        if model.unknown_named(name) is None
        and (name not in model.named or not model.named[name].formula.atoms())
    ]


def _first_guesses(rest: SteadyEconomy) -> Iterator[str]:
    """Notes on values that were typed into a sector, which then solves for them."""
    economy, solved = rest.gathered, rest.parameters
    expected = {*economy.start, *_noted(rest, "recalibrated")}
    expected |= {rest.declarations.paths.get(t.frees, t.frees) for t in economy.targets}
    for target in rest.model.targets:
        name, given = target.frees, rest.declarations.values[target.frees].value
        # A value that agrees with the solution, now or before an edit, has lost nothing.
        solutions = (solved[name], economy.replaced.get(name, solved[name]))
        differs = not any(math.isclose(given, x, rel_tol=1e-3) for x in solutions)
        if differs and name not in expected and _was_typed(rest, name):
            outcome = f"solved to {solved[name]:.5g}, for the target '{target}'"
            yield Note(
                f"{name} = {given:g} is only a first guess: it is {outcome}. To keep the value, "
                "set it with with_parameters.",
                "doubt",
                heading="These values are only first guesses, unless set with with_parameters",
                item=f"{name} = {given:g} is {outcome}",
            )


def _was_typed(rest: SteadyEconomy, name: str) -> bool:
    """Whether a value is the user's: neither a default, nor that of a setup chosen by name."""
    parameter = rest.declarations.values[name]
    owner, region = placed(rest.gathered).get(parameter.owner), parameter.owner.rpartition(".")[0]
    ready_made = owner is not None and scope(region).own(str(owner.group)) in _noted(rest, "setup")
    return parameter.value != parameter.info.default and not ready_made


def _noted(rest: SteadyEconomy, kind: str) -> set[str]:
    """What the economy's notes of one kind are about."""
    return {x.about for x in rest.gathered.notes if isinstance(x, Note) and x.kind == kind}
