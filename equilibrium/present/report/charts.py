"""The report's charts, as inline SVG.

A report has hundreds of panels. Matplotlib would take a minute over them, and its figures could
not rearrange themselves on a phone.
"""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd
from markupsafe import Markup

from equilibrium.present.plots.network import COLOURS, Network
from equilibrium.present.report.page import join, number, tag
from equilibrium.present.style import colour, label

_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 194, 7, 97
_DASHES = (None, "6 4", "1 4", "9 4 1 4")
_STILL = 1e-9
_CROWD = 60  # ties: more cannot be squeezed into a phone's width, so the wide graph scrolls


def responses(frames: Mapping[str, pd.DataFrame]) -> Markup:
    """A panel for each column of the first frame, with a line for each frame."""
    first = next(iter(frames.values()))
    paths = np.array([frame[first.columns].to_numpy() for frame in frames.values()])
    units = [frame.attrs["units"] for frame in frames.values()]
    shown, still = [], []
    for name, lines in zip(first.columns, np.moveaxis(paths, 2, 0), strict=True):
        if abs(lines).max() < _STILL:
            still.append(label(name))
            continue
        moving = zip(units, abs(lines).max(axis=1) >= _STILL, strict=True)
        unit = " or ".join(dict.fromkeys(each[name] for each, moves in moving if moves))
        drawing = _panel(first.index.to_numpy(), lines)
        shown.append(tag("div", tag("b", label(name)), tag("small", unit), drawing))
    dashes = {name: _stroke(i) for i, name in enumerate(frames)}
    unmoved = tag("figcaption", f"Unchanged: {', '.join(still)}.") if still else ""
    return join([_key(dashes) * (len(frames) > 1), tag("div", *shown, class_="panels"), unmoved])


def shares(table: pd.DataFrame) -> Markup:
    """A bar for each row, divided among the columns. The rows are in per cent."""
    table = table.loc[:, (table > 0.005).any()]
    rows = []
    for name, values in table.iterrows():
        parts = [
            tag(
                "i",
                f"{share:.0f}" if share >= 4 else "",
                title=f"{label(column)}: {share:.1f}%",
                style=f"width:{share:.2f}%;background:{colour(i)}" + ";color:#fff" * (i < 10),
            )
            for i, (column, share) in enumerate(values.items())
            if share >= 0.05
        ]
        rows += [tag("span", label(name)), tag("div", join(parts) or "does not exist")]
    strokes = {label(c): {"stroke": colour(i), "stroke_width": 10} for i, c in enumerate(table)}
    return join([_key(strokes), tag("div", *rows, class_="shares")])


def market_graph(network: Network) -> Markup:
    """The graph, once for a wide screen and once for a narrow one."""
    used = {node.kind for node in network.nodes.values()}
    key = _key({kind: {"stroke": c} for kind, c in COLOURS.items() if kind in used})
    lit = ",".join(f".graph:has(.node.n{i}:hover) .tie.n{i}" for i in range(len(network.nodes)))
    drawings = [_graph(network, "wide", boxes=(155, 232), gap=245, font=13.5)]
    if len(network.ties) <= _CROWD:
        drawings.append(_graph(network, "narrow", boxes=(82, 92), gap=54, font=10.5))
    style = tag("style", Markup(f"{lit}{{opacity:1;stroke-width:2}}"))
    return join([style, tag("div", *drawings, class_="scroll"), key])


def _stroke(index: int) -> dict[str, object]:
    return {"stroke": colour(index), "stroke_dasharray": _DASHES[index % len(_DASHES)]}


def _key(strokes: Mapping[str, Mapping[str, object]]) -> Markup:
    def sample(stroke: Mapping[str, object]) -> Markup:
        return tag("svg", tag("path", d="M0 5H24", **{"stroke_width": 2.5, **stroke}))

    return tag("div", *(tag("span", sample(s), name) for name, s in strokes.items()), class_="key")


def _ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers between two ends."""
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(k * decade for k in (1, 2, 5, 10) if k * decade * most >= high - low)
    return [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _panel(periods: np.ndarray, lines: np.ndarray) -> Markup:
    low, high = min(lines.min(), 0), max(lines.max(), 0)
    low, high = low - 0.04 * (high - low), high + 0.04 * (high - low)
    start, end = periods[0], max(periods[-1], periods[0] + 1)

    def x(period: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * (period - start) / (end - start):.0f}"

    def y(value: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low):.1f}"

    # Only numbers go in here, so plain strings are safe, and many times quicker.
    levels = _ticks(low, high, 5)
    parts = [f'<path class="grid" d="{"".join(f"M{_LEFT} {y(v)}H{_RIGHT}" for v in levels)}"/>']
    parts.append(f'<path class="zero" d="M{_LEFT} {y(0)}H{_RIGHT}"/>')
    parts += [f'<text x="{_LEFT - 4}" y="{y(v)}" dy="4">{_tick(v)}</text>' for v in levels]
    dates = (t for t in _ticks(start, end, 4) if t == int(t))
    parts += [f'<text class="x" x="{x(t)}" y="{_BOTTOM + 13}">{t:.0f}</text>' for t in dates]
    for i, line in enumerate(lines):
        points = " ".join(f"{x(t)} {y(v)}" for t, v in zip(periods, line, strict=True))
        parts.append(tag("path", d=f"M{points}h0", **_stroke(i)))
    about = f"From {number(lines[0, 0])} to {number(lines[0, -1])}"
    return tag("svg", Markup("".join(parts)), viewBox="0 0 200 114", role="img", aria_label=about)


def _tick(value: float) -> str:
    text = f"{value:.1e}".replace(".0e", "e") if 0 < abs(value) < 9.9e-4 else f"{value:.4g}"
    return text.replace("e-0", "e-").replace("-", "\N{MINUS SIGN}")


def _graph(network: Network, screen: str, boxes: tuple[int, int], gap: int, font: float) -> Markup:
    """``boxes`` are the widths of a sector and of a market, and ``gap`` lies between them."""
    nodes, ties, rows = network
    places, reach = {name: i for i, name in enumerate(nodes)}, gap + sum(boxes) / 2
    wide = {name: boxes[node.column == 0] for name, node in nodes.items()}
    texts = {
        name: textwrap.wrap(label(name), int(wide[name] / (0.57 * font)), max_lines=3)
        for name in nodes
    }
    ports, degree = network.ports(), Counter(tie.sector for tie in ties)
    tall = {name: font * (1.15 * len(lines) + 0.75) for name, lines in texts.items()}
    pitch = max(tall[name] for name, node in nodes.items() if not node.column) + 0.7 * font
    sectors = [name for name, node in nodes.items() if node.column]
    for name in sectors:
        tall[name] = max(tall[name] + font, 0.65 * font * degree[name])
    height = max(rows * pitch, (len(sectors) + 1) // 2 * 1.2 * max(tall.values()))
    centre = {name: (node.column * reach, node.height * height) for name, node in nodes.items()}

    def port(name: str, other: str) -> tuple[float, float]:
        (x, y), side = centre[name], nodes[other].column - nodes[name].column
        return x + side * wide[name] / 2, y + 0.85 * tall[name] * ports[name, other]

    parts = []
    for tie in ties:
        (x0, y0), (x1, y1) = port(tie.sector, tie.market), port(tie.market, tie.sector)
        ink, tip = COLOURS[nodes[tie.market].kind], math.copysign(font / 2, x1 - x0)
        a, b, bend = x0 + tip, x1 - tip, (x1 - x0) / 6
        curve = (
            f"M{x0} {y0:.1f}H{a}C{a + bend:.0f} {y0:.1f} {b - bend:.0f} {y1:.1f} {b} {y1:.1f}H{x1}"
        )
        ends = [(x1, y1, -tip)] * tie.pays + [(x0, y0, tip)] * tie.receives
        heads = "".join(f"M{x} {y:.1f}l{t} {t / 3:.1f}v{-2 * t / 3:.1f}z" for x, y, t in ends)
        line = tag("path", d=curve, class_=None if ends else "terms")
        kind = f"tie n{places[tie.sector]} n{places[tie.market]}"
        parts.append(tag("g", line, tag("path", d=heads, fill=ink), class_=kind, stroke=ink))
    for name, (x, y) in centre.items():
        edge = COLOURS.get(nodes[name].kind, "#1c2f45")
        fill, ink, radius = (edge, "#fff", 3) if nodes[name].column else ("#fff", edge, font / 2)
        frame = {"x": x - wide[name] / 2, "y": f"{y - tall[name] / 2:.1f}", "rx": radius}
        first = y + font * (0.35 - 0.575 * (len(texts[name]) - 1))
        shape = tag(
            "rect", width=wide[name], height=f"{tall[name]:.1f}", fill=fill, stroke=edge, **frame
        )
        words = (
            tag("text", line, x=x, y=f"{first + 1.15 * font * i:.1f}", fill=ink)
            for i, line in enumerate(texts[name])
        )
        parts.append(tag("g", tag("title", name), shape, *words, class_=f"node n{places[name]}"))
    width = 2 * reach + boxes[0] + 4
    view = {"viewBox": f"{-width / 2} 0 {width} {height:.0f}", "font_size": font, "role": "img"}
    return tag("svg", *parts, class_=f"graph {screen}", aria_label="The market graph", **view)
