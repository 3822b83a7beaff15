"""Unions that set the wage for their members."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    GROWTH,
    INFLATION,
    STEADY_GROWTH,
    Agent,
    Expression,
    Goods,
    Labour,
    Range,
    Sector,
    Shock,
    Value,
    choice,
    market,
    parameter,
)
from sectors.contracts import terms
from sectors.pricing import Calvo, Flexible, Quote


@frozen(kw_only=True)
class Unions(Sector):
    """Set the wage at a markup over the members' reservation wage, subject to a pricing friction.

    Wages rise with the steady trend, and are indexed to past price inflation. Adjustment costs
    are a share of the wage, and the members pay them as a fee. Several households in one market
    work the same hours per head.

    Attributes
    ----------
    indexed_to
        The gross change to which a kept wage is indexed, in place of last period's inflation.
    members
        "specialised": each member does one kind of work, so a union that sells more hours faces a
        higher reservation wage (Erceg, Henderson and Levin). "pooled": each does some of every
        kind (Smets and Wouters).
    """

    name: str = "unions"
    markup: float = parameter(1.2, "gross wage markup", between=Range(1, ends="[)"), symbol="mu")
    pricing: Flexible = Calvo()
    markup_shock: Shock | None = None
    indexed_to: Expression | None = None
    members: str = choice("specialised", "pooled")
    labour: str = market(Labour, "labour", sets_price=True)
    goods: str = market(Goods, "goods")

    def declare(self, me: Agent) -> None:
        labour = me.market(self.labour)
        me.takes_charge(labour, "wage setter", "is a union")
        why = "a union needs a household that sells that labour, and offers its terms"
        wage, kept = labour.price, me.after_tax(labour, "seller")
        convexity: Value = 0
        if self.members == "specialised":
            convexity = me.asks(labour, terms.INVERSE_FRISCH, why=why)
        quote = Quote(
            price=kept,
            cost=me.asks(labour, terms.RESERVATION_WAGE, why=why) * kept / wage,
            quantity=labour.volume,
            markup=self.markup,
            discount_factor=me.asks(labour, terms.DISCOUNT_FACTOR, why=why),
            growth=INFLATION * wage / wage(-1) * GROWTH / STEADY_GROWTH,
            index=INFLATION(-1) if self.indexed_to is None else self.indexed_to,
            shock=me.shock(self.markup_shock),
            convexity=convexity,
            base=kept * me.asks(labour, terms.MEMBERS),
        )
        effort = self.pricing.dispersion(me, quote)
        me.offers(labour, terms.EFFORT_PER_HOUR, effort)
        me.offers(labour, terms.WAGE_DISPERSION, effort ** (1 + convexity))
        fee = me.buys(self.goods, self.pricing.set_price(me, quote))
        me.defines("wage_inflation", quote.growth - 1, "annualised")
        me.pays(labour, -fee * me.market(self.goods).price)
        me.implies_budget()
