"""The stationary Kalman filter's likelihood, compiled. Needs numba.

The model is ``[y; s] = loading @ s(-1) + impact @ e``, which needs no state for the observables.
Every step works on `factor`: the rows, one for each series, of the Cholesky factor of the
forecast covariance of ``[y; s]``.
"""

from __future__ import annotations

import numpy as np

from equilibrium.solve.linear.klein import Array
from equilibrium.solve.machine_code import kernel

# Shares of a series' unconditional variance that must remain once the others and the past are
# known. The low-rank recursion never forgets a rounding error, so it needs more room.
_ROOM, _LOW_RANK_ROOM = 1e-11, 1e-8


@kernel
def _add(total: Array, term: Array, weight: float) -> None:
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] += weight * term[i, j]


@kernel
def _transposed(matrix: Array) -> Array:
    result = np.empty((matrix.shape[1], matrix.shape[0]))
    for i in range(matrix.shape[1]):
        for j in range(matrix.shape[0]):
            result[i, j] = matrix[j, i]
    return result


@kernel
def _lyapunov(power: Array, impact: Array) -> Array:
    total = np.dot(impact, _transposed(impact))
    for _ in range(40):
        step = np.dot(np.dot(power, total), _transposed(power))
        _add(total, step, 1.0)
        settled = True
        for i in range(len(total)):
            settled &= abs(step[i, i]) <= 1e-14 * abs(total[i, i])
        if settled:
            break
        power = np.dot(power, power)
    return total


@kernel
def _factorise(joint: Array, values: Array, floor: Array, factor: Array) -> None:
    """Cholesky rows for the series whose `values` are not NaN; zeros for the others."""
    for i in range(len(factor)):
        for j in range(len(joint)):
            factor[i, j] = 0.0 if np.isnan(values[i]) else (joint[i, j] + joint[j, i]) / 2
        if not np.isnan(values[i]):
            for k in range(i):
                weight = factor[k, i]
                for j in range(len(joint)):
                    factor[i, j] -= weight * factor[k, j]
            inverse = 1 / np.sqrt(factor[i, i]) if factor[i, i] > floor[i] else np.nan
            for j in range(len(joint)):
                factor[i, j] *= inverse


@kernel
def _observe(mean: Array, values: Array, factor: Array, ahead: Array, state: Array) -> float:
    """Move `mean` on by a period, update it on `values`, and return their log density.

    `state` is room to work in.
    """
    p, total, roots = len(values), 0.0, 1.0
    for i in range(len(state)):
        state[i] = mean[p + i]
    for j in range(len(mean)):
        mean[j] = 0.0
    for i in range(len(state)):
        weight = state[i]
        for j in range(len(mean)):
            mean[j] += weight * ahead[i, j]
    for i in range(p):
        if not np.isnan(values[i]):
            error = (values[i] - mean[i]) / factor[i, i]
            for j in range(len(mean)):
                mean[j] += error * factor[i, j]
            total += error * error + np.log(2 * np.pi)
            roots *= factor[i, i]
            if not 1e-100 < roots < 1e100:
                total, roots = total + 2 * np.log(roots), 1.0
    return -total / 2 - np.log(roots)


@kernel
def _downdate(factor: Array, fall: Array, i: int, floor: float, row: Array) -> None:
    """Take ``fall.T @ fall`` out of row `i` of the factor, by a hyperbolic reflection."""
    old, width = factor[i, i], len(row)
    left = old * old
    for j in range(width):
        row[j] = old * factor[i, j]
    for k in range(len(fall)):
        weight = fall[k, i]
        left -= weight * weight
        for j in range(width):
            row[j] -= weight * fall[k, j]
    new = np.sqrt(left) if left > floor else np.nan
    inverse, share = 1 / new, 1 / (old + new)
    for j in range(width):
        value = row[j] * inverse
        row[j] = (factor[i, j] + value) * share
        factor[i, j] = value
    for k in range(len(fall)):
        weight = fall[k, i]
        for j in range(width):
            fall[k, j] -= weight * row[j]


@kernel
def _filter(ahead: Array, noise: Array, covariance: Array, data: Array, unbroken: int) -> float:
    """The log likelihood, by Chandrasekhar's recursion for `unbroken` periods, then Riccati's.

    From the unconditional distribution, and while no series stops, the state's covariance falls
    each period by ``change.T @ change``, with one row in `change` for each series seen so far.
    """
    (periods, p), (ns, width) = data.shape, ahead.shape
    loading = _transposed(ahead)
    joint = np.dot(loading, np.dot(covariance, ahead))
    _add(joint, noise, 1.0)
    floor, tight = np.empty(p), np.empty(p)
    for i in range(p):
        floor[i], tight[i] = _ROOM * joint[i, i], _LOW_RANK_ROOM * joint[i, i]
    factor, change, mean = np.empty((p, width)), np.zeros((p, ns)), np.zeros(width)
    row, state, falls = np.empty(width), np.empty(ns), np.empty((p, width))
    total, seen = 0.0, 0

    _factorise(joint, tight, tight, factor)
    for t in range(unbroken):
        if seen:
            fall = np.dot(change[:seen], ahead, falls[:seen])
            for i in range(p):
                _downdate(factor, fall, i, tight[i], row)
                if i == seen - 1:
                    for k in range(seen):
                        for j in range(ns):
                            change[k, j] = fall[k, p + j]
        while seen < p and not np.isnan(data[t, seen]):
            for j in range(ns):
                change[seen, j] = factor[seen, p + j]
            seen += 1
        total += _observe(mean, data[t], factor, ahead, state)
        if unbroken < periods:
            _add(covariance, np.dot(_transposed(change), change), -1.0)

    for t in range(unbroken, periods):
        joint = np.dot(loading, np.dot(covariance, ahead))
        _add(joint, noise, 1.0)
        _factorise(joint, data[t], floor, factor)
        total += _observe(mean, data[t], factor, ahead, state)
        _add(joint, np.dot(_transposed(factor), factor), -1.0)
        for i in range(ns):
            for j in range(ns):
                covariance[i, j] = (joint[p + i, p + j] + joint[p + j, p + i]) / 2
    return total


@kernel
def _arrangement(data: Array) -> tuple[Array, int]:
    """The series in the order in which they start, and the periods until one first stops."""
    periods, p = data.shape
    order, started = np.empty(p, np.int64), np.zeros(p, np.bool_)
    count, unbroken = 0, periods
    for t in range(periods + 1):  # one more, for the series that never start
        for i in range(p):
            if t < periods and np.isnan(data[t, i]):
                if started[i]:
                    unbroken = min(unbroken, t)
            elif not started[i]:
                order[count], started[i] = i, True
                count += 1
    return order, unbroken


@kernel
def log_likelihood(solution: Array, constant: Array, errors: Array, data: Array) -> float:
    """For `kalman.log_likelihood`; NaN if the series are too close to singular to tell.

    `solution` is the matrix of an `Observed`, and `errors` holds the errors' variances.
    """
    order, unbroken = _arrangement(data)
    width, p = len(solution), len(order)
    ns = width - p
    shocks = solution.shape[1] - ns
    loading, impact = np.empty((width, ns)), np.empty((width, shocks))
    for i in range(width):
        source = order[i] if i < p else i
        for j in range(ns):
            loading[i, j] = solution[source, j]
        for j in range(shocks):
            impact[i, j] = solution[source, ns + j]
    noise, deviations = np.dot(impact, _transposed(impact)), np.empty(data.shape)
    for i in range(p):
        noise[i, i] += errors[order[i]]
        for t in range(len(data)):
            deviations[t, i] = data[t, order[i]] - constant[order[i]]
    ahead, covariance = _transposed(loading), _lyapunov(loading[p:], impact[p:])
    for low_rank in (unbroken, 0):
        total = _filter(ahead, noise, covariance.copy(), deviations, low_rank)
        if not np.isnan(total):
            break
    return total
