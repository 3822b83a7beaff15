"""The Kalman filter's likelihood from a proper start, compiled. Needs numba.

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
ROOM, _LOW_RANK_ROOM = 1e-11, 1e-8


@kernel
def add(total: Array, term: Array, weight: float) -> None:
    for i in range(total.shape[0]):
        for j in range(total.shape[1]):
            total[i, j] += weight * term[i, j]


@kernel
def transposed(matrix: Array) -> Array:
    result = np.empty((matrix.shape[1], matrix.shape[0]))
    for i in range(matrix.shape[1]):
        for j in range(matrix.shape[0]):
            result[i, j] = matrix[j, i]
    return result


@kernel
def lyapunov(power: Array, impact: Array) -> Array:
    total = np.dot(impact, transposed(impact))
    for _ in range(40):
        step = np.dot(np.dot(power, total), transposed(power))
        add(total, step, 1.0)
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
def predicted(ahead: Array, noise: Array, covariance: Array) -> Array:
    """The covariance of ``[y; s]``, from that of last period's state."""
    joint = np.dot(transposed(ahead), np.dot(covariance, ahead))
    add(joint, noise, 1.0)
    return joint


@kernel
def floors(joint: Array, sizes: Array, room: float) -> Array:
    """The least forecast variance of each series that is surely not rounding."""
    floor = np.empty(len(sizes))
    for i in range(len(sizes)):
        floor[i] = room * (joint[i, i] + sizes[i])
    return floor


@kernel
def riccati(
    ahead: Array, noise: Array, joint: Array, mean: Array, data: Array, floor: Array, total: float
) -> float:
    """`total` plus the log likelihood of `data`, by the ordinary recursion.

    `joint` is the forecast covariance of the first period, and `mean` the filtered mean of the
    one before. Both are moved on, so that another call can continue.
    """
    (periods, p), (ns, width) = data.shape, ahead.shape
    loading, covariance = transposed(ahead), np.empty((ns, ns))
    factor, state = np.empty((p, width)), np.empty(ns)
    for t in range(periods):
        _factorise(joint, data[t], floor, factor)
        total += _observe(mean, data[t], factor, ahead, state)
        add(joint, np.dot(transposed(factor), factor), -1.0)
        for i in range(ns):
            for j in range(ns):
                covariance[i, j] = (joint[p + i, p + j] + joint[p + j, p + i]) / 2
        np.dot(loading, np.dot(covariance, ahead), joint)
        add(joint, noise, 1.0)
    return total


@kernel
def _filter(
    ahead: Array, noise: Array, covariance: Array, data: Array, sizes: Array, unbroken: int
) -> float:
    """The log likelihood, by Chandrasekhar's recursion for `unbroken` periods, then Riccati's.

    From the unconditional distribution, and while no series stops, the state's covariance falls
    each period by ``change.T @ change``, with one row in `change` for each series seen so far.
    """
    (periods, p), (ns, width) = data.shape, ahead.shape
    joint = predicted(ahead, noise, covariance)
    floor, tight = floors(joint, sizes, ROOM), floors(joint, sizes, _LOW_RANK_ROOM)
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
            add(covariance, np.dot(transposed(change), change), -1.0)
    joint = predicted(ahead, noise, covariance)
    return riccati(ahead, noise, joint, mean, data[unbroken:], floor, total)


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
def parts(solution: Array, errors: Array) -> tuple[Array, Array, Array]:
    """A solution's loading, transposed; its impact; and the covariance of all that is new."""
    width = len(solution)
    ns = width - len(errors)
    ahead, impact = np.empty((ns, width)), np.empty((width, solution.shape[1] - ns))
    for i in range(width):
        for j in range(ns):
            ahead[j, i] = solution[i, j]
        for j in range(impact.shape[1]):
            impact[i, j] = solution[i, ns + j]
    noise = np.dot(impact, transposed(impact))
    for i in range(len(errors)):
        noise[i, i] += errors[i]
    return ahead, impact, noise


@kernel
def from_stationary(solution: Array, errors: Array, data: Array, sizes: Array) -> float:
    """The log likelihood; NaN if the series are too close to singular to tell.

    `solution` is the matrix of an `Observed`, `errors` holds the errors' variances, and `data`
    are deviations. A series that is a difference of larger ones has their variance in `sizes`.
    """
    order, unbroken = _arrangement(data)
    p, rows, columns = len(order), solution.copy(), np.empty(data.shape)
    for i in range(p):
        for j in range(rows.shape[1]):
            rows[i, j] = solution[order[i], j]
        for t in range(len(data)):
            columns[t, i] = data[t, order[i]]
    ahead, impact, noise = parts(rows, errors[order])
    covariance = lyapunov(transposed(ahead)[p:], impact[p:])
    for low_rank in (unbroken, 0):
        total = _filter(ahead, noise, covariance.copy(), columns, sizes[order], low_rank)
        if not np.isnan(total):
            break
    return total


@kernel
def from_given(solution: Array, errors: Array, data: Array, first: Array) -> float:
    """The same where ``[y; s]`` has the covariance `first` in the first period, before errors."""
    ahead, _, noise = parts(solution, errors)
    p, joint = len(errors), first.copy()
    for i in range(p):
        joint[i, i] += errors[i]
    floor = floors(predicted(ahead, noise, first[p:, p:].copy()), np.zeros(p), ROOM)
    return riccati(ahead, noise, joint, np.zeros(len(joint)), data, floor, 0.0)
