"""The edge of the region where an economy has a unique stable solution, found by bisection.

Nothing here asks why a point has no density, so indeterminacy, explosive paths and a missing
steady state are all handled alike. Distances are in rough posterior standard deviations.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from attrs import frozen

Height = Callable[[np.ndarray], float]

MARGIN = 1e-4  # how far inside a boundary the search stays
_PRECISION = 1e-6
_SIDESTEP = 2e-3  # for the slope of a boundary
_FLAT = 1e-3  # the error in a slope that is not worth measuring again
_REACH = 2.0  # a boundary further off than this is out of sight


@frozen(eq=False)
class TangentPlane:
    """A tangent plane: points with ``normal @ (x - point) < 0`` are inside."""

    point: np.ndarray
    normal: np.ndarray

    def room(self, x: np.ndarray) -> float:
        return float(self.normal @ (self.point - x))

    def seen_from(self, origin: np.ndarray, unit: np.ndarray) -> TangentPlane:
        """The same plane in the coordinates ``(x - origin)/unit``."""
        normal = self.normal * unit
        return TangentPlane((self.point - origin) / unit, normal / np.linalg.norm(normal))


def crossing(
    height: Height, origin: np.ndarray, outwards: np.ndarray, guess: float = 0.0
) -> float | None:
    """The last ``t`` near `guess` at which ``origin + t*outwards`` has a density, if in reach."""

    def inside(t: float) -> bool:
        return math.isfinite(height(origin + t * outwards))

    near, width = guess, _PRECISION
    starts_inside = inside(near)
    sign = 1 if starts_inside else -1
    while inside(far := guess + sign * width) == starts_inside:
        if width >= _REACH:
            return None
        near, width = far, min(16 * width, _REACH)
    low, high = sorted((near, far))
    while high - low > 1.5 * _PRECISION:
        middle = (low + high) / 2
        low, high = (middle, high) if inside(middle) else (low, middle)
    return low


def measure_plane(
    height: Height, origin: np.ndarray, outwards: np.ndarray, known: TangentPlane | None = None
) -> TangentPlane | None:
    """The boundary that is met from `origin` along `outwards`. A `known` one saves evaluations."""
    outwards = outwards / np.linalg.norm(outwards)
    slopes, guess = np.zeros(len(origin)), 0.0
    if known is not None:
        slopes = known.normal / (known.normal @ outwards)
        guess = known.room(origin) / (known.normal @ outwards)
    distance = crossing(height, origin, outwards, guess)
    if distance is None:
        return None
    for index, side in enumerate(_SIDESTEP * np.eye(len(origin))):
        beside = crossing(height, origin + side, outwards, distance - _SIDESTEP * slopes[index])
        if beside is None:
            return None
        slopes[index] = (distance - beside) / _SIDESTEP
    if slopes @ outwards < 0.5:  # it is 1 on a plane, so this is a corner or a ragged edge
        return None
    return TangentPlane(origin + distance * outwards, slopes / np.linalg.norm(slopes))


def outward_moves(planes: list[TangentPlane], size: int) -> np.ndarray:
    """A row for each boundary: the move that goes one unit towards it, and along all the others."""
    normals = np.array([plane.normal for plane in planes]).reshape(len(planes), size)
    return np.linalg.pinv(normals).T


def measure_again(
    height: Height, x: np.ndarray, planes: list[TangentPlane]
) -> list[TangentPlane | None]:
    """Each boundary as it looks from `x`, seen from a point that is clear of the others."""
    ways = outward_moves(planes, len(x))
    return [
        measure_plane(height, x - 10 * _SIDESTEP * (ways.sum(axis=0) - way), way, plane)
        for plane, way in zip(planes, ways, strict=True)
    ]


def follow(
    height: Height, before: np.ndarray, x: np.ndarray, planes: list[TangentPlane]
) -> list[TangentPlane | None]:
    """The planes after a move from `before` to `x`. A lone one that was flat is only shifted."""
    if len(planes) == 1:
        normal, expected = planes[0].normal, planes[0].room(x)
        distance = crossing(height, x, normal, expected)
        if distance is not None and abs(distance - expected) < _FLAT * np.linalg.norm(x - before):
            return [TangentPlane(x + distance * normal, normal)]
    return measure_again(height, x, planes)


def blocking_plane(
    height: Height, x: np.ndarray, step: np.ndarray, planes: list[TangentPlane]
) -> TangentPlane | None:
    """The boundary that blocks `step` at `x`, unless it is one of `planes`."""
    clear = x - 10 * _SIDESTEP * outward_moves(planes, len(x)).sum(axis=0)
    plane = measure_plane(height, clear, step)
    if plane is not None:  # a glancing approach measures it badly, so look again, head on
        plane = measure_again(height, x, [*planes, plane])[-1]
    if plane is None or any(plane.normal @ other.normal > 0.99 for other in planes):
        return None
    return plane


def pull_inside(height: Height, x: np.ndarray, planes: list[TangentPlane]) -> np.ndarray:
    """Bring back a step that followed the tangent planes through a curved boundary."""
    outwards = outward_moves(planes, len(x)).sum(axis=0)
    distance = crossing(height, x, outwards)
    return x if distance is None else x + (distance - MARGIN) * outwards
