"""Property tests for your own sectors: parameters for hypothesis to draw, and one assertion."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from random import Random

from attrs import evolve, frozen
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from equilibrium.compile.model import compiled
from equilibrium.declare.composition import Experiment, parameter_table
from equilibrium.declare.fields import Range
from equilibrium.declare.parameters import Parameter, distinct, parameters_of
from equilibrium.declare.sector import Sector
from equilibrium.economy import Economy
from equilibrium.errors import (
    AccountingError,
    InputError,
    NoTransitionError,
    SectoralError,
    SectoralWarning,
    unknown,
)

__all__ = ["Tally", "assert_books_close", "parameter_values"]

_PERIODS = 12  # of the nonlinear path

_FROM_AN_END = 0.2  # how far a value on an end of its range moves in, for a reach of 1
_FROM_A_LANDMARK = 0.004  # and one that is exactly 0 or 1, which may be a gross rate
_FURTHEST = 30  # in logs: beyond it, a value rounds to the end of its range


@frozen
class Tally:
    """How many economies were audited, and how many could not be solved, by the error's name."""

    audited: int
    discarded: Mapping[str, int]

    @property
    def discarded_share(self) -> float:
        count = sum(self.discarded.values())
        return count / max(count + self.audited, 1)

    def __str__(self) -> str:
        reasons = ", ".join(f"{name} {count}" for name, count in sorted(self.discarded.items()))
        return (
            f"The books close in {self.audited} economies; {sum(self.discarded.values())} were "
            f"discarded ({self.discarded_share:.1%}{': ' * bool(reasons)}{reasons})."
        )


def assert_books_close(
    economy: Economy | st.SearchStrategy[Economy],
    examples: int = 25,
    *,
    reach: float = 0.5,
    fixed: Iterable[str] = (),
) -> Tally:
    """Audit an economy in the steady state, at first order, and along a nonlinear path.

    The path follows all its shocks at once or, if it has none, one period of its first experiment.
    The audit is repeated at ``examples`` draws of its parameters, the same in every run
    (``parameter_values`` explains ``reach`` and ``fixed``), or, given a strategy, for as many of
    its economies. One that cannot be solved is discarded, and counted.

    Raises
    ------
    AccountingError
        If the books leak. It names the sectors, and its ``economy`` is the simplest that fails.
    InputError
        If most draws were discarded, so that little was tested.
    """
    if isinstance(examples, bool) or not isinstance(examples, int) or examples < 1:
        raise InputError(f"examples must be a whole number of at least 1, not {examples!r}.")
    if isinstance(economy, Economy):
        outcomes = _audit_nearby(economy, _free(economy, reach, fixed), reach, examples)
    elif isinstance(economy, st.SearchStrategy):
        outcomes = _audit_generated(economy, examples)
    else:
        raise InputError(
            f"Expected an Economy or a strategy for economies, but found {economy!r}. To test a "
            "sector, add it to a host: textbook.economy().add(sector)."
        )
    errors = [error for error in outcomes if error is not None]
    tally = Tally(len(outcomes) - len(errors), dict(Counter(type(e).__name__ for e in errors)))
    if tally.discarded_share > 0.5:
        raise InputError(
            f"Too little was tested. {tally} Lower reach, or list in fixed= the parameters that "
            f"must not move. The first draw discarded said: {errors[0]}",
            tally=tally,
        )
    return tally


def _audit_nearby(
    economy: Economy, free: list[Parameter], reach: float, examples: int
) -> list[SectoralError | None]:
    _audit(economy)  # here, a failure to solve is the user's to see
    if not _experiments(economy):
        warnings.warn(
            f"{economy.title} has no shocks and no experiments, so only its steady state is "
            "audited.",
            SectoralWarning,
            stacklevel=3,
        )
    # Hypothesis varies its earlier draws, so one without a steady state would breed many more.
    random, reach = Random(0), min(reach, _FURTHEST)
    outcomes = []
    for _ in range(examples):
        values = {p.name: _near(p, random.uniform(-reach, reach)) for p in free}
        try:
            outcomes.append(_obstacle(economy.with_parameters(values)))
        except AccountingError as leak:
            raise _simplest(economy, values, leak) from None
    return outcomes


def _simplest(economy: Economy, values: dict[str, float], leak: AccountingError) -> AccountingError:
    """The leak that is left after putting back every parameter that it can do without."""
    for name in list(values):
        fewer = {other: value for other, value in values.items() if other != name}
        try:
            _obstacle(economy.with_parameters(fewer))
        except AccountingError as simpler:
            values, leak = fewer, simpler
    return leak


def _audit_generated(
    economies: st.SearchStrategy[Economy], examples: int
) -> list[SectoralError | None]:
    outcomes = []

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @given(economies)
    def books_close(economy: Economy) -> None:
        outcomes.append(_obstacle(economy))

    books_close()
    return outcomes


def _obstacle(economy: Economy) -> SectoralError | None:
    """Audit the economy, or return the error that keeps it from being solved."""
    _ = economy.graph  # a failure to assemble is a fault at any values, and is not discarded
    try:
        _audit(economy)
    except AccountingError:
        raise
    except SectoralError as error:
        return error.with_traceback(None)
    return None


def _audit(economy: Economy) -> None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SectoralWarning)  # slack constraints leak nothing
            economy.solve().accounts.check().require()
            for experiment in (trials := _experiments(economy)):
                try:
                    economy.transition(experiment, _PERIODS, horizon=_PERIODS)  # which audits it
                    break
                except NoTransitionError:
                    if experiment is trials[-1]:
                        raise
    except AccountingError as error:
        raise AccountingError(str(error), **vars(error), economy=economy) from None


def _experiments(economy: Economy) -> list[Experiment]:
    """What may set the economy in motion. The first that has a path is used."""
    if shocks := compiled(economy).shocks:
        return [Experiment(shocks=dict.fromkeys(shocks, size)) for size in (1.0, 0.1)]
    return [evolve(e, start=0, duration=1, baseline={}) for e in economy.experiments.values()]


def parameter_values(
    subject: Economy | Sector, *, reach: float = 0.5, fixed: Iterable[str] = ()
) -> st.SearchStrategy[dict[str, float]]:
    """Values inside the declared ranges, by name, as ``Economy.with_parameters`` takes them.

    Parameters
    ----------
    reach
        How far to go from the present values. A value's distance from 0, from 1 or from the end of
        its range changes by a factor of up to ``exp(reach)``: at 0.5, a markup of 1.2 lies between
        1.12 and 1.33. With ``math.inf`` it is anywhere in its range, where few economies solve.
    fixed
        Parameters to leave out, as those that an economy calibrates always are.
    """
    return st.fixed_dictionaries({p.name: _values(p, reach) for p in _free(subject, reach, fixed)})


def _free(subject: Economy | Sector, reach: float, fixed: Iterable[str]) -> list[Parameter]:
    if not reach > 0:
        raise InputError(f"reach is {reach}. Give a positive number, or math.inf.")
    if isinstance(subject, Economy):
        table, calibrated = parameter_table(subject), compiled(subject).system.calibrated
    else:
        table, calibrated = distinct(parameters_of(subject)), ()
    fixed = [fixed] if isinstance(fixed, str) else list(fixed)
    for name in fixed:
        if name not in table:
            raise unknown("parameter", name, table)
    return [p for name, p in table.items() if name not in (*fixed, *calibrated)]


def _values(parameter: Parameter, reach: float) -> st.SearchStrategy[float]:
    if math.isinf(reach):
        allowed = parameter.info.range
        return st.floats(
            allowed.low,
            allowed.high,
            exclude_min=allowed.low not in allowed,
            exclude_max=allowed.high not in allowed,
        )
    # In whole steps, so that a failing case shrinks to the present value.
    return st.integers(-100, 100).map(lambda step: _near(parameter, reach * step / 100))


def _near(parameter: Parameter, step: float) -> float:
    moved = _moved(parameter.value, parameter.info.range, step)
    return moved if moved in parameter.info.range else parameter.value


def _moved(value: float, allowed: Range, step: float) -> float:
    """``value`` moved by ``step`` in the log, or the logit, between its neighbouring landmarks."""
    if value in (allowed.low, allowed.high):
        inwards = (1 if value == allowed.low else -1) * min(allowed.high - allowed.low, 1)
        return value + inwards * _FROM_AN_END * max(step, 0)
    if value in (0, 1) or not step:
        return value + _FROM_A_LANDMARK * step
    low = max(mark for mark in (allowed.low, 0, 1) if mark < value)
    high = min(mark for mark in (allowed.high, 0, 1) if mark > value)
    factor = math.exp(max(-_FURTHEST, min(step, _FURTHEST)))
    if math.isinf(high):
        return low + (value - low) * factor
    if math.isinf(low):
        return high - (high - value) / factor
    odds = factor * (value - low) / (high - value)
    return low + (high - low) * odds / (1 + odds)
