"""The accounting identities of an economy, each as a formula that must be zero in every period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from equilibrium.algebra.expressions import Expression, total
from equilibrium.assemble.accounts.books import Books
from equilibrium.assemble.accounts.gdp import gdp_sign
from equilibrium.declare.ledger import TRADE, Ledger
from equilibrium.declare.statements import Condition

Key = tuple[str, str]
"""A kind of identity, and the sector, market, region or condition that it is about."""


def identities(books: Books, checks: Sequence[Condition]) -> dict[Key, Expression]:
    """Each is in the units of the region that it is about."""
    regions, ledgers = books.regions, books.ledgers
    sums: dict[Key, list[Expression]] = defaultdict(list)
    for entry in books.entries:
        sums["budget", entry.sector].append(entry.amount)
    for s in (stock for stock in books.stocks if not stock.within):
        unexplained = s.value - s.value(-1) - s.acquired - s.revalued
        sums["stock and flow", f"{s.market} of {s.sector}"].append(unexplained)
    for check in checks:
        sums["not imposed", check.name].append(check.residual)
    for entry in books.entries:
        sums["payments", entry.market].append(regions.moved(entry, regions.market_of(entry)).amount)
    for stock in (stock for stock in books.stocks if stock.financial):
        sums["claims", stock.market].append(regions.moved(stock, regions.market_of(stock)).value)
    for region, ledger in ledgers.items() if books.entries else ():
        for measure in ("expenditure", "income"):
            key = f"{measure} in {region}" if region else measure
            sums["gdp", key] = list(_beyond_production(measure, ledger))
    for zone in regions.open:
        entries, _, foreign = ledgers[zone.name]
        sums["balance of payments", zone.name] = [e.amount for e in entries if e.sector in foreign]
    if len(regions.worlds[""]) > 1:
        entries, stocks, _ = regions.whole(books.entries, books.stocks)
        sums["world", "net exports"] = [e.amount for e in entries if e.flow in TRADE]
        sums["world", "net foreign assets"] = [s.value for s in stocks if s.financial]
    return {key: total(parts) for key, parts in sums.items()}


def _beyond_production(measure: str, ledger: Ledger) -> Iterator[Expression]:
    for entry in ledger.entries:
        abroad = entry.sector in ledger.foreign
        if sign := gdp_sign(measure, entry, abroad) - gdp_sign("production", entry, abroad):
            yield sign * entry.amount
