"""The steady state and the calibrated parameters: the one way in, which picks a method."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError
from equilibrium.solve import machine_code
from equilibrium.solve.steady.search import SteadyState
from equilibrium.solve.steady.solver import steady_solver

__all__ = ["SteadyState", "steady_state"]
_ROUNDING = 2e-15


def steady_state(
    model: Model,
    parameters: Array,
    *,
    start: Mapping[str, float] | None = None,
    along: SteadyState | None = None,
    calibrate: bool = True,
    repeated: bool = False,
    briefly: bool = False,
) -> SteadyState:
    """Solve, or raise ``NoSteadyStateError``.

    Parameters
    ----------
    start
        Rough values by name. The answer depends on these and on the parameters, and on nothing
        that was solved before.
    along
        A steady state to follow to the new parameters instead, as a path or a sampler must.
    calibrate
        With ``along``: whether targets hold, or every parameter is as given.
    repeated, briefly
        With ``along``: that it will be followed thousands of times, which pays for machine code;
        or that only a few Newton steps are to be tried.
    """
    if along is None:
        # What the steady state does not depend on, such as a shock's size, costs no new search.
        relevant = np.where(model.moves_steady_state, parameters, 1.0) if not start else parameters
        point = np.concatenate([np.zeros(len(model.variables)), parameters])
        point[model.unknowns] = _searched(model, relevant.tobytes(), tuple((start or {}).items()))
        return SteadyState.of(model, point)
    solver = steady_solver(model, calibrate)
    if repeated and calibrate and machine_code.available():
        found = solver.stated(parameters) or _tracked(model, along, parameters)
    elif briefly:
        found = solver.near(parameters, along)
    elif not (parameters != along.parameters)[model.moves_steady_state].any():
        found = SteadyState(along.variables, parameters)
    else:
        found = solver.follow(parameters, along)
    if found is None:
        raise NoSteadyStateError("The steady state ceases to exist on the way to these values.")
    return found


@lru_cache(maxsize=64)
def _searched(model: Model, values: bytes, start: tuple[tuple[str, float], ...]) -> Array:
    """Without a start, the search is made at round values, and its result taken to the exact ones.

    Nearby values then share a search. Starting from the last solution would be as quick, but where
    there are two steady states, the answer would depend on what had been solved before.
    """
    solver, parameters = steady_solver(model), np.frombuffer(values)
    known = None if start or model.as_given else _roughly(model, _rounded(parameters).tobytes())
    found = known and solver.near(parameters, known)
    found = found or solver.search(parameters, dict(start))
    solver.require_unique(found.point)
    unknowns = found.point[model.unknowns]
    # A file may compute a tiny parameter, and then it is no rounding error.
    count = len(model.variables if model.as_given else unknowns)
    unknowns[:count] = _tidied(unknowns[:count], solver.domains[:count])
    return unknowns


def _tidied(values: Array, domains: Array) -> Array:
    """Without the rounding error around 0 and 1, which a logarithm or a ratio would magnify."""
    whole = np.clip(np.round(values), 0, 1)
    inside = (domains[:, 0] < whole) & (whole < domains[:, 1])
    return np.where(inside & (abs(values - whole) < _ROUNDING), whole, values) + 0.0


@lru_cache(maxsize=64)
def _roughly(model: Model, values: bytes) -> SteadyState | None:
    return steady_solver(model).attempt(np.frombuffer(values))


def _rounded(values: Array) -> Array:
    """To two digits of the distance from 0 or 1, so that 0.9943 and 1.005 stay as they are."""
    landmark = np.where(abs(values - 1) < 0.5, 1.0, 0.0)
    distance = values - landmark
    step = 10.0 ** (np.floor(np.log10(np.maximum(abs(distance), 1e-300))) - 1)
    with np.errstate(over="ignore"):  # next to the largest float, where the search just fails
        return landmark + step * np.round(distance / step)


def _tracked(model: Model, anchor: SteadyState, parameters: Array) -> SteadyState | None:
    if (followed := _tracker(model, anchor)(parameters)) is not None:
        return SteadyState.of(model, followed)
    # The compiled steps cannot cross a continuum of steady states, which a given one may lie in.
    return steady_solver(model).near(parameters, anchor) if model.as_given else None


@lru_cache(maxsize=8)
def _tracker(model: Model, anchor: SteadyState) -> Callable[[Array], Array | None]:
    from equilibrium.solve.steady.native import Tracker

    return Tracker(model, anchor)
