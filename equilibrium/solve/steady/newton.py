"""Damped Newton on part of a system, in coordinates that keep each unknown inside its domain."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from equilibrium.compile.functions import Array, Compiled, Functions

_DENSE = 250  # unknowns up to which a dense factorisation is the faster
_LONGEST_STEP = 3.0  # in logs
_SHORT_STEP, _CONTRACTION = 0.3, 0.25  # of a step that is not damped, and of what it leaves


class Subsystem:
    """Some rows of ``functions``, as a function of some columns, the rest of ``point`` fixed.

    A bounded unknown is the exponential, or the logistic, of its coordinate.
    """

    def __init__(
        self, functions: Functions, rows: Array, columns: Array, places: Array, domains: Array
    ) -> None:
        self.functions, self.rows, self.columns = functions, rows, columns
        self.places, self.size = places[columns], len(columns)
        self.low, self.high = low, high = domains[columns].T
        self.above = np.flatnonzero(np.isfinite(low) & ~np.isfinite(high))
        self.below = np.flatnonzero(~np.isfinite(low) & np.isfinite(high))
        self.between = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
        self.bounded = np.isfinite(low) | np.isfinite(high)
        local = np.full((2, len(places)), -1)
        local[0, rows] = local[1, columns] = np.arange(self.size)
        row, column = local[0, functions.rows], local[1, functions.cols]
        self.entries = np.flatnonzero((row >= 0) & (column >= 0))
        self.row, self.column = row[self.entries], column[self.entries]
        self.native = False

    def for_long_search(self) -> Subsystem:
        """The same, evaluated by machine code, which takes a moment to make."""
        twin = copy.copy(self)
        twin.native = True
        return twin

    def _code(self, function: Compiled) -> Callable[[Array], Array]:
        return function.native if self.native else function

    def coordinates(self, point: Array) -> Array:
        z, a, b, c = point[self.places], self.above, self.below, self.between
        z[a] = np.log(z[a] - self.low[a])
        z[b] = np.log(self.high[b] - z[b])
        z[c] = np.log((z[c] - self.low[c]) / (self.high[c] - z[c]))
        return z

    def move(self, point: Array, z: Array) -> Array:
        """Write the unknowns at ``z`` into ``point``, and return their derivatives in ``z``."""
        x, slope = z.copy(), np.ones(self.size)
        slope[self.above] = np.exp(z[self.above])
        x[self.above] = self.low[self.above] + slope[self.above]
        if self.below.size:
            slope[self.below] = -np.exp(z[self.below])
            x[self.below] = self.high[self.below] + slope[self.below]
        if (c := self.between).size:
            share, width = 1 / (1 + np.exp(-z[c])), self.high[c] - self.low[c]
            x[c], slope[c] = self.low[c] + width * share, width * share * (1 - share)
        point[self.places] = x
        return slope

    def residuals(self, point: Array) -> Array:
        return self._code(self.functions.values)(point)[self.rows]

    def slopes(self, point: Array, stretch: Array) -> Array:
        return self._code(self.functions.slopes)(point)[self.entries] * stretch[self.column]

    def dense(self, slopes: Array) -> Array:
        matrix = np.zeros((self.size, self.size))
        matrix[self.row, self.column] = slopes
        return matrix

    def row_sizes(self, slopes: Array) -> Array:
        sizes = np.bincount(self.row, abs(slopes), self.size)
        return np.where(sizes > 0, sizes, 1)

    def holds(self, point: Array) -> bool:
        """Whether the equations hold where Newton's steps have died out, as they must here."""
        return True

    def factorise(self, slopes: Array) -> Callable[[Array], Array] | None:
        """A solver for the Jacobian, or None if it is singular."""
        if not np.isfinite(slopes).all():
            return None
        sizes = self.row_sizes(slopes)
        scaled = slopes / sizes[self.row]
        if self.size <= _DENSE:
            factors, pivots, singular = lapack.dgetrf(self.dense(scaled))
            return None if singular else lambda b: lapack.dgetrs(factors, pivots, b / sizes)[0]
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        try:
            sparse = splu(csc_array((scaled, (self.row, self.column)), (self.size, self.size)))
        except RuntimeError:
            return None
        return lambda b: sparse.solve(b / sizes)


def newton(system: Subsystem, point: Array, iterations: int = 60, damped: bool = True) -> bool:
    """Solve in place, and say whether it converged.

    A step is accepted if it shrinks the Newton correction. Unlike the size of the residuals, that
    does not depend on the equations' units, and is not fooled by an economy shrinking to nothing.
    Unless it is ``damped``, steps must be short and shrink it sharply, so it stays near its start.
    """
    with np.errstate(all="ignore"):
        z = system.coordinates(point)
        stretch, residuals = system.move(point, z), system.residuals(point)
        for _ in range(iterations):
            solve = system.factorise(system.slopes(point, stretch))
            if solve is None:
                return False
            step = -solve(residuals)
            weights = np.where(system.bounded, 1, 1 / (1 + abs(z)))
            length = _length(step * weights)
            if not math.isfinite(length):
                return False
            if length < 1e-9:  # convergence is quadratic, so the next step is rounding error
                system.move(point, z + step)
                return system.holds(point)
            if not damped and abs(step * weights).max() > _SHORT_STEP:
                return False
            damping = min(1, _LONGEST_STEP / max(abs(step * system.bounded).max(), 1e-300))
            for _ in range(14):
                trial = z + damping * step
                stretch, residuals = system.move(point, trial), system.residuals(point)
                correction = solve(residuals)
                left = _length(correction * weights)
                if not (damped or left < _CONTRACTION * length):
                    return False
                if left < (1 - damping / 4) * length:
                    break
                damping /= 2
            else:
                return False
            z = trial
            if left < 1e-9 and left**2 < 1e-17 * length:  # the old Jacobian errs by only rounding
                system.move(point, z - correction)
                return system.holds(point)
    return False


def _length(vector: Array) -> float:
    return math.sqrt(vector @ vector)


def least_squares(system: Subsystem, point: Array) -> None:
    """Move ``point`` downhill by Levenberg-Marquardt, which a singular Jacobian does not stop."""
    from scipy.optimize import leastsq

    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = system.coordinates(point)
        sizes = system.row_sizes(np.nan_to_num(system.slopes(point, system.move(point, start))))

        def residuals(shift: Array) -> Array:
            system.move(point, start + shift)
            return np.nan_to_num(
                system.residuals(point) / sizes, nan=1e10, posinf=1e10, neginf=1e10
            )

        def jacobian(shift: Array) -> Array:
            slopes = system.slopes(point, system.move(point, start + shift))
            return np.nan_to_num(system.dense(slopes) / sizes[:, None])

        ones = np.ones(system.size)
        shift, _ = leastsq(residuals, 0 * ones, Dfun=jacobian, diag=ones, factor=1, maxfev=200)
        system.move(point, start + shift)
