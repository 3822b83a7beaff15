"""The pruned second-order solution, from the first-order one.

Everything is a function of ``z``: last period's states in deviations, and then the innovations.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from attrs import frozen
from scipy import linalg
from scipy.linalg import lapack

from equilibrium.compile.functions import Array, Functions
from equilibrium.errors import InputError, SolutionError, listing
from equilibrium.solve.first_order import FirstOrder, accumulated
from equilibrium.solve.linear.lyapunov import lyapunov, unit_roots

LARGEST = 30_000_000
"""The most second derivatives of a solution: unknowns times the square of ``z``'s length."""
_CHUNK = 2_000_000  # numbers that are worked on at once
_ROUNDING = 1e-8  # of a formula's largest coefficient


class Expansion(NamedTuple):
    """Formulas deviate by ``slopes @ z + (z @ curvature @ z + risk) / 2``. Each has a row."""

    slopes: Array
    curvature: Array
    risk: Array

    def at(self, z: Array) -> Array:
        return self.slopes @ z + (self.curvature @ z @ z + self.risk) / 2


class _LongRun(NamedTuple):
    """The covariance of ``z``, what a constant push on the states adds up to, and unit roots."""

    covariance: Array
    sums: Array
    lasting: Array


@frozen(eq=False)
class SecondOrder:
    """``policy`` has the unknowns. Pruning keeps first-order states in the quadratic terms."""

    first: FirstOrder
    policy: Expansion

    def expansion(self, functions: Functions, point: Array | None = None) -> Expansion:
        """Of a few formulas. One that has a lead is today's expectation."""
        parts = list(self._expansions(functions, point))
        return Expansion(*map(np.concatenate, zip(*parts, strict=True)))

    def means(self, functions: Functions) -> Array:
        """How far the formulas' means are from the steady state. NaN with a unit root."""
        return np.concatenate([self.mean(part) for part in self._expansions(functions)])

    def mean(self, formulas: Expansion) -> Array:
        (covariance, sums, lasting), states = self._long_run, self.first.states
        on_states, policy = formulas.slopes[:, : len(states)], self.policy
        weights = self._on_unknowns(on_states @ sums)
        shift = _inner(formulas.curvature, covariance) + formulas.risk
        shift = (shift + weights @ (_inner(policy.curvature, covariance) + policy.risk)) / 2
        if lasting.size:
            whole = formulas.curvature + _mixed(weights, policy.curvature)
            bent = abs(whole[:, :, : len(states)] @ lasting).max(axis=(1, 2))
            size = abs(formulas.slopes).max(axis=1) + abs(whole).max(axis=(1, 2))
            drifts = bent + abs(on_states @ lasting).max(axis=1) > _ROUNDING * size + 1e-13
            shift[drifts] = np.nan
        return shift

    def spread(self, formulas: Expansion) -> Array:
        """Their first-order standard deviations, without what unit roots add."""
        slopes = formulas.slopes
        return np.sqrt(abs(np.sum(slopes @ self._long_run.covariance * slopes, axis=1)))

    def paths(self, functions: Functions, innovations: Array, with_risk: bool = True) -> Array:
        """The formulas' deviations, from rest on. In ``innovations``, time and shocks come last.

        Without the constants that risk adds, a path is what its innovations add to any other.
        """
        own = Expansion(*(x[self.first.states] for x in self.policy))
        count = len(self.first.states)
        motion, draws = own.slopes[:, :count].T, np.moveaxis(innovations, -2, 0)
        z = np.concatenate([accumulated(motion, draws @ own.slopes[:, count:].T), draws], axis=-1)

        def bent(formulas: Expansion) -> Array:
            return (_squares(formulas.curvature, z) + (formulas.risk if with_risk else 0)) / 2

        both = z.copy()
        both[..., :count] += accumulated(motion, bent(own))
        parts = [both @ part.slopes.T + bent(part) for part in self._expansions(functions)]
        return np.moveaxis(np.concatenate(parts, axis=-1), 0, -2)

    def discounted(self, functions: Functions, point: Array) -> tuple[Array, Expansion]:
        """Solve each ``W = flow + discount * W(+1)``: its steady values, and its expansion.

        ``functions`` has the flows and then their discounts.
        """
        policy, count, size = self.policy, len(self.first.states), len(self.policy.risk)
        flows, beta = np.split(functions.values(point), 2)
        levels, both, motion = flows / (1 - beta), self.expansion(functions, point), self._motion
        # At first W(+1) is held at rest, where a change in the discount is one more flow.
        held = np.hstack([np.eye(len(levels)), np.diag(levels)])
        slopes, curvature, risk = held @ both.slopes, _mixed(held, both.curvature), held @ both.risk

        fading = np.eye(count) - beta[:, None, None] * motion[:, :count].T
        weights = np.linalg.solve(fading, slopes[:, :count, None])[..., 0]
        slopes += beta[:, None] * weights @ motion
        cross = both.slopes[len(levels) :, :, None] * (weights @ motion)[:, None]
        later = self._on_unknowns(beta[:, None] * weights)
        curvature += _mixed(later, policy.curvature) + cross + cross.swapaxes(1, 2)
        ahead = _doubled(np.diag(beta), motion[:, :count], curvature[:, :count, :count].copy())
        curvature += beta[:, None, None] * _through(ahead, motion)

        lead = functions.jacobian(point)[len(levels) :, 2 * size : 3 * size]
        risk += 2 * np.sum(lead @ self.first.policy.impact * slopes[:, count:], axis=1)
        risk += later @ policy.risk + beta * _on_shocks(curvature, count)
        return levels, Expansion(slopes, curvature, risk / (1 - beta))

    @property
    def _motion(self) -> Array:
        return self.policy.slopes[self.first.states]

    def _on_unknowns(self, weights: Array) -> Array:
        """Weights on the states, with a zero for every other unknown."""
        padded = np.zeros((len(weights), len(self.policy.risk)))
        padded[:, self.first.states] = weights
        return padded

    @cached_property
    def _long_run(self) -> _LongRun:
        slopes, count = self._motion, len(self.first.states)
        lasting, weights = np.empty((count, 0)), np.empty((0, count))
        if self.first.policy.unit_roots:
            lasting, _, weights = unit_roots(slopes[:, :count])
        fading = np.eye(count) - lasting @ weights
        motion, impact = np.hsplit(fading @ slopes, [count])
        covariance = np.eye(slopes.shape[1])
        covariance[:count, :count] = lyapunov(motion, impact @ impact.T)
        return _LongRun(covariance, np.linalg.solve(np.eye(count) - motion, fading), lasting)

    def _expansions(self, functions: Functions, point: Array | None = None) -> Iterator[Expansion]:
        """A few rows at a time, so that the books of a large economy fit in memory."""
        first, policy = self.first, self.policy
        point = first.point if point is None else point
        size, count = len(policy.risk), len(first.states)
        jacobian, direct = functions.jacobian(point), _Direct(first, functions, point)
        step = max(1, _CHUNK // max(1, policy.slopes.shape[1] ** 2))
        for start in range(0, max(len(jacobian), 1), step):
            rows = jacobian[start : start + step]
            lead = rows[:, 2 * size : 3 * size]
            today = first.today(lead, rows[:, size : 2 * size])
            curvature, risk = direct.terms(range(start, start + len(rows)))
            curvature += _mixed(today, policy.curvature)
            risk += today @ policy.risk
            if (led := np.flatnonzero(lead.any(axis=1))).size:
                later = _mixed(lead[led], policy.curvature)
                curvature[led] += _through(later[:, :count, :count], self._motion)
                risk[led] += _on_shocks(later, count) + lead[led] @ policy.risk
            yield Expansion(rows @ direct.arguments, curvature, risk)


def require_room(unknowns: int, states: int, shocks: int) -> None:
    if (cells := unknowns * (states + shocks) ** 2) > LARGEST:
        raise InputError(
            f"The economy is too large for second order: {unknowns:,} unknowns, {states:,} states "
            f"and {shocks:,} shocks have {cells:,} second derivatives, and the limit is "
            f"{LARGEST:,}. Use fewer sectors or shocks, or first order."
        )


def second_order(first: FirstOrder) -> SecondOrder:
    """Solve ``today @ X + lead @ X(through the states' motion) = -what the equations bend``."""
    model, states, point = first.model, first.states, first.point
    size, count = len(model.variables), len(states)
    require_room(size, count, len(model.shocks))
    jacobian, direct = model.dynamic.jacobian(point), _Direct(first, model.dynamic, point)
    if (broken := direct.undefined).size:
        names = [model.conditions[i].name for i in np.unique(broken)]
        raise SolutionError(
            f"{listing(names)} cannot be expanded to second order: a second derivative is not "
            "finite in the steady state. Look for a power of something that rests at zero.",
            equations=names,
        )
    lead = jacobian[:, 2 * size : 3 * size]
    today = first.today(lead, jacobian[:, size : 2 * size])
    inverse, forward = -np.linalg.inv(today), np.flatnonzero(lead.any(axis=0))
    leads, slopes = lead[:, forward], direct.arguments[size : 2 * size]
    motion, (curvature, risk) = slopes[states], direct.terms(range(size))

    # First the forward-looking unknowns in the states, and from those all the rest, in place.
    given = (inverse[forward] @ curvature[:, :count, :count].swapaxes(0, 1)).swapaxes(0, 1)
    ahead = _sylvester(inverse[forward] @ leads, motion[:, :count], given)
    for row in np.flatnonzero(lead.any(axis=1)):
        own = np.flatnonzero(leads[row])
        curvature[row] += _through(_mixed(leads[row, own][None], ahead[own]), motion)[0]
    for part in curvature.swapaxes(0, 1):
        part[:] = inverse @ part
    risk += lead @ _on_shocks(curvature, count)
    risk = -np.linalg.solve(today + lead, risk)
    return SecondOrder(first, Expansion(slopes, curvature, risk))


class _Direct:
    """What the formulas' own second derivatives add, with their arguments at first order."""

    def __init__(self, first: FirstOrder, functions: Functions, point: Array) -> None:
        size, count = first.transition.shape
        slopes = np.hstack([first.transition, first.policy.impact])
        identity, lagged = np.eye(slopes.shape[1]), np.zeros_like(slopes)
        lagged[first.states] = identity[:count]
        led = first.transition @ slopes[first.states]
        self.arguments = np.vstack([lagged, slopes, led, identity[count:]])

        rows, left, right, source, values = functions.hessians
        self._left, self._right, self._values = left, right, values(point)[source]
        self.undefined = rows[~np.isfinite(self._values)]
        self._starts = np.searchsorted(rows, np.arange(len(functions.formulas) + 1)).tolist()
        later = np.flatnonzero((left // size == 2) & (right // size == 2))
        surprises = [first.policy.impact[x[later] - 2 * size] for x in (left, right)]
        risks = self._values[later] * np.einsum("ij,ij->i", *surprises)
        self._risk = np.bincount(rows[later], risks, len(functions.formulas)).astype(float)

    def terms(self, rows: range) -> tuple[Array, Array]:
        """Their part of the curvature, and of the risk."""
        slopes, starts = self.arguments, self._starts[rows.start : rows.stop + 1]
        curvature = np.empty((len(rows), slopes.shape[1], slopes.shape[1]))
        for out, (a, b) in zip(curvature, pairwise(starts), strict=True):
            left = slopes.take(self._left[a:b], axis=0).T * self._values[a:b]
            np.dot(left, slopes.take(self._right[a:b], axis=0), out)
        return curvature, self._risk[rows.start : rows.stop].copy()


def _sylvester(pull: Array, motion: Array, given: Array) -> Array:
    """Solve ``X = given + pull @ X(through motion)``, in only the directions that both reach."""
    (out, back), (into, onward) = _factors(pull), _factors(motion)
    small = _doubled(back @ out, onward @ into, _through(_mixed(back, given), into))
    return given + _mixed(out, _through(small, onward))


def _factors(matrix: Array) -> tuple[Array, Array]:
    """A narrow and a flat matrix with this product. Balancing keeps units out of the rank."""
    if not matrix.size:
        return matrix, matrix
    # Entries that are only rounding would call for vast scales, which hide real directions.
    floor = _ROUNDING * abs(matrix).max()
    scale = lapack.dgebal(abs(matrix) + floor, scale=1, permute=0)[3]
    q, r, order = linalg.qr(matrix * scale / scale[:, None], pivoting=True, check_finite=False)
    rank = np.count_nonzero(abs(r.diagonal()) > 1e-14 * abs(r[0, 0]))
    return scale[:, None] * q[:, :rank], r[:rank, np.argsort(order)] / scale


def _doubled(pull: Array, motion: Array, given: Array) -> Array:
    with np.errstate(all="ignore"):
        for _ in range(45):
            if np.linalg.norm(pull) * np.linalg.norm(motion) ** 2 < 1e-15:
                return given
            given += _mixed(pull, _through(given, motion))
            pull, motion = pull @ pull, motion @ motion
    raise SolutionError(
        "There is no second-order solution: an explosive root is within rounding of a unit root. "
        "Move a parameter away from the edge of determinacy."
    )


def _mixed(weights: Array, tensor: Array) -> Array:
    """Weighted sums of the rows."""
    shape = len(weights), *tensor.shape[1:]
    return (weights @ tensor.reshape(len(tensor), shape[1] * shape[2])).reshape(shape)


def _through(curvature: Array, slopes: Array) -> Array:
    """A curvature in something that is ``slopes @ z``, as one in ``z``."""
    rows, (inner, outer) = len(curvature), slopes.shape
    half = (curvature.reshape(rows * inner, inner) @ slopes).reshape(rows, inner, outer)
    return slopes.T @ half


def _on_shocks(curvature: Array, count: int) -> Array:
    return np.trace(curvature[:, count:, count:], axis1=1, axis2=2)


def _inner(curvature: Array, covariance: Array) -> Array:
    return curvature.reshape(len(curvature), covariance.size) @ covariance.ravel()


def _squares(curvature: Array, z: Array) -> Array:
    """``z @ curvature @ z``, for each of the ``z``."""
    rows = z.reshape(math.prod(z.shape[:-1]), z.shape[-1])
    squares = np.empty((len(rows), len(curvature)))
    step = max(1, _CHUNK // max(1, rows.size))
    for start in range(0, len(curvature), step):
        part = slice(start, start + step)
        squares[:, part] = np.einsum("kti,ti->tk", rows @ curvature[part], rows)
    return squares.reshape(*z.shape[:-1], len(curvature))
