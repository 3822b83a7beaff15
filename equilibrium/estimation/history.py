"""How an economy, at one set of parameter values, accounts for the data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.declare.experiment import SmoothedState
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.fields import Names, names_in
from equilibrium.errors import InputError, notes_only, unknown
from equilibrium.estimation import forecasts
from equilibrium.estimation.likelihood import kalman
from equilibrium.estimation.likelihood.problem import Problem
from equilibrium.notes import Notes
from equilibrium.policy.variations import changes_to
from equilibrium.results import trend as trends
from equilibrium.results.limits import require_periods
from equilibrium.results.measurement import ERROR
from equilibrium.results.paths.conditioning import PathTargets
from equilibrium.results.units import USUAL, display_units

BANDS = ("lower", "median", "upper")
Paths = Mapping[str, float | Sequence[float]] | None
_OTHER_PARTS = ("initial state", "constant", ERROR)


@frozen(eq=False)
class _View:
    """The smoothed model, and the rows that turn its state into named series in their units."""

    space: kalman.StateSpace
    smoothed: kalman.Smoothed
    rows: np.ndarray
    constants: np.ndarray
    units: dict[str, str]
    errors: np.ndarray  # the standard deviation of each one's measurement error
    growth: np.ndarray  # the rows of what each period's growth of the trend adds to each for ever
    attrs: dict[str, Notes]  # what a table must say, if the trend moves

    def path(self, initial: np.ndarray | float, shocks: np.ndarray) -> np.ndarray:
        states, state = [], initial + np.zeros(len(self.space.transition))
        for kick in shocks @ self.space.impact.T:
            states.append(state := self.space.transition @ state + kick)
        return np.array(states) @ self.rows.T + np.cumsum(states, axis=0) @ self.growth.T


@frozen(eq=False, repr=False)
class History:
    """The Kalman smoother's account of the data.

    Where a method takes ``names``, they default to the observables and may be any name of the
    economy. An observable is in the units of the data. Anything else is a deviation from the
    steady state, in per cent or in points a year, as in ``Solution.irf``. As there,
    ``trend=True`` puts back a trend that shocks move, counted from the start of the data.
    """

    problem: Problem
    _values: np.ndarray
    notes: tuple[str, ...] = ()

    @property
    def data(self) -> pd.DataFrame:
        """The series that were used, named after their observables."""
        return self.problem.data.copy()

    @cached_property
    def log_likelihood(self) -> float:
        """Of the data as the measurement equations scale them, with the Gaussian constant."""
        return self.problem.likelihood.plain(self._values)

    @property
    def log_prior(self) -> float:
        return self.problem.log_prior(self._values)

    @property
    def shocks(self) -> pd.DataFrame:
        """The innovations that best explain the data, in standard deviations."""
        view = _view(self.problem, self._values, None)
        frame = pd.DataFrame(view.smoothed.shocks, self.problem.data.index, self._shock_names)
        return frame.loc[:, view.space.impact.any(axis=0)]

    def smoothed(self, names: Names = None, *, trend: bool | None = None) -> pd.DataFrame:
        """Expected values given all the data, which also fill the gaps in the observables."""
        return self.counterfactual((), names, trend=trend)

    def final_state(self) -> dict[str, float]:
        """The smoothed level of each state variable in the last period, for ``Experiment``.

        The values of the parameters at which the data were smoothed follow the states.
        """
        compiled, steady = self.problem.likelihood.branch.at(self._values)
        model = compiled.model
        deviations = _view(self.problem, self._values, None).smoothed.final_mean
        levels = steady.variables + deviations[: len(model.variables)]
        states = {model.variables[j]: float(levels[j]) for j in model.lagged}
        parameters = zip(model.parameters, steady.parameters.tolist(), strict=True)
        return SmoothedState(states | dict(parameters))

    def counterfactual(
        self, without: str | Iterable[str], names: Names = None, *, trend: bool | None = None
    ) -> pd.DataFrame:
        """The paths that the same start and the same other shocks give without some shocks.

        `without` names shocks, or groups in the economy's ``shock_groups``.
        """
        groups, off = self._groups(None), []
        for name in [without] if isinstance(without, str) else without:
            if name not in (*self._shock_names, *groups):
                raise unknown("shock", name, (*self._shock_names, *groups))
            shocks = [name] if name in self._shock_names else groups[name]
            if not set(shocks) & set(self._shock_names):
                raise InputError(
                    f"The group {name!r} has none of this economy's shocks, which are "
                    f"{', '.join(self._shock_names)}. Correct it in shock_groups."
                )
            off += shocks
        view = _view(self.problem, self._values, names, trend)
        kept = view.smoothed.shocks * ~np.isin(self._shock_names, off)
        values = view.constants + view.path(view.smoothed.initial, kept)
        frame = pd.DataFrame(values, self.problem.data.index, list(view.units))
        frame.attrs = {"units": view.units, **view.attrs}
        return marked(frame, self.problem)

    def decomposition(
        self,
        name: str,
        groups: Mapping[str, Sequence[str]] | None = None,
        *,
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """What each group of shocks has added to one series. Each row sums to the series.

        `groups` defaults to the economy's ``shock_groups``. A shock that is in no group has its
        own column, so ``groups={}`` shows every shock. The last columns are the fading effect of
        the initial state and, for an observable that has them, its constant and its error.
        """
        view = _view(self.problem, self._values, [name], trend)
        smoothed = view.smoothed
        parts = {
            label: view.path(0.0, smoothed.shocks * np.isin(self._shock_names, shocks))[:, 0]
            for label, shocks in self.causes(groups).items()
        }
        parts["initial state"] = view.path(smoothed.initial, 0 * smoothed.shocks)[:, 0]
        if abs(view.constants[0]) > 1e-14:
            parts["constant"] = view.constants[0]
        data = self.problem.data
        if name in data and view.space.measurement_variance[column := list(data).index(name)]:
            errors = smoothed.measurement_errors[:, column]
            parts[ERROR] = errors / self.problem.scales[name]
        frame = pd.DataFrame(parts, data.index)
        frame.attrs = {"kind": "stacked", "title": f"{name} ({view.units[name]})", **view.attrs}
        return marked(frame, self.problem)

    def forecast(
        self,
        periods: int = 8,
        *,
        names: Names = None,
        level: float = 0.9,
        paths: Paths = None,
        using: Sequence[str] | str = (),
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """Forecasts from the end of the data, with bands that hold `level` of the probability.

        The columns are (name, ``lower`` | ``median`` | ``upper``). The bands cover future shocks,
        measurement errors and doubt about today's state. Those of `Estimate.forecast` cover the
        parameters too.

        `paths` gives some names a value in each coming period, in the units of this table.
        Surprises to the shocks in `using`, by default all, deliver them. ``attrs["shocks"]`` has
        the innovations that this is expected to take.
        """
        return forecast(self.problem, [self._values], periods, names, level, paths, using, trend)

    @property
    def _shock_names(self) -> list[str]:
        return list(self.problem.likelihood.model.shocks)

    def causes(self, groups: Mapping[str, Sequence[str]] | None = None) -> dict[str, list[str]]:
        """The groups, and each shock that is in none. Shocks that are off are left out."""
        members = self._groups(groups)
        grouped = {shock for shocks in members.values() for shock in shocks}
        alone = {shock: [shock] for shock in self._shock_names if shock not in grouped}
        if clash := [label for label in members if label in (*alone, *_OTHER_PARTS)]:
            raise InputError(f"The group {clash[0]!r} has the name of another column. Rename it.")
        active = set(self.shocks)
        return {label: shocks for label, shocks in (members | alone).items() if active & {*shocks}}

    def _groups(self, groups: Mapping[str, Sequence[str]] | None) -> dict[str, list[str]]:
        known, seen = self._shock_names, set()
        given = gathered(self.problem.economy).shock_groups if groups is None else groups
        members = {k: [v] if isinstance(v, str) else list(v) for k, v in given.items()}
        for shock in (shock for shocks in members.values() for shock in shocks):
            # An economy's own groups may name shocks that left with a sector.
            if groups is not None and shock not in known:
                raise unknown("shock", shock, known)
            if shock in seen:
                raise InputError(f"The shock {shock} is in two groups. Keep it in one.")
            seen.add(shock)
        return members

    def __repr__(self) -> str:
        data = self.problem.data
        return (
            f"History of {self.problem.economy.title}: {data.shape[1]} series from "
            f"{data.index[0]} to {data.index[-1]}, log likelihood {self.log_likelihood:.4f}"
        )


def _view(problem: Problem, values: np.ndarray, names: Names, trend: bool | None = False) -> _View:
    likelihood = problem.likelihood
    chosen = list(names_in(names))
    chosen = list(dict.fromkeys(chosen or problem.data))
    moving = trends.moving_rates(likelihood.model)
    series = list(dict.fromkeys([*chosen, *moving]))
    space = likelihood.state_space(values, series)
    steady = likelihood.branch.steady_state(values)
    point = likelihood.model.point(steady.variables, steady.parameters)
    levels = likelihood.model.quantities(chosen).values(point)
    per_year = problem.economy.periods_per_year
    factors, labels = display_units(likelihood.model, chosen, levels, per_year, USUAL)
    observed = np.isin(chosen, problem.scales.index)
    factors = factors / problem.scales.reindex(chosen, fill_value=1.0).to_numpy()
    picks = dict(zip(series, np.eye(len(space.transition))[-len(series) :], strict=True))
    growth = np.zeros((len(likelihood.model.system.trend_rates), len(space.transition)))
    for name, place in moving.items():
        growth[place] = picks[name]
    notes = trends.described(likelihood.model, chosen, growth.T, trend)
    slopes = trends.slopes(likelihood.model, chosen, point) if trend else 0 * growth.T[:1]
    return _View(
        space,
        kalman.smooth(space, likelihood.data),
        factors[:, None] * [picks[name] for name in chosen],
        factors * levels * observed,
        dict(zip(chosen, np.where(observed, "as in the data", labels).tolist(), strict=True)),
        factors * likelihood.model.sizes_of_errors(steady.variables, steady.parameters, chosen),
        factors[:, None] * (slopes @ growth),
        {"notes": Notes(notes)} if notes else {},
    )


def marked(table: pd.DataFrame, problem: Problem) -> pd.DataFrame:
    if changes := changes_to(problem.economy):
        table.attrs["changes"] = changes
    return table


def tails(level: float) -> list[float]:
    """The probabilities of `BANDS`."""
    if not (isinstance(level, float) and 0 < level < 1):
        raise InputError(f"level must be a probability such as 0.9, not {level!r}.")
    return [(1 - level) / 2, 0.5, (1 + level) / 2]


def band_frame(
    bands: np.ndarray, index: pd.Index, units: Mapping[str, str], level: float
) -> pd.DataFrame:
    """A table from an array by band, period and name."""
    columns = pd.MultiIndex.from_product([list(units), BANDS], names=["name", "band"])
    frame = pd.DataFrame(bands.transpose(1, 2, 0).reshape(len(index), -1), index, columns)
    frame.attrs = {"units": dict(units), "level": level}
    return frame


def forecast(
    problem: Problem,
    draws: Sequence[np.ndarray],
    periods: int,
    names: Names,
    level: float,
    paths: Paths,
    using: Sequence[str] | str,
    trend: bool | None = None,
) -> pd.DataFrame:
    """Quantiles of an equal mixture of the normal forecasts at each of the `draws`."""
    probabilities, aims = tails(level), PathTargets.of(paths)
    shown = _view(problem, draws[0], names, trend)
    units, shocks = shown.units, problem.likelihood.model.shocks
    periods = require_periods(periods, 100 * len(draws) * len(units))
    if using and not aims.names:
        raise InputError("using names the shocks that deliver paths, and there are none.")
    if len(aims.values) > periods:
        raise InputError(f"The paths last {len(aims.values)} periods. Ask for as many, or more.")
    series = list(dict.fromkeys([*aims.names, *units]))
    require_periods(periods, len(series) * len(aims.values) * len(shocks))
    noisy = np.flatnonzero(_view(problem, draws[0], series).errors)
    shocks = (*shocks, *(f"{series[index]}.error" for index in noisy))

    def predict(view: _View) -> forecasts.Prediction:
        state = view.smoothed.final_mean, view.smoothed.final_covariance
        outlook = forecasts.Outlook(view.space, *state, view.rows, view.constants)
        if view.growth.any():
            today = view.path(view.smoothed.initial, view.smoothed.shocks)[-1]
            outlook = forecasts.with_trend(outlook, view.growth, today)
        if noisy.size:
            outlook = forecasts.with_errors(outlook, np.diag(view.errors)[:, noisy])
        if aims.names:
            return forecasts.conditional(outlook, periods, aims, shocks, using)
        return forecasts.free(outlook, periods)

    with notes_only():
        predictions = [predict(_view(problem, x, series, bool(trend))) for x in draws]
        past = [History(problem, x).smoothed(names, trend=bool(trend)) for x in draws[::10]]
    bands = forecasts.quantiles(predictions, probabilities)[..., list(map(series.index, units))]
    dates = problem.data.index
    future = pd.Index([dates[-1] + ahead for ahead in range(1, periods + 1)], name=dates.name)
    frame = band_frame(bands, future, units, level)
    frame.attrs |= shown.attrs
    recent = np.median([table.iloc[-16:] for table in past], axis=0)
    frame.attrs["past"] = dict(zip(units, recent.T.tolist(), strict=True))  # for plots
    if aims.names:
        needed = np.mean([x.shocks for x in predictions], axis=0)[: len(aims.values)].T
        frame.attrs["shocks"] = {
            s: x.tolist() for s, x in zip(shocks, needed, strict=True) if x.any()
        }
    return marked(frame, problem)
