"""The Kalman filter's likelihood with roots of exactly one, compiled. Needs numba.

Such a root is a level that shifts ``[y; s]`` by the same vector in every period. The first value
of a series that it moves fixes it. With that vector scaled to one in that series, as `shift`,
``y - shift * series`` is free of the level, and so are the series' own changes. Together they are
stationary data. A level that moves no series is simply left out of the state.
"""

from __future__ import annotations

import numpy as np

from equilibrium.estimation.likelihood.kalman_kernels import (
    ROOM,
    add,
    floors,
    from_stationary,
    lyapunov,
    parts,
    predicted,
    riccati,
    transposed,
)
from equilibrium.solve.linear.klein import Array
from equilibrium.solve.machine_code import kernel

# Shares of the levels' whole effect. The plain filter draws its line at 1e-8, in other units.
_UNMOVED, _MOVED = 1e-11, 1e-5
# The share that a forecast variance must keep of the terms that cancel in it, for eight digits.
_CANCELLING = 1e-8


@kernel
def _norm(matrix: Array) -> float:
    return np.sqrt(np.dot(matrix.ravel(), matrix.ravel()))


@kernel
def _subtract(matrix: Array, shift: Array, row: int) -> None:
    """Take from each row its `shift` times that `row`."""
    source = matrix[row].copy()
    for i in range(len(matrix)):
        for j in range(len(source)):
            matrix[i, j] -= shift[i] * source[j]


@kernel
def _start(data: Array, series: int) -> int:
    """The period of the series' first value, or the number of periods if it has none."""
    t = 0
    while t < len(data) and np.isnan(data[t, series]):
        t += 1
    return t


@kernel
def _levels(
    effect: Array, data: Array, rounding: Array, weights: Array
) -> tuple[Array, Array, float]:
    """The series that fix levels, in turn; their shifts; and the log Jacobian, NaN if in doubt.

    The columns of `effect` span the shifts. Of the series that start together, the one with the
    largest weighted effect is taken, or else the first.
    """
    (periods, p), effect = data.shape, effect.copy()
    series, shifts = np.empty(p, np.int64), np.empty((p, len(effect)))
    least, log_jacobian, count = _MOVED * _norm(effect), 0.0, 0
    while count < p:
        chosen, best = -1, (periods, -np.inf)
        for i in range(p):
            rank = _start(data, i), -_norm(effect[i]) * weights[i]
            if _norm(effect[i]) <= rounding[i]:
                effect[i] = 0.0
            elif rank < best:
                chosen, best = i, rank
        if chosen < 0:
            break
        size, products = _norm(effect[chosen]), np.dot(effect, effect[chosen])
        log_jacobian += np.log(size) if size > least else np.nan
        for i in range(len(effect)):
            shifts[count, i] = products[i] / products[chosen]
        _subtract(effect, shifts[count], chosen)
        series[count], count = chosen, count + 1
    return series[:count], shifts[:count], log_jacobian


@kernel
def _differenced_data(data: Array, series: Array, shifts: Array) -> Array:
    """The stationary data; no periods if a series that fixes a level has a gap."""
    (periods, p), data = data.shape, data.copy()
    for level, chosen in enumerate(series):
        before = np.nan
        for t in range(_start(data, chosen), periods):
            value = data[t, chosen]
            if np.isnan(value):
                return data[:0]
            for i in range(p):
                data[t, i] -= shifts[level, i] * value
            data[t, chosen], before = value - before, value
    return data


@kernel
def _differenced_model(
    fading: Array, impact: Array, for_ever: Array, errors: Array, series: Array, shifts: Array
) -> Array:
    """The solution that those data follow. Its last shocks are the measurement errors.

    `fading` is the loading without the levels, and `for_ever` the lasting part of the `impact`.
    The state is what fades, and then how far each of the `series` is from its level.
    """
    (width, ns), p, count = fading.shape, len(errors), len(series)
    first, shocks = ns + count, impact.shape[1]
    matrix, for_ever = np.zeros((width + count, first + shocks + p)), for_ever.copy()
    for i in range(width):
        for j in range(ns):
            matrix[i, j] = fading[i, j]
        for j in range(shocks):
            matrix[i, first + j] = impact[i, j] - (for_ever[i, j] if i >= p else 0.0)
        if i < p:
            matrix[i, first + shocks + i] = np.sqrt(errors[i])
    for level, chosen in enumerate(series):
        shift = shifts[level].copy()
        shift[chosen] = 0.0
        _subtract(matrix[:p], shift, chosen)
        _subtract(for_ever[:p], shift, chosen)
        for j in range(matrix.shape[1]):
            matrix[width + level, j] = matrix[chosen, j]
        for j in range(shocks):
            matrix[width + level, first + j] -= for_ever[chosen, j]
        matrix[chosen, ns + level] = -1.0
    return matrix


@kernel
def _in_levels(
    ahead: Array,
    noise: Array,
    joint: Array,
    data: Array,
    floor: Array,
    series: Array,
    shifts: Array,
) -> float:
    """The ordinary recursion, with an exact diffuse step at each value that fixes a level."""
    p, data, mean = data.shape[1], data.copy(), np.zeros(len(joint))
    total, done = 0.0, 0
    for level, chosen in enumerate(series):
        t, shift = _start(data, chosen), shifts[level]
        total, done = riccati(ahead, noise, joint, mean, data[done:t], floor, total), t
        error, data[t, chosen] = data[t, chosen], np.nan
        for j in range(len(ahead)):
            error -= mean[p + j] * ahead[j, chosen]
            # A level that barely moves its series leaves the states very uncertain.
            for i in range(p):
                floor[i] += _CANCELLING * (ahead[j, i] * shift[p + j]) ** 2 * joint[chosen, chosen]
        for i in range(len(mean)):
            mean[i] += shift[i] * error
        for _ in range(2):
            _subtract(joint, shift, chosen)
            joint = transposed(joint)
    return riccati(ahead, noise, joint, mean, data[done:], floor, total)


@kernel
def from_diffuse(solution: Array, errors: Array, data: Array, lasting: Array) -> float:
    """As `from_stationary`, where `lasting` projects the state on its roots of one."""
    p, (ahead, impact, noise) = len(errors), parts(solution, errors)
    fading = transposed(ahead)
    effect = np.dot(fading, lasting)
    add(fading, effect, -1.0)
    for_ever = np.dot(effect, impact[p:])
    sizes, rounding, zeros = np.empty(p), np.empty(p), np.zeros(p)
    step = _norm(impact[p:]) / _norm(lasting)  # a typical move of a level
    for i in range(p):
        sizes[i] = noise[i, i] + (step * _norm(effect[i])) ** 2
        rounding[i] = _UNMOVED * min(_norm(effect), _norm(lasting) * _norm(solution[i]))

    # The result is given the first values, but those that a level moves most lose fewest digits.
    first = _levels(effect, data, rounding, zeros)[2]
    series, shifts, best = _levels(effect, data, rounding, 1 / np.sqrt(sizes))
    if np.isnan(first - best):
        return np.nan

    changes = _differenced_data(data, series, shifts)
    if len(changes):
        model = _differenced_model(fading, impact, for_ever, errors, series, shifts)
        return first - best + from_stationary(model, zeros, changes, sizes)
    add(impact, for_ever, -1.0)
    joint = predicted(ahead, noise, lyapunov(fading[p:], impact[p:]))
    floor = floors(joint, sizes, ROOM)
    return first - best + _in_levels(ahead, noise, joint, data, floor, series, shifts)
