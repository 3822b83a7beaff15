"""Cobb-Douglas production, from one or several kinds of labour and optionally from capital."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from equilibrium import (
    GROWTH,
    POSITIVE,
    SHARE,
    ZERO,
    Agent,
    Expression,
    Goods,
    Labour,
    Part,
    Range,
    Shock,
    Value,
    exp,
    market,
    parameter,
    total,
)


@frozen(kw_only=True)
class Utilisation(Part):
    """Capital can be worked harder, at a cost in goods for each unit of it.

    The cost is ``utilisation_cost * ((u - 1) + utilisation_curvature / 2 * (u - 1)**2)``, and its
    level is solved so that ``u`` rests at 1.
    """

    utilisation_cost: float = parameter(0.04, "marginal cost at rest", between=POSITIVE)
    utilisation_curvature: float = parameter(0.1, "how fast that cost rises", between=POSITIVE)
    goods: str = market(Goods, "goods")

    def rate(self, me: Agent, capital: Expression) -> Expression:
        rate = me.chooses("utilisation")
        cost = self.utilisation_cost * (rate - 1 + self.utilisation_curvature / 2 * (rate - 1) ** 2)
        me.buys(self.goods, cost * capital)
        me.calibrates(self.utilisation_cost, rate, 1, "full utilisation")
        return rate


@frozen(kw_only=True)
class Capital(Part):
    """Capital that the producer owns. Bought from capital producers, it works next period."""

    depreciation: float = parameter(0.025, "rate per period", between=SHARE, symbol="delta")
    utilisation: Utilisation | None = None
    capital_goods: str = market(Goods, "capital_goods")

    def accumulate(self, me: Agent) -> tuple[Expression, Expression]:
        """Choose the stock. Returns it, and the services of the one brought in."""
        stock = me.chooses("capital", 5.0)
        in_place = stock(-1) / GROWTH
        me.buys(self.capital_goods, stock - (1 - self.depreciation) * in_place)
        me.owns("capital", me.market(self.capital_goods).price * stock)
        me.reports("capital", stock)
        if self.utilisation is None:
            return stock, in_place
        return stock, self.utilisation.rate(me, in_place) * in_place


@frozen
class Plant:
    """What a producer's problem needs to know of its production."""

    revenue: Expression
    wages: Expression
    capital_price: Expression | None = None
    capital_left: Expression = ZERO


@frozen(kw_only=True)
class Production(Part):
    """``output = exp(shock) * hours**labour_share * capital**(1 - labour_share)``.

    Without capital, returns to labour diminish and the rest is rent. ``labour`` names one market,
    or maps several to their shares of the wage bill.
    """

    labour_share: float = parameter(
        0.7, "elasticity of output to hours", between=Range(0, 1, "(]"), symbol="alpha"
    )
    capital: Capital | None = None
    shock: Shock | None = None
    labour: str | Mapping[str, float] = market(Labour, "labour")
    product: str = market(Goods, "wholesale_goods")

    def run(self, me: Agent) -> Plant:
        hours, wages = self._hire(me)
        output = exp(me.shock(self.shock)) * hours**self.labour_share
        if self.capital is None:
            return Plant(self._sell(me, output), wages)
        stock, services = self.capital.accumulate(me)
        revenue = self._sell(me, output * services ** (1 - self.labour_share))
        price = me.market(self.capital.capital_goods).price
        return Plant(revenue, wages, price, (1 - self.capital.depreciation) * stock)

    def _hire(self, me: Agent) -> tuple[Expression, Expression]:
        shares = {self.labour: 1.0} if isinstance(self.labour, str) else self.labour
        if min(shares.values()) <= 0 or abs(sum(shares.values()) - 1) > 1e-9:
            me.refuses("its shares of the wage bill must be positive and sum to 1")
        hours, bills = ZERO + 1, []
        for name, share in shares.items():
            hired = me.buys(name, "hours" if len(shares) == 1 else name)
            hours *= hired**share
            bills.append(me.market(name).price * hired)
        me.reports("hours", hours)
        me.reports("wage", total(bills) / hours, weight=hours)
        return hours, total(bills)

    def _sell(self, me: Agent, output: Value) -> Expression:
        return me.market(self.product).price * me.defines("output", me.sells(self.product, output))
