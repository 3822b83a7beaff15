"""Lay out the market graph: markets down the middle, and sectors on either side."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from equilibrium.declare.composition import regions_of
from equilibrium.declare.markets import Asset, Labour, Link, Market
from equilibrium.economy import Economy
from equilibrium.present.tables import used_markets

COLOURS = {
    "goods": "#1f6fb2",
    "labour": "#1b8a5a",
    "assets and credit": "#c8601a",
    "transfers and terms": "#7b8594",
}
_CROWD = 60  # ties
_MOST_TIES = 150  # beyond this, counting crossings takes longer than solving the economy


class Node(NamedTuple):
    """``column`` is -1 or 1 for a sector and 0 for a market. ``height`` runs down from 0 to 1."""

    column: int
    height: float
    kind: str


class Tie(NamedTuple):
    """Whether the sector pays into the market or is paid from it. If neither, it only has terms."""

    sector: str
    market: str
    pays: bool
    receives: bool


class Network(NamedTuple):
    nodes: dict[str, Node]
    ties: list[Tie]
    rows: int

    def ports(self) -> dict[tuple[str, str], float]:
        """Where each tie meets each of its boxes, from -0.5 to 0.5, by the box and the far end.

        Ties spread along a side in the order of their far ends, so that they do not cross there.
        """
        sides = defaultdict(list)
        for sector, market, *_ in self.ties:
            sides[sector, 0].append(market)
            sides[market, self.nodes[sector].column].append(sector)
        return {
            (name, end): (i + 0.5) / len(ends) - 0.5
            for (name, _), ends in sides.items()
            for i, end in enumerate(sorted(ends, key=lambda end: self.nodes[end].height))
        }


def networks(economy: Economy, region: str | None = None) -> dict[str, Network]:
    """Places for the sectors and markets, with few crossings.

    There is one graph, with the title "", or one for each kind of market if that would be crowded.
    With ``region``, only its own sectors and the markets that they use.
    """
    graph = economy.graph
    sectors = [
        name
        for name, node in graph.nodes(data=True)
        if node["kind"] == "sector" and region in (None, node.get("region"))
    ]
    graph = graph.subgraph([*sectors, *(market for name in sectors for market in graph[name])])
    markets = {name: market for name, market in used_markets(economy).items() if name in graph}
    if graph.number_of_edges() <= _CROWD:
        return {"": _laid_out(graph, sectors, markets)}
    parts = {}
    for kind in COLOURS:
        if own := {name: market for name, market in markets.items() if _kind(market) == kind}:
            traders = [sector for sector in sectors if not own.keys().isdisjoint(graph[sector])]
            parts[kind] = _laid_out(graph, traders, own)
    return parts


def borders(economy: Economy) -> Network:
    """Each region as one sector, with the markets in which it meets others."""
    whole, graph = economy.graph, nx.Graph()
    region = dict(whole.nodes(data="region"))
    markets = {
        name: market
        for name, market in used_markets(economy).items()
        if len({region[sector] for sector in whole[name]}) > 1
    }
    for name in markets:
        for sector, edge in whole[name].items():
            earlier = graph.get_edge_data(region[sector], name, {"roles": []})["roles"]
            graph.add_edge(region[sector], name, roles=[*earlier, *edge["roles"]])
    return _laid_out(graph, [region.name for region in regions_of(economy)], markets)


def _laid_out(graph: nx.Graph, sectors: list[str], markets: dict[str, Market]) -> Network:
    ties, ends = [], []
    for j, name in enumerate(markets):
        for sector, edge in graph[name].items():
            pays = bool({"demands", "pays", "serves"} & set(edge["roles"]))
            receives = bool({"supplies", "receives", "serves"} & set(edge["roles"]))
            ties.append(Tie(sector, name, pays, receives))
            ends.append((sectors.index(sector), j))
    half = (len(sectors) + 1) // 2
    slots, rows = _arrange(np.array(ends, int).reshape(-1, 2), half, len(markets))
    nodes = {
        name: Node(1 if slot % 2 else -1, (slot // 2 + 0.5) / half, "sector")
        for name, slot in zip(sectors, slots.tolist(), strict=False)
    }
    for (name, market), row in zip(markets.items(), rows.tolist(), strict=True):
        nodes[name] = Node(0, (row + 0.5) / len(markets), _kind(market))
    return Network(nodes, ties, max(len(markets), half))


def _kind(market: Market) -> str:
    kinds = {Link: "transfers and terms", Asset: "assets and credit", Labour: "labour"}
    return next((name for kind, name in kinds.items() if isinstance(market, kind)), "goods")


def _arrange(ends: np.ndarray, half: int, markets: int) -> tuple[np.ndarray, np.ndarray]:
    """Each sector's slot, odd on the right, and each market's row."""
    sector, market = ends.T
    slots, rows = np.arange(2 * half), np.arange(markets)

    def ranks(of: np.ndarray, towards: np.ndarray, count: int) -> np.ndarray:
        mean = np.bincount(of, towards, count) / np.maximum(np.bincount(of, None, count), 1)
        return mean.argsort(kind="stable").argsort()

    def tangle() -> float:
        side, y, x = slots[sector] % 2, slots[sector] // 2, rows[market]
        crossings = ((side[:, None] == side) & (y[:, None] < y) & (x[:, None] > x)).sum()
        return float(crossings + 10 * (((y + 0.5) / half - (x + 0.5) / markets) ** 2).sum())

    for _ in range(10):  # each moves to the middle of its neighbours
        rows = ranks(market, slots[sector], markets)
        slots = ranks(sector, rows[market], 2 * half)
    improved = 0 < len(ends) <= _MOST_TIES
    least = tangle() if improved else 0
    while improved:
        improved = False
        for places in (slots, rows):
            for i, j in combinations(range(len(places)), 2):
                places[i], places[j] = places[j], places[i]
                if (swapped := tangle()) < least - 1e-9:
                    least, improved = swapped, True
                else:
                    places[i], places[j] = places[j], places[i]
    return slots, rows
