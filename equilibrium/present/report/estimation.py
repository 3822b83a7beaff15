"""An estimation as one web page, and as a summary for programs."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd
from markupsafe import Markup

from equilibrium.declare.gathering import gathered
from equilibrium.economy import Economy
from equilibrium.errors import notes_only
from equilibrium.estimation.estimating import stability_map
from equilibrium.estimation.likelihood.problem import structural_priors
from equilibrium.estimation.posterior import Estimate
from equilibrium.pipeline import model_of
from equilibrium.present.plots.estimation import traces
from equilibrium.present.plots.figures import plot
from equilibrium.present.report.page import (
    Section,
    bullets,
    decimals,
    details,
    figure,
    page,
    paragraph,
    table,
)
from equilibrium.present.style import label, with_labels
from equilibrium.present.tables import labels_of
from equilibrium.results.highlights import leading_shock

_SHOWN = 6
_STABILITY_DRAWS = 128
_PANELS = 16
_METHODS = {
    "laplace": "Laplace",
    "harmonic_mean": "modified harmonic mean",
    "smc": "sequential Monte Carlo",
}


def summary(estimate: Estimate) -> dict[str, Any]:
    """The content of summary.json. What does not exist, or is infinite, is null."""

    def plain(row: pd.Series) -> dict[str, Any]:
        return {k: x if isinstance(x, str) or math.isfinite(x) else None for k, x in row.items()}

    data, chains = estimate.history.data, estimate.chains
    return {
        "format": 1,
        "economy": estimate.problem.economy.title,
        "observables": list(data),
        "sample": [str(data.index[0]), str(data.index[-1])],
        "mode_log_posterior": estimate.mode_log_posterior,
        "mode_boundaries": list(estimate.boundaries),
        "log_marginal_likelihood": plain(estimate.log_marginal_likelihood),
        "chains": len(chains.values) if chains else 0,
        "draws": chains.values.shape[1] if chains else 0,
        "acceptance": chains.acceptance.tolist() if chains else [],
        "rejections": chains.failures if chains else {},
        "notes": list(estimate.notes),
        "parameters": {name: plain(row) for name, row in estimate.summary.iterrows()},
    }


def estimation_page(estimate: Estimate) -> str:
    """The posterior, its checks, and each application, for the series that readers ask for."""
    with with_labels(labels_of(estimate)):
        return _page(estimate)


def _page(estimate: Estimate) -> str:
    economy, data = estimate.problem.economy, estimate.history.data
    assert isinstance(economy, Economy)
    reported, whole = model_of(economy).reported, gathered(economy)
    leading = [name for name in whole.headline if name in reported]
    names = list(dict.fromkeys([*leading, *reported]))[:_SHOWN] or list(data)[:_SHOWN]
    point = "median" if estimate.parameters != estimate.mode.to_dict() else "mode"
    lead = (
        f"A Bayesian estimate of {len(estimate.priors)} parameters on {data.shape[1]} series, "
        f"{data.index[0]} to {data.index[-1]}. The history is told at the posterior {point}."
    )
    sections = [
        Section("Summary", _summary(estimate)),
        Section("Parameters", _parameters(estimate)),
        Section("Chains", _chains(estimate)),
        Section("Data", _data(estimate)),
        Section("Decomposition", _decompositions(estimate, names)),
        Section("Counterfactuals", _counterfactuals(estimate, names[:3])),
        Section("Responses", _responses(estimate, names)),
        Section("Forecasts", _forecasts(estimate, names)),
        Section("Stability", _stability(economy)),
        Section("Departures", [bullets((*whole.notes, *whole.departures))]),
    ]
    return page(estimate, f"Estimate of {economy.title}", lead, sections)


def _summary(estimate: Estimate) -> list[Markup]:
    evidence = estimate.log_marginal_likelihood
    figures = {"Log posterior at the mode": estimate.mode_log_posterior}
    figures |= {f"Log marginal likelihood, {_METHODS[k]}": x for k, x in evidence.items()}
    if "smc" in evidence:
        figures["Its standard error"] = evidence.attrs["standard_error"]
    return [table(pd.Series(figures, name="value"), shown=decimals(2)), bullets(estimate.notes)]


def _parameters(estimate: Estimate) -> list[Markup]:
    names = list(estimate.priors)
    size = math.ceil(len(names) / math.ceil(len(names) / _PANELS))
    groups = [names[start : start + size] for start in range(0, len(names), size)]
    frame = estimate.summary.drop(columns=["r_hat", "effective_size"], errors="ignore")
    return [
        table(frame.rename(columns=label)),
        *(figure(plot(estimate, names=group), "Priors and posteriors") for group in groups),
    ]


def _chains(estimate: Estimate) -> list[Markup]:
    if (chains := estimate.chains) is None:
        return [paragraph("No draws were asked for, so this page has no posterior bands.")]
    checks = estimate.summary[["r_hat", "effective_size"]]
    failures = ", ".join(f"{count:,} ({kind})" for kind, count in chains.failures.items())
    facts = [
        f"{len(chains.values)} chain(s) of {chains.values.shape[1]:,} draws. They accepted "
        f"{chains.acceptance.min():.0%} to {chains.acceptance.max():.0%} of the proposals.",
        f"The largest R-hat is {checks['r_hat'].max():.3f}, and the smallest effective sample size "
        f"{checks['effective_size'].min():,.0f}.",
        f"Proposals that had no solution, the warm-up included: {failures or 'none'}.",
    ]
    by_parameter = table(checks.set_axis(["R-hat", "Effective sample size"], axis=1))
    return [
        bullets(facts),
        figure(traces(chains.log_posterior), "Chains that have mixed overlap, and do not drift."),
        details("By parameter", [by_parameter]),
    ]


def _data(estimate: Estimate) -> list[Markup]:
    history = estimate.history
    shocks = figure(plot(history.shocks), "Smoothed innovations, in standard deviations")
    return [figure(plot(history), "The observables"), details("The shocks", [shocks])]


def _decompositions(estimate: Estimate, names: list[str]) -> list[Markup]:
    blocks = [paragraph("What each group of shocks adds to the deviation from the steady state.")]
    for name in names:
        parts = estimate.history.decomposition(name, trend=True)
        drawing = figure(plot(parts), "The bars sum to the line.")
        blocks.append(details(label(name), [drawing], shown=name == names[0]))
    return blocks


def _counterfactuals(estimate: Estimate, names: list[str]) -> list[Markup]:
    history = estimate.history
    actual, active, blocks = (
        history.smoothed(names, trend=True),
        set(history.shocks),
        list[Markup](),
    )
    for cause, shocks in history.causes().items():
        paths = {
            "With all shocks": actual,
            f"Without: {cause}": history.counterfactual(
                [s for s in shocks if s in active], names, trend=True
            ),
        }
        drawing = figure(plot(paths), f"History with the {cause} shocks turned off")
        blocks.append(details(label(cause), [drawing], shown=not blocks))
    return blocks


def _responses(estimate: Estimate, names: list[str]) -> list[Markup]:
    if estimate.chains is None:
        return []
    shocks = list(estimate.history.shocks)
    leading = leading_shock(estimate.problem.economy, shocks)
    caption = "Responses to one standard deviation"
    return [
        details(
            label(shock),
            [figure(plot(estimate.irf(shock, names=names, trend=True)), caption)],
            shown=shock == leading,
        )
        for shock in sorted(shocks, key=lambda shock: shock != leading)
    ]


def _forecasts(estimate: Estimate, names: list[str]) -> list[Markup]:
    source = estimate.history if estimate.chains is None else estimate
    frame = source.forecast(names=names, trend=True)
    cover = ", today's state and the parameters"
    if estimate.chains is None:
        cover = " and today's state, at the mode"
    return [figure(plot(frame), f"The bands cover future shocks{cover}.")]


def _stability(economy: Economy) -> list[Markup]:
    if not structural_priors(economy):
        return []
    with notes_only():  # the estimate's notes have the map's warnings
        mapped = stability_map(economy, _STABILITY_DRAWS, workers=1)
    stable = f"{mapped.shares['stable']:.0f}% of {_STABILITY_DRAWS} draws from the priors"
    blocks = [paragraph(f"The economy has a unique stable solution at {stable}.")]
    if mapped.outcomes.nunique() > 1:
        distances = table(mapped.smirnov().rename(columns=label), shown=decimals(3))
        blocks.append(figure(plot(mapped), "The parameters that matter most"))
        blocks.append(details("Kolmogorov-Smirnov distances", [distances]))
    return blocks
