"""Stocks of goods that help a producer to sell."""

from __future__ import annotations

from attrs import frozen

from equilibrium import GROWTH, POSITIVE, SHARE, Agent, Expression, Goods, Part, market, parameter
from sectors.contracts.collateral import Pledge


@frozen(kw_only=True)
class Inventories(Part):
    """Goods in stock add to next period's output (Kydland and Prescott).

    Output is ``(made**k + inventory_weight * inventories**k)**(1 / k)``, where ``k = 1 - 1 /
    inventory_elasticity``. GDP counts their change as investment. The reported ``investment`` is
    fixed investment only, and ``inventory_investment`` is the rest.
    """

    inventory_weight: float = parameter(0.01, "their weight", between=POSITIVE, symbol="sigma_z")
    inventory_elasticity: float = parameter(
        0.25, "of substitution for what is made", between=(0, 1), symbol="epsilon_z"
    )
    inventory_depreciation: float = parameter(
        0.0, "rate per period", between=SHARE, symbol="delta_z"
    )
    goods: str = market(Goods, "goods")

    def stock_up(self, me: Agent, made: Expression) -> tuple[Expression, Pledge]:
        """Returns output, and the stock."""
        stock, price = me.chooses("inventories"), me.market(self.goods).price
        on_hand, lasting = stock(-1) / GROWTH, 1 - self.inventory_depreciation
        added = me.buys(self.goods, stock - lasting * on_hand, use="investment")
        me.owns("inventories", price * stock)
        me.reports("inventories", stock)
        me.reports("inventory_investment", added, "level", balance=price)
        power = 1 - 1 / self.inventory_elasticity
        output = (made**power + self.inventory_weight * on_hand**power) ** (1 / power)
        return output, Pledge.of_goods(price, stock, lasting)
