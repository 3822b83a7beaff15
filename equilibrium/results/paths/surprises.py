"""Solve a scenario whose news arrives at one date or at several."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from attrs import evolve

from equilibrium.compile.functions import Array
from equilibrium.declare.experiment import Experiment, each_a_surprise
from equilibrium.errors import SolutionError
from equilibrium.results.diagnosis.roots import explained
from equilibrium.solve.first_order import FirstOrder, first_order
from equilibrium.solve.paths.transition import (
    Path,
    Scenario,
    checked_horizon,
    fixed_horizon,
    retraced,
)
from equilibrium.solve.steady.state import SteadyState


def _linear_around(scenario: Scenario, steady: SteadyState) -> FirstOrder:
    try:
        return first_order(scenario.model, steady)
    except SolutionError as error:
        raise explained(error, scenario.model, steady, origin=scenario.origin) from None


class SurpriseSolver:
    """Each surprise begins a new path from where the last one has led.

    ``horizon`` is fixed, or else is checked for the ``periods`` shown, up to the ``longest``.
    """

    def __init__(
        self,
        scenario: Scenario,
        experiment: Experiment,
        periods: int,
        horizon: int | None,
        longest: int,
    ) -> None:
        self._scenario, self._experiment = scenario, experiment
        self._periods, self._horizon, self._longest = periods, horizon, longest
        self.terminal = _linear_around(scenario, scenario.destination())
        self._earlier: dict[int, Path] = {}

    @cached_property
    def initial(self) -> FirstOrder:
        """The linear solution around the steady state from which the path sets out."""
        origin, terminal = self._scenario.origin, self.terminal
        return terminal if terminal.steady is origin else _linear_around(self._scenario, origin)

    def path(self, innovations: Array, again: bool = False) -> Path:
        """With ``again``, it sets out from the last path and keeps its horizon, which is quick."""
        scenario, size = self._scenario, len(self._scenario.model.variables)
        start, each = scenario.start, each_a_surprise(self._experiment)
        dates = [start if self._experiment.surprise else 0]
        if each:
            dates += range(start + 1, start + len(innovations))
        legs, inherited = [], scenario.inherited
        if dates[0]:
            unaware = evolve(scenario.part(0), inherited=inherited, start=0, end=None, phase_in=1)
            legs.append(self._leg(0, start, unaware, self.initial, again))
        for date in dates:
            if legs:
                inherited = legs[-1].points[-1, size : 2 * size]
            rows = slice(date - start, date - start + 1) if each else slice(None)
            known = evolve(
                scenario,
                inherited=inherited,
                innovations=innovations[rows],
                steered=None if scenario.steered is None else scenario.steered[rows],
                start=start - date,
                end=None if scenario.end is None else scenario.end - date,
            )
            legs.append(
                self._leg(date, None if date == dates[-1] else 1, known, self.terminal, again)
            )
        errors = [leg.error for leg in legs if leg.error is not None]
        return Path(
            np.concatenate([leg.points for leg in legs]),
            max(errors, default=None),
            np.concatenate([leg.regimes for leg in legs]),
        )

    def _leg(
        self, date: int, kept: int | None, known: Scenario, terminal: FirstOrder, again: bool
    ) -> Path:
        """The path that is expected from ``date`` on, of which so many periods are ``kept``."""
        leg = None
        if again and date in self._earlier:
            leg = retraced(known, terminal, self._earlier[date])
        if leg is None and self._horizon is not None:
            leg = fixed_horizon(known, terminal, self._horizon - date)
        if leg is None:
            leg = checked_horizon(
                known, terminal, kept or max(self._periods - date, 1), self._longest
            )
        self._earlier[date] = leg
        return Path(leg.points[:kept], leg.error, leg.regimes[:kept])
