"""A firm for which money is an input."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    INFLATION,
    Agent,
    Credit,
    Goods,
    Labour,
    Range,
    Sector,
    Shock,
    exp,
    market,
    parameter,
)
from sectors.contracts import terms
from sectors.contracts.dealings import deduct_interest, discount_factor, public_productivity
from sectors.contracts.markets import Loans, Ownership


@frozen(kw_only=True)
class LoanUsingFirm(Sector):
    """Makes goods from labour and nominal loans, ``y = ((A n)**k + L**k)**(1 / k)``.

    ``k = 1 - 1 / elasticity``. Since the input is a sum of money, the price level has real effects.
    It has a unit root, and ``loan_share`` says where it starts.
    """

    name: str = "firms"
    elasticity: float = parameter(
        3.0, "elasticity of substitution, and of loan demand", between=Range(1), symbol="sigma"
    )
    loan_share: float = parameter(
        0.75, "interest over sales in the steady state", between=(0, 1), symbol="s"
    )
    technology_shock: Shock | None = None
    elasticity_shock: Shock | None = None
    product: str = market(Goods, "goods")
    labour: str = market(Labour, "labour")
    loans: str = market(Loans, "loans")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        loans, price_level = me.market(self.loans, Credit), me.variable("price_level", 0.01)
        hours = me.buys(self.labour, "hours")
        debt = me.position(loans, me.chooses("loans", 100), owed=True)
        borrowed = loans.value(debt.quantity)
        deduct_interest(me, debt)
        elasticity = self.elasticity * exp(me.shock(self.elasticity_shock))
        power = 1 - 1 / elasticity
        effective = exp(me.shock(self.technology_shock)) * hours
        output = (effective**power + (price_level * borrowed) ** power) ** (1 / power)
        output *= public_productivity(me)
        me.defines("output", me.sells(self.product, output))
        me.maximises_profit(discount_factor(me, self.owners))
        me.distributes(self.owners)
        pin = loans.rate * borrowed / (me.market(self.product).price * output), self.loan_share
        me.condition("price_level", price_level, INFLATION * price_level(-1), pin=pin)
        me.offers(loans, terms.LOAN_ELASTICITY, elasticity)
        me.reports("hours", hours)
        me.reports("wage", me.market(self.labour).price, weight=hours)
        me.reports("price_level", price_level, weight=output)
