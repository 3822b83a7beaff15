"""Draw the market graph."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path

from equilibrium.declare.composition import regions_of
from equilibrium.economy import Economy
from equilibrium.errors import InputError
from equilibrium.present.plots.figures import NotebookFigure, draw, literal
from equilibrium.present.plots.network import COLOURS, Network, borders, networks
from equilibrium.present.style import capitalised, label

WIDE, NARROW = 760, 300  # points
_SECTOR = "#1c2f45"


@draw.register
def _economy(thing: Economy, **settings: object) -> Figure:
    if settings:
        raise InputError("An economy is drawn as its market graph. For responses, solve() it.")
    parts = {"": borders(thing)} if len(regions_of(thing)) > 1 else networks(thing)
    return market_graph(parts, WIDE, f"{thing.title}: arrows follow the money")


def market_graph(parts: Mapping[str, Network], width: int, title: str = "") -> Figure:
    """Each part under its heading, and a key to the colours. All lengths are in points."""
    font = 10 if width == WIDE else 8.5
    figure = NotebookFigure(dpi=72)
    ax = figure.add_axes((0, 0, 1, 1))
    ax.set_axis_off()
    top = 0.0
    for heading, network in {**({title: None} if title else {}), **parts}.items():
        if heading:
            text = literal(capitalised(heading))
            figure.text(
                0, top + 1.6 * font, text, ha="center", size=1.2 * font, transform=ax.transData
            )
            top += 2.6 * font
        if network is not None:
            top += _network(ax, network, top, width, font) + font
    used = {node.kind for network in parts.values() for node in network.nodes.values()}
    kinds = [kind for kind in COLOURS if kind in used and kind not in parts]
    handles = [Rectangle((0, 0), 1, 1, color=COLOURS[kind]) for kind in kinds]
    if kinds:
        columns = 4 if width == WIDE else 2
        figure.legend(
            handles, kinds, loc="lower center", ncols=columns, fontsize=font, frameon=False
        )
        top += font * (1 + 1.6 * np.ceil(len(kinds) / columns))
    ax.set(xlim=(-width / 2, width / 2), ylim=(top, 0))
    figure.set_size_inches(width / 72, top / 72)
    return figure


def _network(ax: Axes, network: Network, top: float, width: int, font: float) -> float:
    """Draws it below ``top``, and returns its height."""
    nodes, ties, rows = network
    sector, market = (0.17 * width, 0.24 * width) if width == WIDE else (0.25 * width, 0.28 * width)
    wide = {name: sector if node.column else market for name, node in nodes.items()}
    texts = {
        name: textwrap.wrap(label(name), int(wide[name] / (0.6 * font)), max_lines=3) or [""]
        for name in nodes
    }
    tall = {name: font * (1.2 * len(lines) + 0.7) for name, lines in texts.items()}
    pitch = max((tall[name] for name, node in nodes.items() if not node.column), default=font)
    sectors, degree = (
        [n for n in nodes if nodes[n].column],
        Counter(tie.sector for tie in ties),
    )
    for name in sectors:
        tall[name] = max(tall[name] + font, 0.65 * font * degree[name])
    height = max(rows * (pitch + 0.7 * font), (len(sectors) + 1) // 2 * 1.2 * max(tall.values()))
    reach, ports = (width - sector) / 2 - 1, network.ports()
    centre = {name: (x.column * reach, top + x.height * height) for name, x in nodes.items()}

    def port(name: str, other: str) -> tuple[float, float]:
        (x, y), side = centre[name], nodes[other].column - nodes[name].column
        return x + side * wide[name] / 2, y + 0.85 * tall[name] * ports[name, other]

    for tie in ties:
        (x0, y0), (x1, y1) = port(tie.sector, tie.market), port(tie.market, tie.sector)
        curve = np.column_stack([np.linspace(x0, x1, 4), [y0, y0, y1, y1]])
        style = "<|" * tie.receives + "-" + "|>" * tie.pays
        arrow = FancyArrowPatch(
            path=Path(curve, [Path.MOVETO, *[Path.CURVE4] * 3]),
            arrowstyle=style,
            mutation_scale=0.85 * font,
            color=COLOURS[nodes[tie.market].kind],
            linestyle=":" if style == "-" else "-",
        )
        ax.add_artist(arrow)
    for name, (x, y) in centre.items():
        edge = COLOURS.get(nodes[name].kind, _SECTOR)
        fill, ink = (edge, "white") if nodes[name].column else ("white", edge)
        corner = (x - wide[name] / 2, y - tall[name] / 2)
        ax.add_artist(Rectangle(corner, wide[name], tall[name], facecolor=fill, edgecolor=edge))
        ax.text(
            x, y, literal("\n".join(texts[name])), ha="center", va="center", size=font, color=ink
        )
    return height
