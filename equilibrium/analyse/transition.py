"""Run an experiment as a nonlinear perfect-foresight transition, and read the result."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from html import escape
from numbers import Integral, Real

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from equilibrium.analyse.accounts import Accounts
from equilibrium.analyse.diagnosis import explained
from equilibrium.analyse.limits import MOST_CELLS, require_periods
from equilibrium.assemble.matching import listing
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model, compiled
from equilibrium.declare.composition import (
    Composition,
    Experiment,
    parameter_fields,
    parameter_table,
)
from equilibrium.declare.expressions import atom
from equilibrium.errors import InputError, SectoralWarning, SolutionError, unknown
from equilibrium.solve.first_order import first_order
from equilibrium.solve.steady import SteadyState
from equilibrium.solve.transition import Path, Scenario, checked_horizon, fixed_horizon

_CELLS = 50  # a rough cost of the factorisation, for each variable and period
_NOTHING = 1e-12  # a level that is zero but for rounding
_STILL = 1e-9  # the same, for a change in per cent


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
    """

    economy: Composition
    experiment: Experiment
    periods: int
    notes: tuple[str, ...]
    _model: Model
    _origin: SteadyState
    _points: Array

    @property
    def horizon(self) -> int:
        """How many periods were solved."""
        return len(self._points)

    @property
    def levels(self) -> pd.DataFrame:
        """Every name of the steady state, in levels. A row for each period."""
        names = list(self._model.system.quantities)
        values = self._model.quantities(names).values(self._points[: self.periods])
        return pd.DataFrame(values + 0.0, pd.RangeIndex(self.periods, name="period"), names)

    @property
    def changes(self) -> pd.DataFrame:
        """The reported names, in per cent of the initial steady state. A row for each period.

        Rates are no exception: 1 means that 2% became 2.02%. What starts from zero is shown as
        100 times its level. ``attrs["units"]`` has each column's unit.
        """
        model, origin = self._model, self._origin
        names = list(model.system.reported or model.variables)
        values = model.quantities(names).values
        base = values(model.point(origin.variables, origin.parameters))
        zero = abs(base) < _NOTHING
        moves = 100 * (values(self._points[: self.periods]) - base) / np.where(zero, 1, abs(base))
        frame = pd.DataFrame(moves + 0.0, pd.RangeIndex(self.periods, name="period"), names)
        labels = ("100 x deviation" if z else "per cent" for z in zero)
        frame.attrs["units"] = dict(zip(names, labels, strict=True))
        return frame

    @cached_property
    def accounts(self) -> Accounts:
        """The accounts in every period up to the horizon."""
        return Accounts(self._model, self._points)

    def signs(
        self, periods: Sequence[int] | None = None, *, bands: Sequence[float] = (0.5, 1.0)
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
        if not all(_number("A band", band) > 0 for band in bands):
            raise InputError(f"bands must be positive sizes in per cent, not {list(bands)}.")

        def sign(change: float) -> str:
            marks = 1 + sum(abs(change) > band for band in bands)
            return "0" if abs(change) < _STILL else ("+" if change > 0 else "-") * marks

        table = self.changes.loc[list(periods)].T.map(sign).rename_axis("name")
        table.attrs = {}
        return table

    def __repr__(self) -> str:
        meaning = f": {self.experiment.meaning}" if self.experiment.meaning else ""
        return "\n".join([f"Transition of {self.economy.title}{meaning}", *self.notes])

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in repr(self).splitlines())
        return lines + self.changes.to_html(max_rows=40, float_format="{:.3f}".format)


def transition(
    composition: Composition,
    steady: SteadyState,
    experiment: Experiment,
    periods: int = 20,
    *,
    horizon: int | None = None,
    force: bool = False,
) -> Transition:
    """Solve ``experiment`` from ``steady``, and audit the path unless forced."""
    model = compiled(composition)
    scenario = _scenario(composition, steady, experiment)
    width = _CELLS * len(model.variables)
    periods = require_periods(periods, 4 * width)
    require_periods(scenario.length, 4 * width, "The length of the experiment")
    needed = max(periods, scenario.length)
    if horizon is not None and require_periods(horizon, width, "horizon") < needed:
        raise InputError(
            f"horizon is {horizon}, but the periods shown and the experiment take {needed}. "
            "Lengthen it, or leave it to be chosen."
        )

    def solve(part: Scenario, shown: int, skipped: int = 0) -> Path:
        destination = part.destination()
        try:
            terminal = first_order(model, destination)
        except SolutionError as error:
            raise explained(error, model, destination) from None
        if horizon is not None:
            return fixed_horizon(part, terminal, horizon - skipped)
        return checked_horizon(part, terminal, max(shown, 1), MOST_CELLS // width)

    if wait := scenario.start if experiment.surprise else 0:
        unaware = evolve(scenario.part(0), inherited=scenario.inherited)
        before, size = solve(unaware, wait).points[:wait], len(model.variables)
        end = scenario.end and scenario.end - wait
        news = evolve(scenario, inherited=before[-1, size : 2 * size], start=0, end=end)
        path = solve(news, periods - wait, wait)
        path = evolve(path, points=np.r_[before, path.points])
    else:
        path = solve(scenario, periods)

    doubts = [*_breaches(model, path.points), *_foresight(scenario, experiment.surprise)]
    notes = (*composition.notes, _horizon_note(path), *doubts)
    result = Transition(composition, experiment, periods, notes, model, steady, path.points)
    if not force:
        result.accounts.check().require()
    for doubt in doubts:
        warnings.warn(doubt, SectoralWarning, stacklevel=3)
    return result


def _scenario(composition: Composition, steady: SteadyState, experiment: Experiment) -> Scenario:
    if not isinstance(experiment, Experiment):
        raise InputError(f"Expected an Experiment or the name of one, but found {experiment!r}.")
    model, start, duration = compiled(composition), experiment.start, experiment.duration
    if isinstance(start, bool) or not isinstance(start, Integral) or int(start) < 0:
        raise InputError(f"start must be a whole number of at least 0, not {start!r}.")
    return Scenario(
        model=model,
        origin=steady,
        inherited=_inherited(model, steady, experiment.initial),
        parameters=_parameters(composition, steady, experiment),
        innovations=_innovations(model, experiment.shocks),
        start=int(start),
        end=None if duration is None else int(start) + require_periods(duration, 1, "duration"),
    )


def _number(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def _parameters(composition: Composition, steady: SteadyState, experiment: Experiment) -> Array:
    model, values = compiled(composition), steady.parameters.copy()
    changed = [*experiment.set, *experiment.scale, *experiment.add]
    shared = {p.path: p.name for p in parameter_fields(composition) if p.path != p.name}
    for name in changed:
        if name in shared:
            raise InputError(
                f"{name} is the shared parameter {shared[name]}. Change that, or untie the field "
                "first by setting it in with_parameters."
            )
        if name not in model.parameter_index:
            raise unknown("parameter", name, model.parameters)
        if changed.count(name) > 1:
            raise InputError(f"The experiment changes {name} twice. Use one of set, scale and add.")
        i, what = model.parameter_index[name], f"The change in {name}"
        values[i] = _number(what, experiment.set.get(name, values[i]))
        values[i] *= _number(what, experiment.scale.get(name, 1))
        values[i] += _number(what, experiment.add.get(name, 0))
        parameter_table(composition)[name].info.check(name, values[i])
    before, after = (
        model.bounds.values(model.point(steady.variables, p)) for p in (steady.parameters, values)
    )
    for bound, old, new in zip(model.system.bounds, before, after, strict=True):
        if bound.required and old > 0 and not new > 0:
            raise InputError(f"{bound.owner} cannot work after this change: {bound.message}.")
    return values


def _innovations(model: Model, shocks: Mapping[str, float | tuple[float, ...]]) -> Array:
    series = {name: np.ravel(np.array(sizes, object)) for name, sizes in shocks.items()}
    table = np.zeros((max(map(len, series.values()), default=0), len(model.shocks)))
    for name, sizes in series.items():
        if name not in model.shocks:
            raise unknown("shock", name, model.shocks)
        column = [_number(f"An innovation to {name}", size) for size in sizes]
        table[: len(sizes), model.shocks.index(name)] = column
    return table


def _inherited(model: Model, steady: SteadyState, initial: Mapping[str, float]) -> Array:
    lagged = {model.variables[j]: j for j in model.lagged}
    states = {
        name: lagged[atom(tree).name]
        for name, quantity in model.system.quantities.items()
        if (tree := quantity.formula.symbolic).is_Symbol
        if atom(tree)[::2] == ("dated", 0) and atom(tree).name in lagged
    }
    values = steady.variables.copy()
    for name, value in initial.items():
        if name not in states:
            raise unknown("state variable", name, states)
        domain = model.system.variables[states[name]].domain
        if _number(f"The initial {name}", value) not in domain:
            raise InputError(f"The initial {name} is {value:g}, outside its domain {domain}.")
        values[states[name]] = value
    return values


def _horizon_note(path: Path) -> str:
    solved = f"Solved over {len(path.points):,} periods"
    if path.error is None:
        return f"{solved}, as asked. That horizon was not checked."
    return f"{solved}. A horizon half as long differs by {path.error:.0e} in the periods shown."


def _breaches(model: Model, points: Array) -> Iterator[str]:
    """Inequalities are solved as binding and domains are not imposed, so a path can break them."""
    size = len(model.variables)
    for bound, values in zip(model.system.bounds, model.bounds.values(points).T, strict=True):
        if not bound.required and (when := np.flatnonzero(~(values > 0))).size:
            yield f"In {bound.owner}, {bound.message} (first in period {when[0]})."
    for variable, values in zip(model.system.variables, points[:, size : 2 * size].T, strict=True):
        domain = variable.domain
        if (when := np.flatnonzero((values < domain.low) | (values > domain.high))).size:
            yield f"{variable.name} leaves its domain {domain}, first in period {when[0]}."


def _foresight(scenario: Scenario, surprise: bool) -> Iterator[str]:
    """Parameters carry no date, which matters where agents see a change coming."""
    if scenario.end is None and (surprise or not scenario.start):
        return
    model = scenario.model
    moved = np.flatnonzero(scenario.parameters != scenario.origin.parameters)
    equations = (condition.residual.atoms() for condition in model.system.conditions)
    ahead = {a.name for atoms in equations if any(a.date > 0 for a in atoms) for a in atoms}
    if names := [model.parameters[i] for i in moved if model.parameters[i] in ahead]:
        yield (
            f"Equations that look ahead use {listing(names)} at the value of their own period, "
            "even in terms that belong to the next. This affects the period before a change."
        )
