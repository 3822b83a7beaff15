"""Producers of goods: firms that households own, and entrepreneurs who own themselves."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    Agent,
    Credit,
    Expression,
    Range,
    Sector,
    Shock,
    Value,
    exp,
    isoelastic,
    market,
    parameter,
)
from sectors.capital.stock import Capital
from sectors.contracts import terms
from sectors.contracts.collateral import Collateral
from sectors.contracts.markets import Loans, Ownership, discount_factor, pledge
from sectors.firms.production import Production
from sectors.households.consumer import Consumer


def maximise_profit(me: Agent, revenue: Expression, markup: Value, owners: str) -> Expression:
    """Hire and invest as if revenue were ``markup`` times smaller. Returns the profit paid out."""
    me.maximises_profit(discount_factor(me, owners), wedge=revenue * (1 / markup - 1))
    return me.distributes(owners)


@frozen(kw_only=True)
class Firm(Sector):
    """Maximises its owners' value, and borrows its wage bill if it has a loan market.

    With a ``markup`` above 1, it hires and invests as if its revenue were that many times smaller.
    It borrows against ``collateral`` only if its owners are less patient than its lenders.
    If it may default on its wage bill's loan, lenders take the sales that those wages paid for.
    """

    name: str = "firms"
    production: Production = Production()
    markup: float = parameter(1.0, "gross markup", between=Range(1, ends="[)"), symbol="mu")
    working_capital: float = parameter(
        1.0, "share of the wage bill that is borrowed", between=NON_NEGATIVE, symbol="psi"
    )
    collateral: Collateral | None = None
    markup_shock: Shock | None = None
    loans: str | None = market(Loans, "loans")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        markup = self.markup * exp(me.shock(self.markup_shock))
        plant = self.production.run(me)
        if self.collateral is not None:
            if self.loans is not None:
                me.refuses("it has one loan, so to borrow against collateral give it loans=None")
            self.collateral.borrow(me, plant.pledges, plant.revenue)
        if self.loans is not None:
            loans = me.market(self.loans, Credit)
            debt = me.position(loans, me.chooses("loans", between=NON_NEGATIVE), owed=True)
            needed = self.working_capital * plant.wages
            me.subject_to("advance", needed, debt.principal, equal=True)
            pledge(me, debt, plant.revenue, self.working_capital)
            me.offers(loans, terms.REVENUE, plant.revenue)
            repaid = self.working_capital * plant.labour_elasticity / self.markup
            me.offers(loans, terms.RENT_SHARE, 1 - repaid)
        maximise_profit(me, plant.revenue, markup, self.owners)


@frozen(kw_only=True)
class Entrepreneur(Consumer):
    """Runs a firm for its own consumption, and may borrow against the firm's assets."""

    name: str = "entrepreneurs"
    discount: Value = parameter(0.975, "discount factor", between=(0, 1), symbol="beta")
    production: Production = Production(labour_share=0.7, capital=Capital())
    collateral: Collateral | None = Collateral(loan_to_value=0.35)
    owns: str | None = market(Ownership, None)

    def declare(self, me: Agent) -> None:
        scale, consumption = 1 - self.habit, self.consume(me).composite.chosen
        utility = scale * isoelastic(self.less_habit(consumption) / scale, self.risk_aversion)
        plant = self.production.run(me)
        if self.collateral is not None:
            self.collateral.borrow(me, plant.pledges, plant.revenue)
        taste = exp(me.shock(self.consumption_shock))
        self.own(me, me.maximises(taste * utility, discount=self.discount, heads=self.heads))
