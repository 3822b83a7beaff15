"""What sectors tell each other along the graph's edges: answers, and offers that nobody hears."""

from __future__ import annotations

import difflib
from collections.abc import Iterator

import networkx as nx

from equilibrium.algebra.expressions import Expression, total, weighted_mean
from equilibrium.assemble.block import Block
from equilibrium.assemble.graph import nodes, stated_in
from equilibrium.declare.declaration import Offer, Request
from equilibrium.declare.statements import Condition
from equilibrium.errors import AssemblyError, listing
from equilibrium.notes import Note


def answers(graph: nx.Graph) -> Iterator[tuple[str, Expression]]:
    """The name that stands for each asked term, with what the market's other sectors offer."""
    offers = {m: _by_term(graph, m, "offers") for m in nodes(graph, "market", "link")}
    for sector in nodes(graph, "sector"):
        for market, edge in graph[sector].items():
            for request in edge["asks"]:
                yield request.name, _answer(sector, request, offers[market].get(request.term, []))


def matched(graph: nx.Graph) -> Block:
    """Each sector that matches a term, but the first, has one condition more."""
    block = Block()
    for market in nodes(graph, "market", "link"):
        for term, ((_, first), *others) in _by_term(graph, market, "matches").items():
            for sector, own in others:
                name = f"{sector}.{term.replace(' ', '_')}"
                block.conditions.append(Condition(name, sector, own.value, first.value))
    return block


def unheard(graph: nx.Graph) -> Iterator[str]:
    """Offers that nobody asks for, and requests that miss an offer by their spelling."""
    markets = nodes(graph, "market", "link")
    asked = {market: _by_term(graph, market, "asks") for market in markets}
    for market in markets:
        offered = _by_term(graph, market, "offers")
        for term, offers in offered.items():
            silent = [sector for sector, offer in offers if not offer.optional]
            if silent and term not in asked[market]:
                elsewhere = [other for other in markets if term in asked[other]]
                hint = f" It is asked for in {listing(elsewhere)}." if elsewhere else ""
                yield Note(
                    f"{listing(list(dict.fromkeys(silent)))} offers {term!r} in {market}, but "
                    "nobody asks for it there, so it has no effect."
                    + (_nearest(term, asked[market].keys() - offered.keys(), 0.6) or hint),
                    "doubt",
                    market,
                )
        for term, requests in asked[market].items():
            guessing = [sector for sector, request in requests if not request.declared]
            if guessing and term not in offered and (hint := _nearest(term, set(offered), 0.85)):
                text = f"{guessing[0]} asks {market} for {term!r}, which nobody offers there."
                yield Note(text + hint, "doubt", market)


def _nearest(term: str, others: set[str], cutoff: float) -> str:
    near = difflib.get_close_matches(term, sorted(others), 1, cutoff)
    return f" Did you mean {near[0]!r}?" if near else ""


def _by_term(graph: nx.Graph, market: str, key: str) -> dict[str, list]:
    """The records on a market's edges, each with its sector."""
    records: dict[str, list] = {}
    for sector, record in stated_in(graph, market, key):
        records.setdefault(record.term, []).append((sector, record))
    return records


def _answer(sector: str, request: Request, made: list[tuple[str, Offer]]) -> Expression:
    weighted = [(offer.value, offer.weight) for _, offer in made if offer.weight is not None]
    if len(made) > 1 and len(weighted) == len(made):
        return weighted_mean(weighted)
    if len(made) > 1 and not all(offer.adds for _, offer in made):
        raise AssemblyError(
            f"{sector} asks {request.market} for the {request.term}, and gets an answer from each "
            f"of {', '.join(by for by, _ in made)}. Give them separate markets, or remove one.",
            sector=sector,
            market=request.market,
        )
    if made:
        return total(offer.value for _, offer in made)
    if request.default is None:
        reason = f": {request.why}" if request.why else ""
        raise AssemblyError(
            f"{sector} cannot work in this economy{reason}. Nobody in {request.market} offers the "
            f"{request.term}. Add a sector that does, or replace {sector}.",
            sector=sector,
            market=request.market,
        )
    return request.default
