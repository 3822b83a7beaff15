"""Retailers deduct a menu cost from profit, but buy nothing with it and pay it to nobody.

The cost is quadratic, so the steady state and the first-order solution cannot show the leak.
"""

from attrs import frozen

from equilibrium import INFLATION, REAL, Goods, Sector, market, parameter
from models import textbook


@frozen(kw_only=True)
class MenuCostRetailers(Sector):
    name: str = "retailers"
    elasticity: float = parameter(6.0, between=(1, 100))
    menu_cost: float = parameter(50.0, between=(0, 1000))
    wholesale: str = market(Goods, "wholesale_goods")

    def declare(self, me):
        sales, cost = me.sells("goods", "sales"), me.market(self.wholesale).price
        me.buys(self.wholesale, sales)
        pace = self.menu_cost * (INFLATION - 1) * INFLATION
        ahead = me.asks("owners", "discount factor") * pace(+1) * sales(+1) / sales
        me.condition("price_setting", pace, ahead + 1 - self.elasticity * (1 - cost))
        profit = me.variable("profit", 0.0, REAL)
        me.condition(
            "profit", profit, (1 - cost - self.menu_cost / 2 * (INFLATION - 1) ** 2) * sales
        )
        me.pays("owners", profit, "dividends")
        me.implies_budget()


economy = textbook.economy().replace(retailers=MenuCostRetailers())
