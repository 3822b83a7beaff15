"""Find the innovations that take some names along given paths."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from equilibrium.algebra.expressions import Expression
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.experiment import Experiment, each_a_surprise
from equilibrium.declare.parts.fields import names_in
from equilibrium.errors import InputError, NoTransitionError, listing, unknown
from equilibrium.results import rounding
from equilibrium.results.units import USUAL, display_units
from equilibrium.solve.first_order import FirstOrder, linearised
from equilibrium.solve.paths.news import News

_WEAK = 1e-7  # of the strongest effect that the shocks have, or of one per cent
_MET, _STEPS = 1e-9, 60  # in per cent, or points


class PathTargets(NamedTuple):
    """A row for each period and a column for each of the ``names``. NaN leaves a value free."""

    names: list[str]
    values: Array

    @classmethod
    def of(cls, *tables: Any) -> PathTargets:
        """From dictionaries, or data frames, of paths by name."""
        series = dict[str, Array]()
        for table in (table for table in tables if table is not None):
            if not hasattr(table, "items"):
                raise InputError(f"Give paths by name, as in {{name: [0.5, 0.5]}}, not {table!r}.")
            if both := [name for name, _ in table.items() if name in series]:
                raise InputError(f"{listing(both)} is in both paths and levels. Keep it in one.")
            series |= {name: np.ravel(np.array(path, object)) for name, path in table.items()}
        values = np.full((max(map(len, series.values()), default=0), len(series)), np.nan)
        for column, (name, path) in enumerate(series.items()):
            for t, x in enumerate(path):
                if x is not None and (
                    isinstance(x, bool) or not isinstance(x, Real) or math.isinf(x)
                ):
                    raise InputError(
                        f"The path of {name} has {x!r}. Give a number for each period, or nan to "
                        "leave one free."
                    )
                values[t, column] = np.nan if x is None else x
            if np.isnan(values[:, column]).all():
                raise InputError(f"The path of {name} has no number. Give it one for each period.")
        return cls(list(series), values)

    @property
    def given(self) -> Array:
        return ~np.isnan(self.values)

    def steering(self, effects: Array, shocks: Sequence[str]) -> Array:
        """The smallest innovations that move each given value by one, and no other.

        ``effects`` is by period, name, period of the innovation and shock, and the result by the
        last two and then by given value. Shocks come only in periods that have such a value.
        """
        usable = np.broadcast_to(np.any(self.given, axis=1, keepdims=True), effects.shape[2:])
        matrix = effects[self.given][:, usable]
        left, sizes, right = np.linalg.svd(matrix)
        if len(sizes) < len(matrix) or sizes[-1] < _WEAK * max(sizes[0], 1):
            period, column = np.argwhere(self.given)[abs(left[:, -1]).argmax()]
            raise InputError(
                f"Innovations to {listing(shocks)} cannot deliver these paths: they cannot set "
                f"{self.names[column]} to value number {period + 1} of its path. Use at least as "
                "many shocks as names. Each needs an sd above zero, and must move those names at "
                "once and in a way of its own."
            )
        steering = np.zeros((*usable.shape, len(matrix)))
        steering[usable] = (right[: len(sizes)].T / sizes) @ left.T
        return steering


def path_targets(experiment: Experiment) -> PathTargets:
    return PathTargets.of(experiment.paths, experiment.levels)


def steered(model: Model, aims: PathTargets) -> Array:
    """By period, the inequalities whose margin is a given value, as a floor's is the rate.

    If one switched, no shock would move that value, and many sizes would give it.
    """

    def unknowns(formula: Expression) -> set[str]:
        return {a.name for a in formula.atoms() if a.kind == "dated"}

    model.quantities(aims.names)  # refuses an unknown name
    fixed = [unknowns(model.named[name].formula) for name in aims.names]
    same = [[own == unknowns(switch.margin) for switch in model.switches] for own in fixed]
    return aims.given @ np.array(same, bool).reshape(len(fixed), len(model.switches))


def chosen_shocks(using: Sequence[str] | str, shocks: Collection[str]) -> list[str]:
    """Those named, or else all."""
    for name in (names := names_in(using)):
        if not isinstance(name, str) or name not in shocks:
            raise unknown("shock", name, shocks)
    if not shocks:
        raise InputError("This economy has no shock that could deliver a path. Give a sector one.")
    return list(dict.fromkeys(names or shocks))


def delivering(
    first: FirstOrder,
    experiment: Experiment,
    given: Array,
    solve: Callable[[Array], Array],
    periods_per_year: int,
) -> Array:
    """The innovations that meet the experiment's aims, on top of those ``given``.

    ``solve`` turns innovations into the arguments of dynamic functions. The linear solution says
    how to correct each miss, and Broyden's method learns where it errs.
    """
    model, start = first.model, int(experiment.start)
    aims, shocks = path_targets(experiment), chosen_shocks(experiment.using, model.shocks)
    functions, length = model.quantities(aims.names), len(aims.values)
    rest = rounding.levels(model, first.steady, functions)
    factors = display_units(model, aims.names, rest, periods_per_year, USUAL)[0]
    in_levels = np.isin(aims.names, list(experiment.levels))
    goals = np.where(in_levels, (aims.values - rest) * factors, aims.values)[aims.given]
    if not np.isfinite(goals).all():
        raise InputError(f"{listing(aims.names)} must have a finite value in the steady state.")

    columns = [model.shocks.index(name) for name in shocks]
    effects = _effects(first, experiment, aims, columns) * factors[:, None, None]
    steering = aims.steering(effects, shocks)

    def innovations(push: Array) -> Array:
        table = np.zeros(given.shape)
        table[:length, columns] = steering @ push
        return table

    def misses(push: Array) -> Array:
        values = functions.values(solve(given + innovations(push))[start : start + length])
        return ((values - rest) * factors)[aims.given] - goals

    if (push := _broyden(misses, len(goals))) is None:
        raise NoTransitionError(
            f"No innovations to {listing(shocks)} were found that keep {listing(aims.names)} on "
            "the given paths. Try paths that are shorter or nearer the steady state, or other "
            "shocks. A rate that is pegged for long may have no equilibrium."
        )
    return innovations(push)


def _effects(
    first: FirstOrder, experiment: Experiment, aims: PathTargets, columns: list[int]
) -> Array:
    length, wait = len(aims.values), 0 if experiment.surprise else int(experiment.start)
    impact = linearised(first.model, first.steady)[3][:, columns]
    news = News(first, impact, first.model.quantities(aims.names), wait + length + 1)
    effects = np.zeros((length, len(aims.names), length, len(columns)))
    for date in range(length):
        for shock in range(len(columns)):
            if each_a_surprise(experiment):
                effects[date:, :, date, shock] = news.response(shock, 0)[: length - date]
            else:
                effects[:, :, date, shock] = news.response(shock, wait + date)[wait : wait + length]
    return effects


def _broyden(misses: Callable[[Array], Array], count: int) -> Array | None:
    """From zero, with the identity as the first slope. A step that does not help is halved."""
    point, inverse = np.zeros(count), np.eye(count)
    miss, damping = misses(point), 1.0
    for _ in range(_STEPS):
        if abs(miss).max() < _MET:
            return point
        step = -damping * inverse @ miss
        try:
            new = misses(point + step)
        except NoTransitionError:
            new = np.full(count, np.nan)
        if np.isfinite(new).all() and (scale := step @ (pulled := inverse @ (new - miss))):
            inverse += np.outer(step - pulled, step @ inverse) / scale
        if np.linalg.norm(new) < 2 * np.linalg.norm(miss):
            point, miss, damping = point + step, new, min(1.0, 2 * damping)
        elif (damping := damping / 2) < 1 / 64:
            break
    return None
