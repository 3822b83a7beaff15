"""Solve a composition, with every check that stands between a solver and a wrong number."""

from __future__ import annotations

import pandas as pd

from equilibrium.analyse import notes, risk
from equilibrium.analyse.audit import AT_REST, FIRST_ORDER, TOLERANCE, Audit
from equilibrium.analyse.diagnosis import explained
from equilibrium.analyse.resting import Posed, Resting
from equilibrium.analyse.solution import Solution
from equilibrium.compile.model import Model
from equilibrium.declare.composition import Composition
from equilibrium.errors import InputError, SolutionError, warn
from equilibrium.solve.first_order import FirstOrder, first_order
from equilibrium.solve.second_order import second_order
from equilibrium.solve.steady import SteadyState

_SHARE_OF_GAP = 0.01  # of the books' largest gap, from which the solver's error explains it


def steady_state(composition: Composition) -> SteadyState:
    return Posed.of(composition).at_rest().audited().steady


def steady_levels(composition: Composition) -> pd.Series:
    """The audited steady state by name. A Series shows no notes, so the weightier ones warn."""
    rest = Posed.of(composition).at_rest().audited()
    weighty, levels = [*notes.on_edits(rest), *notes.doubts(rest)], rest.levels
    levels.attrs["notes"] = (*notes.on_the_economy(rest), *weighty)
    warn(weighty)
    return levels


def solve(
    composition: Composition, steady: SteadyState | None = None, force: bool = False, order: int = 1
) -> Solution:
    """The solution around the economy's steady state, or around ``steady``."""
    posed = Posed.of(composition)
    require_order(posed.model, order)
    if steady is None:
        return solve_at(posed.at_rest(force), force, order)
    return solve_at(Resting(composition, posed.charter, posed.model, steady), force, order)


def require_order(model: Model, order: int) -> None:
    if isinstance(order, bool) or order not in (1, 2):
        raise InputError(f"order is {order!r}. Solutions are of order 1 or 2.")
    if order == 2:
        risk.require_second_order(model)


def solve_at(rest: Resting, force: bool = False, order: int = 1) -> Solution:
    """The solution, audited unless forced."""
    try:
        first = first_order(rest.model, rest.steady)
    except SolutionError as error:
        rest.audited()  # a leak often upsets the roots too, and then no parameter is the cure
        failure = explained(error, rest.model, rest.steady)
        # So does a constraint that is wrongly taken to bind.
        failure.args = ("\n".join([*notes.doubts(rest), str(failure)]),)
        raise failure from None
    warn(notes.doubts(rest))
    second = second_order(first) if order == 2 else None
    doubts = () if second is None else tuple(risk.doubts(second, rest.economy.periods_per_year))
    solution = Solution(rest, first, second, doubts)
    if not force and not (books := solution.accounts.check()):
        _require_accuracy(first, books)
        books.require()
    warn(doubts)
    return solution


def _require_accuracy(first: FirstOrder, books: Audit) -> None:
    """Budgets that are imposed cannot leak. If they seem to, the fault is the solver's."""
    model = first.model
    gaps = books.gaps.max()
    if gaps[AT_REST] > TOLERANCE or gaps.get(FIRST_ORDER, 0) <= TOLERANCE:
        return
    imposed = [c.name.endswith((".budget", ".clearing")) for c in model.system.conditions]
    size = abs(model.books.values(first.point)[-1]) or 1.0
    error = abs(first.probed(model.dynamic)[:, imposed]).max(initial=0) / size
    if error > _SHARE_OF_GAP * gaps[FIRST_ORDER]:
        raise SolutionError(
            "The first-order solution is too ill-conditioned to trust: it misses its own "
            f"equations by {error:.1e} of GDP. That happens next to a point where the stable "
            "solution ceases to exist, or to be unique. Move a parameter a little."
        )
