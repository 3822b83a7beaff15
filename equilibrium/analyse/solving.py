"""Solve a composition, with every check that stands between a solver and a wrong number."""

from __future__ import annotations

import pandas as pd

from equilibrium.analyse import notes
from equilibrium.analyse.diagnosis import explained
from equilibrium.analyse.resting import Posed, Resting
from equilibrium.analyse.solution import Solution
from equilibrium.declare.composition import Composition
from equilibrium.errors import SolutionError, warn
from equilibrium.solve.first_order import first_order
from equilibrium.solve.steady import SteadyState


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
    composition: Composition, steady: SteadyState | None = None, force: bool = False
) -> Solution:
    """The first-order solution around the economy's steady state, or around ``steady``."""
    posed = Posed.of(composition)
    if steady is None:
        return solve_at(posed.at_rest(force), force)
    return solve_at(Resting(composition, posed.charter, posed.model, steady), force)


def solve_at(rest: Resting, force: bool = False) -> Solution:
    """The first-order solution, audited unless forced."""
    try:
        first = first_order(rest.model, rest.steady)
    except SolutionError as error:
        rest.audited()  # a leak often upsets the roots too, and then no parameter is the cure
        failure = explained(error, rest.model, rest.steady)
        # So does a constraint that is wrongly taken to bind.
        failure.args = ("\n".join([*notes.doubts(rest), str(failure)]),)
        raise failure from None
    warn(notes.doubts(rest))
    solution = Solution(rest, first)
    if not force:
        solution.accounts.check().require()
    return solution
