"""Draw any result in one call. Figures stand alone: pyplot and its settings are not touched."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import singledispatch
from importlib import import_module
from inspect import signature
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from equilibrium.errors import InputError, unknown
from equilibrium.policy.comparison import Comparison, shared
from equilibrium.present import tables
from equilibrium.present.changes import statement
from equilibrium.present.comparisons import compared_shock, paths_of
from equilibrium.present.style import colour, label, with_labels
from equilibrium.present.writing.cells import remarks_on
from equilibrium.results.highlights import leading_shock
from equilibrium.results.paths.transition import Transition
from equilibrium.results.solution import Solution
from equilibrium.results.units import in_common_units

MOST_PANELS = 120
_DASHES = ((), (3.5, 2), (1, 1.3), (5, 1.5, 1, 1.5))  # in widths of the line


def plot(
    thing: object,
    shock: str | None = None,
    *,
    names: str | Sequence[str] | None = None,
    periods: int | None = None,
    kind: str | None = None,
) -> Figure:
    """Draw a result, and return the Matplotlib figure.

    Parameters
    ----------
    thing
        A solution or a comparison, for responses; a transition; a table from ``irf``,
        ``simulate``, ``variance`` or a historical decomposition; a dictionary of those by label,
        to overlay them; a sweep, a table of welfare or an optimal rule; an estimate or a
        stability map; or an economy, for its market graph or that between its regions.
    shock
        Whose responses to draw. By default the economy's ``main_shock``, or the first.
    names
        The variables to show, a panel for each.
    periods
        How many periods to show.
    kind
        For a table: "lines", "stacked" bars with their sum, or "shares" of each row.
    """
    names = [names] if isinstance(names, str) else names
    given = {"shock": shock, "names": names, "periods": periods, "kind": kind}
    if draw.dispatch(type(thing)) is draw.dispatch(object):
        for subject in ("graph", "policy", "estimation"):
            _plots_of(subject)
    settings = {key: value for key, value in given.items() if value is not None}
    with with_labels(tables.labels_of(thing)):
        figure = _call(draw.dispatch(type(thing)), thing, settings)
    carried = remarks_on([thing]) if isinstance(thing, pd.DataFrame | pd.Series) else []
    _add_remarks(figure, [statement(thing), *carried, *getattr(figure, "remarks", ())])
    return figure


def _add_remarks(figure: Figure, remarks: Sequence[str]) -> None:
    """Make the figure taller, by a band at the top for its title and these lines under it."""
    width, height = figure.get_size_inches()
    lines = [x for text in dict.fromkeys(remarks) for x in textwrap.wrap(text, int(14 * width))]
    if not lines:
        return
    title = figure.get_suptitle()
    above = 0.06 + 0.22 * len(title.splitlines())  # inches
    band = above + 0.145 * len(lines)
    if title:
        height -= above  # which the title took from the panels
    figure.set_size_inches(width, whole := height + band)
    if title:
        figure.suptitle(title, y=1 - 0.04 / whole, size=12)
    text = literal("\n".join(lines))
    figure.text(0.5, 1 - above / whole, text, ha="center", va="top", size=8.5, color="#1c2733")
    below = (0, 0, 1, height / whole)
    if isinstance(layout := figure.get_layout_engine(), ConstrainedLayoutEngine):
        layout.set(rect=below)
    else:
        figure.axes[0].set_position(below)


def _plots_of(subject: str) -> ModuleType:
    """Import a module of plots. It builds on this one, and registers with ``draw``."""
    return import_module(f"{__package__}.{subject}")


class NotebookFigure(Figure):
    remarks: Sequence[str] = ()  # the captions and notes of the tables that it draws

    def _repr_png_(self) -> bytes:  # a notebook shows it even if pyplot was never imported
        return picture(self, "png")


def picture(figure: Figure, format_: str) -> bytes:
    """The figure as the content of a png, svg or pdf file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format_, dpi=130)
    return buffer.getvalue()


def _call(plotter: Callable[..., Figure], thing: object, settings: Mapping[str, Any]) -> Figure:
    """Refuse any setting that the function which draws this kind of plot does not take."""
    parameters = signature(plotter).parameters
    if "settings" not in parameters and (odd := [x for x in settings if x not in parameters]):
        raise InputError(f"{odd[0]} does not apply to this plot. Leave it out.")
    return plotter(thing, **settings)


def chosen_names(kind: str, names: Sequence[str] | None, known: Collection[str]) -> list[str]:
    """The ``names`` that were asked for, which must be ``known``. By default, all of those."""
    for name in names or ():
        if name not in known:
            raise unknown(kind, name, map(str, known))
    return list(known if names is None else names)


def literal(text: object) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def panels(titles: Sequence[str], across: int | None = None) -> tuple[NotebookFigure, list[Axes]]:
    """A figure with a small, titled panel for each of ``titles``."""
    count = len(titles)
    if not 0 < count <= MOST_PANELS:
        raise InputError(
            f"A figure has 1 to {MOST_PANELS} panels, but there are {count} series. Choose some "
            "with `names`."
        )
    columns = count if count <= 3 else min(max(math.ceil(math.sqrt(count)), 3 - (count == 4)), 6)
    columns = min(across or columns, count)
    rows = math.ceil(count / columns)
    size = (7.5, 3.8) if count == 1 else (max(2.7 * columns, 7), 2.05 * rows + 0.7)
    figure, axes = NotebookFigure(size, layout="constrained"), []
    for place, title in enumerate(titles, 1):
        ax = figure.add_subplot(rows, columns, place)
        # A fixed height spares Matplotlib a costly search for it.
        ax.set_title(textwrap.fill(literal(title), 90 if count == 1 else 30), size=10, y=1.0)
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_color("#9aa3ad")
        ax.tick_params(labelsize=8, color="#9aa3ad")
        ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        ax.yaxis.get_offset_text().set_fontsize(8)
        axes.append(ax)
    return figure, axes


def line_style(index: int) -> dict[str, Any]:
    """Colours and dashes both differ, so that curves can be told apart in grey."""
    return {"color": colour(index), "linestyle": (0, _DASHES[index % 4]), "linewidth": 1.6}


@singledispatch
def draw(thing: object, **settings: Any) -> Figure:
    """What ``plot`` calls. A new kind of result registers its drawing here."""
    raise InputError(
        f"A {type(thing).__name__} cannot be plotted. Give a solution, a comparison, a transition, "
        "a table of results, a dictionary of those, an estimate or an economy."
    )


@draw.register
def _frame(thing: pd.DataFrame, kind: str | None = None, **settings: Any) -> Figure:
    if "band" in thing.columns.names:
        return _call(_plots_of("estimation").bands, thing, settings)
    if thing.attrs.get("kind") == "equivalents" and kind is None:
        return _call(_plots_of("policy").equivalents, thing, settings)
    if thing.attrs.get("kind") == "sweep" and kind is None:
        return _call(_plots_of("policy").swept, thing, settings)
    named_rows = thing.index.nlevels == 1 and thing.index.inferred_type == "string"
    kind = kind or thing.attrs.get("kind") or ("shares" if named_rows else "lines")
    if kind not in ("lines", "stacked", "shares"):
        raise unknown("kind of plot", kind, ("lines", "stacked", "shares"))
    if kind == "shares":
        return _shares(_chosen(thing.T, settings.get("names")).T)
    if kind == "stacked":
        return _stacked(_paths(thing, **settings))
    if thing.index.nlevels == 1:
        return _lines({"": _paths(thing, **settings)})
    keys = list(thing.index.unique(0))
    if thing.index.names[0] == "shock" and (shock := settings.pop("shock", None)):
        keys = chosen_names("shock", [shock], keys)
    return _overlay({key: thing.loc[key] for key in keys}, **settings)


@draw.register
def _series(thing: pd.Series, **settings: Any) -> Figure:
    return _frame(thing.to_frame(), **settings)


@draw.register(Mapping)
def _overlay(thing: Mapping[Any, Any], **settings: Any) -> Figure:
    if not thing:
        raise InputError("There is nothing to plot: the dictionary is empty.")
    frames = {str(key): _paths(part, **settings) for key, part in thing.items()}
    return _lines(in_common_units(frames))


@draw.register
def _single(thing: Solution | Transition, **settings: Any) -> Figure:
    return _lines({"": _paths(thing, **settings)})


@draw.register
def _comparison(
    thing: Comparison,
    shock: str | None = None,
    names: Sequence[str] | None = None,
    periods: int = 20,
) -> Figure:
    if (shock := shock or compared_shock(thing)) is None:
        raise InputError("These economies share no shock. Name one that some of them have.")
    chosen = thing if names is None else thing.showing(names)
    frames = paths_of(chosen, shock, periods)
    for frame in frames.values():
        frame.attrs["title"] = f"{label(shock)} shock {thing.size_in_words}"
    return _lines(frames, [x for x in chosen.names if any(x in f for f in frames.values())])


def _paths(
    thing: object,
    shock: str | None = None,
    names: Sequence[str] | None = None,
    periods: int | None = None,
    kind: str = "lines",
) -> pd.DataFrame:
    """Anything with a time path, as a table with a row for each period."""
    if kind != "lines":
        raise InputError(f"kind={kind!r} is for a single table. Leave it out.")
    if isinstance(thing, Solution):
        if (shock := shock or leading_shock(thing.economy, thing.shocks)) is None:
            raise InputError("This economy has no shocks to respond to. Plot a transition.")
        frame = thing.irf(shock, 20 if periods is None else periods, names=names, trend=True)
        frame.attrs["title"] = f"{label(shock)} shock of one standard deviation"
        return frame
    if shock is not None:
        raise InputError(f"shock={shock!r} needs a solution, or responses to several shocks.")
    if isinstance(thing, Transition):
        frame = tables.titled(thing, thing.changes_in(None, names, trend=True))
    elif isinstance(thing, pd.DataFrame | pd.Series) and thing.index.nlevels == 1:
        frame = thing.to_frame() if isinstance(thing, pd.Series) else thing
    else:
        raise InputError(
            f"This {type(thing).__name__} is not one path. Overlay solutions, transitions, or "
            "tables with a row for each period, such as solution.irf('monetary')."
        )
    return _chosen(frame, names).iloc[:periods]


def _chosen(frame: pd.DataFrame, names: Sequence[str] | None) -> pd.DataFrame:
    if names is not None:
        frame = frame[list(dict.fromkeys(chosen_names("variable", names, frame.columns)))]
    if frame.empty or frame.select_dtypes("number").shape != frame.shape:
        raise InputError("A table to plot must have numbers, and nothing else.")
    return frame.astype(float)  # in which NA is NaN


def time_axis(ax: Axes, index: pd.Index) -> np.ndarray:
    """Positions for an index of periods or dates, with whole numbers on the axis."""
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        ax.ticklabel_format(axis="x", useOffset=False)
        return np.asarray(dates.year + (dates.month - 1) / 12 + (dates.day - 1) / 365)
    return np.asarray(index)


def _lines(frames: Mapping[str, pd.DataFrame], names: Sequence[str] | None = None) -> Figure:
    """A panel for each of ``names``, or else for each name that all the frames have."""
    if names is None:
        names = shared([list(frame) for frame in frames.values()])
    if not names:
        raise InputError("The tables to overlay have no column in common.")
    first, *others = frames.values()
    figure, axes = panels([label(name) for name in names])
    figure.remarks, handles = remarks_on(frames.values()), {}
    for name, ax in zip(names, axes, strict=True):
        having = [frame for frame in frames.values() if name in frame]
        moving = [frame for frame in having if abs(frame[name]).max() > 1e-10]
        units = dict.fromkeys(f.attrs.get("units", {}).get(name) for f in moving or having[:1])
        ax.set_ylabel(" or ".join(filter(None, units)), size=8, color="#5d6877")
        for i, (key, frame) in enumerate(frames.items()):
            if name in frame:
                x, marker = time_axis(ax, frame.index), "o" if len(frame) == 1 else ""
                (handles[key],) = ax.plot(x, frame[name], marker=marker, **line_style(i))
        if not moving:  # rounding should not look like a response
            ax.set_ylim(-1, 1)
        if any(units):
            ax.axhline(0, color="#9aa3ad", linewidth=0.7, zorder=0)
        ax.margins(x=0.01)
    for ax in axes[-axes[0].get_gridspec().ncols :]:  # type: ignore[union-attr]
        ax.set_xlabel(literal(first.index.name or ""), size=8, color="#5d6877")
    if len(titles := {frame.attrs.get("title") for frame in frames.values()}) == 1:
        add_title(figure, titles.pop())
    if others:
        add_legend(figure, handles)
    return figure


def _stacked(frame: pd.DataFrame) -> Figure:
    figure, (ax,) = panels([frame.attrs.get("title", "")])
    x, values = time_axis(ax, frame.index), frame.fillna(0).to_numpy()
    width = 0.85 * (np.diff(x).min() if len(x) > 1 else 1)
    up, down, handles = np.zeros(len(x)), np.zeros(len(x)), {}
    for i, (name, heights) in enumerate(zip(frame, values.T, strict=True)):
        base = np.where(heights < 0, down, up)
        handles[label(name)] = ax.bar(x, heights, width, base, color=colour(i))
        up, down = up + np.maximum(heights, 0), down + np.minimum(heights, 0)
    handles["Total"] = ax.plot(x, values.sum(axis=1), color="black", linewidth=1.4)[0]  # type: ignore[assignment]
    ax.use_sticky_edges = False
    ax.axhline(0, color="#9aa3ad", linewidth=0.7)
    add_legend(figure, handles)
    return figure


def _shares(frame: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(["Shares, in per cent"])
    figure.set_size_inches(8.5, 1.6 + 0.24 * len(frame) + 0.05 * frame.shape[1])
    rows, left, handles = np.arange(len(frame)), np.zeros(len(frame)), {}
    for i, name in enumerate(frame):
        widths = frame[name].fillna(0).to_numpy()
        handles[label(name)] = ax.barh(rows, widths, 0.75, left, color=colour(i))
        left = left + widths
    for row in rows[frame.isna().all(axis=1)]:
        ax.text(1, row, "does not exist", va="center", size=8, color="#5d6877")
    ax.set_yticks(rows, [literal(label(name)) for name in frame.index])
    ax.set(ylim=(len(frame) - 0.4, -0.6), xlim=(0, max(100, left.max())))
    add_legend(figure, handles)
    return figure


def add_title(figure: Figure, text: str | None) -> None:
    if text:
        figure.suptitle(textwrap.fill(literal(text), int(10 * figure.get_figwidth())), size=12)


def add_legend(figure: Figure, handles: Mapping[str, Any]) -> None:
    # A leading underscore would hide an entry.
    texts = [literal(f" {text}" if text.startswith("_") else text) for text in handles]
    columns = max(1, int(figure.get_figwidth() / (0.7 + 0.075 * max(map(len, texts)))))
    style = {"frameon": False, "fontsize": 9, "ncols": min(columns, len(texts))}
    figure.legend(list(handles.values()), texts, loc="outside lower center", **style)
