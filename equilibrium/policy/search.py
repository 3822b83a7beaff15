"""Minimise a function inside bounds, where it may be infinite beyond edges that are not known."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from equilibrium.compile.functions import Array

_RESTARTS, _EVALUATIONS = 8, 400  # the second for each parameter, in one simplex search
_SCANNED = 16  # points for each parameter, where all have both bounds
_FLAT = 1e-10  # a relative change in the loss


class Box(NamedTuple):
    """Where the search may go, and what counts as a large step in each parameter."""

    low: Array
    high: Array
    scale: Array


class Edge(NamedTuple):
    """Parameter ``place`` cannot go further in the direction ``side``, which is -1 or 1."""

    place: int
    side: int
    kind: Literal["bound", "wall"]
    beyond: Array


class Minimum(NamedTuple):
    point: Array
    converged: bool


def scanned(loss: Callable[[Array], float], box: Box, start: Array) -> Array:
    """The best of ``start`` and of points spread evenly over the box."""
    from scipy.stats import qmc

    spread = qmc.Halton(len(start), scramble=False).random(_SCANNED * len(start))
    return min([start, *(box.low + spread * (box.high - box.low))], key=loss)


def minimise(loss: Callable[[Array], float], box: Box, start: Array, precision: float) -> Minimum:
    """Nelder and Mead's simplex, which needs no slope at an edge.

    A simplex can flatten against an edge short of the minimum, so it restarts until nothing moves.
    """
    from scipy.optimize import minimize

    point, best, stride = start, loss(start), 0.2
    for _ in range(_RESTARTS):
        inwards = np.where(point + stride * box.scale <= box.high, 1, -1)
        with np.errstate(invalid="ignore"):  # it subtracts infinite losses
            result = minimize(
                lambda x: loss(np.clip(x * box.scale, box.low, box.high)),
                point / box.scale,
                method="Nelder-Mead",
                bounds=np.c_[box.low, box.high] / box.scale[:, None],
                options={
                    "initial_simplex": point / box.scale
                    + np.vstack([0 * point, stride * np.diag(inwards)]),
                    "xatol": precision,
                    "fatol": math.inf,
                    "maxfev": _EVALUATIONS * len(point),
                    "adaptive": len(point) > 2,
                },
            )
        gained = best - result.fun
        if gained > 0:
            point, best = np.clip(result.x * box.scale, box.low, box.high), float(result.fun)
        if result.success and gained <= max(_FLAT, precision**2) * abs(best):
            return Minimum(point, True)
        stride = 0.05
    return Minimum(point, False)


def with_one_fixed(
    loss: Callable[[Array], float], box: Box, point: Array, index: int, value: float
) -> Array:
    """Roughly the best point near ``point`` at which one parameter has this value."""
    start = moved(point, index, np.clip(value, box.low[index], box.high[index]))
    if len(point) == 1 or math.isinf(loss(start)):
        return start

    def whole(others: Array) -> Array:
        return np.insert(others, index, start[index])

    rest = Box(*(np.delete(x, index) for x in box))
    return whole(minimise(lambda x: loss(whole(x)), rest, np.delete(start, index), 1e-5).point)


def edges(
    loss: Callable[[Array], float], box: Box, point: Array, precision: float
) -> Iterator[Edge]:
    for index, step in enumerate(max(10 * precision, 1e-5) * box.scale):
        for side, bound in ((-1, box.low[index]), (1, box.high[index])):
            beyond = moved(point, index, point[index] + side * step)
            if abs(point[index] - bound) < step:
                yield Edge(index, side, "bound", beyond)
            elif math.isinf(loss(beyond)):
                yield Edge(index, side, "wall", beyond)


def without_idle(
    loss: Callable[[Array], float], box: Box, point: Array, start: Array
) -> tuple[Array, list[int]]:
    """The parameters that do not move the loss, and the point with those back at ``start``."""
    here, idle = loss(point), list[int]()
    for index, step in enumerate(0.05 * box.scale):
        ends = np.clip(point[index] + np.array([-step, step]), box.low[index], box.high[index])
        losses = [loss(moved(point, index, x)) for x in (*ends, start[index]) if x != point[index]]
        changes = [abs(x - here) for x in losses if math.isfinite(x)]
        if changes and max(changes) <= _FLAT * max(abs(here), 1e-2):
            point, idle = moved(point, index, start[index]), [*idle, index]
    return point, idle


def moved(point: Array, index: int, value: float) -> Array:
    other = point.copy()
    other[index] = value
    return other
