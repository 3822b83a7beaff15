"""Figures about policy: who gains from a change, and how sharp an optimum is."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from equilibrium.policy.rules import OptimalRule
from equilibrium.present.plots.figures import (
    add_legend,
    add_title,
    draw,
    literal,
    panels,
    require_no_settings,
)
from equilibrium.present.style import colour, label


def equivalents(table: pd.DataFrame, **settings: Any) -> Figure:
    """A pair of bars for each sector of a table from ``welfare``."""
    require_no_settings(settings)
    figure, (ax,) = panels(["What b is worth against a, in per cent of consumption for ever"])
    figure.set_size_inches(7.5, 1.7 + 0.6 * len(table))
    rows, handles = np.arange(len(table)), {}
    for i, name in enumerate(name for name in table if name.endswith("_equivalent")):
        bars = ax.barh(rows + 0.36 * (i - 0.5), table[name].fillna(0), 0.34, color=colour(i))
        texts = ["does not exist" if np.isnan(x) else f"{x:.3g}" for x in table[name]]
        ax.bar_label(bars, texts, padding=3, size=8)
        handles[label(name)] = bars
    ax.set_yticks(rows, [literal(label(name)) for name in table.index])
    ax.invert_yaxis()
    ax.use_sticky_edges = False
    ax.margins(x=0.15)
    ax.axvline(0, color="#9aa3ad", linewidth=0.7)
    add_legend(figure, handles)
    return figure


@draw.register
def _optimum(thing: OptimalRule, **settings: Any) -> Figure:
    require_no_settings(settings)
    names, profile = list(thing.parameters.index), thing.profile()
    figure, axes = panels([label(name) for name in names])
    for name, ax in zip(names, axes, strict=True):
        along = profile.loc[name, "loss"]
        handles = {
            "Loss, where there is one solution": ax.plot(along.index, along, color=colour(0))[0],
            "Optimum": ax.plot(thing.parameters[name], thing.loss, "o", color=colour(1))[0],
            "As given": ax.axvline(thing.table.loc[name, "given"], color="#5d6877", ls=":"),
        }
    add_title(figure, "The loss as each parameter moves, with the others at the optimum")
    add_legend(figure, handles)
    return figure
