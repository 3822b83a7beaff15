"""Retailers, who give the economy its sticky prices."""

from __future__ import annotations

from attrs import evolve, frozen

from equilibrium import (
    INFLATION,
    Agent,
    Expression,
    Goods,
    Range,
    Sector,
    Shock,
    Value,
    market,
    parameter,
)
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import Ownership
from sectors.pricing import Calvo, Flexible, Quote


@frozen(kw_only=True)
class Retailers(Sector):
    """Buy a wholesale good, brand it, and sell it at a markup, subject to a pricing friction.

    Attributes
    ----------
    indexed_to
        The gross change to which a kept price is indexed, in place of last period's inflation.
    returns_to_scale
        Give it where each price setter makes its own goods under diminishing returns, so that its
        marginal cost rises with its own sales. With labour alone, it is ``labour_share``.
    """

    name: str = "retailers"
    markup: float = parameter(1.2, "gross price markup", between=Range(1, ends="[)"), symbol="mu")
    returns_to_scale: Value | None = parameter(
        None, "inside each price setter", between=Range(0, 1, "(]")
    )
    pricing: Flexible = Calvo()
    markup_shock: Shock | None = None
    indexed_to: Expression | None = None
    wholesale: str = market(Goods, "wholesale_goods")
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        price, sales = me.market(self.goods).price, me.variable("sales")
        growth = INFLATION * price / price(-1)
        convexity = 0 if self.returns_to_scale is None else 1 / self.returns_to_scale - 1
        quote = Quote(
            price=me.after_tax(self.goods, "seller"),
            cost=me.after_tax(self.wholesale, "buyer"),
            quantity=sales,
            markup=self.markup,
            discount_factor=discount_factor(me, self.owners),
            growth=growth,
            index=growth(-1) if self.indexed_to is None else self.indexed_to,
            shock=me.shock(self.markup_shock),
            convexity=convexity,
        )
        me.sells(self.goods, sales)
        dispersion = self.pricing.dispersion(me, quote)
        me.buys(self.wholesale, dispersion * sales)
        if self.returns_to_scale is not None:
            # The wholesale price is the marginal cost of all that is made, not of average sales.
            quote = evolve(quote, cost=quote.cost / dispersion**convexity)
        me.buys(self.goods, self.pricing.set_price(me, quote) / price)
        me.distributes(self.owners)
