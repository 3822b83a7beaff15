"""Compiled inner loops for solving one economy at many parameter values. Needs numba.

Nothing here raises or keeps state. A kernel returns a verdict only when it has proved it with a
margin, and `IN_DOUBT` otherwise; comparisons are written so that NaN means doubt.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from equilibrium.solve.linear.klein import UNIT_BAND, Array
from equilibrium.solve.machine_code import kernel

UNIQUE, MANY, NONE, IN_DOUBT = range(4)

# A matrix whose 2**k-th power has a norm below 1/2 has no root within 0.7 / 2**k of the circle.
# The states' roots must clear the band of unit roots, by 1e-5; the others its outer edge, by 2e-10.
_BACKWARD_SQUARINGS, _FORWARD_SQUARINGS, _DOUBLINGS = 16, 32, 20
_EDGE = 1 + UNIT_BAND
_SMALLEST_PIVOT = 1e-9
# Where (root - 1) * root ** 2**22 is below 1e-11, a root is one, or 3e-6 inside the unit circle.
_LIMIT_SQUARINGS, _AT_LIMIT = 22, 1e-11


@kernel
def _block(matrix: Array, top: int, bottom: int, left: int, right: int) -> Array:
    block = np.empty((bottom - top, right - left))
    for i in range(bottom - top):
        source = matrix[top + i, left:right]
        for j in range(right - left):
            block[i, j] = source[j]
    return block


@kernel
def _norm(matrix: Array) -> float:
    return np.sqrt(np.dot(matrix.ravel(), matrix.ravel()))


@kernel
def _eliminate(work: Array) -> Array:
    """Solve ``A X = B`` in place of B, given ``[A B]``; NaN if A is nearly singular.

    Gaussian elimination with partial pivoting that skips zeros, and so is quick on sparse A.
    """
    n, width = work.shape
    one, end = np.uint64(1), np.uint64(width)  # unsigned indices let the loops be vectorised
    below = np.empty(n, np.uint64)
    for k in range(np.uint64(n)):
        count, best, largest = 0, k, abs(work[k, k])
        for i in range(k + one, np.uint64(n)):
            if work[i, k] != 0:
                below[count] = i
                count += 1
                if abs(work[i, k]) > largest:
                    best, largest = i, abs(work[i, k])
        if not largest > _SMALLEST_PIVOT:
            return np.full((n, width - n), np.nan)
        if best != k:
            for j in range(k, end):
                work[k, j], work[best, j] = work[best, j], work[k, j]
        inverse = 1 / work[k, k]
        for i in below[:count]:
            factor = work[i, k] * inverse
            if factor != 0:
                for j in range(k + one, end):
                    work[i, j] -= factor * work[k, j]
    solved = _block(work, 0, n, n, width)
    for k in range(n - 1, -1, -1):
        for i in range(np.uint64(k + 1), np.uint64(n)):
            factor = work[k, i]
            if factor != 0:
                for j in range(width - n):
                    solved[k, j] -= factor * solved[i, j]
        inverse = 1 / work[k, k]
        for j in range(width - n):
            solved[k, j] *= inverse
    return solved


@kernel
def _double(motion: Array, ns: int) -> Array:
    """The X for which ``d = X s(-1)`` is the slowest-growing solution of the system below.

    ``[s; d] = motion @ [s(-1); d(+1)]``. Each step substitutes the system into itself, which
    doubles the distance to the lag and to the lead: cyclic reduction on the smallest blocks.
    """
    size = len(motion)
    nf = size - ns
    left, work = np.empty((size, nf)), np.empty((nf, nf + size))
    for _ in range(_DOUBLINGS):
        past = _block(motion, 0, size, 0, ns)
        if not _norm(past[:ns]) * _norm(_block(motion, ns, size, ns, size)) > 1e-13:
            break
        twice = np.dot(past, motion[:ns])
        for i in range(ns):
            for j in range(nf):
                left[i, j] = twice[i, ns + j]
        for i in range(nf):
            for j in range(ns):
                work[i, nf + j] = twice[ns + i, j]
            for j in range(nf):
                work[i, j] = -twice[ns + i, ns + j]
                work[i, size + j] = left[ns + i, j] = motion[ns + i, ns + j]
            work[i, i] += 1
        doubled = np.dot(left, _eliminate(work))
        for i in range(ns):
            for j in range(ns):
                doubled[i, j] += twice[i, j]
            for j in range(nf):
                doubled[i, ns + j] += motion[i, ns + j]
        for i in range(nf):
            for j in range(ns):
                doubled[ns + i, j] += motion[ns + i, j]
        motion = doubled
    return _block(motion, ns, size, 0, ns)


@kernel
def _side(matrix: Array, squarings: int) -> int:
    """-1 if all roots are clearly inside the unit circle, 1 if one is clearly outside, else 0."""
    for _ in range(squarings + 1):
        if _norm(matrix) < 0.5:
            return -1
        trace = 0.0
        for i in range(len(matrix)):
            trace += matrix[i, i]
        if abs(trace) > 2 * len(matrix):
            return 1
        matrix = np.dot(matrix, matrix)
    return 0


@kernel
def _lasting(matrix: Array) -> Array:
    """The limit of the matrix's powers, which projects on its roots of one.

    It is empty if there is no such root, or no limit, as with a root of -1 or a Jordan block.
    """
    n, power = len(matrix), matrix
    for _ in range(_LIMIT_SQUARINGS):
        power = np.dot(power, power)
    change = np.dot(matrix, power)
    for i in range(n):
        for j in range(n):
            change[i, j] -= power[i, j]
    if not (_norm(change) < _AT_LIMIT and _norm(power) > 0.5):
        return np.empty((0, 0))
    # Squaring has magnified the rounding of the roots. Newton's steps put them back at 0 and 1.
    for _ in range(2):
        square = np.dot(power, power)
        power = np.dot(square, power)
        for i in range(n):
            for j in range(n):
                power[i, j] = 3 * square[i, j] - 2 * power[i, j]
    return power


@kernel
def _temporary(values: Array, layout: Any) -> Array:
    """States, forward variables and observables, given the lags, expectations and shocks."""
    n, (nf, ns) = layout.size, layout.anchor.shape
    work = np.zeros((n, n + ns + nf + layout.shocks))
    for e in range(len(layout.source)):
        row, column, source = layout.row[e], layout.column[e], layout.source[e]
        value = layout.scale[e] * (values[source] if source >= 0 else 1.0)
        work[row, column] += value
        if n + ns <= column < n + ns + nf:
            for j in range(ns):
                work[row, n - ns + j] -= value * layout.anchor[column - n - ns, j]
    solved = _eliminate(work)
    kept = np.empty((len(layout.kept), solved.shape[1]))
    for i in range(len(kept)):
        for j in range(kept.shape[1]):
            kept[i, j] = solved[layout.kept[i], j]
    # Forward variables are measured from what the anchor's policy would make them.
    for i in range(nf):
        for j in range(ns):
            kept[ns + i, j] -= layout.anchor[i, j]
    return kept


@kernel
def first_order(values: Array, layout: Any) -> tuple[int, Array, Array]:
    """The verdict, with the solution if it is `UNIQUE`, and otherwise the `motion` of `_double`.

    Last comes the projector on the solution's roots of one, which is empty if it has none.
    """
    nf, ns = layout.anchor.shape
    size, given = ns + nf, _temporary(values, layout)
    rows, width = given.shape
    motion = _block(given, 0, size, 0, size)
    policy = _double(motion, ns)

    # Substitute d(+1) = policy @ s everywhere.
    feedback = np.dot(_block(given, 0, rows, ns, size), policy)
    work = np.empty((ns, ns + width))
    for i in range(ns):
        for j in range(ns):
            work[i, j] = -feedback[i, j]
        for j in range(width):
            work[i, ns + j] = given[i, j]
        work[i, i] += 1
    closed = np.dot(feedback, _eliminate(work))
    for i in range(rows):
        for j in range(width):
            closed[i, j] += given[i, j]

    observed = rows - size
    solution = np.empty((observed + ns, ns + layout.shocks))
    for i in range(observed + ns):
        row, unit = (size + i, layout.units[i]) if i < observed else (i - observed, 1.0)
        for j in range(ns + layout.shocks):
            solution[i, j] = unit * closed[row, j if j < ns else j + nf]

    error = _block(closed, ns, size, 0, ns)
    for i in range(nf):
        for j in range(ns):
            error[i, j] -= policy[i, j]
    lasting = np.empty((0, 0))
    if not (_norm(error) < 1e-11 * (1 + _norm(layout.anchor)) and _norm(solution) < np.inf):
        return IN_DOUBT, motion, lasting

    # The system's roots are those of the first block and the reciprocals of those of the second.
    transition = _block(closed, 0, ns, 0, ns)
    backward = _side(transition, _BACKWARD_SQUARINGS)
    if not backward:
        lasting = _lasting(transition)
        backward = -1 if len(lasting) else 0
    reciprocal = _block(closed, ns, size, ns, size)
    for i in range(nf):
        for j in range(nf):
            reciprocal[i, j] *= _EDGE
    forward = _side(reciprocal, _FORWARD_SQUARINGS)
    if backward < 0 and forward:
        return (UNIQUE, solution, lasting) if forward < 0 else (MANY, motion, lasting)
    return (NONE if backward > 0 > forward else IN_DOUBT), motion, lasting


@kernel
def newton_step(point: Array, residuals: Array, slopes: Array, layout: Any) -> float:
    """Move `point` by one step that keeps each unknown in its domain, and return its length."""
    n = len(residuals)
    work = np.zeros((n, n + 1))
    for e in range(len(slopes)):
        row, column = layout.row[e], layout.column[e]
        work[row, column] = slopes[e] * layout.rows[row] * layout.units[column]
    for i in range(n):
        work[i, n] = -residuals[i] * layout.rows[i]
    steps, length = _eliminate(work), 0.0
    for i in range(n):
        x, step = point[layout.places[i]], steps[i, 0] * layout.units[i]
        above, below = x - layout.low[i], layout.high[i] - x
        if above < np.inf and below < np.inf:
            move = step / above + step / below
            grown = np.expm1(move)
            step = above * below * grown / (below + above * (1 + grown))
        elif above < np.inf:
            move = step / above
            step = above * np.expm1(move)
        elif below < np.inf:
            move = step / below
            step = -below * np.expm1(-move)
        else:
            move = step / (1 + abs(x))
        point[layout.places[i]] = x + step
        length += move * move
    return np.sqrt(length)
