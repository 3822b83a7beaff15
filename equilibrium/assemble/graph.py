"""Join sectors and markets into a graph."""

from __future__ import annotations

from collections.abc import Sequence

import networkx as nx

from equilibrium.declare.charter import Venue
from equilibrium.declare.declaration import Declaration, Role
from equilibrium.declare.expressions import Expression
from equilibrium.declare.markets import Credit, Link
from equilibrium.errors import AssemblyError


def market_graph(sectors: Sequence[Declaration], markets: Sequence[Venue]) -> nx.Graph:
    """Sectors and markets as nodes, with an edge wherever a sector takes part in a market.

    A node has ``kind`` ("sector", "market" or "link") and ``value``: what the sector or the market
    declared. An edge has ``roles`` and ``ties``.
    """
    graph = nx.Graph()
    for market in markets:
        graph.add_node(
            market.name, kind="link" if market.family is Link else "market", value=market
        )
    for declared in sectors:
        graph.add_node(declared.sector, kind="sector", value=declared)
        for tie in declared.ties:
            if not graph.has_edge(declared.sector, tie.market):
                graph.add_edge(declared.sector, tie.market, roles=set(), ties=[])
            graph.edges[declared.sector, tie.market]["roles"].add(tie.role)
            graph.edges[declared.sector, tie.market]["ties"].append(tie)
    graph.remove_nodes_from([m.name for m in markets if not graph.degree(m.name)])
    if faults := [
        fault for name in nodes(graph, "market", "link") for fault in _faults(graph, name)
    ]:
        raise AssemblyError("\n".join(text for _, text in faults), market=faults[0][0])
    return graph


def nodes(graph: nx.Graph, *kinds: str) -> list[str]:
    return [name for name, kind in graph.nodes(data="kind") if kind in kinds]


def sectors_that(graph: nx.Graph, role: Role, market: str) -> list[str]:
    return [sector for sector, edge in graph[market].items() if role in edge["roles"]]


def quantities(graph: nx.Graph, role: Role, market: str) -> list[Expression]:
    ties = (tie for edge in graph[market].values() for tie in edge["ties"])
    return [tie.quantity for tie in ties if tie.role == role]


def receivers(graph: nx.Graph, link: str) -> dict[str, Expression | None]:
    """Who receives on a link, each with its weight if it gave one."""
    ties = ((sector, tie) for sector, edge in graph[link].items() for tie in edge["ties"])
    return {sector: tie.quantity for sector, tie in ties if tie.role == "receives"}


def is_traded(graph: nx.Graph, market: str) -> bool:
    return any(edge["roles"] & {"supplies", "demands", "serves"} for edge in graph[market].values())


def _faults(graph: nx.Graph, market: str) -> list[tuple[str, str]]:
    def who(role: Role) -> list[str]:
        return sectors_that(graph, role, market)

    found = []
    sellers, buyers = who("supplies"), who("demands")
    supplied = sellers or graph.nodes[market]["value"].outside_supply is not None
    if not who("serves") and (sellers or buyers) and not (supplied and buyers):
        found.append(_one_sided(graph, market, sellers, buyers))
    if who("pays") and not who("receives"):
        found.append(
            f"{', '.join(who('pays'))} pays on the link {market}, but nobody receives there, so "
            "the money would leak. Give the link to a household, or check its name."
        )
    role: Role
    shared = all(weight is not None for weight in receivers(graph, market).values())
    for role in ("receives", "serves"):
        if len(who(role)) > 1 and not (shared and role == "receives"):
            found.append(
                f"Each of {', '.join(who(role))} {role} all of {market}, which would count it "
                "twice. Leave it to one of them"
                + (", or give each a mass (its weight) to share it." if role == "receives" else ".")
            )
    return [(market, text) for text in found]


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
