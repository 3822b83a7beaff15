"""Turning goods into capital."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    Agent,
    Gamma,
    Goods,
    Sector,
    Shock,
    exp,
    market,
    parameter,
)
from sectors.markets import Ownership, discount_factor


@frozen(kw_only=True)
class CapitalProducers(Sector):
    """Make ``(1 - adjustment_cost / 2 * (i / i(-1) - 1)**2) * i`` of capital from ``i`` of goods.

    Attributes
    ----------
    efficiency_shock, cost_shock
        Raise the log of the capital made, and of the ratio ``i / i(-1)`` that is penalised.
    """

    name: str = "capital_producers"
    adjustment_cost: float = parameter(
        4.0, "cost of changing investment", between=NON_NEGATIVE, symbol="kappa", prior=Gamma(4, 2)
    )
    efficiency_shock: Shock | None = None
    cost_shock: Shock | None = None
    goods: str = market(Goods, "goods")
    capital_goods: str = market(Goods, "capital_goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        investment = me.buys(self.goods, me.chooses("investment", 0.15), use="investment")
        pace = exp(me.shock(self.cost_shock)) * investment / investment(-1)
        kept = 1 - self.adjustment_cost / 2 * (pace - 1) ** 2
        me.sells(self.capital_goods, exp(me.shock(self.efficiency_shock)) * kept * investment)
        me.maximises_profit(discount_factor(me, self.owners))
        me.reports("investment", investment)
        self.use_profit(me)

    def use_profit(self, me: Agent) -> None:
        """Profit is zero at rest, but not when the price of capital moves."""
        me.distributes(self.owners)
