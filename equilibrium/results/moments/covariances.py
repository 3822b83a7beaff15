"""Theoretical second moments of a first-order solution."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from equilibrium.compile.functions import Array, Functions
from equilibrium.solve.first_order import FirstOrder, Responses
from equilibrium.solve.linear.klein import UNIT_BAND
from equilibrium.solve.linear.lyapunov import trends
from equilibrium.solve.linear.variances import covariance, variances


class Moments(NamedTuple):
    """Second moments of formulas, or NaN if none exist. `autocovariances` has a row a lag."""

    covariance: Array
    variances: Array
    autocovariances: Array


def covariances(
    first: FirstOrder, functions: Functions, lags: int, leading: int | None = None
) -> Moments:
    """The covariance has a row for each of the ``leading`` formulas, or for all."""
    (impact, second, later, motion, kicks), exists = _fading(first, functions)
    with_memory = later @ covariance(motion, kicks, _fading_roots(first))
    whole, weighted = [impact, second, later], [impact, second, with_memory]
    pairs = list(zip(weighted, whole, strict=True))
    between = sum(x[:leading] @ y.T for x, y in pairs) * np.outer(exists[:leading], exists)
    autocovariances = np.empty((lags, len(exists)))
    for lag in range(lags):
        # Each formula's covariance with the memory from which `later` reads it, that much later.
        with_memory = with_memory @ motion.T
        if lag < 2:
            with_memory += (second, impact)[lag] @ kicks.T
        autocovariances[lag] = _by_row(with_memory, later)
    autocovariances[:1] += _by_row(impact, second)
    return Moments(between, sum(_by_row(*p) for p in pairs) * exists, autocovariances * exists)


def variances_by_shock(first: FirstOrder, functions: Functions, horizon: int | None) -> Array:
    """A row for each formula and a column for each shock; NaN where there is no variance."""
    if horizon is None:
        (impact, second, later, motion, kicks), exists = _fading(first, functions)
        # Many names are other words for one formula.
        places = {formula: row for row, formula in enumerate(functions.formulas)}
        rows, again = np.unique([places[x] for x in functions.formulas], return_inverse=True)
        remembered = variances(motion, kicks, later[rows.astype(int)], _fading_roots(first))[again]
        return (impact**2 + second**2 + remembered) * exists[:, None]
    impact, second, later, motion, kicks = first.responses(functions)
    total = impact**2 if horizon == 1 else impact**2 + second**2
    for _ in range(2, horizon):
        total += (later @ kicks) ** 2
        kicks = motion @ kicks
    return total


def _fading(first: FirstOrder, functions: Functions) -> tuple[Responses, Array]:
    """The responses without their unit roots, and 1 for a formula that has none, or else NaN."""
    responses, policy, states = first.responses(functions), first.policy, first.states
    if (abs(policy.roots[: len(policy.states)]) < 1 - 10 * UNIT_BAND).all():
        return responses, np.ones(len(functions.formulas))
    transition = np.r_[first.transition[states], first.loadings(functions)[0]]
    lasting, weights, stationary = trends(transition, policy.impact[states], np.arange(len(states)))
    kept = first.memory.of_states @ lasting
    responses = responses._replace(
        motion=responses.motion - kept @ (weights @ first.memory.unknowns[states]),
        kicks=responses.kicks - kept @ (weights @ policy.impact[states]),
    )
    return responses, np.where(stationary[len(states) :], 1, np.nan)


def _fading_roots(first: FirstOrder) -> Array:
    return first.policy.roots[: len(first.policy.states) - first.policy.unit_roots]


def _by_row(left: Array, right: Array) -> Array:
    return np.einsum("ij,ij->i", left, right)
