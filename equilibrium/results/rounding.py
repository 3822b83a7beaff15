"""Tell a small number from the rounding error of a zero, whatever its units.

A number is noise if it is negligible beside the terms from which it was computed.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.steady.state import SteadyState

_NOISE = 1e-12  # of the terms
_FLOOR = 1e-14  # of the largest response, which bounds the solver's own error
_SUSPECT = 1e-8  # of the largest level: above it, the terms need not be looked at
_SAMPLES, _MARGIN = 6, 100  # the chance that so many normal draws are so much too small is 3e-13


def moves(first: FirstOrder, functions: Functions, periods: int | None = None) -> Array:
    """For each formula, whether some shock moves it within ``periods``, or ever."""
    kick, longest, path = first.probe
    periods = min(periods or longest, longest)
    size = abs(path[:, : periods + 2]).max(axis=1)
    terms = _terms(first, size, periods)
    beside = abs(functions.compact_jacobian(first.point)) @ np.r_[terms, terms, terms, kick]
    largest = abs(first.probed(functions, periods)).max(axis=0)
    floor = _FLOOR * min(1, size.max(initial=0))
    return largest > np.maximum(_NOISE * beside, floor)


def _terms(first: FirstOrder, size: Array, rounds: int) -> Array:
    """The ``size`` of each unknown or, where that is noise, of the terms behind it."""
    count, slopes = len(size), first.model.dynamic.compact_jacobian(first.point)
    today = first.today(slopes[:, 2 * count : 3 * count], slopes[:, count : 2 * count])
    factors = lu_factor(today, overwrite_a=True, check_finite=False)
    draws = np.random.default_rng(0).normal(size=(count, _SAMPLES))
    slopes, terms = abs(slopes), size.copy()
    # What is computed from noise inherits the size of the terms behind that noise.
    for _ in range(rounds):
        given = slopes @ np.r_[terms, terms, terms, first.probe.innovation]
        # Those terms are abs(inv(today)) @ given. A few solves bound them, and clear most unknowns.
        sampled = abs(lu_solve(factors, given[:, None] * draws, check_finite=False)).max(axis=1)
        bound = _MARGIN * np.sqrt(count) * sampled
        doubtful = np.flatnonzero((size < _NOISE * bound) & (terms == size))
        unit_vectors = np.equal.outer(np.arange(count), doubtful).astype(float)
        rows = lu_solve(factors, unit_vectors, trans=1, check_finite=False)
        behind = given @ abs(rows)
        noise = (size[doubtful] <= _NOISE * behind) & (behind > size[doubtful])
        if not noise.any():
            break
        terms[doubtful[noise]] = behind[noise]
    return terms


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
