"""Which of a model's equations another model's solution does not satisfy.

Only some of the model's variables have counterparts, so most equations cannot simply be evaluated.
Each is set free in turn: it may miss by any amount, while the others hold and give the remaining
variables. The fewest that let the model reproduce the other's numbers are the slips.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from equilibrium.assemble.equations.standard_form import resting
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import SolutionError
from equilibrium.solve.first_order import FirstOrder, first_order, linearised
from equilibrium.solve.steady.state import SteadyState

_MOST = 8  # equations that are set free
_RANK = 1e-9  # of the largest singular value
_ROWS = 600  # names times periods, which bounds the memory
_MISSING = 1e-4  # the share of a difference that may stay unexplained, for rounding


class Evidence(NamedTuple):
    """The other model's numbers, in the units of this model's ``names``.

    ``levels`` is NaN where only responses compare. ``responses`` is by period, name and shock, and
    ``innovations`` has a column for each of those shocks.
    """

    names: Sequence[str]
    levels: Array
    responses: Array
    innovations: Array


class Slips(NamedTuple):
    """Each entry of ``rows`` lists equations that the evidence cannot tell apart.

    They count the rows of ``Model.static``, whose last are the targets that give parameters their
    values, and then the names, whose formulas may be what is wrong.
    ``unexplained`` is the share of the difference that remains when they are set free.
    """

    rows: list[list[int]]
    unexplained: float


def slips(
    first: FirstOrder, evidence: Evidence, candidates: Sequence[int], tolerance: float
) -> Slips:
    """A slip that moves the steady state bends every slope, so the levels are explained first."""
    at_rest = _AtRest(first.model, first.steady, evidence)
    known = int(np.isfinite(evidence.levels).sum())
    static = _fewest(
        at_rest.gap, at_rest.likeliest, candidates, [], min(known - 1, _MOST), tolerance
    )
    if static.rows and static.unexplained > _MISSING:
        return static
    groups = [
        _borne_out(at_rest, evidence, static.rows, place) for place in range(len(static.rows))
    ]
    freed = [group[0] for group in groups]
    try:
        moving = _OverTime(first_order(first.model, at_rest.steady(freed)), evidence)
    except SolutionError:
        return Slips(groups, static.unexplained)
    most = min(len(evidence.names) - 1, _MOST)
    equations = [row for row in candidates if row not in _targets(first.model)]
    dynamic = _fewest(moving.gap, moving.likeliest, equations, freed, most, tolerance)
    return Slips([*groups, *dynamic.rows], dynamic.unexplained)


def _targets(model: Model) -> range:
    return range(len(model.conditions), len(model.static_rows))


def _fewest(
    gap: Callable[[list[int]], float],
    likeliest: Callable[[list[int], list[int]], list[int]],
    candidates: Sequence[int],
    given: list[int],
    most: int,
    tolerance: float,
) -> Slips:
    """Add the equation that closes most of the gap, until none is left; then drop the needless."""
    chosen, whole = list[int](), gap([])
    enough, left = max(tolerance / 10, _MISSING * whole / 100), gap(given)
    if left <= tolerance:
        return Slips([], 0.0)
    while left > enough and len(given) + len(chosen) < most:
        freed = [*given, *chosen]
        others = likeliest(freed, [row for row in candidates if row not in freed])
        if (
            not others
            or (best := min((gap([*freed, row]), row) for row in others))[0] > 0.99 * left
        ):
            break
        left = best[0]
        chosen.append(best[1])
    enough = max(enough, 1.001 * left)
    for row in chosen[::-1]:
        if gap([*given, *(other for other in chosen if other != row)]) <= enough:
            chosen.remove(row)
    groups = []
    for row in chosen:
        rest = [*given, *(other for other in chosen if other != row)]
        rivals = likeliest(rest, [x for x in candidates if x not in (*rest, row)])
        groups.append([row, *(rival for rival in rivals if gap([*rest, rival]) <= enough)])
    return Slips(groups, left / whole if left > tolerance else 0.0)


def _borne_out(
    at_rest: _AtRest, evidence: Evidence, groups: list[list[int]], place: int
) -> list[int]:
    """Of the equations that explain the levels alike, those that do best on the responses."""
    if len(groups[place]) == 1:
        return groups[place]
    gaps = dict.fromkeys(groups[place], np.inf)
    for row in gaps:
        freed = [row if i == place else group[0] for i, group in enumerate(groups)]
        try:
            first = first_order(at_rest.model, at_rest.steady(freed))
        except SolutionError:
            continue
        gaps[row] = _OverTime(first, evidence).gap(freed)
    best = [row for row, gap in gaps.items() if gap <= max(10 * min(gaps.values()), 1e-8)]
    # Another value of a parameter explains as much as a free equation, with far less freedom.
    return [row for row in best if row in _targets(at_rest.model)] or best


class _AtRest:
    """Least squares on the steady state's equations, and on the levels of the names."""

    def __init__(self, model: Model, steady: SteadyState, evidence: Evidence) -> None:
        formulas = (model.named[name].formula for name in evidence.names)
        self.model, self._start, self._wanted = model, steady.point, np.nan_to_num(evidence.levels)
        self._named = model.at_rest(resting(x, model.system.carried) for x in formulas)
        # Each unknown is measured against its own size, and each equation against its terms.
        least = np.where(np.arange(len(model.unknowns)) < len(model.variables), 0.01, 0)
        self._sizes = np.maximum(abs(self._start[model.unknowns]), least)
        self._sizes[self._sizes == 0] = 0.01
        self._weights = np.r_[np.ones(len(model.unknowns)), np.isfinite(evidence.levels)]
        terms = abs(self._slopes(self._start)).sum(axis=1)
        self._weights /= np.where(terms > 1e-10, terms, 1)
        self._fits: dict[frozenset[int], tuple[Array, float]] = {}

    def steady(self, freed: list[int]) -> SteadyState:
        return SteadyState.of(self.model, self._fit(freed)[0] if freed else self._start)

    def gap(self, freed: list[int]) -> float:
        return self._fit(freed)[1]

    def likeliest(self, freed: list[int], others: list[int]) -> list[int]:
        """The few that do best to first order, since each trial is a nonlinear search."""
        point, kept = self._fit(freed)[0], np.delete(np.arange(len(self._weights)), freed)
        basis = linalg.null_space(self._slopes(point)[kept].T, _RANK)
        unreached = np.zeros((len(self._weights), basis.shape[1]))
        unreached[kept] = basis
        sizes = np.linalg.norm(unreached, axis=1)
        scores = abs(unreached @ (self._misses(point) @ unreached)) / np.maximum(sizes, 1e-8)
        return sorted((row for row in others if sizes[row] > 1e-8), key=lambda x: -scores[x])[:10]

    def _misses(self, point: Array) -> Array:
        levels = self._named.values(point) - self._wanted
        return self._weights * np.r_[self.model.static.values(point), levels]

    def _slopes(self, point: Array) -> Array:
        rows = [self.model.static.jacobian(point), self._named.jacobian(point)]
        return self._weights[:, None] * np.nan_to_num(np.vstack(rows)) * self._sizes

    def _fit(self, freed: list[int]) -> tuple[Array, float]:
        if (key := frozenset(freed)) not in self._fits:
            self._fits[key] = self._gauss_newton(np.delete(np.arange(len(self._weights)), freed))
        return self._fits[key]

    def _gauss_newton(self, rows: Array) -> tuple[Array, float]:
        point, gap = self._start, np.linalg.norm(self._misses(self._start)[rows])
        for _ in range(30):
            slopes, misses = self._slopes(point)[rows], self._misses(point)[rows]
            step = np.zeros(len(point))
            relative = linalg.lstsq(slopes, misses, 1e-11, lapack_driver="gelsy")[0]
            step[self.model.unknowns] = relative * self._sizes
            for trial in (point - step / 2**halvings for halvings in range(12)):
                if (smaller := np.linalg.norm(self._misses(trial)[rows])) < (1 - 1e-6) * gap:
                    point, gap = trial, smaller
                    break
            else:
                break
        return point, float(gap)


class _OverTime:
    """The gap in the first periods' responses, and what a foreseen miss in each equation does."""

    def __init__(self, first: FirstOrder, evidence: Evidence) -> None:
        functions, names = first.model.quantities(evidence.names), len(evidence.names)
        periods = min(max(_ROWS // names, 6), len(evidence.responses), 30)
        wanted, self._names, self._targets = (
            evidence.responses[:periods],
            names,
            _targets(first.model),
        )
        innovations = np.zeros((periods, *evidence.innovations.T.shape))
        innovations[0] = evidence.innovations.T
        own = first.paths(functions, innovations).swapaxes(1, 2)
        peaks = np.maximum(abs(wanted), abs(own))
        by_shock = _scales(peaks.max(axis=(0, 1)))
        by_name = _scales((peaks / by_shock).max(axis=(0, 2)))[:, None]
        effects = _effects(first, functions.jacobian(first.point), periods) / by_name[..., None]
        self._effects = effects.reshape(periods * names, periods + 1, -1)
        self._gaps = ((wanted - own) / by_shock / by_name).reshape(periods * names, -1)
        # Later misses reach these periods only through what agents expect of the next.
        self._later = _basis(self._effects[:, -1])

    def gap(self, freed: list[int]) -> float:
        return float(np.linalg.norm(_without(self._gaps, self._span(freed))))

    def likeliest(self, freed: list[int], others: list[int]) -> list[int]:
        span = self._span(freed)
        gaps = _without(self._gaps, span)
        left = {row: np.linalg.norm(_without(gaps, self._beyond(row, span))) for row in others}
        return sorted(others, key=left.__getitem__)[:10]

    def _span(self, freed: list[int]) -> Array:
        span = self._later
        for row in (row for row in freed if row not in self._targets):
            span = np.hstack([span, self._beyond(row, span)])
        return span

    def _beyond(self, row: int, span: Array) -> Array:
        if row < self._targets.start:
            effects = self._effects[:, :-1, row]
        else:  # a name that is set free takes any value in each period
            effects = np.eye(len(span))[:, row - self._targets.stop :: self._names]
        return _basis(_without(_without(effects, span), span), float(np.linalg.norm(effects)))


def _effects(first: FirstOrder, slopes: Array, periods: int) -> Array:
    """By period, name, period of the miss and equation. All misses are known from the start."""
    lead, current, _, _ = linearised(first.model, first.steady)
    size, today = len(lead), first.today(lead, current)
    direct = [np.linalg.inv(today) * abs(today).sum(axis=1)]  # of a miss so many periods ahead
    ahead = -np.linalg.solve(today, lead)
    for _ in range(periods):
        direct.append(ahead @ direct[-1])
    on_lag, on_current, on_lead = (slopes[:, k * size : (k + 1) * size] for k in range(3))
    effects = np.zeros((periods, len(slopes), periods + 1, size))
    for when in range(periods + 1):
        path = [np.zeros((size, size))]
        for t in range(periods + 1):
            news = direct[when - t] if t <= when else 0
            path.append(first.transition @ path[-1][first.states] + news)
        for t in range(periods):
            effects[t, :, when] = (
                on_lag @ path[t] + on_current @ path[t + 1] + on_lead @ path[t + 2]
            )
    return effects


def _scales(peaks: Array) -> Array:
    return np.maximum(peaks, 1e-6 * peaks.max(initial=0) or 1.0)


def _basis(columns: Array, size: float | None = None) -> Array:
    """Of what they span beyond the rounding error of columns of that ``size``."""
    vectors, sizes, _ = linalg.svd(columns, full_matrices=False, lapack_driver="gesvd")
    return vectors[:, sizes > _RANK * (sizes.max(initial=0) if size is None else size)]


def _without(columns: Array, basis: Array) -> Array:
    return columns - basis @ (basis.T @ columns)
