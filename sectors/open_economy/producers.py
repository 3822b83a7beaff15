"""Firms that rent their inputs, the firm that bundles their goods, and the owner of capital."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    POSITIVE,
    ZERO,
    Agent,
    Expression,
    Goods,
    Range,
    Rental,
    Sector,
    market,
    parameter,
    total,
)
from sectors.markets import Ownership, discount_factor
from sectors.open_economy.inputs import Inputs
from sectors.open_economy.markets import gdp, pay_tax, public_productivity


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
        level, price = me.market(self.goods).price, me.market(self.product).price
        hired = self.inputs.hire(me, me.name, level)
        output, unit_cost = self._make(me, self.productivity * hired.composite)
        me.sells(self.product, output)
        me.buys(self.goods, self.fixed_cost / level)
        wedge = price * output * (1 / self.markup - 1)
        me.maximises_profit(discount_factor(me, self.owners), wedge=wedge)
        profit = me.distributes(self.owners)

        net_price = price - self.markup * unit_cost
        revenue = me.defines("net_revenue", net_price * output)
        self.inputs.bargain(me, hired, revenue, (1 / self.markup - 1) * price / net_price)
        self.inputs.tell_lenders(me, price * output, 1 - 1 / self.markup)
        me.expects(net_price, "the price does not cover the markup on imports")
        added = (price - unit_cost) * output - self.fixed_cost
        me.reports(f"{me.name}_output", output)
        me.reports(f"{me.name}_price", price)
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
        tariff = pay_tax(me, "tariff", price * imported, "product taxes")
        me.reports(f"{me.name}_imports", imported)
        return imported, (1 + tariff) * price


@frozen(kw_only=True)
class FinalGoodFirm(Sector):
    """Bundles ``n`` varieties competitively: ``n * mean(variety**(1 / markup))**markup``."""

    name: str = "final_goods"
    markup: float = parameter(
        1.2, "the markup that its demand allows suppliers", between=Range(1), symbol="mu"
    )
    varieties: tuple[str, ...] = market(Goods, ("wholesale_goods",))
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        bought = [me.buys(name, me.chooses(name, 0.3)) for name in self.varieties]
        mean = total(amount ** (1 / self.markup) for amount in bought) / len(bought)
        me.defines("output", me.sells(self.goods, len(bought) * mean**self.markup))
        me.maximises_profit(discount_factor(me, self.owners))
        me.implies_budget()


@frozen(kw_only=True)
class InvestmentFirm(Sector):
    """Owns the capital, rents it out, and pays tax on the rent less depreciation.

    With ``x`` investment over the capital in use and ``xs`` its steady value, the stock grows by
    ``xs * (((x / xs)**curvature - 1) / curvature + 1) - depreciation``. Its dividend is not taxed
    again, so it has a link of its own, on which it offers its ``value`` and its ``income``.
    """

    name: str = "investment_firm"
    depreciation: float = parameter(0.085, "rate per period", between=(0, 1), symbol="delta")
    curvature: float = parameter(
        -3.0, "lower is costlier adjustment; not 0", between=Range(high=1), symbol="varsigma"
    )
    rental: str = market(Rental, "capital_services")
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "equity")

    def declare(self, me: Agent) -> None:
        level, rental = me.market(self.goods).price, me.market(self.rental).price
        capital = me.chooses("capital", 5.0)
        investment = me.buys(self.goods, me.chooses("investment", 0.5), use="investment")
        in_use = me.sells(self.rental, capital(-1) / GROWTH)
        taxable = (rental - self.depreciation * level) * in_use
        tax = pay_tax(me, "capital tax", taxable)

        usual = GROWTH - 1 + self.depreciation
        installed = ((investment / (usual * in_use)) ** self.curvature - 1) / self.curvature + 1
        reach = (1 - self.depreciation + usual * installed) * in_use
        worth = me.subject_to("accumulation", capital, reach, equal=True)
        me.requires(self.curvature**2, "its curvature cannot be 0. Use a small number instead")
        me.maximises_profit(discount_factor(me, self.owners))
        me.distributes(self.owners, "dividend")

        me.owns("capital", worth * capital)
        me.offers(self.owners, "value", worth * capital, adds=True)
        me.offers(self.owners, "income", rental * in_use - tax * taxable, adds=True)
        me.reports("investment", investment)
        me.reports("capital", capital)
        me.reports("rental_rate", rental / level, "rate", weight=in_use)
        me.reports("tobin_q", worth / level, weight=capital)
