"""Which of several economies the data favour."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium.errors import InputError
from equilibrium.estimation.likelihood.kalman import taken_as_given
from equilibrium.estimation.posterior import Estimate


def bayes_factors(estimates: Mapping[str, Estimate]) -> pd.DataFrame:
    """Compare economies that were estimated on the same data. A row for each label.

    The columns are the log marginal likelihoods, the log Bayes factor against the best economy,
    and the posterior probability from equal prior odds. If every estimate has draws, the last two
    use sequential Monte Carlo's figure or else the harmonic mean, and otherwise Laplace's.
    ``attrs["method"]`` says which.
    """
    if not estimates:
        raise InputError("Give at least one estimate to compare.")
    _require_comparable(estimates)
    table = pd.DataFrame({k: e.log_marginal_likelihood for k, e in estimates.items()}).T
    drawn = table[[method for method in ("smc", "harmonic_mean") if method in table]]
    if drawn.notna().any(axis=1).all():
        methods = drawn.notna().idxmax(axis=1)
    elif table["laplace"].notna().all():
        methods = pd.Series("laplace", table.index)
    else:
        raise InputError(
            f"{', '.join(table.index[table['laplace'].isna()])}: the mode has no Laplace "
            "approximation, so Bayes factors need the harmonic mean. Estimate with more draws."
        )
    evidence = pd.Series({label: table.at[label, method] for label, method in methods.items()})
    table["log_bayes_factor"] = evidence - evidence.max()
    odds = np.exp(table["log_bayes_factor"])
    table["probability"] = odds / odds.sum()
    table.attrs = {"method": " and ".join(sorted(set(methods), reverse=True))}
    return table


def _require_comparable(estimates: Mapping[str, Estimate]) -> None:
    for label, estimate in estimates.items():
        if estimate.problem.data.empty:
            raise InputError(f"{label} was opened without its data. Give load_estimate the data.")
    first, *others = estimates
    series = {label: sorted(_as_measured(estimate)) for label, estimate in estimates.items()}
    given = {label: _given(estimate) for label, estimate in estimates.items()}
    for label in others:
        if series[label] != series[first]:
            raise InputError(
                f"{first} and {label} were estimated on different series, samples or scales, so "
                "their marginal likelihoods cannot be compared. Give both the same columns."
            )
        if given[label].keys() != given[first].keys():
            ours, theirs = (", ".join(given[each].values()) or "none" for each in (first, label))
            raise InputError(
                f"{first} and {label} differ in the unit roots that the data see. The likelihood "
                f"takes one value as given for each ({ours} against {theirs}), so their Bayes "
                "factor would depend on the units of the data. Observe growth rates in place of "
                "those levels, or keep the persistence below 1."
            )


def _as_measured(estimate: Estimate) -> list[bytes]:
    """Each series, with the number of its first periods that do not count."""
    likelihood = estimate.problem.likelihood
    series = np.nan_to_num(likelihood.data, nan=np.inf).T
    return [np.append(x, likelihood.presample).tobytes() for x in series]


def _given(estimate: Estimate) -> dict[tuple[int, bytes], str]:
    """The values of the data that the likelihood does not explain, each with its name."""
    likelihood, data = estimate.problem.likelihood, estimate.problem.data
    if likelihood.initial_variance is not None:
        return {}
    series = _as_measured(estimate)
    # Series are taken in one order, whichever the economy lists them in.
    order = sorted(range(len(series)), key=series.__getitem__)
    space = likelihood.measured(estimate.mode.to_numpy(), repeated=False).state_space()
    given = taken_as_given(evolve(space, design=space.design[order]), likelihood.data[:, order])
    return {
        (period, series[order[i]]): f"{data.columns[order[i]]} in {data.index[period]}"
        for period, i in given
        if period >= likelihood.presample
    }
