"""Perfect-foresight paths: continuation in the size of a change, and the choice of a horizon."""

from __future__ import annotations

import numpy as np
from attrs import evolve, frozen

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import NoSteadyStateError, NoTransitionError, SolutionError, listing
from equilibrium.solve.first_order import FirstOrder, first_order
from equilibrium.solve.paths.stacked import Stack, sizes_of, solved_path
from equilibrium.solve.steady.failures import broken_pins
from equilibrium.solve.steady.state import SteadyState, steady_state

SETTLED = 1e-8
"""A horizon is long enough if doubling it moves no variable by more than this share of its size."""

_MARGIN = 80  # periods past the last one of interest, at the first try
_SHORTEST_STRIDE = 1 / 256


@frozen(eq=False, kw_only=True)
class Scenario:
    """What agents know in period 0.

    Attributes
    ----------
    origin
        The steady state before the news.
    inherited
        The variables in period -1.
    parameters
        The values from ``start`` until ``end``, or for ever if that is ``None``.
    innovations
        A row for each period from ``start``, or from 0 if that has passed; a column for each shock.
    phase_in, piecewise
        In how many steps the parameters change, and whether inequalities may switch.
    steered
        By period, as ``innovations``: the inequalities that given paths take the place of.
    past
        The steady state and parameters before period 0, if they are not those of ``origin``.
    final
        The steady state at ``parameters``, if other inequalities bind there than at ``origin``.
    """

    model: Model
    origin: SteadyState
    inherited: Array
    parameters: Array
    innovations: Array
    start: int = 0
    end: int | None = None
    phase_in: int = 1
    piecewise: bool = False
    steered: Array | None = None
    past: Array | None = None
    final: SteadyState | None = None

    @property
    def length(self) -> int:
        """The periods after which nothing more happens."""
        return max(
            max(self.start, 0) + len(self.innovations), self.start + self.phase_in, self.end or 0
        )

    @property
    def changed(self) -> list[str]:
        """The parameters that take another value."""
        places = np.flatnonzero(self.parameters != self.origin.parameters)
        return [self.model.parameters[i] for i in places]

    def part(self, share: float) -> Scenario:
        """The scenario with every change cut to ``share`` of its size."""
        origin = self.origin
        return evolve(
            self,
            inherited=origin.variables + share * (self.inherited - origin.variables),
            parameters=origin.parameters + share * (self.parameters - origin.parameters),
            innovations=share * self.innovations,
            past=None if self.past is None else origin.point + share * (self.past - origin.point),
        )

    def destination(self) -> SteadyState:
        """The final steady state. Calibrated parameters keep their values."""
        model = self.model
        if self.end is not None or not self.changed:
            return self.origin
        known = self.final or self.origin
        final = steady_state(model, self.parameters, along=known, calibrate=False)
        if broken := broken_pins(model, final.variables, final.parameters):
            raise NoSteadyStateError(
                f"There is no steady state at the new parameter values: {listing(broken)} cannot "
                "hold at rest. Give the change a duration.",
                equations=broken,
            )
        return final

    def stack(self, terminal: FirstOrder, horizon: int) -> Stack:
        """``steady(x)`` in an equation moves to its new value when a permanent change begins."""
        model, periods = self.model, np.arange(horizon)[:, None]
        before = self.origin.point if self.past is None else self.past
        during = np.r_[terminal.steady.variables, self.parameters]

        def in_force(dates: Array, places: Array) -> Array:
            changed = (dates >= self.start) & (dates < (np.inf if self.end is None else self.end))
            left = np.maximum(1 - (dates - self.start + 1) / self.phase_in, 0)
            return np.where(
                changed, during[places] - left * (during - before)[places], before[places]
            )

        dates = np.array([a.date for a in model.other_dates], int)
        others = in_force(periods + dates, model.sources)
        if self.end is not None:  # a change that passes leaves the steady state where it is
            rests = np.array([a.kind == "steady parameter" for a in model.other_dates], bool)
            others[:, rests] = before[model.sources[rests]]
        innovations = np.zeros((horizon, len(model.shocks)))
        innovations[max(self.start, 0) :][: len(self.innovations)] = self.innovations
        settings = np.hstack([innovations, in_force(periods, np.arange(len(before))), others])
        barred = np.zeros((horizon, len(model.switches)), bool)
        if self.steered is not None:
            barred[max(self.start, 0) :][: len(self.steered)] = self.steered
        return Stack(self.inherited, settings, terminal, barred if self.piecewise else None)


@frozen(eq=False)
class Path:
    """A solved path. ``error`` is what doubling the horizon moved, if that was checked.

    ``regimes`` says, by period, which inequalities have switched.
    """

    points: Array
    error: float | None
    regimes: Array

    @classmethod
    def of(cls, stack: Stack, path: Array, error: float | None = None) -> Path:
        return cls(stack.points(path), error, stack.regimes(path))


def fixed_horizon(scenario: Scenario, terminal: FirstOrder, horizon: int) -> Path:
    return Path.of(scenario.stack(terminal, horizon), _reach(scenario, terminal, horizon))


def retraced(scenario: Scenario, terminal: FirstOrder, near: Path) -> Path | None:
    """From the path of a scenario that is much the same, over the same horizon."""
    size, stack = len(scenario.model.variables), scenario.stack(terminal, len(near.points))
    solved = solved_path(stack, near.points[:, size : 2 * size])
    return None if solved is None else Path.of(stack, solved, near.error)


def checked_horizon(scenario: Scenario, terminal: FirstOrder, periods: int, longest: int) -> Path:
    """Double the horizon until the first ``periods`` no longer depend on it."""
    horizon = min(max(periods, scenario.length) + _MARGIN, longest // 2)
    path = _reach(scenario, terminal, horizon)
    while True:
        horizon *= 2
        stack, guess = scenario.stack(terminal, horizon), list(path)
        while len(guess) < horizon:
            guess.append(stack.following(guess[-1]))
        longer = solved_path(stack, np.array(guess))
        if longer is None:
            longer = _reach(scenario, terminal, horizon)
        moved = abs(longer[:periods] - path[:periods]).max(axis=0) / sizes_of(longer)
        if moved.max() <= SETTLED:
            return Path.of(stack, longer, float(moved.max()))
        if 2 * horizon > longest:
            name = scenario.model.variables[moved.argmax()]
            raise NoTransitionError(
                f"The path does not settle: doubling the horizon to {horizon:,} periods still "
                f"moves {name} by {moved.max():.1e} of its size, and the limit is {longest:,}. Try "
                "a smaller change, or give a horizon to accept the error.",
                variable=name,
            )
        path = longer


def _reach(scenario: Scenario, terminal: FirstOrder, horizon: int) -> Array:
    """Try the whole change at once. Failing that, grow it from nothing in adaptive steps."""
    path = np.tile(scenario.origin.variables, (horizon, 1))
    trend, done, stride = 0 * path, 0.0, 1.0
    while stride >= _SHORTEST_STRIDE:
        share = min(1.0, done + stride)
        stack = scenario.stack(terminal, horizon) if share == 1 else _cut(scenario, share, horizon)
        solved = None if stack is None else solved_path(stack, path + (share - done) * trend)
        if solved is None:
            stride = (share - done) / 2
        elif share == 1:
            return solved
        else:
            trend = (solved - path) / (share - done)
            path, done, stride = solved, share, 1.5 * stride
    raise _failure(scenario, trend / sizes_of(path), done)


def _cut(scenario: Scenario, share: float, horizon: int) -> Stack | None:
    part = scenario.part(share)
    try:
        return part.stack(first_order(part.model, part.destination()), horizon)
    except SolutionError:
        return None


def _failure(scenario: Scenario, trend: Array, done: float) -> NoTransitionError:
    text = "No transition was found: Newton's method does not converge"
    if scenario.piecewise:
        text += ", or the search for the periods in which constraints switch goes round in a cycle"
    if not done:
        return NoTransitionError(
            f"{text}, even for {_SHORTEST_STRIDE:.1%} of the change. Check its size and units.",
            reached=done,
        )
    period, column = np.unravel_index(abs(trend).argmax(), trend.shape)
    name = scenario.model.variables[column]
    return NoTransitionError(
        f"{text} beyond {done:.1%} of the change. There, {name} in period {period} is moving "
        "fastest, and the economy may have no equilibrium further on. Try a smaller change.",
        reached=done,
        variable=name,
    )
