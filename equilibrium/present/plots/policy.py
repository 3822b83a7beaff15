"""Figures about policy: who gains from a change, how sharp an optimum is, and sweeps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from equilibrium.errors import InputError
from equilibrium.policy.rules import OptimalRule
from equilibrium.policy.sweeps import SOLVED
from equilibrium.present.plots.figures import (
    add_legend,
    add_title,
    chosen_names,
    draw,
    literal,
    panels,
)
from equilibrium.present.style import colour, label


def equivalents(table: pd.DataFrame) -> Figure:
    """A pair of bars for each sector of a table from ``welfare``."""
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
def _optimum(thing: OptimalRule) -> Figure:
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


def swept(table: pd.DataFrame, names: Sequence[str] | None = None) -> Figure:
    """A panel for each column of a sweep: a line over one parameter, or a map over two."""
    units = {name: unit for name, unit in table.attrs["units"].items() if name in table}
    if not units:
        raise InputError("No point of this sweep was solved, so there is nothing to draw.")
    known = [column.rpartition(".")[0] for column in units]
    names = chosen_names("variable", names, known)
    columns = [column for column, name in zip(units, known, strict=True) if name in names]
    figure, axes = panels(
        [label(column).replace(": std", ": s.d.") for column in columns], across=4
    )
    table, handles = table.sort_index(), {}
    failures = table["status"][table["status"] != SOLVED]
    for column, ax in zip(columns, axes, strict=True):
        values = table[column]
        if values.max() - values.min() < 1e-9 * max(abs(values).max(), 1e-3):  # only rounding
            values = values.mask(values.notna(), round(values.mean(), 10))
        (_line if table.index.nlevels == 1 else _map)(ax, values, units[column])
        for i, status in enumerate(failures.unique()):
            points = failures.index[failures == status].to_frame().to_numpy()
            style: dict[str, Any] = {"color": colour(3 + i), "marker": "x+^sv*"[i], "ls": ""}
            if table.index.nlevels == 1:  # along the foot of the panel
                points = np.c_[points, np.full(len(points), 0.04)]
                style["transform"] = ax.get_xaxis_transform()
            (handles[label(status)],) = ax.plot(*points.T, **style)
        ax.set_xlabel(literal(table.index.names[0]), size=8, color="#5d6877")
    if handles:
        add_legend(figure, handles)
    return figure


def _line(ax: Axes, values: pd.Series, unit: str) -> None:
    ax.plot(values.index, values, color=colour(0), marker="o", markersize=3)
    ax.set_ylabel(unit, size=8, color="#5d6877")
    ax.ticklabel_format(useOffset=False)


def _map(ax: Axes, values: pd.Series, unit: str) -> None:
    grid = values.unstack(0)
    cells = np.ma.masked_invalid(grid.to_numpy(float))
    mesh = ax.pcolormesh(grid.columns, grid.index, cells, shading="nearest")
    bar = ax.figure.colorbar(mesh, ax=ax, format=ScalarFormatter(useOffset=False))
    bar.ax.tick_params(labelsize=7)
    bar.set_label(unit, size=8, color="#5d6877")
    ax.set_ylabel(literal(values.index.names[1]), size=7, color="#5d6877")
