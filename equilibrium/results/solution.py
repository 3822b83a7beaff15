"""A solved economy, and what can be read from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.declare.composition import Composition
from equilibrium.declare.parts.fields import Names, names_in
from equilibrium.errors import InputError, unknown
from equilibrium.notes import Notes
from equilibrium.results import measurement, rounding
from equilibrium.results import trend as trends
from equilibrium.results.accounts.tables import Accounts
from equilibrium.results.limits import require_periods
from equilibrium.results.moments import cycles
from equilibrium.results.moments.covariances import covariances, variances_by_shock
from equilibrium.results.notes import notes
from equilibrium.results.notes.sizes import too_large
from equilibrium.results.paths import regimes
from equilibrium.results.stages import SteadyEconomy
from equilibrium.results.units import USUAL, display_units, with_units
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.second_order import SecondOrder


@frozen(eq=False, repr=False)
class Solution:
    """The steady state of an economy, and its solution of first or second order.

    Where a method takes ``names``, they default to the reported names and may be any name in
    ``steady_state``. ``units="percent"`` gives per cent of the steady state, and points a year for
    rates; ``"gdp"`` does too, but gives balances such as a deficit in per cent of GDP; ``"level"``
    gives absolute deviations.

    Where shocks move the trend, results are net of it, with a warning. ``trend=True`` puts it
    back, and ``trend=False`` leaves it out without the warning.

    Attributes
    ----------
    economy : Economy
    notes : tuple of str
        What the numbers lean on: a unit root, a constraint that would often be slack, parameters
        that calibration moved, what a swap of banks matched, and input that had no effect.
    """

    rest: SteadyEconomy
    first_order: FirstOrder
    second_order: SecondOrder | None = None
    _doubts_about_risk: tuple[str, ...] = ()

    @property
    def economy(self) -> Composition:
        return self.rest.economy

    @cached_property
    def notes(self) -> tuple[str, ...]:
        shown = [*self.reported, *self.observables]
        levels = self._model.quantities(shown).values(self.rest.point)
        kinked = [n for n, x in zip(shown, levels, strict=True) if np.isfinite(x)]
        kinked = self.undefined(kinked)
        collected = (
            *notes.on_the_economy(self.rest),
            *notes.on_edits(self.rest),
            *notes.doubts(self.rest),
            *([notes.no_value(kinked)] if kinked else []),
            *notes.on_the_dynamics(self.first_order, self.economy.periods_per_year),
            *self._too_large(self.shocks, 1.0),
            *trends.on_the_solution(self._model),
            *self._doubts_about_risk,
        )
        return Notes(collected)

    def _too_large(self, shocks: Sequence[str], size: float) -> tuple[str, ...]:
        """Second order is not linear, and has its own doubts."""
        sizes = dict.fromkeys(shocks, size) if self.second_order is None else {}
        return tuple(too_large(self.rest, self.first_order, sizes))

    @property
    def _model(self) -> Model:
        return self.rest.model

    @property
    def shocks(self) -> tuple[str, ...]:
        return self._model.shocks

    @property
    def reported(self) -> tuple[str, ...]:
        """The plain names that tables show."""
        return self._model.reported

    @property
    def observables(self) -> tuple[str, ...]:
        return self._model.observables

    @property
    def steady_state(self) -> pd.Series:
        """The reported names, the observables, and every ``sector.name``."""
        return self.rest.marked(self.rest.levels)

    @property
    def means(self) -> pd.Series:
        """The unconditional mean of each name of ``steady_state``, in levels.

        Only at second order does risk move it. It is then NaN where there is a unit root.
        """
        levels = self.steady_state
        return (levels + self._shifts(list(levels.index))).rename("value")

    @property
    def parameters(self) -> pd.Series:
        """All parameters, the calibrated ones at their solved values."""
        index = pd.Index(self._model.parameters, name="name")
        values = self.first_order.steady.parameters.copy()
        return self.rest.marked(pd.Series(values, index, name="value"))

    @property
    def calibration(self) -> pd.DataFrame:
        """Each parameter that was solved for, with its value and its target."""
        system = self._model.system
        table = self.parameters[list(system.calibrated)].to_frame()
        return table.assign(target=[str(target) for target in system.targets])

    @property
    def roots(self) -> Array:
        """The finite roots of the linear system, by increasing modulus."""
        return self.first_order.policy.roots.copy()

    @cached_property
    def accounts(self) -> Accounts:
        points = self.first_order.point[None]
        return Accounts(self._model, points, self.first_order, second_order=self.second_order)

    def irf(
        self,
        shock: str | None = None,
        periods: int = 20,
        *,
        size: float = 1.0,
        units: str = USUAL,
        names: Names = None,
        region: str | None = None,
        piecewise: bool = False,
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """Responses to an innovation of ``size`` standard deviations. Period 0 is impact.

        Without ``shock``, all of them, indexed by shock and period. ``attrs["units"]`` has each
        column's unit. With a ``region``, the names are its own, and go without their prefix.

        At second order, a response is what the innovation adds to the expected path. On a
        ``piecewise`` path constraints come and go, and ``attrs["slack"]`` says when each is slack.
        """
        if not math.isfinite(size):
            raise InputError(f"size is {size}. Give a number of standard deviations.")
        shocks = list(self.shocks) if shock is None else [self._shock(shock)]
        if region is not None and region not in self._model.regions:
            raise unknown("region", region, self._model.regions)
        prefix = "" if region is None else f"{region}."
        own = [name.removeprefix(prefix) for name in self.reported if name.startswith(prefix)]
        shown = self._names(names, own)
        columns = [prefix + name for name in shown]
        periods = require_periods(periods, len(shocks) * self._width(columns, piecewise))
        innovations = np.zeros((len(shocks), periods, len(self.shocks)))
        innovations[range(len(shocks)), 0, [self.shocks.index(s) for s in shocks]] = size
        rows: pd.Index = pd.RangeIndex(periods, name="period")
        if shock is None:
            rows = pd.MultiIndex.from_product([shocks, rows], names=["shock", "period"])
        frame = self._paths(columns, innovations, rows, units, piecewise, trend, responses=True)
        for key in ("units", "factors"):
            frame.attrs[key] = dict(zip(shown, frame.attrs[key].values(), strict=True))
        frame.columns = pd.Index(shown)
        # At one standard deviation, the solution's own notes have said so.
        if size != 1 and not piecewise and (large := self._too_large(shocks, size)):
            frame.attrs["notes"] = (*frame.attrs.get("notes", ()), *large)
        return frame

    def simulate(
        self,
        periods: int = 200,
        *,
        seed: int = 0,
        units: str = USUAL,
        names: Names = None,
        piecewise: bool = False,
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """Deviations from the steady state under Gaussian shocks, starting from it.

        Second order is pruned, and observables have their errors. ``piecewise`` is as for ``irf``.
        """
        columns = self._names(names, self.reported)
        periods = require_periods(periods, self._width(columns, piecewise))
        random = np.random.default_rng(seed)
        innovations = random.standard_normal((periods, len(self.shocks)))
        rows = pd.RangeIndex(periods, name="period")
        frame = self._paths(columns, innovations[None], rows, units, piecewise, trend)
        for name, errors in measurement.drawn(self.rest, columns, periods, random).items():
            frame[name] += errors * frame.attrs["factors"][name]
        return frame

    def moments(
        self,
        *,
        lags: int = 2,
        units: str = USUAL,
        names: Names = None,
        filter: str | None = None,
        smoothing: float | None = None,
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """Standard deviations, correlations with the first row, and autocorrelations.

        The rows default to the observables, in their own units and with their errors, and the
        reported names. With a unit root there are none: ``stationary`` is false, the rest NaN.
        Second order changes none of these, and adds the ``mean`` deviation from the steady state.

        ``filter="hp"`` gives the moments of the Hodrick-Prescott cycle, which a unit root has too.
        Its ``smoothing`` is by default 1600 for quarters, 6.25 for years and 129600 for months.
        """
        rows = self._names(names, self.observables + self.reported)
        lags = require_periods(lags, 1000 * len(rows), "lags")
        first, known = self.first_order, self._defined(rows)
        functions = self._model.quantities(known)
        smoothing = cycles.smoothing_of(filter, smoothing, self.economy.periods_per_year)
        moves, errors = rounding.moves(first, functions), measurement.sizes(self.rest, known)
        on_trends = self._on_trends(known) if trend else np.zeros((len(known), 0))
        if smoothing is None:
            covariance, own, auto = covariances(first, functions, lags, leading=1)
            std = np.sqrt(np.where(moves, np.maximum(own, 0), 0) + errors**2)
            std[self._drifting(on_trends)] = np.nan
            covariance[:, :1] += errors[:1] ** 2
        else:
            covariance, own, auto = cycles.hp_moments(
                first, functions, moves, errors, lags, smoothing, on_trends
            )
            std = np.sqrt(own)
        moving = np.where(std > 0, std, np.nan)
        leading = covariance[0] / moving[0] if known[:1] == rows[:1] else np.nan
        table = {"std": std * self.units(known, units)[0], f"corr_{rows[0]}": leading / moving}
        table |= {f"autocorr_{lag + 1}": auto[lag] / moving**2 for lag in range(lags)}
        if self.second_order is not None:
            table = {"mean": self._shifts(known) * self.units(known, units)[0]} | table
        frame = pd.DataFrame(table, known).reindex(pd.Index(rows, name="row"))
        frame = frame.assign(stationary=frame["std"].notna())
        frame.attrs["units"] = dict(zip(rows, self.units(rows, units)[1], strict=True))
        if smoothing is not None:
            frame.attrs["caption"] = f"HP-filtered, with a smoothing of {smoothing:g}."
        self._said_of_trend(frame, known, trend)
        return self.rest.marked(frame)

    def variance(
        self, horizon: int | None = None, *, names: Names = None, trend: bool | None = None
    ) -> pd.DataFrame:
        """Each shock's share of the variance, in per cent.

        With ``horizon``, of the forecast error that many periods ahead; 1 is impact. A row is NaN
        if it never moves or, without a horizon, if it has a unit root. If a row is an observable
        with an error, there is a last column, ``"measurement error"``.
        """
        rows = self._names(names, self.observables + self.reported)
        if horizon is not None:
            require_periods(horizon, self._width(rows), "horizon")
        known = self._defined(rows)
        functions = self._model.quantities(known)
        variances = variances_by_shock(self.first_order, functions, horizon)
        variances[~rounding.moves(self.first_order, functions, horizon)] = 0
        if trend and (growing := self._drifting(self._on_trends(known))).any():
            variances[growing] = self._variances_with_trend([*compress(known, growing)], horizon)
        columns = list(self.shocks)
        if measurement.sizes(self.rest, rows).any():
            variances = np.c_[variances, measurement.sizes(self.rest, known) ** 2]
            columns.append(measurement.ERROR)
        whole = variances.sum(axis=1, keepdims=True)
        shares = 100 * variances / np.where(whole > 0, whole, np.nan)
        frame = pd.DataFrame(shares, known, columns).reindex(pd.Index(rows, name="row"))
        self._said_of_trend(frame, known, trend)
        return self.rest.marked(frame)

    def _drifting(self, on_trends: Array) -> Array:
        """For each row of slopes, whether it carries a trend that some shock moves."""
        if not on_trends.any():
            return np.zeros(len(on_trends), bool)
        return abs(on_trends) @ rounding.moves(self.first_order, self._model.trend_rates) > 0

    def _variances_with_trend(self, names: list[str], horizon: int | None) -> Array | float:
        if horizon is None:
            return np.nan
        require_periods(horizon, len(self.shocks) * self._width(names), "horizon")
        impulses = np.zeros((horizon, len(self.shocks), len(self.shocks)))
        impulses[0] = np.eye(len(self.shocks))
        growth = self.first_order.paths(self._model.trend_rates, impulses).cumsum(axis=0)
        net = self.first_order.paths(self._model.quantities(names), impulses)
        return ((net + growth @ self._on_trends(names).T) ** 2).sum(axis=0).T

    def pass_through(
        self, shock: str = "monetary", *, base: str = "policy_rate", periods: int = 4
    ) -> pd.DataFrame:
        """How the other reported names with the unit "rate" follow ``base`` after a shock.

        ``spread`` is the steady-state gap over ``base``, in points a year. ``impact`` is the ratio
        of the responses in period 0, and ``cumulative`` of their sums over ``periods``.

        Where each region has its own ``base``, the table is for the region of the shock.
        """
        quantities, names = self._model.named, self.reported
        if base not in quantities and (region := self._shock(shock).rpartition(".")[0]):
            base, names = f"{region}.{base}", tuple(n for n in names if n.startswith(f"{region}."))
        units = {name: quantities[name].unit for name in names}
        rates = [n for n, unit in units.items() if unit == "rate" and n != base]
        moves = self.irf(shock, periods, units="level", names=[base, *rates])
        if abs(moves[base].iloc[0]) < 1e-14:
            raise InputError(f"{base} does not move on impact of {shock}. Choose another shock.")
        levels = self.steady_state
        table = {
            "spread": 100 * self.economy.periods_per_year * (levels[rates] - levels[base]),
            "impact": moves[rates].iloc[0] / moves[base].iloc[0],
            "cumulative": moves[rates].sum() / moves[base].sum(),
        }
        return self.rest.marked(pd.DataFrame(table).rename_axis("rate"))

    def undefined(self, names: Sequence[str]) -> list[str]:
        """Those of ``names`` that have no finite value or slope in the steady state."""
        functions, point = self._model.quantities(names), self.rest.point
        finite = np.isfinite(functions.values(point))
        finite[functions.rows[~np.isfinite(functions.slopes(point))]] = False
        return [name for name, ok in zip(names, finite, strict=True) if not ok]

    def units(self, names: Sequence[str], units: str = USUAL) -> tuple[Array, list[str]]:
        """The factor that turns each absolute deviation into ``units``, and its label."""
        levels = rounding.levels(self._model, self.rest.steady, self._model.quantities(names))
        per_year = self.economy.periods_per_year
        return display_units(self._model, names, levels, per_year, units, self.rest.point)

    def _defined(self, names: Sequence[str]) -> list[str]:
        undefined = self.undefined(names)
        return [name for name in names if name not in undefined]

    def _shifts(self, names: Sequence[str]) -> Array:
        if self.second_order is None:
            return np.zeros(len(names))
        with np.errstate(invalid="ignore"):
            return self.second_order.means(self._model.quantities(names))

    def _paths(
        self,
        names: Sequence[str],
        innovations: Array,
        rows: pd.Index,
        units: str,
        piecewise: bool,
        trend: bool | None,
        responses: bool = False,
    ) -> pd.DataFrame:
        """A path for each table of ``innovations``, end to end."""
        first, second, known = self.first_order, self.second_order, self._defined(names)
        shown = self.units(names, units)

        if piecewise and second is not None:
            raise InputError("A piecewise path is linear. Solve at first order for it.")
        switched = regimes.piecewise_paths(first, innovations) if piecewise else None

        def moves(functions: Functions) -> Array:
            if switched is not None:
                return switched.deviations @ functions.compact_jacobian(first.point).T
            if second is None:
                paths = first.paths(functions, innovations.swapaxes(0, 1)).swapaxes(0, 1)
            else:
                paths = second.paths(functions, innovations, with_risk=not responses)
            return paths.reshape(len(rows), len(functions.formulas))

        if switched is None:
            attrs = regimes.broken(first, moves)
        else:
            attrs = regimes.described(self._model, switched.regimes, list(rows))
            attrs["notes"] += regimes.impossible(first, switched)
        deviations = moves(self._model.quantities(known))
        if trends.is_moving(self._model):
            growth = moves(self._model.trend_rates)
            if told := trends.described(self._model, known, growth, trend):
                attrs["notes"] = Notes([*attrs.get("notes", ()), *told])
            if trend:
                deviations = self._with_trend(known, deviations, growth, len(innovations))
        paths = np.full((len(rows), len(names)), np.nan)
        paths[:, np.isin(names, known)] = deviations
        frame = with_units(pd.DataFrame(paths, rows, names), *shown)
        frame.attrs |= attrs
        return self.rest.marked(frame)

    def _with_trend(self, names: list[str], deviations: Array, growth: Array, count: int) -> Array:
        """Of ``count`` paths, end to end. ``growth`` has the deviations of the trends' rates."""
        model, point = self._model, self.rest.point
        deviations, growth = (x.reshape(count, -1, x.shape[-1]) for x in (deviations, growth))
        if self.second_order is None:
            deviations = deviations + growth.cumsum(axis=1) @ self._on_trends(names).T
        else:
            levels, rates = model.quantities(names).values(point), model.trend_rates.values(point)
            exponents = trends.powers(model, names)
            deviations = trends.put_back(deviations, levels, exponents, 1 + growth / rates)
        return deviations.reshape(-1, len(names))

    def _on_trends(self, names: Sequence[str]) -> Array:
        return trends.slopes(self._model, names, self.rest.point)

    def _said_of_trend(self, frame: pd.DataFrame, names: list[str], trend: bool | None) -> None:
        """For a table of moments, in which every shock counts."""
        if trends.is_moving(self._model):
            growth = self.first_order.probed(self._model.trend_rates)
            if told := trends.described(self._model, names, growth, trend):
                frame.attrs["notes"] = Notes(told)

    def _shock(self, name: str) -> str:
        if name not in self.shocks:
            raise unknown("shock", name, self.shocks)
        return name

    def _names(self, names: Names, default: Sequence[str]) -> list[str]:
        chosen = default if names is None else names_in(names)
        return list(dict.fromkeys(chosen)) or list(self._model.variables)

    def _width(self, names: Sequence[str], piecewise: bool = False) -> int:
        states = 3 * len(self._model.variables) if piecewise else len(self.first_order.states)
        return len(names) + states + len(self.shocks)

    def __repr__(self) -> str:
        size = f"{len(self._model.variables)} unknowns, {len(self.shocks)} shocks"
        size += "" if self.second_order is None else ", second order"
        return "\n".join([f"Solution of {self.economy.title} ({size})", *self.notes])

    def _repr_html_(self) -> str:
        from html import escape

        lines = "".join(f"<p>{escape(line)}</p>" for line in repr(self).splitlines())
        return lines + self.steady_state[list(self.reported)].to_frame("steady state").to_html()
