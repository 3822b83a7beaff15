"""Retailers, who give the economy its sticky prices."""

from __future__ import annotations

from attrs import frozen

from equilibrium import INFLATION, Agent, Goods, Range, Sector, Shock, market, parameter
from sectors.markets import Ownership, discount_factor
from sectors.pricing import Calvo, Flexible, Quote


@frozen(kw_only=True)
class Retailers(Sector):
    """Buy a wholesale good, brand it, and sell it at a markup, subject to a pricing friction."""

    name: str = "retailers"
    markup: float = parameter(1.2, "gross price markup", between=Range(1, ends="[)"), symbol="mu")
    pricing: Flexible = Calvo()
    markup_shock: Shock | None = None
    wholesale: str = market(Goods, "wholesale_goods")
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        price, sales = me.market(self.goods).price, me.variable("sales")
        growth = INFLATION * price / price(-1)
        quote = Quote(
            price=price,
            cost=me.market(self.wholesale).price,
            quantity=sales,
            markup=self.markup,
            discount_factor=discount_factor(me, self.owners),
            growth=growth,
            index=growth(-1),
            shock=me.shock(self.markup_shock),
        )
        me.sells(self.goods, sales)
        me.buys(self.wholesale, self.pricing.dispersion(me, quote) * sales)
        me.buys(self.goods, self.pricing.set_price(me, quote))
        me.distributes(self.owners)
