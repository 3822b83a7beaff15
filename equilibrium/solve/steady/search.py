"""Search for a steady state from rough starts, or follow one to other parameter values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from attrs import frozen
from scipy.linalg import lapack

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError
from equilibrium.solve.steady.failures import at_an_edge, branch_ends, left_open, unsolved
from equilibrium.solve.steady.newton import Subsystem, least_squares, newton
from equilibrium.solve.steady.steering import Steering

_RESTARTS = 30
_BEYOND = 1e-3
_SHORTEST = 1e-5  # step of a walk, as a share of the way
_CLOSE = 1e-3  # a relative distance from the starts that leaves nothing to look for
_DEGENERATE = 1e-13  # smallest singular value of an equilibrated block


@frozen(eq=False)
class SteadyState:
    """The variables at rest, and all parameters with the calibrated ones solved."""

    variables: Array
    parameters: Array

    @classmethod
    def of(cls, model: Model, point: Array) -> SteadyState:
        size = len(model.variables)
        return cls(point[:size], point[size:])

    @property
    def point(self) -> Array:
        return np.concatenate([self.variables, self.parameters])


class SteadySolver:
    """Solves one model's steady state for any parameter values.

    Blocks are solved in triangular order by Newton's method, from the sectors' rough starts. A
    block that fails is tried by least squares, then from seeded random starts. A known
    solution is followed by Newton on the whole system or, failing that, in steps.

    A sector that ``approaches`` a parameter's value expects several steady states. The search is
    then made at its start, and solutions are followed in steps too short to jump to another.

    With ``calibrate=False`` the targets are ignored and every parameter is as given.
    """

    def __init__(self, model: Model, calibrate: bool = True) -> None:
        self.model, self.calibrate = model, calibrate
        self._damped = not model.system.approaches
        self.domains = np.array([(domain.low, domain.high) for domain in model.domains])
        # A variable may rest on a closed end, as debt does at zero, which its log could not reach.
        for i in model.closed_domains:
            domain = model.domains[i]
            self.domains[i] += -_BEYOND * (domain.low in domain), _BEYOND * (domain.high in domain)
        everything = list(range(len(model.unknowns if calibrate else model.variables)))
        self._whole = self._subsystem(everything, everything)

    def stated(self, parameters: Array) -> SteadyState | None:
        """The steady state, if the model gives it in closed form."""
        return None

    def near(self, parameters: Array, known: SteadyState) -> SteadyState | None:
        """Newton on the whole system from a known solution: the fast path. None if it fails."""
        point = self._start_at(parameters, known)
        solved = newton(self._whole, point, 12, self._damped)
        return SteadyState.of(self.model, point) if solved else None

    def from_afar(self, guess: SteadyState) -> SteadyState | None:
        """Newton from a guess of every unknown. None if that fails, or finds a continuum."""
        if not self.model.static_matching.is_square:
            return None
        point = guess.point
        if not newton(self._whole, point) and self._by_blocks(point := guess.point, patient=False):
            return None
        return None if self._degeneracy(self._whole, point) else SteadyState.of(self.model, point)

    def follow(self, parameters: Array, known: SteadyState) -> SteadyState:
        """The steady state on the branch of a known one, by Newton or in steps."""
        if found := self.near(parameters, known):
            return found
        found, arrived = self._walk(parameters, known)
        if not arrived:
            raise branch_ends(self.model, known.parameters, found.parameters, parameters)
        return found

    def attempt(self, parameters: Array) -> SteadyState | None:
        """One quick try from the sectors' rough values."""
        self._require_square()
        point = self._rough(self._at_starts(parameters), {})
        if self._by_blocks(point, patient=False) is None:
            with suppress(NoSteadyStateError):
                return self._approached(point, parameters)
        return None

    def search(self, parameters: Array, start: Mapping[str, float]) -> SteadyState:
        """The steady state that is reached from the sectors' rough values, and from ``start``."""
        self._require_square()
        rough = self._rough(self._at_starts(parameters), start)
        for patient in (False, True):
            point = rough.copy()
            if (failed := self._by_blocks(point, patient)) is None:
                break
        if failed is not None:
            if at_an_edge(failed, point) is None and (error := self._degeneracy(failed, point)):
                raise error
            raise unsolved(self.model, failed, point)
        point = self._approached(point, parameters).point
        if wishes := self._indirect(start):
            point = self._steered(point, wishes)
        return SteadyState.of(self.model, point)

    @cached_property
    def _approaches(self) -> dict[int, float]:
        """The starts of the parameters that are approached, by their places."""
        model, starts = self.model, self.model.system.approaches.items()
        return {model.parameter_index[n]: x for n, x in starts if n not in model.calibrated_names}

    def _at_starts(self, parameters: Array) -> Array:
        first = parameters.copy()
        first[list(self._approaches)] = list(self._approaches.values())
        return first

    def _approached(self, point: Array, parameters: Array) -> SteadyState:
        """Follow a solution from those starts. One at a time, so that an error can name one."""
        found = SteadyState.of(self.model, point)
        for place in self._approaches:
            nearer = found.parameters.copy()
            nearer[place] = parameters[place]
            found = self.follow(nearer, found)
        return self._with_twins_near(found)

    def _with_twins_near(self, found: SteadyState) -> SteadyState:
        """Of a twin's several steady states, take the one that is reached from the economy's."""
        model, point = self.model, found.point
        for twin in model.twins:
            for place, name in enumerate(model.variables):
                own = model.unknown_named(name.removeprefix(f"{twin}."))
                point[place] = point[place if own is None else model.unknowns[own]]
        solved = model.twins and newton(self._whole, point)
        return SteadyState.of(model, point) if solved else found

    def _indirect(self, start: Mapping[str, float]) -> dict[str, float]:
        """The starts that may have had no say: formulas, and what follows from earlier blocks."""
        alone = {int(b.columns[0]) for _, blocks in self._stages for b in blocks if b.size == 1}
        quantities = self.model.named
        return {
            name: value
            for name, value in start.items()
            if name in quantities and self.model.unknown_named(name) in (None, *alone)
        }

    def _steered(self, point: Array, wishes: Mapping[str, float]) -> Array:
        """Another steady state, if one is found that is nearer to the values wished for."""
        steering = Steering(self.model, self._whole, wishes)
        if steering.distance(point) < _CLOSE:
            return point
        other = steering.towards(point)
        found = self._by_blocks(other, patient=False) is None
        nearer = found and steering.distance(other) < steering.distance(point) - 1e-6
        return other if nearer else point

    def require_unique(self, point: Array) -> None:
        """Raise if the solution is one of a continuum, as when targets identify nothing."""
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

    def _start_at(self, parameters: Array, known: SteadyState) -> Array:
        point = np.concatenate([known.variables, parameters])
        if self.calibrate:
            point[self.model.unknowns] = known.point[self.model.unknowns]
        return point

    def _rough(self, parameters: Array, start: Mapping[str, float]) -> Array:
        point = np.r_[[v.start for v in self.model.system.variables], parameters]
        for name, value in start.items():
            if (column := self.model.unknown_named(name)) is not None:
                point[self.model.unknowns[column]] = value
        # A calibrated parameter's default may sit on the edge of its range.
        (low, high), rough = self.domains.T, point[self.model.unknowns]
        inside = np.where(rough <= low, low + 1e-3, np.where(rough >= high, high - 1e-3, rough))
        point[self.model.unknowns] = inside
        if self.model.system.guesses:
            self._guess(point, set(map(self.model.unknown_named, start)))
        return point

    def _guess(self, point: Array, given: set[int | None]) -> None:
        columns, formulas = self.model.guesses
        for _ in range(4):  # one guess may rest on others
            for column, value in zip(columns, formulas.values(point).tolist(), strict=True):
                if column is not None and column not in given:
                    low, high = self.domains[column]
                    point[column] = value if low < value < high else point[column]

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

    def _walk(self, parameters: Array, known: SteadyState) -> tuple[SteadyState, bool]:
        """Homotopy from a known solution. Returns the last one found, and whether it arrived."""
        origin, done, stride = known.parameters, 0.0, 0.5
        whole = self._whole.for_long_search()
        while stride > _SHORTEST:
            reach = min(1.0, done + stride)
            between = (1 - reach) * origin + reach * parameters if reach < 1 else parameters
            point = self._start_at(between, known)
            if not newton(whole, point, 12, self._damped):
                stride /= 2
            elif reach == 1:
                return SteadyState.of(self.model, point), True
            else:
                known, done, stride = SteadyState.of(self.model, point), reach, 1.5 * stride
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
        factors, _, singular = lapack.dgetrf(matrix)
        if not singular and lapack.dgecon(factors, 1.0)[0] > 1e4 * _DEGENERATE:
            return None
        left, sizes, right = np.linalg.svd(matrix)
        if sizes[-1] > _DEGENERATE:
            return None
        free, surplus = block.columns[_largest(right[-1])], block.rows[_largest(left[:, -1])]
        return left_open(self.model, free, surplus)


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
