"""Close the books: give each entry its other side, and state budgets and market clearing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import networkx as nx
from attrs import Factory, define

from equilibrium.algebra.expressions import Expression, Value, total
from equilibrium.assemble.accounts.regions import RegionMap
from equilibrium.assemble.graph import (
    declarations_of,
    declared_in,
    is_traded,
    nodes,
    quantities,
    receivers,
    sectors_that,
)
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.ledger import FLOWS, Entry, Ledger, Record, Stock, other_side
from equilibrium.declare.statements import Condition, Report


@define
class Books:
    """The full ledger, and what follows from it.

    Attributes
    ----------
    ledgers
        The entries and stocks as each zone sees them.
    imposed, audited
        Budgets and clearing conditions: those that are equations, and those that must follow.
    definitions
        Each market's volume.
    totals
        Other sums that sectors use by name: each market's net demand, and each link's receipts.
    """

    regions: RegionMap
    entries: list[Entry]
    stocks: list[Stock]
    ledgers: dict[str, Ledger] = Factory(dict)
    imposed: list[Condition] = Factory(list)
    audited: list[Condition] = Factory(list)
    definitions: list[Report] = Factory(list)
    totals: dict[str, Expression] = Factory(dict)


def close_books(graph: nx.Graph) -> Books:
    """The full ledger, each sector's budget and each market's clearing condition."""
    sectors, regions = declarations_of(graph, "sector"), RegionMap(declared_in(graph))
    regions.require_trade(graph)
    entries, stocks = (
        [e for d in sectors for e in d.entries],
        [s for d in sectors for s in d.stocks],
    )
    books = Books(regions, entries, stocks)
    _post_other_sides(graph, books)
    books.ledgers = regions.ledgers(books.entries, books.stocks)
    _state_budgets(sectors, books)
    _clear_markets(graph, books)
    return books


def _state_budgets(sectors: Sequence[Declaration], books: Books) -> None:
    entries, stocks = defaultdict(list), defaultdict(list)
    for entry in books.entries:
        entries[entry.sector].append(entry.amount)
    for stock in books.stocks:
        stocks[stock.sector, stock.within].append(stock.value)
    for declared in sectors:
        name = declared.sector
        if entries[name]:
            budget = Condition(f"{name}.budget", name, total(entries[name]), 0)
            (books.audited if declared.budget_implied else books.imposed).append(budget)
        if declared.net_worth is not None:
            worth, within = declared.net_worth
            held = total(stocks[name, within])
            books.audited.append(Condition(f"{name}.net_worth", name, held, worth))
        books.audited += declared.identities


def _clear_markets(graph: nx.Graph, books: Books) -> None:
    for name in nodes(graph, "market"):
        demand = total(quantities(graph, "demands", name))
        supply = total(quantities(graph, "supplies", name))
        books.definitions.append(Report(f"{name}.volume", demand))
        books.totals[f"{name}.net_demand"] = demand - supply
        if is_traded(graph, name) and not sectors_that(graph, "serves", name):
            if (outside := graph.nodes[name]["value"].outside_supply) is not None:
                supply += outside
            books.imposed.append(Condition(f"{name}.clearing", name, supply, demand))


def _post_other_sides(graph: nx.Graph, books: Books) -> None:
    """Mirror each entry for whoever receives on its link, or serves its market in any amount."""
    takers: dict[tuple[str, bool], dict[str, Value]] = {}
    for market in nodes(graph, "market", "link"):
        if weights := receivers(graph, market):
            takers[market, True] = _shares(market, weights, books)
        for sector in sectors_that(graph, "serves", market):
            takers[market, False] = {sector: 1}

    def mirrored(record: Record) -> Iterator[Record]:
        for sector, share in takers.get((record.market, record.transfer), {}).items():
            yield other_side(
                books.regions.moved(record, books.regions.region[sector]), sector, share
            )

    receipts = defaultdict(list)
    for entry in (entry for entry in books.entries if entry.transfer):
        amount = -books.regions.moved(entry, books.regions.market_of(entry)).amount
        receipts[f"{entry.market}.receipts"].append(amount)
        receipts[f"{entry.market}?{entry.flow}"].append(amount)
    books.entries += [other for entry in books.entries for other in mirrored(entry)]
    books.stocks += [other for stock in books.stocks for other in mirrored(stock)]
    for market, transfer in takers:
        if transfer:
            for name in (f"{market}.receipts", *(f"{market}?{flow}" for flow in FLOWS)):
                books.totals[name] = total(receipts[name])


def _shares(link: str, weights: Mapping[str, Expression | None], books: Books) -> dict[str, Value]:
    whole = total(weight for weight in weights.values() if weight is not None)
    books.totals[f"{link}?receivers"] = whole
    return {sector: 1 if weight is None else weight / whole for sector, weight in weights.items()}
