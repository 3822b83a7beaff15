"""Run an experiment as a nonlinear perfect-foresight transition, and read the result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.composition import Composition
from equilibrium.declare.experiment import Experiment, SmoothedState
from equilibrium.declare.parts.fields import Names, names_in, outside
from equilibrium.errors import AccountingError, InputError, finite_number, warn
from equilibrium.notes import Note, Notes
from equilibrium.results import rounding
from equilibrium.results import trend as trends
from equilibrium.results.accounts.audit import audit
from equilibrium.results.accounts.tables import Accounts
from equilibrium.results.limits import MOST_CELLS, require_periods
from equilibrium.results.notes import notes
from equilibrium.results.notes.sizes import extreme
from equilibrium.results.paths import regimes
from equilibrium.results.paths.conditioning import delivering, path_targets, steered
from equilibrium.results.paths.experiments import (
    on_a_still_path,
    on_rebased_output,
    rewritten_contracts,
    scenario_of,
    undated_parameters,
    unread_initial_values,
    without_effect,
)
from equilibrium.results.paths.surprises import SurpriseSolver
from equilibrium.results.resting_regime import follow
from equilibrium.results.stages import SteadyEconomy
from equilibrium.results.units import (
    ABSOLUTE,
    NOTHING,
    PER_CENT,
    STILL,
    USUAL,
    display_units,
    near_zero,
    with_units,
)
from equilibrium.solve.paths.transition import Path, Scenario

_CELLS = 50  # a rough cost of the factorisation, for each variable and period
_UNHEARD_OF = 10  # standard deviations


@frozen(eq=False, repr=False)
class Transition:
    """The path of an economy under an experiment. Period 0 is impact.

    Attributes
    ----------
    economy : Economy
    experiment : Experiment
    periods : int
        How many periods the tables show.
    notes : tuple of str
        How the horizon was checked, and any caveat about the path.
    slack : dict
        On a piecewise path, the periods in which each constraint is slack.
    """

    _rest: SteadyEconomy
    experiment: Experiment
    periods: int
    notes: tuple[str, ...]
    slack: Mapping[str, list[int]]
    _scenario: Scenario
    _points: Array

    @property
    def economy(self) -> Composition:
        return self._rest.economy

    @property
    def _model(self) -> Model:
        return self._scenario.model

    @property
    def horizon(self) -> int:
        """How many periods were solved."""
        return len(self._points)

    @property
    def levels(self) -> pd.DataFrame:
        """Every name of the steady state, in levels net of any trend. A row for each period."""
        names = list(self._model.named)
        values = self._model.quantities(names).values(self._points[: self.periods])
        rows = pd.RangeIndex(self.periods, name="period")
        return self._rest.marked(pd.DataFrame(values + 0.0, rows, names))

    @property
    def changes(self) -> pd.DataFrame:
        """The reported names, in per cent of the initial steady state. A row for each period.

        Rates are no exception: 1 means that 2% became 2.02%. What starts from zero is shown as
        100 times its level. ``attrs["units"]`` has each column's unit.
        """
        return self.changes_in(None)

    def changes_in(
        self, units: str | None, names: Names = None, *, trend: bool | None = None
    ) -> pd.DataFrame:
        """``changes`` of any names, in the ``units`` of ``irf``, or as they are for ``None``.

        If the experiment moves the trend, ``trend`` is as for ``irf``.
        """
        model, chosen = self._model, names_in(names)
        shown = list(dict.fromkeys(chosen or model.reported or model.variables))
        functions = model.quantities(shown)
        origin, points = self._scenario.origin, self._points[: self.periods]
        base = rounding.levels(model, origin, functions)
        rest = model.point(origin.variables, origin.parameters)
        base[~np.isfinite(base)] = np.nan
        moves = functions.values(points) - base
        # Each trend's growth in each period, over that of the initial steady state.
        growth = model.trend_rates.values(points) / model.trend_rates.values(rest)
        remarks = trends.described(model, shown, growth - 1, trend)
        if trend and remarks:
            moves = trends.put_back(moves, base, trends.powers(model, shown), growth)
        if trend and trends.is_moving(model) and isinstance(self.experiment.initial, SmoothedState):
            remarks += trends.restarted()
        frame = pd.DataFrame(moves, pd.RangeIndex(self.periods, name="period"), shown)
        if units is None and model.as_given:
            units = USUAL
        if units is None:
            zero = abs(base) < NOTHING
            labels = [ABSOLUTE if z else PER_CENT for z in zero]
            table = with_units(frame, 100 / np.where(zero, 1, abs(base)), labels)
            remarks += tuple(near_zero(model, shown, rest))
        else:
            per_year = self.economy.periods_per_year
            table = with_units(frame, *display_units(model, shown, base, per_year, units, rest))
        if remarks:
            table.attrs["notes"] = Notes(remarks)
        return self._rest.marked(table)

    @property
    def shocks(self) -> pd.DataFrame:
        """The innovations, in standard deviations: those given, and those that deliver paths."""
        table, start = self._scenario.innovations, self._scenario.start
        rows = pd.RangeIndex(start, start + len(table), name="period")
        return pd.DataFrame(table + 0.0, rows, list(self._model.shocks)).loc[:, table.any(axis=0)]

    @cached_property
    def accounts(self) -> Accounts:
        """The accounts in every period up to the horizon."""
        return Accounts(self._model, self._points)

    def signs(
        self,
        periods: Sequence[int] | None = None,
        *,
        bands: Sequence[float] = (0.5, 1.0),
        names: Names = None,
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """``changes`` as signs: a row for each name, a column for each of ``periods``.

        A sign is repeated once for each of ``bands`` that the change exceeds, so by default "++"
        is a rise of 0.5 to 1 per cent. "0" is no change. The default periods are the first five,
        the tenth and the twentieth.
        """
        if periods is None:
            periods = [t for t in (0, 1, 2, 3, 4, 9, 19) if t < self.periods]
        if odd := [t for t in periods if t not in range(self.periods)]:
            raise InputError(f"There is no period {odd[0]!r}; choose from 0 to {self.periods - 1}.")
        if not all(finite_number("A band", band) > 0 for band in bands):
            raise InputError(f"bands must be positive sizes in per cent, not {list(bands)}.")

        def sign(change: float) -> str:
            if math.isnan(change):
                return "n/a"
            marks = 1 + sum(abs(change) > band for band in bands)
            return "0" if abs(change) < STILL else ("+" if change > 0 else "-") * marks

        changes = self.changes_in("percent" if self._model.as_given else None, names, trend=trend)
        table = changes.loc[list(periods)].T.map(sign).rename_axis("name")
        table.attrs = {}
        return self._rest.marked(table)

    def __repr__(self) -> str:
        meaning = f": {self.experiment.meaning}" if self.experiment.meaning else ""
        return "\n".join([f"Transition of {self.economy.title}{meaning}", *self.notes])

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in repr(self).splitlines())
        return lines + self.changes.to_html(max_rows=40, float_format="{:.3f}".format)


def transition(
    rest: SteadyEconomy,
    experiment: Experiment,
    periods: int = 20,
    *,
    horizon: int | None = None,
    force: bool = False,
    piecewise: bool = False,
) -> Transition:
    """Solve ``experiment`` from the steady state, and audit the path unless forced."""
    scenario = _in_final_regime(rest, scenario_of(rest, experiment, piecewise))
    model, piecewise, aims = scenario.model, scenario.piecewise, path_targets(experiment)
    width = _CELLS * len(model.variables)
    periods = require_periods(periods, 4 * width)
    length = max(scenario.length, scenario.start + len(aims.values))
    needed = max(periods, require_periods(length, 4 * width, "The length of the experiment"))
    if horizon is not None and require_periods(horizon, width, "horizon") < needed:
        raise InputError(
            f"horizon is {horizon}, but the periods shown and the experiment take {needed}. "
            "Lengthen it, or leave it to be chosen."
        )

    if aims.names:
        room = max(len(aims.values) - len(scenario.innovations), 0)
        padded = np.pad(scenario.innovations, ((0, room), (0, 0)))
        scenario = evolve(scenario, innovations=padded, steered=steered(model, aims))
    solver = SurpriseSolver(
        scenario, experiment, needed if aims.names else periods, horizon, MOST_CELLS // width
    )
    if piecewise:
        regimes.require_switches(solver.terminal)
    delivered = np.zeros(scenario.innovations.shape)
    if aims.names:
        delivered = delivering(
            solver.initial,
            experiment,
            scenario.innovations,
            lambda innovations: solver.path(innovations, again=True).points,
            rest.economy.periods_per_year,
        )
    needs = [_delivered(scenario, delivered)] if aims.names else []
    scenario = evolve(scenario, innovations=scenario.innovations + delivered)
    path = solver.path(scenario.innovations)
    switched = regimes.described(model, path.regimes, range(len(path.points))) if piecewise else {}

    doubts = [
        *without_effect(scenario, experiment),
        *rewritten_contracts(scenario),
        *unread_initial_values(scenario, experiment, path.points[0]),
        *(needs if abs(delivered).max(initial=0) > _UNHEARD_OF else ()),
        *breaches(model, path.points),
        *extreme(rest, scenario.origin, path.points, aims.names),
        *undated_parameters(scenario, bool(experiment.surprise)),
    ]
    all_notes = [
        *(Note(doubt, "doubt") for doubt in doubts),
        *notes.on_the_economy(rest),
        *notes.on_edits(rest),
        *notes.undefined_at_rest(rest),
        *notes.unit_roots(solver.terminal),
        *(need for need in needs if need not in doubts),
        *switched.get("notes", ()),
        *on_a_still_path(scenario, path.points),
        *trends.on_a_path(model, scenario.origin, path.points),
        *on_rebased_output(scenario, path.points),
        Note(_horizon_note(path), "detail"),
    ]
    slack = {
        name: [t for t in when if t < periods] for name, when in switched.get("slack", {}).items()
    }
    result = Transition(rest, experiment, periods, Notes(all_notes), slack, scenario, path.points)
    if not force:
        skipped = 1 if isinstance(experiment.initial, SmoothedState) else 0
        try:
            audit(model, None, path=path.points[skipped:]).require()
        except AccountingError as error:
            error.args = ("\n".join([*rewritten_contracts(scenario), str(error)]),)
            raise
    warn(doubts)
    return result


def _in_final_regime(rest: SteadyEconomy, scenario: Scenario) -> Scenario:
    """A reform may make a limit bind for good, or cease to. Only a piecewise path gets there."""
    if scenario.end is not None or not any(switch.tentative for switch in rest.model.switches):
        return scenario
    after, final = follow(rest, rest.steady, scenario.parameters, calibrate=False)
    if after.model is rest.model:
        return scenario
    return evolve(scenario, model=after.model, final=final, piecewise=True)


def _delivered(scenario: Scenario, delivered: Array) -> str:
    period, shock = np.unravel_index(abs(delivered).argmax(), delivered.shape)
    size, both = abs(delivered).max(), (delivered * scenario.innovations).any()
    return (
        f"The given paths take innovations of up to {round(size, 6):.3g} standard deviations, to "
        f"{scenario.model.shocks[shock]} in period {scenario.start + period}"
        f"{', on top of those that were given' if both else ''}."
    ) + (" At that size the path is not to be trusted." if size > _UNHEARD_OF else "")


def _horizon_note(path: Path) -> str:
    solved = f"Solved over {len(path.points):,} periods"
    if path.error is None:
        return f"{solved}, as asked. That horizon was not checked."
    return f"{solved}. A horizon half as long differs by {path.error:.0e} in the periods shown."


def breaches(model: Model, points: Array) -> Iterator[str]:
    """Domains are not imposed, and nor are most inequalities, so a path can break them."""
    size = len(model.variables)
    kept = {switch.margin.symbolic for switch in model.switches}
    for bound, values in zip(model.system.bounds, model.bounds.values(points).T, strict=True):
        advice = ""
        if bound.value.symbolic in kept:  # these may stand at zero
            values, advice = values + STILL, "; a piecewise path would allow for that"
        if not bound.required and (when := np.flatnonzero(~(values > 0))).size:
            yield notes.on_a_bound(bound, f"first in period {when[0]}{advice}")
    for variable, values in zip(model.system.variables, points[:, size : 2 * size].T, strict=True):
        domain = variable.domain
        if (when := np.flatnonzero(outside(domain, values))).size:
            yield f"{variable.name} leaves its domain {domain}, first in period {when[0]}."
