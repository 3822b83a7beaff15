"""Figures as SVG inside a page, where their text is text."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from equilibrium.present.plots.figures import line_style
from equilibrium.results.units import STILL

# A page looks the same whatever style its author has chosen for Matplotlib.
_SETTINGS = {key: x for key, x in matplotlib.rcParamsDefault.items() if "backend" not in key} | {
    "svg.fonttype": "none",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
}
_WIDTH, _HEIGHT = 160, 92  # of a panel, in points
_TICKS = MaxNLocator(5, steps=[1, 2, 5, 10])


def inline(draw: Callable[[], Figure], about: str, kind: str) -> Markup:
    """The figure that ``draw`` makes, with a description and a class."""
    figure, drawing = _drawn(draw)
    return _svg(Markup(drawing), 72 * figure.get_size_inches(), about, kind)


def panel(paths: Mapping[int, tuple[np.ndarray, np.ndarray]], about: str) -> Markup:
    """Small axes with a curve for each pair of times and values. The keys choose the colours.

    A page has hundreds of panels, and one takes Matplotlib 50 ms. So it draws axes once for each
    number of ticks, and every panel puts its own labels and curves on those.
    """
    times, values = map(np.concatenate, zip(*paths.values(), strict=True))
    ticks, start = _ticks(values), float(times.min())
    end = max(float(times.max()), start + 1)
    axes, place = _axes(len(ticks), start, end)

    def line(x: np.ndarray, y: np.ndarray) -> str:
        points = place.transform(np.column_stack([x, (y - ticks[0]) / (ticks[-1] - ticks[0])]))
        return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())

    zero = f'<path class="zero" d="{line(np.array([start, end]), np.zeros(2))}"/>'
    parts = ['<g class="axes">', axes.format(*map(_label, ticks)), zero, "</g>"]
    parts += [f'<path class="curve" d="{line(*xy)}h0" {stroke(i)}/>' for i, xy in paths.items()]
    return _svg(Markup("".join(parts)), (_WIDTH, _HEIGHT), about, "panel")


@lru_cache(maxsize=64)
def stroke(index: int) -> Markup:
    """The attributes of a curve."""
    style = line_style(index)
    dashes = " ".join(f"{style['linewidth'] * length:g}" for length in style["linestyle"][1])
    return Markup(f'stroke="{style["color"]}"' + (dashes and f' stroke-dasharray="{dashes}"'))


def _ticks(values: np.ndarray) -> np.ndarray:
    low, high = min(values.min(), 0), max(values.max(), 0)
    if high - low < STILL:  # rounding should not look like a response
        low, high = -1, 1
    # A curve that barely crosses a tick keeps it as its edge.
    slack = 0.02 * (high - low)
    ticks = np.array(_TICKS.tick_values(min(low + slack, 0), max(high - slack, 0)))
    return np.where(abs(ticks) < 1e-6 * slack, 0, ticks)


@lru_cache(maxsize=256)
def _axes(ticks: int, start: float, end: float) -> tuple[str, Affine2D]:
    """They run from 0 to 1, with a place for each tick's label, and where that is in the SVG."""

    def draw() -> Figure:
        figure = Figure((_WIDTH / 72, _HEIGHT / 72), dpi=72, frameon=False)
        ax = figure.add_axes((0.22, 0.16, 0.75, 0.79), frameon=False, xlim=(start, end))
        ax.set_yticks(np.linspace(0, 1, ticks), [f"{{{i}}}" for i in range(ticks)])
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        ax.tick_params(left=False, bottom=False, length=0, labelsize=8.5, labelcolor="#5d6877")
        ax.tick_params(axis="x", pad=5)
        ax.grid(axis="y", color="#e9edf1")
        return figure

    figure, drawing = _drawn(draw)
    downwards = Affine2D().scale(1, -1).translate(0, _HEIGHT)
    return drawing, Affine2D((figure.axes[0].transData + downwards).get_matrix())


def _label(value: float) -> str:
    text = f"{value:.1e}".replace(".0e", "e") if 0 < abs(value) < 9.9e-4 else f"{value:.4g}"
    return text.replace("e-0", "e-").replace("-", "\N{MINUS SIGN}")


def _drawn(draw: Callable[[], Figure]) -> tuple[Figure, str]:
    """The figure and its shapes, without the ids that would clash with another figure's."""
    text = io.StringIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type,unused-ignore]
        warnings.filterwarnings("ignore", "Glyph")  # the browser has more letters
        (figure := draw()).savefig(text, format="svg")
    shapes = re.findall(r"(<path [^>]*>)|(<text [^>]*>)([^<]*</text>)", text.getvalue())
    return figure, "".join(_shortened(path or opening) + words for path, opening, words in shapes)


def _shortened(tag: str) -> str:
    tag = re.sub(r' (clip-path="[^"]*"|transform="rotate\(-?0 [^"]*")', "", tag)
    return " ".join(re.sub(r"(\.\d\d)\d+", r"\1", tag).split())


def _svg(content: Markup, size: np.ndarray | tuple[int, int], about: str, kind: str) -> Markup:
    element = Markup('<svg class="{}" viewBox="0 0 {:g} {:g}" role="img" aria-label="{}">{}</svg>')
    return element.format(kind, *size, about, content)
