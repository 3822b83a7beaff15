"""Producers of goods that households own."""

from __future__ import annotations

from typing import Any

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
    given,
    market,
    parameter,
    parameters,
    total,
)
from sectors.contracts import terms
from sectors.contracts.collateral import Collateral
from sectors.contracts.dealings import discount_factor, pledge
from sectors.contracts.markets import ZERO, Loans, Ownership
from sectors.firms.production import Plant, Production
from sectors.owners import adjustment


def maximise_profit(
    me: Agent, revenue: Expression, markup: Value, owners: str, cost_of_payout: Value = 1
) -> Expression:
    """Hire and invest as if revenue were ``markup`` times smaller. Returns the profit paid out.

    ``cost_of_payout`` is what it takes to pay the owners one unit more.
    """
    marginal = ZERO + cost_of_payout
    factor = discount_factor(me, owners) * marginal / marginal(+1)
    me.maximises_profit(factor, wedge=revenue * (1 / markup - 1))
    return me.distributes(owners)


@frozen(kw_only=True)
class Firm(Sector):
    """Maximises its owners' value, and borrows its wage bill if it has a loan market.

    With a ``markup`` above 1, it hires and invests as if its revenue were that many times smaller.
    It borrows against ``collateral`` only if its owners are less patient than its lenders, or its
    interest is deductible. If it may default on its working capital, lenders take its sales.

    Attributes
    ----------
    prepaid
        The shares of its other bills that it borrows too, by their markets, or for "investment":
        ``{"capital_services": 1, "goods": 0.5}``. For a labour market, it replaces
        ``working_capital``.
    dividend_cost
        Uses up half of it, times the square of the dividend's gap from its steady value, in the
        unit of account (Jermann and Quadrini).
    """

    name: str = "firms"
    production: Production = Production()
    markup: float = parameter(1.0, "gross markup", between=Range(1, ends="[)"), symbol="mu")
    working_capital: float = parameter(
        1.0, "share of the wage bill that is borrowed", between=NON_NEGATIVE, symbol="psi"
    )
    prepaid: Any = parameters(None, "share of this bill that is borrowed", between=NON_NEGATIVE)
    dividend_cost: float | None = parameter(
        None, "cost of an unusual dividend", between=NON_NEGATIVE, symbol="kappa_d"
    )
    collateral: Collateral | None = None
    markup_shock: Shock | None = None
    loans: str | None = market(Loans, "loans")
    owners: str = market(Ownership, "owners")
    goods: str = "goods"

    def declare(self, me: Agent) -> None:
        markup = self.markup * exp(me.shock(self.markup_shock))
        plant = self.production.run(me)
        if self.collateral is not None:
            if self.loans == self.collateral.loans:
                me.refuses(
                    "it has one loan in each market, so to borrow against collateral give it "
                    "loans=None, or another market for its working capital"
                )
            self.collateral.borrow(me, plant.pledges, plant.revenue)
        if self.loans is not None:
            self._borrow_bills(me, me.market(self.loans, Credit), plant)
        elif self.prepaid:
            me.refuses("it has prepaid bills, so give it a market to borrow them in, as loans=")
        cost_of_payout: Value = 1
        if self.dividend_cost is not None:
            cost, slope = adjustment(me.named("profit"), self.dividend_cost)
            me.buys(self.goods, given(cost) / me.market(self.goods).price)
            cost_of_payout += slope
        maximise_profit(me, plant.revenue, markup, self.owners, cost_of_payout)

    def _borrow_bills(self, me: Agent, loans: Credit, plant: Plant) -> None:
        prepaid = self.prepaid or {}
        if absent := [name for name in prepaid if name not in plant.bills]:
            me.refuses(
                f"it has no bill {absent[0]!r}. Give prepaid as a dictionary of shares, for any "
                f"of: {', '.join(plant.bills)}"
            )
        name = "loans" if self.collateral is None else "advances"
        debt = me.position(loans, me.chooses(name, between=NON_NEGATIVE), owed=True)
        more = total(
            (share - (self.working_capital if bill in plant.labour_markets else 0))
            * plant.bills[bill]
            for bill, share in prepaid.items()
        )
        me.subject_to(
            "advance", self.working_capital * plant.wages + more, debt.principal, equal=True
        )
        pledge(me, debt, plant.revenue, None if prepaid else self.working_capital)
        me.offers(loans, terms.REVENUE, plant.revenue)
        repaid = self.working_capital * plant.labour_elasticity / self.markup
        me.offers(loans, terms.RENT_SHARE, 1 - repaid - more / plant.revenue)
