"""The steady state and the calibrated parameters, found without a guess from the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np
from attrs import frozen

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError
from equilibrium.solve.newton import Subsystem, least_squares, newton
from equilibrium.solve.steady_errors import at_an_edge, left_open, unsolved, where_it_ends

_RESTARTS = 30
_DEGENERATE = 1e-13  # smallest singular value of an equilibrated block


@frozen(eq=False)
class SteadyState:
    """The variables at rest, and all parameters with the calibrated ones solved."""

    variables: Array
    parameters: Array

    @property
    def point(self) -> Array:
        return np.concatenate([self.variables, self.parameters])


class SteadySolver:
    """Solves one model's steady state for any parameter values.

    Blocks are solved in triangular order by Newton's method, from the sectors' rough starts. A
    block that fails is tried by least squares, then from seeded random starts. Given a solution
    nearby, the solver first tries Newton from there and, last of all, walks from it in steps.

    With ``calibrate=False`` the targets are ignored and every parameter is as given.
    """

    def __init__(self, model: Model, calibrate: bool = True) -> None:
        self.model, self.calibrate, system = model, calibrate, model.system
        domains = [v.domain for v in system.variables]
        domains += [system.parameters[name] for name in system.calibrated]
        self.domains = np.array([(d.low, d.high) for d in domains])
        everything = list(range(len(model.unknowns if calibrate else model.variables)))
        self._whole = self._subsystem(everything, everything)

    def near(self, parameters: Array, known: SteadyState) -> SteadyState | None:
        """Newton on the whole system from a known solution: the fast path. None if it fails."""
        point = self._start_at(parameters, known)
        return self._result(point) if newton(self._whole, point, 12) else None

    def follow(self, parameters: Array, known: SteadyState) -> SteadyState | None:
        """The steady state on the branch of a known one, by Newton or in steps. None if it ends."""
        if found := self.near(parameters, known):
            return found
        found, arrived = self._walk(parameters, known, shortest=1e-5)
        return found if arrived else None

    def solve(
        self,
        parameters: Array,
        known: SteadyState | None = None,
        starts: Sequence[Mapping[str, float]] = ({},),
    ) -> SteadyState:
        """The steady state. Each of ``starts`` gives rough values by name, to be tried in turn."""
        if known is not None and (found := self.near(parameters, known)):
            return found
        points, advice = [], ""
        if self.calibrate:
            self._require_square()
            points = [self._rough(parameters, start) for start in starts]
            if known is not None:
                points.insert(0, self._start_at(parameters, known))
        for patient in (False, True):
            for point in points:
                attempt = point.copy()
                if (failed := self._by_blocks(attempt, patient)) is None:
                    return self._result(attempt)
            if not patient and known is not None:
                found, arrived = self._walk(parameters, known)
                if arrived:
                    return found
                advice = where_it_ends(self.model, known.parameters, found.parameters, parameters)
        if not points:
            raise NoSteadyStateError(
                "No steady state was found at the new parameter values. "
                + (advice or "Try a smaller change.")
            )
        assert failed is not None
        if at_an_edge(failed, attempt) is None and (error := self._degeneracy(failed, attempt)):
            raise error
        raise unsolved(self.model, failed, attempt, advice)

    def require_unique(self, state: SteadyState) -> None:
        """Raise if the solution is one of a continuum, as when targets identify nothing."""
        point = state.point
        for _, blocks in self._stages:
            for block in blocks:
                if 1 < block.size <= 400 and (error := self._degeneracy(block, point)):
                    raise error

    def _subsystem(self, rows: Sequence[int], columns: Sequence[int]) -> Subsystem:
        model = self.model
        return Subsystem(
            model.static, np.array(rows), np.array(columns), model.unknowns, self.domains
        )

    @cached_property
    def _stages(self) -> list[tuple[Subsystem, list[Subsystem]]]:
        """Each stage as a whole, which is quicker, and block by block."""
        stages = []
        for stage in self.model.stages:
            rows, columns = ([i for block in stage for i in block[side]] for side in (0, 1))
            stages.append((self._subsystem(rows, columns), [self._subsystem(*b) for b in stage]))
        return stages

    def _result(self, point: Array) -> SteadyState:
        size = len(self.model.variables)
        return SteadyState(point[:size], point[size:])

    def _start_at(self, parameters: Array, known: SteadyState) -> Array:
        point = np.concatenate([known.variables, parameters])
        if self.calibrate:
            point[self.model.unknowns] = known.point[self.model.unknowns]
        return point

    def _rough(self, parameters: Array, start: Mapping[str, float]) -> Array:
        point = np.r_[[v.start for v in self.model.system.variables], parameters]
        for name, place, (low, high) in zip(
            self.model.static_columns, self.model.unknowns, self.domains, strict=True
        ):
            # A calibrated parameter's default may sit on the edge of its range.
            inside = (start.get(name, np.nan), point[place], low + 1e-3, high - 1e-3)
            point[place] = next(x for x in inside if low < x < high)
        return point

    def _by_blocks(self, point: Array, patient: bool) -> Subsystem | None:
        """Solve in place. Returns the first block that has no solution, if there is one."""
        for stage, blocks in self._stages:
            start = point.copy()
            if len(blocks) > 1 and newton(stage, point):
                continue
            point[:] = start
            for block in blocks:
                if newton(block, point):
                    continue
                if not patient or self._hopeless(block, point, start):
                    return block
                if not _persevere(block, point, start):
                    return block
        return None

    def _hopeless(self, block: Subsystem, point: Array, start: Array) -> bool:
        """Whether the block is singular here and at an arbitrary point, so that no search helps."""
        elsewhere, z = point.copy(), block.coordinates(start)
        block.move(elsewhere, z + 0.01 * np.cos(np.arange(block.size)))
        return all(self._degeneracy(block, x) for x in (point, elsewhere))

    def _walk(
        self, parameters: Array, known: SteadyState, shortest: float = 1e-3
    ) -> tuple[SteadyState, bool]:
        """Homotopy from a known solution. Returns the last one found, and whether it arrived."""
        origin, done, stride = known.parameters, 0.0, 0.5
        whole = self._whole.for_long_search()
        while stride > shortest:
            reach = min(1.0, done + stride)
            between = (1 - reach) * origin + reach * parameters if reach < 1 else parameters
            point = self._start_at(between, known)
            if not newton(whole, point, 12):
                stride /= 2
            elif reach == 1:
                return self._result(point), True
            else:
                known, done, stride = self._result(point), reach, 1.5 * stride
        return known, False

    def _require_square(self) -> None:
        matching = self.model.static_matching
        if not matching.is_square:
            raise left_open(self.model, matching.undetermined(), matching.surplus())

    def _degeneracy(self, block: Subsystem, point: Array) -> Exception | None:
        point = point.copy()
        with np.errstate(all="ignore"):
            slopes = block.slopes(point, block.move(point, block.coordinates(point)))
        if not np.isfinite(slopes).all():
            return None
        matrix = block.dense(slopes) / block.row_sizes(slopes)[:, None]
        if np.linalg.svd(matrix, compute_uv=False)[-1] > _DEGENERATE:
            return None
        left, _, right = np.linalg.svd(matrix)
        free, surplus = block.columns[_largest(right[-1])], block.rows[_largest(left[:, -1])]
        return left_open(self.model, free, surplus)


@lru_cache(maxsize=32)
def steady_solver(model: Model, calibrate: bool = True) -> SteadySolver:
    return SteadySolver(model, calibrate)


def _largest(vector: Array) -> Array:
    order = np.argsort(-abs(vector))
    return order[abs(vector[order]) > 1e-6]


def _persevere(block: Subsystem, point: Array, start: Array) -> bool:
    """Least squares, from the rough start and then from random ones. Failure leaves the first."""
    block, random = block.for_long_search(), np.random.default_rng(0)
    origin, first = block.coordinates(start), None
    spread = np.where(block.bounded & (block.low != -1), 1, 0.05 + abs(origin))
    for attempt in range(_RESTARTS if block.size <= 150 else 2):
        block.move(point, origin + min(attempt, 10) / 10 * spread * random.normal(size=block.size))
        tried = point.copy()
        if attempt and newton(block, point):
            return True
        point[:] = tried
        least_squares(block, point)
        first = point.copy() if first is None else first
        if newton(block, point):
            return True
    point[:] = first
    return False
