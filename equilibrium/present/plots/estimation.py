"""Figures of an estimation: priors against posteriors, bands, chains and the stability map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from equilibrium.estimation.history import History
from equilibrium.estimation.posterior import Estimate
from equilibrium.estimation.stability import OUTCOMES, StabilityMap
from equilibrium.present.plots.figures import (
    add_legend,
    add_title,
    chosen_names,
    draw,
    panels,
    time_axis,
)
from equilibrium.present.style import colour, label

_GREY = "#5d6877"
_MOST_TELLING = 6
Names = Sequence[str] | None


def bands(frame: pd.DataFrame, names: Names = None, periods: int | None = None) -> Figure:
    """Medians and bands, from ``Estimate.irf`` or a forecast. A forecast follows on its past."""
    names = chosen_names("variable", names, list(frame.columns.unique("name")))
    figure, axes = panels([label(name) for name in names])
    past = frame.attrs.get("past", {})
    for name, ax in zip(names, axes, strict=True):
        band = frame[name].iloc[:periods]
        x = time_axis(ax, band.index)
        handles = {
            "Median": ax.plot(x, band["median"], color=colour(0))[0],
            f"{100 * frame.attrs.get('level', 0.9):g}% band": ax.fill_between(
                x, band["lower"], band["upper"], color=colour(0), alpha=0.2, linewidth=0
            ),
        }
        if name in past:
            dates = pd.Index([band.index[0] - n for n in range(len(past[name]), 0, -1)])
            handles["Past"] = ax.plot(
                time_axis(ax, dates), past[name], color="black", linewidth=1.2
            )[0]
        ax.axhline(0, color="#9aa3ad", linewidth=0.7, zorder=0)
        ax.set_ylabel(frame.attrs.get("units", {}).get(name, ""), size=8, color=_GREY)
    add_legend(figure, handles)
    return figure


@draw.register
def posteriors(estimate: Estimate, names: Names = None) -> Figure:
    """Each parameter's prior density, its mode and, from draws, its posterior."""
    priors, mode, chains = estimate.priors, estimate.mode, estimate.chains
    names = chosen_names("parameter", names, list(priors))
    figure, axes = panels([name.replace(".", ". ") for name in names])
    for name, ax in zip(names, axes, strict=True):
        prior, handles = priors[name], dict[str, Any]()
        marks = [*prior.quantile(np.array([0.01, 0.95])), mode[name]]
        if chains is not None:
            draws = chains.values[..., list(priors).index(name)].ravel()
            ends = np.quantile(draws, [0.001, 0.999])
            heights, edges = np.histogram(draws, 30, tuple(ends), density=True)
            handles["Posterior"] = ax.stairs(heights, edges, fill=True, color=colour(0), alpha=0.6)
            room = 2 * np.ptp(ends) or np.inf  # a vague prior should not squeeze the posterior
            marks = [*np.clip(marks, ends[0] - room, ends[1] + room), *ends]
        margin = 0.04 * np.ptp(marks)
        grid = np.linspace(min(marks) - margin, max(marks) + margin, 150)
        density = np.exp([prior.log_density(x) for x in grid])
        handles["Prior"] = ax.plot(grid, density, color=_GREY, linewidth=1.3)[0]
        handles["Mode"] = ax.axvline(mode[name], color=colour(1), linestyle="--", linewidth=1.2)
        ax.set(yticks=[], ylim=(0, None if chains is None else 1.3 * heights.max()))
        ax.locator_params(axis="x", nbins=4)
    add_legend(figure, handles)
    return figure


def traces(log_posterior: np.ndarray) -> Figure:
    """The log posterior along each chain."""
    figure, (ax,) = panels(["Log posterior along each chain, after the warm-up"])
    steps = np.arange(0, log_posterior.shape[1], max(1, log_posterior.shape[1] // 300))
    for index, chain in enumerate(log_posterior[:16]):
        ax.plot(steps, chain[steps], color=colour(index), linewidth=0.7)
    ax.set_xlabel("draw", size=8, color=_GREY)
    return figure


@draw.register
def _data(history: History, names: Names = None) -> Figure:
    """The data, and the smoother's values where they are missing or measured with error."""
    names = chosen_names("observable", names, list(history.data))
    smoothed = history.smoothed(names, trend=True)
    figure, axes = panels([label(name) for name in names])
    for name, ax in zip(names, axes, strict=True):
        x = time_axis(ax, smoothed.index)
        handles = {
            "Smoothed": ax.plot(x, smoothed[name], color=colour(1), linestyle="--", linewidth=1)[0],
            "Data": ax.plot(x, history.data[name], color=colour(0), linewidth=1.6)[0],
        }
    add_legend(figure, handles)
    return figure


@draw.register
def _stability(mapped: StabilityMap, names: Names = None) -> Figure:
    """Each outcome's distribution function, for the parameters that separate the outcomes most."""
    distances = mapped.smirnov().max(axis=1).fillna(0).sort_values(ascending=False, kind="stable")
    chosen = chosen_names("parameter", names, list(distances.index))
    chosen = chosen if names else chosen[:_MOST_TELLING]
    figure, axes = panels([name.replace(".", ". ") for name in chosen])
    shares, levels, handles = mapped.shares, np.linspace(0, 1, 101), {}
    for name, ax in zip(chosen, axes, strict=True):
        values = mapped.draws[name]
        (handles["All draws"],) = ax.plot(values.quantile(levels), levels, ":", color=_GREY)
        for index, outcome in enumerate(OUTCOMES):
            if shares[outcome]:
                curve = values[mapped.outcomes == outcome].quantile(levels)
                key = f"{label(outcome)} ({shares[outcome]:.1f}%)"
                (handles[key],) = ax.plot(curve, levels, color=colour(index))
    add_title(figure, "Cumulative share of draws, by outcome")
    add_legend(figure, handles)
    return figure
