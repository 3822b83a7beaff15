"""The system of an economy whose policy is chosen by a planner, once and for all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator

from attrs import evolve

from equilibrium.algebra.derivatives import gradient
from equilibrium.algebra.expressions import Expression, as_expression, atom, ref, timeless, total
from equilibrium.assemble.caveats import unenforced
from equilibrium.assemble.equations.standard_form import StandardForm, resting
from equilibrium.assemble.system import System
from equilibrium.declare.parts.fields import REAL
from equilibrium.declare.statements import Condition, Report, Variable
from equilibrium.errors import AssemblyError, listing

PLANNER = "planner"


def with_planner(
    system: System, dropped: Collection[str], objective: Expression, discount: Expression
) -> System:
    """Maximise the discounted ``objective`` subject to every condition that is not ``dropped``.

    Each gets the multiplier ``planner.<condition>_multiplier``, and each unknown the first-order
    condition ``planner.<unknown>``. Steady-state values in the equations are taken as given.
    """
    kept = [condition for condition in system.conditions if condition.name not in dropped]
    multipliers = [
        Variable(f"{PLANNER}.{c.name}_multiplier", PLANNER, REAL, 0.0, "level") for c in kept
    ]
    added = multipliers.copy()
    if any(a.kind == "dated" for a in discount.atoms()):  # then the level of welfare matters
        added.append(Variable(f"{PLANNER}.welfare", PLANNER, REAL, 0.0, "level"))
        objective += discount * ref(added[-1].name)(+1)
    sums = [Condition(x.name, PLANNER, ref(x.name), objective) for x in added[len(kept) :]]
    if taken := [x.name for x in added if x.name in system.quantities]:
        raise AssemblyError(f"The planner needs the name {listing(taken)}. Rename that sector.")
    weighted = [(ref(x.name), c.residual) for x, c in zip(multipliers, kept, strict=True)]
    effects = defaultdict(list)
    for weight, formula in [(as_expression(1), objective), *weighted]:
        for name, effect in _effects(weight, timeless(formula), discount):
            effects[name].append(effect)
    optimal = [
        Condition(f"{PLANNER}.{x.name}", PLANNER, total(effects[x.name]), 0)
        for x in system.variables
    ]
    standard = StandardForm(
        [*system.variables, *added],
        [*kept, *sums, *optimal],
        system.quantities,
        apart={condition.name for condition in kept},
    )
    carried = {name: resting(x, system.carried) for name, x in standard.carried.items()}
    named = {x.name: Report(x.name, ref(x.name), x.unit) for x in added}
    return evolve(
        system,
        variables=standard.variables,
        conditions=standard.conditions,
        unmerged=(*(c for c in system.unmerged if c.name not in dropped), *sums, *optimal),
        carried={**system.carried, **carried},
        quantities={**system.quantities, **named},
        targets=(),
        guesses={},
        approaches={},
        rules=(),
        switches=(),  # the planner's conditions would be others in another regime
        notes=tuple(note for note in system.notes if note not in unenforced(system.switches)),
    )


def _effects(
    weight: Expression, formula: Expression, discount: Expression
) -> Iterator[tuple[str, Expression]]:
    """Today's unknown is last period's lead, and next period's lag."""
    slopes = gradient(formula.symbolic, lambda leaf: atom(leaf).kind == "dated")
    for leaf, slope in slopes.items():
        _, name, date = atom(leaf)
        waiting = {-1: discount, 0: as_expression(1), 1: 1 / discount(-1)}[date]
        yield name, timeless(waiting * (weight * Expression(slope))(-date))
