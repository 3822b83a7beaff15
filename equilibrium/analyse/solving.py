"""Solve a composition, with every check that stands between a solver and a wrong number."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from equilibrium.analyse.accounts import Accounts
from equilibrium.analyse.audit import surely_closes
from equilibrium.analyse.diagnosis import explained
from equilibrium.analyse.solution import Solution
from equilibrium.assemble.matching import listing
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model, compiled
from equilibrium.declare.composition import Composition, parameter_table
from equilibrium.errors import AssemblyError, NoSteadyStateError, SectoralWarning, SolutionError
from equilibrium.solve.first_order import FirstOrder, first_order
from equilibrium.solve.steady_errors import broken_pins
from equilibrium.solve.steady_search import SteadyState, steady_solver


def parameter_vector(composition: Composition) -> Array:
    return np.array([p.value for p in parameter_table(composition).values()])


def require_sense(composition: Composition) -> None:
    """Refuse a composition that one of its sectors cannot work in."""
    model = compiled(composition)
    point = model.point(np.ones(len(model.variables)), parameter_vector(composition))
    for bound, value in zip(model.system.bounds, model.bounds.values(point), strict=True):
        if bound.required and not value > 0:
            raise AssemblyError(
                f"{bound.owner} cannot work in this economy: {bound.message}.", sector=bound.owner
            )


def steady_state(
    composition: Composition,
    known: SteadyState | None = None,
    hints: Sequence[Mapping[str, float]] = (),
) -> SteadyState:
    """``known`` solves the same model nearby; ``hints`` are a related economy's values by name."""
    model = compiled(composition)
    solver = steady_solver(model)
    starts = [{**composition.start, **hint} for hint in (*hints, {})]
    steady = solver.solve(parameter_vector(composition), known, starts)
    if known is None:
        solver.require_unique(steady)
    if broken := broken_pins(model, steady.variables, steady.parameters):
        raise NoSteadyStateError(
            f"There is no steady state: {listing(broken)} cannot hold at rest where it is pinned. "
            "A price level, for one, rests only if inflation is zero.",
            equations=broken,
        )
    return steady


def solve(composition: Composition, steady: SteadyState, force: bool = False) -> Solution:
    """The first-order solution around ``steady``, audited unless forced."""
    model = compiled(composition)
    try:
        first = first_order(model, steady)
    except SolutionError as error:
        # A leak often upsets the roots too, and then no parameter is the cure.
        Accounts(model, model.point(steady.variables, steady.parameters)[None]).check().require()
        failure = explained(error, model, steady)
        # So does a constraint that is wrongly taken to bind.
        failure.args = ("\n".join([*_doubts(model, steady), str(failure)]),)
        raise failure from None
    doubts = warn_of_doubts(model, steady)
    solution = Solution(
        composition,
        first,
        (*composition.notes, *model.system.notes, *_root_notes(model, first), *doubts),
    )
    if not force and not surely_closes(first):
        solution.accounts.check().require()
    return solution


def warn_of_doubts(model: Model, steady: SteadyState) -> list[str]:
    doubts = _doubts(model, steady)
    for doubt in doubts:
        warnings.warn(doubt, SectoralWarning, stacklevel=4)
    return doubts


def _doubts(model: Model, steady: SteadyState) -> list[str]:
    """What the sectors expect to be positive in the steady state, and is not."""
    values = model.bounds.values(model.point(steady.variables, steady.parameters))
    return [
        f"In {bound.owner}, {bound.message} ({value:.4g} in the steady state)."
        for bound, value in zip(model.system.bounds, values, strict=True)
        if not bound.required and not value > 0
    ]


def _root_notes(model: Model, first: FirstOrder) -> list[str]:
    count = first.policy.unit_roots
    if not count:
        return []
    pinned = [
        c.name
        for c in model.system.conditions
        # A rule in deviations is pinned by its very form, and so is a shock.
        if c.pin is not None and not {"steady", "innovation"} & {a.kind for a in c.residual.atoms()}
    ]
    note = (
        f"The economy has {'a unit root' if count == 1 else f'{count} unit roots'}: shocks have "
        "permanent effects, and what they move for ever has no unconditional moments."
    )
    return [note + (f" A target pins the steady state of {listing(pinned)}." if pinned else "")]
