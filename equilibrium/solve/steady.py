"""The steady state and the calibrated parameters: the one way in, which picks a method."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError
from equilibrium.solve import machine_code
from equilibrium.solve.steady_search import SteadyState, steady_solver

__all__ = ["SteadyState", "steady_state"]


def steady_state(
    model: Model,
    parameters: Array,
    *,
    start: Mapping[str, float] | None = None,
    along: SteadyState | None = None,
    calibrate: bool = True,
    repeated: bool = False,
) -> SteadyState:
    """Solve, or raise ``NoSteadyStateError``."""
    solver = steady_solver(model, calibrate)
    if along is None:
        return solver.solve(parameters, None, [start or {}])
    if repeated and calibrate and machine_code.available():
        point, size = _tracker(model, along)(parameters), len(model.variables)
        found = None if point is None else SteadyState(point[:size], point[size:])
    else:
        found = solver.follow(parameters, along)
    if found is None:
        raise NoSteadyStateError("The steady state ceases to exist on the way to these values.")
    return found


@lru_cache(maxsize=8)
def _tracker(model: Model, anchor: SteadyState) -> Callable[[Array], Array | None]:
    from equilibrium.solve.steady_compiled import Tracker

    return Tracker(model, anchor)
