"""A solved economy, and what can be read from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.analyse.accounts import Accounts
from equilibrium.analyse.limits import require_periods
from equilibrium.analyse.moments import covariances, variances_by_shock
from equilibrium.analyse.units import display_units
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.composition import Composition
from equilibrium.errors import InputError, unknown
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.steady import SteadyState

Names = str | Sequence[str] | None


def steady_series(model: Model, steady: SteadyState) -> pd.Series:
    """Every named quantity at rest: the reported names, the observables, then ``sector.name``."""
    names = list(model.system.quantities)
    values = model.quantities(names).values(model.point(steady.variables, steady.parameters))
    return pd.Series(values + 0.0, pd.Index(names, name="name"), name="value")


@frozen(eq=False, repr=False)
class Solution:
    """The steady state and the first-order solution of an economy.

    Where a method takes ``names``, they default to the reported names and may be any name in
    ``steady_state``. ``units="percent"`` gives per cent of the steady state, and points a year for
    rates; ``"level"`` gives absolute deviations.

    Attributes
    ----------
    economy : Economy
    notes : tuple of str
        What a reader should know: unit roots, slack constraints, what a swap of banks matched.
    """

    economy: Composition
    _first_order: FirstOrder
    notes: tuple[str, ...]

    @property
    def _model(self) -> Model:
        return self._first_order.model

    @property
    def shocks(self) -> tuple[str, ...]:
        return self._model.shocks

    @property
    def reported(self) -> tuple[str, ...]:
        """The plain names that tables show."""
        return self._model.system.reported

    @property
    def observables(self) -> tuple[str, ...]:
        return self._model.system.observables

    @property
    def steady_state(self) -> pd.Series:
        """The reported names, the observables, and every ``sector.name``."""
        return steady_series(self._model, self._first_order.steady)

    @property
    def parameters(self) -> pd.Series:
        """All parameters, the calibrated ones at their solved values."""
        index = pd.Index(self._model.parameters, name="name")
        return pd.Series(self._first_order.steady.parameters.copy(), index, name="value")

    @property
    def calibration(self) -> pd.DataFrame:
        """Each parameter that was solved for, with its value and its target."""
        system = self._model.system
        table = self.parameters[list(system.calibrated)].to_frame()
        return table.assign(target=[str(target) for target in system.targets])

    @property
    def roots(self) -> Array:
        """The finite roots of the linear system, by increasing modulus."""
        return self._first_order.policy.roots.copy()

    @cached_property
    def accounts(self) -> Accounts:
        return Accounts(self._model, self._first_order.point[None], self._first_order)

    def irf(
        self,
        shock: str | None = None,
        periods: int = 20,
        *,
        size: float = 1.0,
        units: str = "percent",
        names: Names = None,
    ) -> pd.DataFrame:
        """Responses to an innovation of ``size`` standard deviations. Period 0 is impact.

        Without ``shock``, all of them, indexed by shock and period. ``attrs["units"]`` has each
        column's unit.
        """
        if not math.isfinite(size):
            raise InputError(f"size is {size}. Give a number of standard deviations.")
        shocks = list(self.shocks) if shock is None else [self._shock(shock)]
        columns = self._names(names, self.reported)
        periods = require_periods(periods, len(shocks) * self._width(columns))
        innovations = np.zeros((periods, len(shocks), len(self.shocks)))
        innovations[0, range(len(shocks)), [self.shocks.index(s) for s in shocks]] = size
        paths = self._first_order.paths(self._model.quantities(columns), innovations)
        index = pd.MultiIndex.from_product([shocks, range(periods)], names=["shock", "period"])
        values = paths.swapaxes(0, 1).reshape(len(index), len(columns))
        return self._frame(values, index if shock is None else index.droplevel(0), columns, units)

    def simulate(
        self, periods: int = 200, *, seed: int = 0, units: str = "percent", names: Names = None
    ) -> pd.DataFrame:
        """Deviations from the steady state under Gaussian shocks, starting from it."""
        columns = self._names(names, self.reported)
        periods = require_periods(periods, self._width(columns))
        innovations = np.random.default_rng(seed).standard_normal((periods, len(self.shocks)))
        paths = self._first_order.paths(self._model.quantities(columns), innovations)
        return self._frame(paths, pd.RangeIndex(periods, name="period"), columns, units)

    def moments(
        self, *, lags: int = 2, units: str = "percent", names: Names = None
    ) -> pd.DataFrame:
        """Standard deviations, correlations with the first row, and autocorrelations.

        The rows default to the observables, in their own units, and the reported names. A row
        that has a unit root has no moments: ``stationary`` is false there, and the rest is NaN.
        """
        rows = self._names(names, self.observables + self.reported)
        lags = require_periods(lags, 1000 * len(rows), "lags")
        covariance, auto = covariances(self._first_order, self._model.quantities(rows), lags)
        std = np.sqrt(np.maximum(covariance.diagonal(), 0))
        moving = np.where(std > 1e-14, std, np.nan)
        table = {"std": std * self._units(rows, units)[0]}
        table[f"corr_{rows[0]}"] = covariance[0] / (moving[0] * moving)
        table |= {f"autocorr_{lag + 1}": auto[lag] / moving**2 for lag in range(lags)}
        frame = pd.DataFrame(table, pd.Index(rows, name="row"))
        return frame.assign(stationary=~np.isnan(std))

    def variance(self, horizon: int | None = None, *, names: Names = None) -> pd.DataFrame:
        """Each shock's share of the variance, in per cent.

        With ``horizon``, of the forecast error that many periods ahead; 1 is impact. A row is NaN
        if it never moves or, without a horizon, if it has a unit root.
        """
        rows = self._names(names, self.observables + self.reported)
        if horizon is not None:
            require_periods(horizon, len(self.shocks) * self._width(rows), "horizon")
        variances = variances_by_shock(self._first_order, self._model.quantities(rows), horizon)
        whole = variances.sum(axis=1, keepdims=True)
        shares = 100 * variances / np.where(whole > 1e-28, whole, np.nan)
        return pd.DataFrame(shares, pd.Index(rows, name="row"), list(self.shocks))

    def pass_through(
        self, shock: str = "monetary", *, base: str = "policy_rate", periods: int = 4
    ) -> pd.DataFrame:
        """How the other reported interest rates follow ``base`` after a shock.

        ``spread`` is the steady-state gap over ``base``, in points a year. ``impact`` is the ratio
        of the responses in period 0, and ``cumulative`` of their sums over ``periods``.
        """
        units = {name: self._model.system.quantities[name].unit for name in self.reported}
        rates = [n for n, unit in units.items() if unit == "rate" and "_rate" in n and n != base]
        moves = self.irf(shock, periods, units="level", names=[base, *rates])
        if abs(moves[base].iloc[0]) < 1e-14:
            raise InputError(f"{base} does not move on impact of {shock}. Choose another shock.")
        levels = self.steady_state
        table = {
            "spread": 100 * self.economy.periods_per_year * (levels[rates] - levels[base]),
            "impact": moves[rates].iloc[0] / moves[base].iloc[0],
            "cumulative": moves[rates].sum() / moves[base].sum(),
        }
        return pd.DataFrame(table).rename_axis("rate")

    def _shock(self, name: str) -> str:
        if name not in self.shocks:
            raise unknown("shock", name, self.shocks)
        return name

    def _names(self, names: Names, default: Sequence[str]) -> list[str]:
        chosen = [names] if isinstance(names, str) else list(default if names is None else names)
        return list(dict.fromkeys(chosen)) or list(self._model.variables)

    def _width(self, names: Sequence[str]) -> int:
        return len(names) + len(self._first_order.states) + len(self.shocks)

    def _units(self, names: Sequence[str], units: str) -> tuple[Array, list[str]]:
        levels = self._model.quantities(names).values(self._first_order.point)
        return display_units(self._model, names, levels, self.economy.periods_per_year, units)

    def _frame(self, values: Array, index: pd.Index, names: list[str], units: str) -> pd.DataFrame:
        factors, labels = self._units(names, units)
        frame = pd.DataFrame(values * factors + 0.0, index, names)
        frame.attrs["units"] = dict(zip(names, labels, strict=True))
        return frame

    def __repr__(self) -> str:
        size = f"{len(self._model.variables)} unknowns, {len(self.shocks)} shocks"
        return "\n".join([f"Solution of {self.economy.title} ({size})", *self.notes])

    def _repr_html_(self) -> str:
        from html import escape

        lines = "".join(f"<p>{escape(line)}</p>" for line in repr(self).splitlines())
        return lines + self.steady_state[list(self.reported)].to_frame("steady state").to_html()
