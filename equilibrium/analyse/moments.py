"""Theoretical second moments of a first-order solution."""

from __future__ import annotations

import numpy as np

from equilibrium.compile.functions import Array, Functions
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.lyapunov import Unconditional, unconditional


def _long_run(first: FirstOrder, loadings: tuple[Array, Array], shocks: slice) -> Unconditional:
    """The distribution of the states and then the formulas."""
    transition = np.r_[first.transition[first.states], loadings[0]]
    impact = np.r_[first.policy.impact[first.states], loadings[1]]
    return unconditional(transition, impact[:, shocks], np.arange(len(first.states)))


def covariances(first: FirstOrder, functions: Functions, lags: int) -> tuple[Array, Array]:
    """The formulas' covariance matrix and autocovariances by lag; NaN where there are none."""
    loadings, count = first.loadings(functions), len(first.states)
    long_run = _long_run(first, loadings, slice(None))
    exists = np.where(long_run.stationary[count:], 1, np.nan)
    with_states = long_run.covariance[:count, count:]
    autocovariances = np.empty((lags, len(exists)))
    for lag in range(lags):
        autocovariances[lag] = np.einsum("is,si->i", loadings[0], with_states) * exists
        with_states = first.transition[first.states] @ with_states
    return long_run.covariance[count:, count:] * np.outer(exists, exists), autocovariances


def variances_by_shock(first: FirstOrder, functions: Functions, horizon: int | None) -> Array:
    """A row for each formula and a column for each shock; NaN where there is no variance."""
    if horizon is not None:
        return (first.responses(functions, horizon) ** 2).sum(axis=0).T
    loadings, count = first.loadings(functions), len(first.states)
    variances = np.empty_like(loadings[1])
    for shock in range(variances.shape[1]):
        long_run = _long_run(first, loadings, slice(shock, shock + 1))
        variance = np.where(long_run.stationary, long_run.covariance.diagonal(), np.nan)
        variances[:, shock] = variance[count:]
    return np.maximum(variances, 0)
