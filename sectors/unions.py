"""Unions that set the wage for their members."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    INFLATION,
    Agent,
    Goods,
    Labour,
    Range,
    Sector,
    Shock,
    market,
    parameter,
)
from sectors.pricing import Calvo, Flexible, Quote


@frozen(kw_only=True)
class Unions(Sector):
    """Set the wage at a markup over the members' reservation wage, subject to a pricing friction.

    Wages are indexed to past price inflation. Adjustment costs are a share of the wage, and the
    members pay them as a fee.
    """

    name: str = "unions"
    markup: float = parameter(1.2, "gross wage markup", between=Range(1, ends="[)"), symbol="mu")
    pricing: Flexible = Calvo()
    markup_shock: Shock | None = None
    labour: str = market(Labour, "labour", sets_price=True)
    goods: str = market(Goods, "goods")

    def declare(self, me: Agent) -> None:
        labour, why = me.market(self.labour), "unions need households that sell that labour"
        wage = labour.price
        quote = Quote(
            price=wage,
            cost=me.asks(labour, "reservation wage", why=why),
            quantity=labour.volume,
            markup=self.markup,
            discount_factor=me.asks(labour, "discount factor", why=why),
            growth=INFLATION * wage / wage(-1),
            index=INFLATION(-1),
            shock=me.shock(self.markup_shock),
            convexity=me.asks(labour, "inverse Frisch elasticity", why=why),
            base=wage,
        )
        fee = me.buys(self.goods, self.pricing.set_price(me, quote))
        me.defines("wage_inflation", quote.growth - 1, "annualised")
        me.pays(labour, -fee * me.market(self.goods).price)
        me.implies_budget()
