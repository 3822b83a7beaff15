"""GDP from the ledger: its three measures, and real GDP."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from attrs import evolve

from equilibrium.algebra.expressions import Expression, as_expression, steady, total
from equilibrium.declare.declarations import MarketDeclaration
from equilibrium.declare.ledger import FINAL_USES, Entry, Ledger
from equilibrium.declare.markets import Goods
from equilibrium.declare.regions.borders import exchange_rate

FACTORS = ("wages", "rent")


def gdp_sign(measure: str, entry: Entry, abroad: bool) -> int:
    """The weight of an entry in one measure of GDP.

    The measures read different entries, so their agreement is a test: expenditure reads the
    buyers of final goods, production the sellers, and income what residents do with the proceeds.
    """
    produces = entry.flow in ("sales", "intermediate")
    if measure == "expenditure":
        return -(entry.flow in FINAL_USES or (abroad and produces))
    if measure == "production":
        return int(produces and not abroad)
    if entry.flow in FACTORS:  # between residents, wages and rent cancel
        return int(abroad)
    return -(not produces and not abroad)


def gdp(measure: str, entries: Sequence[Entry], foreign: Collection[str]) -> Expression:
    """GDP in today's unit of account."""
    signs = ((gdp_sign(measure, entry, entry.sector in foreign), entry) for entry in entries)
    return total(sign * entry.amount for sign, entry in signs if sign)


def real_gdp(
    ledger: Ledger, markets: Mapping[str, MarketDeclaration], region: str
) -> tuple[Expression, Expression | None]:
    """GDP with each good at its steady-state price, and the price of one that residents buy.

    The price is ``None`` where nobody buys for a final use.
    """

    entries, _, foreign = ledger

    def price(entry: Entry) -> Expression:
        market = markets[entry.market]
        if market.family is not Goods:
            return as_expression(1)
        if market.region == region:
            return market.price
        return market.price * exchange_rate(market.region, region)

    counted = [e for e in entries if gdp_sign("expenditure", e, e.sector in foreign)]
    volumes = [evolve(e, amount=e.amount * steady(price(e)) / price(e)) for e in counted]
    final = (e for e in counted if e.flow in FINAL_USES and e.sector not in foreign)
    first = min(final, key=lambda entry: entry.market, default=None)
    return gdp("expenditure", volumes, foreign), None if first is None else price(first)
