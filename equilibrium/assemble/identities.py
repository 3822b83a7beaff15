"""The accounting identities of an economy, each as a formula that must be zero in every period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

from equilibrium.assemble.books import Books
from equilibrium.assemble.national import gdp_sign
from equilibrium.declare.expressions import Expression, total
from equilibrium.declare.statements import Condition

Key = tuple[str, str]
"""A kind of identity, and the sector, market or condition that it is about."""


def identities(
    books: Books, checks: Sequence[Condition], foreign: Collection[str]
) -> dict[Key, Expression]:
    sums: dict[Key, list[Expression]] = defaultdict(list)
    for entry in books.entries:
        sums["budget", entry.sector].append(entry.amount)
    for s in (stock for stock in books.stocks if not stock.within):
        unexplained = s.value - s.value(-1) - s.acquired - s.revalued
        sums["stock and flow", f"{s.market} of {s.sector}"].append(unexplained)
    for check in checks:
        sums["not imposed", check.name].append(check.residual)
    for entry in books.entries:
        sums["payments", entry.market].append(entry.amount)
    for stock in (stock for stock in books.stocks if stock.financial):
        sums["claims", stock.market].append(stock.value)
    for measure in ("expenditure", "income"):
        sums["gdp", measure] = []
        for entry in books.entries:
            abroad = entry.sector in foreign
            sign = gdp_sign(measure, entry, abroad) - gdp_sign("production", entry, abroad)
            if sign:
                sums["gdp", measure].append(sign * entry.amount)
    return {key: total(parts) for key, parts in sums.items()}
