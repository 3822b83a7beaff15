"""Join sectors and markets into a graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import networkx as nx

from equilibrium.algebra.expressions import Expression, without_garbage_collection
from equilibrium.assemble.investment import with_investment
from equilibrium.declare.declaration import Declaration, Role
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.markets import Credit, Link
from equilibrium.errors import AssemblyError

KEPT = 32
"""How many economies' graphs, systems and models are cached."""

_GRAPHS: list[nx.Graph] = []  # the last used comes first


def market_graph(declared: Declarations) -> nx.Graph:
    """Sectors and markets as nodes, with an edge wherever a sector takes part in a market.

    A node has a ``kind`` ("sector", "market" or "link") and a ``value``: what the sector or the
    market declared. An edge has the sector's ``roles`` there, its ``participations`` with their
    quantities, and the terms that it ``offers``, ``asks`` for and ``matches``. What concerns the
    whole economy, such as its targets, is in ``graph.graph["declared"]``.

    Equal declarations give the very same graph, on which the later stages key their caches.
    """
    graph = next((g for g in _GRAPHS if declared.same_as(declared_in(g))), None)
    if graph is None:
        graph = _joined(declared)
    _GRAPHS[:] = [graph, *(other for other in _GRAPHS if other is not graph)][:KEPT]
    return graph


@without_garbage_collection()
def _joined(declared: Declarations) -> nx.Graph:
    sectors, doubts = with_investment(declared.sectors)
    graph = nx.Graph(declared=declared, notes=doubts)
    for market in declared.markets:
        kind = "link" if market.family is Link else "market"
        graph.add_node(market.name, kind=kind, value=market)
    for sector in sectors:
        graph.add_node(sector.sector, kind="sector", value=sector)
        edges = _edges(sector)
        graph.add_edges_from((sector.sector, market, edge) for market, edge in edges.items())
    graph.remove_nodes_from([m.name for m in declared.markets if not graph.degree(m.name)])
    faults = [fault for name in nodes(graph, "market", "link") for fault in _faults(graph, name)]
    if faults:
        raise AssemblyError("\n".join(text for _, text in faults), market=faults[0][0])
    return graph


def _edges(sector: Declaration) -> dict[str, dict[str, Any]]:
    """What a sector does and says in each of its markets."""
    stated: dict[str, Sequence[Any]] = {
        "participations": sector.participations,
        "offers": sector.offers,
        "asks": sector.requests,
        "matches": sector.matches,
    }
    edges: dict[str, dict[str, Any]] = defaultdict(lambda: {key: [] for key in stated})
    for key, records in stated.items():
        for record in records:
            edges[record.market][key].append(record)
    for edge in edges.values():
        edge["roles"] = {participation.role for participation in edge["participations"]}
    return edges


def declared_in(graph: nx.Graph) -> Declarations:
    return graph.graph["declared"]


def declarations_of(graph: nx.Graph, *kinds: str) -> list[Any]:
    """What the nodes of these kinds declared."""
    return [graph.nodes[name]["value"] for name in nodes(graph, *kinds)]


def stated_in(graph: nx.Graph, market: str, key: str) -> list[tuple[str, Any]]:
    """The records under ``key`` on all of a market's edges, each with its sector."""
    return [(sector, record) for sector, edge in graph[market].items() for record in edge[key]]


def nodes(graph: nx.Graph, *kinds: str) -> list[str]:
    return [name for name, kind in graph.nodes(data="kind") if kind in kinds]


def sectors_that(graph: nx.Graph, role: Role, market: str) -> list[str]:
    return [sector for sector, edge in graph[market].items() if role in edge["roles"]]


def quantities(graph: nx.Graph, role: Role, market: str) -> list[Expression]:
    return [p.quantity for _, p in stated_in(graph, market, "participations") if p.role == role]


def receivers(graph: nx.Graph, link: str) -> dict[str, Expression | None]:
    """Who receives on a link, each with its weight if it gave one."""
    taking_part = stated_in(graph, link, "participations")
    return {sector: p.quantity for sector, p in taking_part if p.role == "receives"}


def is_traded(graph: nx.Graph, market: str) -> bool:
    return any(edge["roles"] & {"supplies", "demands", "serves"} for edge in graph[market].values())


def _faults(graph: nx.Graph, market: str) -> list[tuple[str, str]]:
    def who(role: Role) -> list[str]:
        return sectors_that(graph, role, market)

    faults = []
    sellers, buyers = who("supplies"), who("demands")
    supplied = sellers or graph.nodes[market]["value"].outside_supply is not None
    if not who("serves") and (sellers or buyers) and not (supplied and buyers):
        faults.append(_one_sided(graph, market, sellers, buyers))
    if who("pays") and not who("receives"):
        faults.append(
            f"{', '.join(who('pays'))} pays on the link {market}, but nobody receives there, so "
            "the money would leak. Give the link to a household, or check its name."
        )
    role: Role
    shared = all(weight is not None for weight in receivers(graph, market).values())
    for role in ("receives", "serves"):
        if len(who(role)) > 1 and not (shared and role == "receives"):
            faults.append(
                f"Each of {', '.join(who(role))} {role} all of {market}, which would count it "
                "twice. Leave it to one of them"
                + (", or give each a mass (its weight) to share it." if role == "receives" else ".")
            )
    return [(market, text) for text in faults]


def _one_sided(graph: nx.Graph, market: str, sellers: list[str], buyers: list[str]) -> str:
    value = graph.nodes[market]["value"]
    verbs = ("borrow", "lend") if value.family is Credit else ("sell", "buy")
    does, lacks = verbs if sellers else verbs[::-1]
    alike = [m for m in nodes(graph, "market") if graph.nodes[m]["value"].kind == value.kind]
    others = ", ".join(name for name in alike if name != market)
    return (
        f"The market {market} has one side: {', '.join(sellers or buyers)} would {does} in it, but "
        f"nobody would {lacks}. Add a sector that would, check the market's name, or give None for "
        "a market that a sector is to do without."
    ) + (f" The other markets of its kind are: {others}." if others else "")
