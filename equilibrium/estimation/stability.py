"""Which parameter values give a unique stable solution, and which parameters decide it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Literal

import pandas as pd
from attrs import frozen

from equilibrium.declare.parts.priors import Prior
from equilibrium.errors import (
    IndeterminacyError,
    InputError,
    NoStableSolutionError,
    notes_only,
    unknown,
)
from equilibrium.estimation.likelihood.density import REJECTIONS
from equilibrium.estimation.runs.settings import whole_number
from equilibrium.estimation.runs.workers import Parcel, Workers, executor_for

Solver = Callable[[dict[str, float]], object]
Sampling = Literal["prior", "uniform"]

OUTCOMES = ("stable", "indeterminate", "unstable", "inadmissible")
MAX_DRAWS = 2**20
_TAIL = 1e-10  # where Dynare cuts a prior
_BATCH = 128


@frozen(eq=False)
class StabilityMap:
    """Draws of parameters, each with the outcome of solving the economy there.

    An outcome is ``stable`` (one stable solution), ``indeterminate`` (many), ``unstable`` (none)
    or ``inadmissible`` (a value out of range, or no steady state).
    """

    draws: pd.DataFrame
    outcomes: pd.Series

    @property
    def shares(self) -> pd.Series:
        """The per cent of draws with each outcome."""
        counts = self.outcomes.value_counts().reindex(OUTCOMES, fill_value=0)
        return (100 * counts / len(self.outcomes)).rename("per cent")

    def admissible(self) -> StabilityMap:
        """The map over the draws that have a steady state."""
        keep = self.outcomes != "inadmissible"
        return StabilityMap(self.draws[keep], self.outcomes[keep])

    def smirnov(self) -> pd.DataFrame:
        """Kolmogorov-Smirnov distances, a row a parameter: the larger, the more it matters.

        The column ``stable`` compares stable draws with the rest. Each other column compares the
        draws that have that outcome with all draws. Outcomes that never occur are left out.
        """
        from scipy.stats import ks_2samp

        table = {}
        for outcome in OUTCOMES:
            chosen = self.outcomes == outcome
            others = self.draws[~chosen] if outcome == "stable" else self.draws
            if chosen.any() and len(others):
                table[outcome] = ks_2samp(self.draws[chosen], others, method="asymp").statistic
        return pd.DataFrame(table, index=self.draws.columns.rename("parameter"))


def map_stability(
    solve: Solver,
    priors: Mapping[str, Prior],
    draws: int = 2048,
    sampling: Sampling = "prior",
    workers: Workers = None,
) -> StabilityMap:
    """Call `solve` on a Sobol sequence of parameters, and classify what it raises.

    With ``sampling="uniform"`` the draws are uniform between each prior's quantiles at 1e-10 and
    1 - 1e-10, as in Dynare's sensitivity analysis. Otherwise they follow the priors.
    """
    from scipy.stats import qmc

    whole_number("draws", draws, 1, MAX_DRAWS)
    if sampling not in ("prior", "uniform"):
        raise unknown("sampling", sampling, ("prior", "uniform"))
    if not priors:
        raise InputError("A stability map needs a prior for at least one parameter.")
    # The sequence starts in a corner, which is outside every prior.
    cube = qmc.Sobol(len(priors), scramble=False).fast_forward(1).random(draws)
    columns = {}
    for (name, prior), share in zip(priors.items(), cube.T, strict=True):
        low, high = prior.quantile(_TAIL), prior.quantile(1 - _TAIL)
        columns[name] = prior.quantile(share) if sampling == "prior" else low + (high - low) * share
    sample = pd.DataFrame(columns)

    batches = [sample.iloc[start : start + _BATCH] for start in range(0, draws, _BATCH)]
    parcel = Parcel(solve)
    with executor_for(workers, len(batches)) as executor:
        futures = [executor.submit(parcel.apply, _classify, batch) for batch in batches]
        outcomes = [outcome for future in futures for outcome in future.result()]
    return StabilityMap(sample, pd.Series(outcomes, name="outcome"))


def _classify(solve: Solver, batch: pd.DataFrame) -> list[str]:
    with notes_only():
        return [_outcome(solve, values) for values in batch.to_dict("records")]


def _outcome(solve: Solver, values: dict[str, float]) -> str:
    try:
        solve(values)
    except IndeterminacyError:
        return "indeterminate"
    except NoStableSolutionError:
        return "unstable"
    except REJECTIONS:
        return "inadmissible"
    return "stable"
