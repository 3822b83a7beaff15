"""Newton's method on every period at once, with one sparse factorisation for the whole path."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from attrs import evolve, frozen

from equilibrium.compile.functions import Array
from equilibrium.solve.first_order import FirstOrder

_ITERATIONS = 40
_SOLVED = 1e-13  # a correction, relative to each variable's size
_ROUNDING = 1e-9  # below this, a correction that will not shrink is rounding error
_NOISE = 1e-11  # below this, a new factorisation would only chase that error
_REUSE = 0.1  # a factorisation is kept while it shrinks the correction this fast


@frozen(eq=False)
class Stack:
    """The equations of periods 0 to T - 1, as a function of a path with a row for each.

    Period T follows from the linear solution around the final steady state. That errs only at
    second order, where resting at the steady state errs at first, and it allows a unit root.

    Attributes
    ----------
    inherited
        The variables in period -1.
    settings
        A row for each period: the rest of the argument of a dynamic function.
    barred, switched
        By period: the inequalities that may not switch, and a guess of those that have. Without
        the first, none may.
    """

    inherited: Array
    settings: Array
    terminal: FirstOrder
    barred: Array | None = None
    switched: Array | None = None

    def following(self, last: Array) -> Array:
        """The period after ``last``, by the linear solution."""
        rest, states = self.terminal.steady.variables, self.terminal.states
        return rest + self.terminal.transition @ (last - rest)[states]

    def points(self, path: Array) -> Array:
        """The argument of a dynamic function in each period."""
        padded = np.vstack([self.inherited, path, self.following(path[-1])])
        return np.hstack([padded[:-2], path, padded[2:], self.settings])

    def residuals(self, path: Array) -> Array:
        model, points = self.terminal.model, self.points(path)
        gaps = model.dynamic.values(points)
        if self.switched is not None:
            usual = gaps[:, model.switching]
            gaps[:, model.switching] = np.where(self.switched, model.margins.values(points), usual)
        return gaps

    def regimes(self, path: Array) -> Array:
        """Which inequalities a path says should have switched, by period."""
        model = self.terminal.model
        if self.barred is None:
            return np.zeros((len(path), len(model.switches)), bool)
        points = self.points(path)
        gaps = -model.dynamic.values(points)[:, model.switching]
        return (model.margins.values(points) < gaps - _NOISE) & ~self.barred

    def factorise(self, path: Array, sizes: Array) -> Callable[[Array], Array] | None:
        """From residuals to the Newton correction over ``sizes``. None if there is none."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        rows, columns, slopes = self._jacobian(path)
        if not np.isfinite(slopes).all():
            return None
        slopes *= sizes[columns % len(sizes)]
        weights = np.bincount(rows, abs(slopes), path.size)
        if not weights.all():
            return None
        matrix = csc_array((slopes / weights[rows], (rows, columns)), (path.size, path.size))
        try:
            factors = splu(matrix, panel_size=4, relax=1)  # the factors have no wide dense blocks
        except RuntimeError:
            return None
        return lambda gaps: -factors.solve(gaps.ravel() / weights).reshape(path.shape)

    def _jacobian(self, path: Array) -> tuple[Array, Array, Array]:
        """Rows, columns and values. The matrix is block tridiagonal."""
        model, size, points = self.terminal.model, path.shape[1], self.points(path)
        row, column, slopes = model.dynamic.rows, model.dynamic.cols, model.dynamic.slopes(points)
        if self.switched is not None:
            margins, freed = model.margins, np.zeros(path.shape, bool)
            freed[:, model.switching] = self.switched
            instead = margins.slopes(points) * self.switched[:, margins.rows]
            slopes = np.hstack([slopes * ~freed[:, row], instead])
            row, column = np.r_[row, model.switching[margins.rows]], np.r_[column, margins.cols]
        moving = column < 3 * size
        row, column, slopes = row[moving], column[moving], slopes[:, moving]
        offsets = size * np.arange(len(path))[:, None]
        rows, columns = offsets + row, offsets + column - size
        inside = (columns >= 0) & (columns < path.size)

        lead, ahead = np.zeros((size, size)), column >= 2 * size
        np.add.at(lead, (row[ahead], column[ahead] - 2 * size), slopes[-1, ahead])
        closing = lead @ self.terminal.transition
        i, j = np.nonzero(closing)
        return (
            np.r_[rows[inside], offsets[-1] + i],
            np.r_[columns[inside], offsets[-1] + self.terminal.states[j]],
            np.r_[slopes[inside], closing[i, j]],
        )


def sizes_of(path: Array) -> Array:
    """A scale for each variable, which stays sensible for one that rests at zero."""
    return np.maximum(abs(path).max(axis=0), 0.01)


def solved_path(stack: Stack, guess: Array) -> Array | None:
    """Newton's method, under each guess of the regimes in turn until one bears itself out."""
    if stack.barred is None:
        return _newton(stack, guess)
    regimes, tried = stack.regimes(guess), set[bytes]()
    while regimes.tobytes() not in tried and len(tried) < _ITERATIONS:
        tried.add(regimes.tobytes())
        if (path := _newton(evolve(stack, switched=regimes), guess)) is None:
            break
        if np.array_equal(regimes, regimes := stack.regimes(path)):
            return path
        guess = path
    return None


def _newton(stack: Stack, guess: Array) -> Array | None:
    """The path that solves ``stack``, or None if Newton's method fails from ``guess``.

    As for the steady state, a step is accepted if it shrinks the Newton correction.
    """
    path, sizes, solve = guess, sizes_of(guess), None
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            if fresh := solve is None:
                if (solve := stack.factorise(path, sizes)) is None:
                    return None
                step = solve(stack.residuals(path))
            assert solve is not None
            if (length := abs(step).max()) < _SOLVED:
                return path + step * sizes
            for damping in 0.5 ** np.arange(5 if fresh else 1):
                trial = path + damping * step * sizes
                correction = solve(stack.residuals(trial))
                if (left := abs(correction).max()) < (1 - damping / 4) * length:
                    path, step = trial, correction
                    break
            else:
                if fresh:
                    return path if length < _ROUNDING else None
            if not left < _REUSE * length:
                if length < _NOISE:
                    return path
                solve = None
    return None
