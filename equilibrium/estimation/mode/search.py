"""The posterior mode, by a quasi-Newton search that slides along the boundaries that it meets.

An optimiser that treats indeterminacy as a cliff stops where it first touches it. This one
measures the tangent plane there and goes on with that plane as a constraint.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from attrs import frozen
from scipy.special import logsumexp

from equilibrium.errors import IndeterminacyError, NoStableSolutionError
from equilibrium.estimation.likelihood.density import REJECTIONS, Density
from equilibrium.estimation.mode import boundaries
from equilibrium.estimation.mode.boundaries import Height, TangentPlane

_TOLERANCE = 1e-5  # log points that a further step, or a whole further round, may still promise
_ROUNDS = 8
_STEPS = 400
_DIFFERENCE = 1e-3
_HESSIAN_STEP = 0.02
_UNMEASURED = 0.05  # share of the probability that a Laplace approximation may leave out

LEAST_SHARE = 0.005
"""The probability, by its curvature, from which a mode is worth drawing from."""


@frozen(eq=False, kw_only=True)
class Mode:
    """A peak of the posterior. An estimate keeps the highest that was found.

    Attributes
    ----------
    values, log_posterior
        The point and its height.
    covariance
        A positive definite guess at the posterior covariance, in free coordinates.
    laplace
        The Laplace approximation of the log marginal likelihood. It is None where it does not
        apply: on a boundary, or where the Hessian is not negative definite.
    boundaries
        For each boundary on which the mode lies, its kind and the parameters that cross it.
    from_smc
        The height that a search reached from the best draw of sequential Monte Carlo, if any.
    others
        The other modes, the most probable first. It is None if none were looked for.
    share
        Its probability among them, judged by height and curvature.
    """

    values: np.ndarray
    log_posterior: float
    covariance: np.ndarray
    laplace: float | None
    boundaries: tuple[tuple[str, tuple[str, ...]], ...]
    converged: bool
    from_smc: float | None = None
    others: tuple[Mode, ...] | None = None
    share: float = 1.0

    @property
    def at_range_end(self) -> list[str]:
        """The parameters that lie at the end of their range."""
        return [name for kind, names in self.boundaries if kind == "prior" for name in names]

    @property
    def with_others(self) -> tuple[Mode, ...]:
        return self, *(self.others or ())

    @property
    def total_laplace(self) -> float | None:
        """The sum over all modes, or None if one that matters has no Laplace approximation."""
        if sum(mode.share for mode in self.with_others if mode.laplace is None) > _UNMEASURED:
            return None
        return float(logsumexp([m.laplace for m in self.with_others if m.laplace is not None]))


def centre_of(density: Density, mode: Mode) -> np.ndarray:
    """The mode in free coordinates, where the end of a range would be infinitely far away."""
    inner = np.clip(mode.values, density.quantiles(0.01), density.quantiles(0.99))
    return density.to_free(np.where(np.isin(density.names, mode.at_range_end), inner, mode.values))


def find_mode(
    density: Density, start: np.ndarray, progress: Callable[[float], None] = lambda height: None
) -> Mode:
    """Climb from `start`, which must have a density, telling `progress` each height reached."""
    best = density.log_posterior(start)
    free, scale = density.to_free(start), np.ones(len(start))
    x = np.zeros(len(start))
    planes: list[TangentPlane] = []
    for _ in range(_ROUNDS):  # each round measures the scales afresh and forgets the curvature
        origin, stretch = free, scales(density.height, free, scale) / scale
        scale, planes = scale * stretch, [plane.seen_from(x, stretch) for plane in planes]
        height = _rescaled(density, origin, scale)
        x, planes = _climb(height, scale, planes, progress, _Effort(_gradient, _TOLERANCE, _STEPS))
        free, gain = origin + scale * x, height(x) - best
        best += gain
        if converged := gain < 100 * _TOLERANCE:
            break

    touched = [_name_boundary(density, origin, scale, plane) for plane in planes]
    at_bound = _at_bound(density, free, best)
    if at_bound:
        touched.append(("prior", at_bound))
    precision, exact = _precision(height, x, planes)
    precision /= np.outer(scale, scale)
    laplace = None
    if exact and not touched and np.linalg.eigvalsh(precision)[0] > 0:
        volume = len(free) * math.log(2 * math.pi) - np.linalg.slogdet(precision)[1]
        laplace = float(best + volume / 2 + density.log_jacobian(free))
    return Mode(
        values=density.to_values(free),
        log_posterior=float(best),
        covariance=_covariance(density, precision),
        laplace=laplace,
        boundaries=tuple(touched),
        converged=bool(converged),
    )


def climb_roughly(
    height: Height,
    start: np.ndarray,
    moving: Sequence[int],
    steps: int,
    tolerance: float,
    arrived: Callable[[np.ndarray], bool],
) -> np.ndarray:
    """Move some coordinates of `start` towards a peak, unless they have `arrived` somewhere."""
    axes = np.eye(len(start))[:, list(moving)]
    scale = scales(lambda x: height(start + axes @ x), np.zeros(len(moving)), np.ones(len(moving)))
    axes *= scale
    effort = _Effort(forward_gradient, tolerance, steps, lambda x: arrived(start + axes @ x))
    x, _ = _climb(lambda x: height(start + axes @ x), scale, [], lambda _: None, effort)
    return start + axes @ x


def _rescaled(density: Density, origin: np.ndarray, scale: np.ndarray) -> Height:
    return lambda x: density.height(origin + scale * x)


def scales(height: Height, x: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """Each coordinate's standard deviation given the others, but no more than 1."""
    centre, scale = height(x), guess.copy()
    for index, unit in enumerate(np.eye(len(x))):
        for _ in range(6):
            step = 0.05 * scale[index]
            up, down = height(x + step * unit), height(x - step * unit)
            bend = up + down - 2 * centre
            if not math.isfinite(bend):  # beside a boundary: use the open side
                side, near = (1, up) if up > down else (-1, down)
                bend = centre - 2 * near + height(x + 2 * side * step * unit)
            width = 1 / math.sqrt(max(abs(bend) / step**2, 1)) if math.isfinite(bend) else step
            settled = width > scale[index] / 4
            scale[index] = max(width, scale[index] / 100)
            if settled:
                break
    return scale


def _gradient(height: Height, x: np.ndarray, centre: float) -> np.ndarray:
    gradient = np.zeros(len(x))
    for index, step in enumerate(_DIFFERENCE * np.eye(len(x))):
        up, down = height(x + step), height(x - step)
        rise = up - down
        if not math.isfinite(rise):
            side, near = (1, up) if up > down else (-1, down)
            rise = side * (4 * near - 3 * centre - height(x + 2 * side * step))
        if math.isfinite(rise):
            gradient[index] = rise / (2 * _DIFFERENCE)
    return gradient


def forward_gradient(height: Height, x: np.ndarray, centre: float) -> np.ndarray:
    """A rougher gradient at half the cost. `centre` is the height at `x`."""
    gradient = np.zeros(len(x))
    for index, step in enumerate(_DIFFERENCE * np.eye(len(x))):
        rise = height(x + step) - centre
        if not math.isfinite(rise):
            rise = centre - height(x - step)
        if math.isfinite(rise):
            gradient[index] = rise / _DIFFERENCE
    return gradient


class _Effort(NamedTuple):
    gradient: Callable[[Height, np.ndarray, float], np.ndarray]
    tolerance: float
    steps: int
    arrived: Callable[[np.ndarray], bool] = lambda x: False


def _climb(
    height: Height,
    scale: np.ndarray,
    planes: list[TangentPlane],
    progress: Callable[[float], None],
    effort: _Effort,
) -> tuple[np.ndarray, list[TangentPlane]]:
    """Sequential quadratic programming from zero, with BFGS for the Lagrangian's curvature."""
    x, inverse = np.zeros(len(scale)), np.eye(len(scale))
    level = height(x)
    gradient = effort.gradient(height, x, level)
    for _ in range(effort.steps):
        step, multipliers = _step(x, gradient, inverse, planes)
        planes = [
            plane for plane, multiplier in zip(planes, multipliers, strict=True) if multiplier > 0
        ]
        multipliers = multipliers[multipliers > 0]
        if gradient @ step < effort.tolerance:
            break
        step /= max(1.0, np.abs(scale * step).max())  # a leap could strand a logit on its plateau
        new, new_level, blocked = _line_search(height, x, level, step, gradient @ step, planes)
        if effort.arrived(new):
            return new, []
        obstacle = boundaries.blocking_plane(height, new, step, planes) if blocked else None
        if new_level > level:
            new_gradient = effort.gradient(height, new, new_level)
            seen = boundaries.follow(height, x, new, planes)
            change = gradient - new_gradient
            for multiplier, before, after in zip(multipliers, planes, seen, strict=True):
                if after is not None:
                    change += multiplier * (after.normal - before.normal)
            inverse = _bfgs(inverse, new - x, change)
            x, level, gradient = new, new_level, new_gradient
            planes = [plane for plane in seen if plane is not None]
            progress(level)
        elif obstacle is None:
            break
        if obstacle is not None:
            planes.append(obstacle)
    return x, [plane for plane in planes if plane.room(x) < 100 * boundaries.MARGIN]


def _step(
    x: np.ndarray, gradient: np.ndarray, inverse: np.ndarray, planes: list[TangentPlane]
) -> tuple[np.ndarray, np.ndarray]:
    """The best step of the quadratic model that stays inside the planes, and their multipliers."""
    if not planes:
        return inverse @ gradient, np.zeros(0)
    from scipy.optimize import nnls

    normals = np.array([plane.normal for plane in planes])
    room = np.array([max(plane.room(x) - boundaries.MARGIN, 0.0) for plane in planes])
    gram = normals @ inverse @ normals.T
    root = np.linalg.cholesky(gram + 1e-10 * np.trace(gram) * np.eye(len(planes)))
    multipliers = nnls(root.T, np.linalg.solve(root, normals @ inverse @ gradient - room))[0]
    return inverse @ (gradient - normals.T @ multipliers), multipliers


def _line_search(
    height: Height,
    x: np.ndarray,
    level: float,
    step: np.ndarray,
    slope: float,
    planes: list[TangentPlane],
) -> tuple[np.ndarray, float, bool]:
    """A higher point along `step`, its height, and whether a new boundary cut the step short."""
    blocked = False
    for length in 0.5 ** np.arange(16):
        trial = x + length * step
        reached = height(trial)
        outside = not math.isfinite(reached)
        if outside and planes:
            trial = boundaries.pull_inside(height, trial, planes)
            reached = height(trial)
        if reached > level + 1e-4 * length * slope:
            return trial, reached, blocked or (outside and length < 0.1)
        blocked = outside and (not planes or length < 0.1)
    return x, level, blocked


def _bfgs(inverse: np.ndarray, move: np.ndarray, change: np.ndarray) -> np.ndarray:
    # Powell's damping keeps the matrix positive definite where the surface is not concave.
    expected = np.linalg.solve(inverse, move)
    bend, expected_bend = move @ change, move @ expected
    if bend < 0.2 * expected_bend:
        weight = 0.8 * expected_bend / (expected_bend - bend)
        change = weight * change + (1 - weight) * expected
        bend = move @ change
    shear = np.eye(len(move)) - np.outer(move, change) / bend
    return shear @ inverse @ shear.T + np.outer(move, move) / bend


def _precision(
    height: Height, x: np.ndarray, planes: list[TangentPlane]
) -> tuple[np.ndarray, bool]:
    """Minus the Hessian, taken clear of the boundaries, and whether all of it could be measured."""
    size = len(x)
    centre = x - 3 * _HESSIAN_STEP * boundaries.outward_moves(planes, size).sum(axis=0)
    level, steps = height(centre), _HESSIAN_STEP * np.eye(size)

    def bend(step: np.ndarray) -> float:
        return float(2 * level - height(centre + step) - height(centre - step)) / _HESSIAN_STEP**2

    own = [bend(step) for step in steps]
    precision = np.diag(own)
    for row, column in zip(*np.tril_indices(size, -1), strict=True):
        cross = (bend(steps[row] + steps[column]) - own[row] - own[column]) / 2
        precision[row, column] = precision[column, row] = cross
    measured = np.isfinite(precision)
    precision = np.where(measured, precision, np.eye(size))
    if planes:  # against a boundary the density falls off exponentially, with variance 1/slope**2
        slope = _gradient(height, x, height(x))
        precision += np.outer(slope, slope)
    return precision, bool(measured.all())


def _covariance(density: Density, precision: np.ndarray) -> np.ndarray:
    """The inverse of `precision`, made positive and nowhere much wider than the priors."""
    width = density.prior_widths()
    roots, vectors = np.linalg.eigh(precision * np.outer(width, width))
    return (vectors / np.maximum(np.abs(roots), 0.5)) @ vectors.T * np.outer(width, width)


def _name_boundary(
    density: Density, origin: np.ndarray, scale: np.ndarray, plane: TangentPlane
) -> tuple[str, tuple[str, ...]]:
    kind, beyond = "existence", origin + scale * (plane.point + 0.01 * plane.normal)
    try:
        density.log_posterior(density.to_values(beyond))
    except IndeterminacyError:
        kind = "determinacy"
    except NoStableSolutionError:
        kind = "stability"
    except REJECTIONS:
        pass
    weights = np.abs(plane.normal)
    crossing = [index for index in np.argsort(-weights) if weights[index] > 0.2 * weights.max()]
    return kind, tuple(density.names[index] for index in crossing)


def _at_bound(density: Density, free: np.ndarray, level: float) -> tuple[str, ...]:
    """The parameters that lose nothing by going on towards the end of their range."""
    values, names = density.to_values(free), []
    low, high = density.quantiles(0.002), density.quantiles(0.998)
    for index, unit in enumerate(np.eye(len(free))):
        if not low[index] < values[index] < high[index]:
            further = max(density.height(free + unit), density.height(free - unit))
            if further > level - 1e-3 or abs(free[index]) > 30:
                names.append(density.names[index])
    return tuple(names)
