"""Firms that rent all their inputs, and bargain with unions over wages."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    Agent,
    Expression,
    Goods,
    Range,
    Sector,
    market,
    parameter,
)
from sectors.contracts import terms
from sectors.contracts.dealings import gdp, pay_tax, public_productivity
from sectors.contracts.markets import ZERO, Ownership
from sectors.firms.firm import maximise_profit
from sectors.firms.inputs import Inputs


@frozen(kw_only=True)
class Producer(Sector):
    """Sells ``productivity * composite`` at a markup, at one price at home and abroad.

    Public infrastructure raises its productivity. The fixed cost is a sum of money, spent on
    final goods.
    """

    markup: float = parameter(1.2, "gross markup", between=Range(1), symbol="mu")
    productivity: float = parameter(1.0, "output of a unit of inputs", between=POSITIVE)
    fixed_cost: float = parameter(0.0, "in the unit of account", between=NON_NEGATIVE)
    inputs: Inputs = Inputs()
    product: str = market(Goods, "wholesale_goods")
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        level, price = me.market(self.goods).price, me.after_tax(self.product, "seller")
        hired = self.inputs.hire(me, me.name, level)
        output, unit_cost = self._make(me, self.productivity * hired.composite)
        me.sells(self.product, output)
        me.buys(self.goods, self.fixed_cost / level)
        profit = maximise_profit(me, price * output, self.markup, self.owners)

        net_price = price - self.markup * unit_cost
        revenue = me.defines("net_revenue", net_price * output)
        self.inputs.bargain(me, hired, revenue, (1 / self.markup - 1) * price / net_price)
        self.inputs.tell_lenders(me, price * output, 1 - 1 / self.markup)
        me.expects(net_price, "the price does not cover the markup on imports")
        added = (price - unit_cost) * output - self.fixed_cost
        me.reports(f"{me.name}_output", output)
        me.reports(f"{me.name}_price", me.market(self.product).price)
        me.reports(f"{me.name}_profits", profit / level)
        me.reports(f"{me.name}_value_added_share", added / gdp(me, self.goods), "ratio")

    def _make(self, me: Agent, capacity: Expression) -> tuple[Expression, Expression]:
        """Output, and the cost of the materials in a unit of it."""
        return public_productivity(me) * capacity, ZERO


@frozen(kw_only=True)
class Distributor(Producer):
    """Turns each imported unit into one that it can sell, and pays the tariff.

    ``productivity`` is the number of units that a unit of its inputs can handle.
    """

    name: str = "distribution"
    imports: str = market(Goods, "imports")

    def _make(self, me: Agent, capacity: Expression) -> tuple[Expression, Expression]:
        imported, price = me.buys(self.imports, capacity), me.market(self.imports).price
        tariff = pay_tax(me, terms.TARIFF, price * imported, "product taxes")
        me.reports(f"{me.name}_imports", imported)
        return imported, (1 + tariff) * price
