"""The search for modes other than the one that the economy's own values lead to.

In a large economy, a climb from a draw of all the priors costs several times the first search,
and seldom reaches a mode that matters. But modes mostly differ in a few parameters, as when two
roots change places. So each parameter in turn is sent to each tail of its prior, and climbs back
with the few that its move disturbs most. Only a small economy also starts from whole draws.

What ends in a new place then climbs in all parameters, and is measured if it may hold some of the
probability. A new mode starts another wave, since such moves can be combined.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve
from scipy.special import softmax

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import (
    LEAST_SHARE,
    Mode,
    centre_of,
    climb_roughly,
    find_mode,
    forward_gradient,
    scales,
)
from equilibrium.estimation.runs.draws import generator
from equilibrium.estimation.runs.workers import Parcel, completed
from equilibrium.progress import Show, silent

_TAILS = (0.01, 0.05, 0.2)  # of a prior; the first at which the economy can be solved is used
_PARTNERS = 3  # parameters that climb with the one that was moved
_WHOLE_DRAWS, _WHOLE_BUDGET = 16, 800  # the most, and the most times the parameters squared
# The most steps of a climb, and the gain in log points that is not worth another step.
_ADJUST, _RELEASE, _ONWARD = (10, 1.0), (25, 0.05), (100, 0.01)
_DEPTH = 40  # log points below the best, plus one a parameter, from which a climb may recover
_MARGIN = 8  # log points by which a rough measure of a mode's probability may fall short
_NEAR = 1.5  # posterior standard deviations within which a point belongs to a known peak
_LEVEL = 0.1  # log points that make no difference between two peaks, and no valley
_WAVES, _MOST_CLIMBS, _MOST_MODES = 4, 8, 16


class _Peak(NamedTuple):
    """Where a rough climb ended."""

    values: np.ndarray
    log_posterior: float


def with_other_modes(
    density: Density, first: Mode, seed: int, executor: Executor, show: Show = silent
) -> Mode:
    """The highest mode, with its ``others``. It does not depend on the workers."""
    search = _Search(density.around(first.values), first, executor, show)
    everything = range(len(first.values))
    whole_draws = [(_from_draw, first, free) for free in _prior_draws(search.density, seed)]
    new = search.wave([*_moves(first, everything), *whole_draws])
    for _ in range(_WAVES - 1):
        highest, starts = max(search.modes, key=lambda mode: mode.log_posterior), []
        for mode in new:
            # Far above the first mode, all is new. Elsewhere, move what tells the modes apart.
            risen = mode is highest and mode.log_posterior > first.log_posterior + 1
            starts += _moves(mode, everything if risen else search.differing())
        new = search.wave(starts)
    return _ranked(search.density, search.modes)


def _moves(mode: Mode, parameters: Iterable[int]) -> list[tuple[Any, ...]]:
    return [(_from_move, mode, index, upper) for index in parameters for upper in (False, True)]


class _Search:
    """The modes so far, the first of them first, and the peaks that need no second climb."""

    def __init__(self, density: Density, first: Mode, executor: Executor, show: Show) -> None:
        self.density, self.modes = density, [first]
        self._parcel, self._executor, self._show = Parcel(density), executor, show
        self._climbed: list[_Peak] = []
        self._measured: list[_Peak] = []

    def wave(self, starts: Sequence[tuple[Any, ...]]) -> list[Mode]:
        """Climb from each ``(function, *arguments)``, and return the new modes that matter."""
        if len(self.modes) >= _MOST_MODES:
            return []
        density = self.density
        floor = max(mode.log_posterior for mode in self.modes) - _DEPTH - len(density.names)
        ends = [end for end in self._run(starts) if end.log_posterior > floor]
        ends = self._unfamiliar(ends, self._climbed)[:_MOST_CLIMBS]
        self._climbed += ends

        peaks = self._run([(_onward, end, self.modes) for end in ends])
        peaks = self._unfamiliar(peaks, self._measured)
        self._measured += peaks
        least = max(_rough_log_mass(density, mode.values) for mode in self.modes) - _MARGIN
        top = max(mode.log_posterior for mode in self.modes)
        peaks = [
            peak
            for peak in peaks
            if peak.log_posterior > top or _rough_log_mass(density, peak.values) > least
        ]

        modes = self._run([(find_mode, peak.values) for peak in peaks])
        new = [mode for mode in modes if self._add(mode)]
        shares = zip(self.modes, _shares(density, self.modes), strict=True)
        return [mode for mode, share in shares if mode in new and share >= LEAST_SHARE]

    def differing(self) -> list[int]:
        """The parameters in which some modes are far apart."""
        gaps = np.ptp([mode.values for mode in self.modes], axis=0)
        spreads = np.max([_spread(self.density, mode) for mode in self.modes], axis=0)
        return np.flatnonzero(gaps > _NEAR * spreads).tolist()

    def _run(self, tasks: Sequence[tuple[Any, ...]]) -> list[Any]:
        """The tasks' results, in their own order, without those that found nothing."""
        waiting = deque((i, self._parcel.apply, _attempt, *task) for i, task in enumerate(tasks))
        results = {}
        for index, result in completed(self._executor, waiting):
            results[index] = result
            self._show(f"Searching for other modes: {len(self.modes) - 1} so far", 0, None)
        return [results[index] for index in range(len(tasks)) if results[index] is not None]

    def _unfamiliar(self, peaks: list[_Peak], earlier: list[_Peak]) -> list[_Peak]:
        """Those that are not near a mode, an earlier peak or a higher one. The highest is first."""
        spreads = [_spread(self.density, mode) for mode in self.modes]
        narrowest, kept = np.min(spreads, axis=0), list[_Peak]()
        for peak in sorted(peaks, key=lambda peak: -peak.log_posterior):
            at_a_mode = any(_belongs(peak, *pair) for pair in zip(self.modes, spreads, strict=True))
            if not (at_a_mode or any(_belongs(peak, x, narrowest) for x in (*earlier, *kept))):
                kept.append(peak)
        return kept

    def _add(self, mode: Mode) -> bool:
        """Whether it is kept: as a new mode, or as a better top of a known one."""
        for index, known in enumerate(self.modes):
            near = _belongs(mode, known, _spread(self.density, known))
            if near or not _valley_between(self.density, mode, known):
                if higher := mode.log_posterior > known.log_posterior + _LEVEL:
                    self.modes[index] = mode
                return higher
        self.modes.append(mode)
        return True


def _attempt(density: Density, function: Callable[..., Any], *arguments: Any) -> Any:
    """A climb whose arithmetic breaks down, far out in a tail, has found nothing."""
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        return function(density, *arguments)
    return None


def _prior_draws(density: Density, seed: int) -> list[np.ndarray]:
    """A Latin hypercube, so that each prior is covered evenly. It is in free coordinates."""
    size, random = len(density.names), generator(seed)
    count = min(_WHOLE_DRAWS, _WHOLE_BUDGET // size**2)
    columns = [
        prior.quantile((random.permutation(count) + random.random(count)) / max(count, 1))
        for prior in density.priors.values()
    ]
    return list(density.to_free(np.transpose(columns)))


def _from_draw(density: Density, mode: Mode, free: np.ndarray) -> _Peak | None:
    if not np.isfinite(free).all() or density.height(free) == -math.inf:
        return None
    return _climb(density, free, range(len(free)), _RELEASE, [mode])


def _from_move(density: Density, mode: Mode, index: int, upper: bool) -> _Peak | None:
    """Send a parameter to a tail of its prior, let its partners adjust, and then release it."""
    free, centre = density.to_free(mode.values), centre_of(density, mode)
    for tail in _TAILS:
        free[index] = density.to_free(density.quantiles(1 - tail if upper else tail))[index]
        if abs(free[index] - centre[index]) < 3 * math.sqrt(mode.covariance[index, index]):
            return None  # the chains go there anyway
        if (level := density.height(free)) > -math.inf:
            break
    else:
        return None
    unit = 1 / np.sqrt(np.linalg.inv(mode.covariance).diagonal())
    origin = np.zeros(len(free))
    pull = abs(forward_gradient(lambda x: density.height(free + unit * x), origin, level))
    partners = [i for i in np.argsort(-pull, kind="stable") if i != index][:_PARTNERS]
    if partners:
        free = climb_roughly(density.height, free, partners, *_ADJUST, lambda _: False)
    return _climb(density, free, [index, *partners], _RELEASE, [mode])


def _onward(density: Density, peak: _Peak, modes: list[Mode]) -> _Peak:
    free = density.to_free(peak.values)
    return _climb(density, free, range(len(free)), _ONWARD, modes)


def _climb(
    density: Density,
    free: np.ndarray,
    moving: Sequence[int],
    effort: tuple[int, float],
    modes: list[Mode],
) -> _Peak:
    """Climb with the `moving` parameters, and give up on coming near one of `modes`."""
    centres = np.array([mode.values for mode in modes])
    reaches = _NEAR * np.array([_spread(density, mode) for mode in modes])

    def arrived(point: np.ndarray) -> bool:
        return bool((abs(density.to_values(point) - centres) <= reaches).all(axis=1).any())

    end = climb_roughly(density.height, free, moving, *effort, arrived)
    return _Peak(density.to_values(end), density.height(end))


def _spread(density: Density, mode: Mode) -> np.ndarray:
    """Roughly each parameter's standard deviation around a mode, in its own units."""
    centre, step = centre_of(density, mode), np.sqrt(mode.covariance.diagonal())
    return abs(density.to_values(centre + step) - density.to_values(centre - step)) / 2


def _belongs(point: _Peak | Mode, peak: _Peak | Mode, spread: np.ndarray) -> bool:
    near = (abs(point.values - peak.values) <= _NEAR * spread).all()
    return bool(near) and point.log_posterior < peak.log_posterior + _LEVEL


def _valley_between(density: Density, one: Mode, other: Mode) -> bool:
    floor = min(one.log_posterior, other.log_posterior) - _LEVEL
    line = np.linspace(one.values, other.values, 12)[1:-1]
    return any(density.height(density.to_free(values)) < floor for values in line)


def _rough_log_mass(density: Density, values: np.ndarray) -> float:
    """The log of the posterior's integral around a peak, as if no parameters were correlated."""
    # At the end of a range, a free coordinate's slope vanishes, and would take the mass with it.
    free = density.to_free(values)
    inner = density.to_free(np.clip(values, density.quantiles(0.01), density.quantiles(0.99)))
    widths = scales(density.height, free, np.ones(len(free)))
    slopes = density.log_jacobian(np.where(widths < 1, free, inner))
    return float(density.height(free) + slopes + np.log(widths).sum())


def _shares(density: Density, modes: Sequence[Mode]) -> np.ndarray:
    """Each mode's probability, by its height and its curvature."""
    log_masses = []
    for mode in modes:
        centre = centre_of(density, mode)
        height = density.height(centre)  # at the end of a range, the mode's own may be infinite
        volume = density.log_jacobian(centre) + np.linalg.slogdet(mode.covariance)[1] / 2
        log_masses.append(volume + (height if height > -math.inf else mode.log_posterior))
    return softmax(log_masses)


def _ranked(density: Density, modes: list[Mode]) -> Mode:
    """The highest, with those others that matter, and with the first, which the user may know.

    A prior can make a spike at the end of a range. One that holds nothing is not reported.
    """
    shares = _shares(density, modes).tolist()
    first, *later = (evolve(mode, share=share) for mode, share in zip(modes, shares, strict=True))
    later = [mode for mode in later if mode.share >= LEAST_SHARE or not mode.at_range_end]
    # Of modes that are equally high, as when they mirror each other, the first stays the mode.
    higher = [mode for mode in later if mode.log_posterior > first.log_posterior + 0.01]
    highest = max(higher, key=lambda mode: mode.log_posterior, default=first)
    others = [first, *(mode for mode in later if mode.share >= LEAST_SHARE)]
    others.sort(key=lambda mode: -mode.share)
    return evolve(highest, others=tuple(mode for mode in others if mode is not highest))
