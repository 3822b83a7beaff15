"""Producers of goods: firms that households own, and entrepreneurs who own themselves."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    INFLATION,
    POSITIVE,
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
from sectors.markets import Loans, Ownership, discount_factor
from sectors.preferences import Collateral, Consumer
from sectors.production import Capital, Production


@frozen(kw_only=True)
class Firm(Sector):
    """Maximises its owners' value, and borrows its wage bill if it has a loan market.

    With a ``markup`` above 1, it hires and invests as if its revenue were that many times smaller.
    """

    name: str = "firms"
    production: Production = Production()
    markup: float = parameter(1.0, "gross markup", between=Range(1, ends="[)"), symbol="mu")
    working_capital: float = parameter(
        1.0, "share of the wage bill that is borrowed", between=POSITIVE, symbol="psi"
    )
    markup_shock: Shock | None = None
    loans: str | None = market(Loans, "loans")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        plant = self.production.run(me)
        markup = self.markup * exp(me.shock(self.markup_shock))
        me.maximises_profit(
            discount_factor(me, self.owners), wedge=plant.revenue * (1 / markup - 1)
        )
        if self.loans is not None:
            loans = me.market(self.loans, Credit)
            borrowed = loans.value(me.owes(loans, "loans"))
            me.subject_to("advance", self.working_capital * plant.wages, borrowed, equal=True)
            me.offers(loans, "revenue", plant.revenue, adds=True)
            repaid = self.working_capital * self.production.labour_share / self.markup
            me.offers(loans, "rent share", 1 - repaid, adds=True)
        me.distributes(self.owners)


@frozen(kw_only=True)
class Entrepreneur(Consumer):
    """Runs a firm for its own consumption, and borrows against the firm's capital."""

    name: str = "entrepreneurs"
    discount: float = parameter(0.975, "discount factor", between=(0, 1), symbol="beta")
    production: Production = Production(labour_share=0.7, capital=Capital())
    collateral: Collateral = Collateral(loan_to_value=0.35)
    owns: str | None = market(Ownership, None)

    def declare(self, me: Agent) -> None:
        _, utility = self.consume(me)
        plant = self.production.run(me)
        if plant.capital_price is None:
            me.refuses("entrepreneurs need capital to pledge, so give their production some")
        self.collateral.borrow(me, plant.capital_price, plant.capital_left)
        self.own(me, me.maximises(utility, discount=self.discount))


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
    loan_share: float = parameter(0.75, "interest over sales, at rest", between=(0, 1), symbol="s")
    technology_shock: Shock | None = None
    elasticity_shock: Shock | None = None
    product: str = market(Goods, "goods")
    labour: str = market(Labour, "labour")
    loans: str = market(Loans, "loans")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        loans, price_level = me.market(self.loans, Credit), me.variable("price_level", 0.01)
        hours = me.buys(self.labour, "hours")
        borrowed = loans.value(me.owes(loans, me.chooses("loans", 100)))
        elasticity = self.elasticity * exp(me.shock(self.elasticity_shock))
        power = 1 - 1 / elasticity
        effective = exp(me.shock(self.technology_shock)) * hours
        output = (effective**power + (price_level * borrowed) ** power) ** (1 / power)
        me.defines("output", me.sells(self.product, output))
        me.maximises_profit(discount_factor(me, self.owners))
        me.distributes(self.owners)
        pin = loans.rate * borrowed / (me.market(self.product).price * output), self.loan_share
        me.condition("price_level", price_level, INFLATION * price_level(-1), pin=pin)
        me.offers(loans, "elasticity", elasticity)
        me.reports("hours", hours)
        me.reports("wage", me.market(self.labour).price, weight=hours)
        me.reports("price_level", price_level, weight=output)
