"""Close the books: give each entry its other side, and state budgets and market clearing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import networkx as nx
from attrs import Factory, define

from equilibrium.algebra.expressions import Expression, Value, total
from equilibrium.assemble.accounts.regions import RegionMap
from equilibrium.assemble.graph import is_traded, nodes, quantities, receivers, sectors_that
from equilibrium.assemble.names import Names
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.ledger import Entry, Record, Stock, other_side
from equilibrium.declare.statements import Condition, Report


@define
class Books:
    entries: list[Entry]
    stocks: list[Stock]
    imposed: list[Condition] = Factory(list)
    audited: list[Condition] = Factory(list)
    volumes: list[Report] = Factory(list)


def close_books(
    graph: nx.Graph, sectors: Sequence[Declaration], names: Names, region_map: RegionMap
) -> Books:
    """The full ledger, each sector's budget and each market's clearing condition."""
    books = Books([e for d in sectors for e in d.entries], [s for d in sectors for s in d.stocks])
    _post_other_sides(graph, books, names, region_map)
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
    for name in nodes(graph, "market"):
        demand = total(quantities(graph, "demands", name))
        supply = total(quantities(graph, "supplies", name))
        books.volumes.append(Report(f"{name}.volume", demand))
        names.define(f"{name}.net_demand", demand - supply)
        if is_traded(graph, name) and not sectors_that(graph, "serves", name):
            if (outside := graph.nodes[name]["value"].outside_supply) is not None:
                supply += outside
            books.imposed.append(Condition(f"{name}.clearing", name, supply, demand))
    return books


def _post_other_sides(graph: nx.Graph, books: Books, names: Names, region_map: RegionMap) -> None:
    """Whoever receives on a link, or serves a market, gets the mirror image of its entries."""
    takers: dict[tuple[str, bool], dict[str, Value]] = {}
    for market in nodes(graph, "market", "link"):
        if weights := receivers(graph, market):
            takers[market, True] = _shares(market, weights, names)
        for sector in sectors_that(graph, "serves", market):
            takers[market, False] = {sector: 1}

    def mirrored(record: Record) -> Iterator[Record]:
        for sector, share in takers.get((record.market, record.transfer), {}).items():
            yield other_side(region_map.moved(record, region_map.region[sector]), sector, share)

    receipts = defaultdict(list)
    for entry in (entry for entry in books.entries if entry.transfer):
        receipts[entry.market].append(-region_map.moved(entry, region_map.market_of(entry)).amount)
    books.entries += [other for entry in books.entries for other in mirrored(entry)]
    books.stocks += [other for stock in books.stocks for other in mirrored(stock)]
    for market, transfer in takers:
        if transfer:
            names.define(f"{market}.receipts", total(receipts[market]))


def _shares(link: str, weights: Mapping[str, Expression | None], names: Names) -> dict[str, Value]:
    whole = total(weight for weight in weights.values() if weight is not None)
    names.define(f"{link}?receivers", whole)
    return {sector: 1 if weight is None else weight / whole for sector, weight in weights.items()}
