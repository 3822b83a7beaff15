"""Assert that the books close, at many parameter values or in many economies."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from random import Random

from attrs import evolve, frozen
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from equilibrium.declare.experiment import Experiment
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.parameters import Parameter
from equilibrium.economy import Economy
from equilibrium.errors import (
    AccountingError,
    InputError,
    NoTransitionError,
    SectoralError,
    SectoralWarning,
    notes_only,
)
from equilibrium.pipeline import model_of
from equilibrium.results.paths.transition import Transition
from equilibrium.testing.parameters import FURTHEST, free_parameters, near

_PERIODS = 12  # of the nonlinear path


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
        why = f": {reasons}" if reasons else ""
        return (
            f"The books close in {self.audited} economies; {sum(self.discarded.values())} were "
            f"discarded ({self.discarded_share:.1%}{why})."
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
    require_count("examples", examples)
    if isinstance(economy, Economy):
        outcomes = _audit_nearby(economy, free_parameters(economy, reach, fixed), reach, examples)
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
    random, reach = Random(0), min(reach, FURTHEST)
    outcomes = []
    for _ in range(examples):
        values = {p.name: near(p, random.uniform(-reach, reach)) for p in free}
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

    @seeded(examples)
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
        with notes_only():  # slack constraints leak nothing
            economy.solve().accounts.check()  # refuses an economy that has none
            trial_path(economy)
    except AccountingError as error:
        raise AccountingError(str(error), **vars(error), economy=economy) from None


def trial_path(economy: Economy) -> Transition | None:
    """A short audited path, if the economy has shocks or experiments to set it in motion."""
    for experiment in (trials := _experiments(economy)):
        try:
            return economy.transition(experiment, _PERIODS, horizon=_PERIODS)
        except NoTransitionError:
            if experiment is trials[-1]:
                raise
    return None


def seeded(examples: int, steps: int = 1) -> settings:
    """The same draws in every run."""
    return settings(
        max_examples=examples,
        stateful_step_count=steps,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )


def require_count(name: str, count: int) -> int:
    if isinstance(count, bool) or not isinstance(count, int) or count < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {count!r}.")
    return count


def _experiments(economy: Economy) -> list[Experiment]:
    """What may set the economy in motion. The first that has a path is used."""
    if shocks := model_of(economy).shocks:
        return [Experiment(shocks=dict.fromkeys(shocks, size)) for size in (1.0, 0.1)]
    return [
        evolve(e, start=0, duration=1, phase_in=1, baseline={})
        for e in gathered(economy).experiments.values()
    ]
