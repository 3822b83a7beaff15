"""Close the books: give each entry its other side, and state budgets and market clearing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from operator import mul

import networkx as nx
from attrs import Factory, define, evolve

from equilibrium.assemble.graph import is_traded, nodes, quantities, receivers, sectors_that
from equilibrium.assemble.names import Names
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.expressions import Expression, Value, total
from equilibrium.declare.ledger import PURCHASES, Entry, Flow, Stock
from equilibrium.declare.statements import Condition, Report


@define
class Books:
    entries: list[Entry]
    stocks: list[Stock]
    imposed: list[Condition] = Factory(list)
    audited: list[Condition] = Factory(list)
    volumes: list[Report] = Factory(list)


def close_books(graph: nx.Graph, sectors: Sequence[Declaration], names: Names) -> Books:
    """The full ledger, each sector's budget and each market's clearing condition."""
    books = Books([e for d in sectors for e in d.entries], [s for d in sectors for s in d.stocks])
    _post_other_sides(graph, books, names)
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


def _post_other_sides(graph: nx.Graph, books: Books, names: Names) -> None:
    """Whoever receives on a link, or serves a market, gets the mirror image of its entries."""
    other_side: dict[tuple[str, bool], dict[str, Value]] = {}
    for market in nodes(graph, "market", "link"):
        if weights := receivers(graph, market):
            other_side[market, True] = _shares(market, weights, names)
        for sector in sectors_that(graph, "serves", market):
            other_side[market, False] = {sector: 1}
    receipts = defaultdict(list)
    for entry in list(books.entries):
        if others := other_side.get((entry.market, entry.transfer)):
            books.entries += [_mirrored(entry, *other) for other in others.items()]
            receipts[entry.market, entry.transfer].append(-entry.amount)
    for stock in list(books.stocks):
        for other, share in other_side.get((stock.market, stock.transfer), {}).items():
            books.stocks.append(evolve(stock.map(partial(mul, -share)), sector=other))
    for market, transfer in other_side:
        if transfer:
            names.define(f"{market}.receipts", total(receipts[market, True]))


def _shares(link: str, weights: Mapping[str, Expression | None], names: Names) -> dict[str, Value]:
    whole = total(weight for weight in weights.values() if weight is not None)
    names.define(f"{link}?receivers", whole)
    return {sector: 1 if weight is None else weight / whole for sector, weight in weights.items()}


def _mirrored(entry: Entry, sector: str, share: Value) -> Entry:
    """One side's purchase is the other's sale, so that trade is not netted."""
    flow: Flow = "intermediate" if entry.flow == "sales" else entry.flow
    return evolve(
        entry,
        sector=sector,
        amount=-share * entry.amount,
        flow="sales" if entry.flow in PURCHASES else flow,
    )
