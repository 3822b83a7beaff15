"""Tell a small number from the rounding error of a zero, whatever its units.

A number is noise if it is negligible beside the terms from which it was computed.
"""

from __future__ import annotations

import numpy as np

from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.solve.first_order import FirstOrder, linearised
from equilibrium.solve.steady import SteadyState

_NOISE = 1e-12  # of the terms
_FLOOR = 1e-14  # of the largest response, which bounds the solver's own error
_SUSPECT = 1e-8  # of the largest level: above it, the terms need not be looked at
_SHORTEST = 24


def telling_periods(first: FirstOrder) -> int:
    """A response that is zero for this long is zero for ever, by the Cayley-Hamilton theorem."""
    return max(_SHORTEST, len(first.states) + 1)


def probe(first: FirstOrder, periods: int | None = None) -> Array:
    """Innovations to every shock at once, in sizes that do not let their effects cancel."""
    longest, count = telling_periods(first), len(first.model.shocks)
    innovations = np.zeros((min(periods or longest, longest), count))
    innovations[0] = 1.5 + np.sin(np.arange(1, count + 1)) / 2
    return innovations


def moves(first: FirstOrder, functions: Functions, periods: int | None = None) -> Array:
    """For each formula, whether some shock moves it within ``periods``, or ever."""
    innovations = probe(first, periods)
    kick = abs(innovations[0])
    path = [first.policy.impact @ innovations[0]]
    for _ in innovations:
        path.append(first.transition @ path[-1][first.states])
    size = abs(np.array(path)).max(axis=0)

    lead, current, lag, impact = linearised(first.model, first.steady)
    dated, today = abs(lead) + abs(current) + abs(lag), first.today(lead, current)
    spread, terms = abs(np.linalg.inv(today)), size
    # What is computed from noise inherits the size of the terms behind that noise.
    for _ in innovations:
        behind = spread @ (dated @ terms + abs(impact) @ kick)
        noise = (size <= _NOISE * behind) & (terms == size) & (behind > size)
        if not noise.any():
            break
        terms = np.where(noise, behind, terms)
    beside = abs(functions.jacobian(first.point)) @ np.r_[terms, terms, terms, kick]
    found = abs(first.paths(functions, innovations)).max(axis=0)
    floor = _FLOOR * min(1, size.max(initial=0))
    return found > np.maximum(_NOISE * beside, floor)


def levels(model: Model, steady: SteadyState, functions: Functions) -> Array:
    """The formulas in the steady state, with exact zeros where they are rounding error."""
    point = model.point(steady.variables, steady.parameters)
    values = functions.values(point)
    if not ((values != 0) & (abs(values) < _SUSPECT * abs(steady.variables).max())).any():
        return values
    static, size = model.static.jacobian(steady.point), abs(steady.point[model.unknowns])
    try:
        terms = (abs(np.linalg.inv(static)) @ (abs(static) @ size))[: len(model.variables)]
    except np.linalg.LinAlgError:
        return values
    with np.errstate(invalid="ignore"):
        beside = abs(functions.jacobian(point))[:, : 3 * len(terms)] @ np.tile(terms, 3)
    return np.where(np.isfinite(beside) & (abs(values) <= _NOISE / 100 * beside), 0, values)
