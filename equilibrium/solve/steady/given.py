"""A steady state that the model's author gives, or gives a start for.

With a unit root there is a continuum of steady states, and the given one says which is meant.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, qr

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError, SectoralError, listing
from equilibrium.solve.steady.newton import Subsystem, least_squares, newton
from equilibrium.solve.steady.search import SteadySolver, SteadyState

LOOSE = 1e-5
"""The residual up to which Dynare takes given values for a steady state."""

_EXACT = 1e-13
_SINGULAR = 1e-11  # of the largest singular value
_FAINT = 1e-4  # a smaller row may be the rounding error of one that cancels, and is not scaled up
_STEPS = 25  # too few for a variable in logs to sink until its equations vanish


class _MaybeSingular(Subsystem):
    """Where the equations leave a direction open, the variable that drifts keeps its value.

    ``lags`` has the rows and the columns in which a variable is lagged.
    """

    lags: tuple[Array, Array]

    def row_sizes(self, slopes: Array) -> Array:
        return np.maximum(super().row_sizes(slopes), _FAINT)

    def holds(self, point: Array) -> bool:
        terms = self.row_sizes(self.slopes(point, 1 + abs(point[self.places])))
        return bool((abs(self.residuals(point)) < 1e-10 * terms).all())

    def factorise(self, slopes: Array) -> Callable[[Array], Array] | None:
        if not np.isfinite(slopes).all():
            return None
        sizes = self.row_sizes(slopes)
        matrix = self.dense(slopes) / sizes[:, None]
        factors, pivots, singular = lapack.dgetrf(matrix)
        if not singular and lapack.dgecon(factors, 1.0)[0] > _SINGULAR:
            return lambda b: lapack.dgetrs(factors, pivots, b / sizes)[0]
        left, values, right = np.linalg.svd(matrix)
        rank = (values > _SINGULAR * values[0]).sum()
        inverse, open_ = (right[:rank].T / values[:rank]) @ left.T[:rank], right[rank:]
        if len(open_):
            kept = self._kept(matrix, open_)
            inverse -= open_.T @ np.linalg.solve(open_.T[kept], inverse[kept])
        return lambda b: inverse @ (b / sizes)

    def _kept(self, matrix: Array, open_: Array) -> Array:
        """One unknown for each open direction: one that cancels its own lag, or else a state."""
        (rows, columns), preference = self.lags, np.ones(self.size)
        preference[columns] = 1e2
        preference[columns[abs(matrix[rows, columns]) < _SINGULAR]] = 1e4
        return qr(open_ * preference, mode="r", pivoting=True)[1][: len(open_)]


class GivenSolver(SteadySolver):
    """Takes the starts as they are if they solve the equations, and else the nearest that do."""

    def __init__(self, model: Model, calibrate: bool = True) -> None:
        super().__init__(model, calibrate)
        columns, count = model.guesses[0], len(model.variables)
        used = [i for i, x in enumerate(columns) if x is not None and x < self._whole.size]
        self._formulas = np.array(used, np.intp)  # those of the starts that count
        self._places = model.unknowns[np.array([columns[i] for i in used], np.intp)]
        self._computed = self._places >= count
        # Parameters that have a formula are kept out of Newton's method where they can be. One may
        # be so small that the rounding error of a step would swamp it.
        self._every, self._variables = (
            _MaybeSingular(model.static, x, x, model.unknowns, self.domains)
            for x in (self._whole.rows, np.arange(count))
        )
        lagged = model.dynamic.cols < count
        lags = model.dynamic.rows[lagged], model.dynamic.cols[lagged]
        self._every.lags = self._variables.lags = lags
        has_formulas = count + self._computed.sum() == self._every.size
        self._whole = self._variables if has_formulas else self._every

    def stated(self, parameters: Array) -> SteadyState | None:
        point = self._rough(parameters, {})
        return SteadyState.of(self.model, point) if self._miss(point) < _EXACT else None

    def near(self, parameters: Array, known: SteadyState) -> SteadyState | None:
        """In a continuum, only the given values say where to rest, so they are tried first."""
        point = self._rough(parameters, {})
        if self._refined(point):
            return SteadyState.of(self.model, point)
        return super().near(parameters, known)

    def attempt(self, parameters: Array) -> SteadyState | None:
        point = self._rough(parameters, {})
        return SteadyState.of(self.model, point) if self._refined(point) else None

    def search(self, parameters: Array, start: Mapping[str, float]) -> SteadyState:
        given = self._rough(parameters, start)
        if self._refined(point := given.copy()):
            return SteadyState.of(self.model, point)
        if self._miss(given) < LOOSE:
            return SteadyState.of(self.model, given)
        for point in self._further_afield(given):
            if self._refined(point) and not self._has_vanished(point):
                return SteadyState.of(self.model, point)
        raise self._failure(given)

    def require_unique(self, point: Array) -> None:
        """A continuum is no fault here."""

    def _refined(self, point: Array) -> bool:
        if self._miss(point) < _EXACT:
            return True
        if self._whole is self._every and not newton(self._every, point, _STEPS):
            return False
        self._evaluate(point, self._computed)
        return newton(self._variables, point, _STEPS) and self._every.holds(point)

    def _miss(self, point: Array) -> float:
        return abs(self._every.residuals(point)).max()

    def _further_afield(self, given: Array) -> Iterator[Array]:
        """Other points to refine. A start that was left at zero may be out of a formula's reach."""
        ones, count = given.copy(), len(self.model.variables)
        ones[:count][given[:count] == 0] = 1.0
        square = self.calibrate and self.model.static_matching.is_square
        for start in (given, ones):
            if square and self._by_blocks(point := start.copy(), patient=False) is None:
                yield point
            least_squares(self._whole, point := start.copy())
            yield point
        with suppress(SectoralError):
            if square and self._by_blocks(point := given.copy(), patient=True) is None:
                yield point

    def _has_vanished(self, point: Array) -> bool:
        """An economy that has shrunk to nothing solves its equations too."""
        found, dynamic = SteadyState.of(self.model, point), self.model.dynamic
        slopes = dynamic.slopes(self.model.point(found.variables, found.parameters))
        return bool(np.bincount(dynamic.rows, abs(slopes)).min() < 1e-10)

    def _start_at(self, parameters: Array, known: SteadyState) -> Array:
        return self._evaluate(super()._start_at(parameters, known), self._computed)

    def _rough(self, parameters: Array, start: Mapping[str, float]) -> Array:
        point, free = np.concatenate([self._starts, parameters]), np.ones(self._places.size, bool)
        for name, value in start.items():
            if (column := self.model.unknown_named(name)) is not None:
                point[self.model.unknowns[column]] = value
                free &= self._places != self.model.unknowns[column]
        return self._evaluate(point, free)

    def _evaluate(self, point: Array, chosen: Array) -> Array:
        """One formula may rest on others, so the ``chosen`` are evaluated until none moves."""
        rows, places, formulas = self._formulas[chosen], self._places[chosen], self.model.guesses[1]
        for _ in places:
            before, values = point[places], formulas.values(point)[rows]
            point[places] = np.where(np.isfinite(values), values, before)
            if (point[places] == before).all():
                break
        return point

    @cached_property
    def _starts(self) -> Array:
        return np.array([variable.start for variable in self.model.system.variables])

    def _failure(self, given: Array) -> NoSteadyStateError:
        misses = np.nan_to_num(abs(self._every.residuals(given)), nan=np.inf, posinf=np.inf)
        rows = [i for i in np.argsort(-misses, kind="stable") if misses[i] >= LOOSE]
        equations = [self.model.static_rows[i] for i in rows]
        sizes = [f"by {misses[i]:.3g}" if misses[i] < np.inf else "no value" for i in rows]
        worst = [f"{name} ({size})" for name, size in zip(equations, sizes, strict=True)]
        return NoSteadyStateError(
            "No steady state was found. The starting values miss these equations most: "
            f"{listing(worst, 6)}. Check those and their parameters, or give better values in "
            "initval or steady_state_model. A level that drifts for ever has no steady state.",
            equations=equations,
        )
