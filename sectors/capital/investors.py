"""Entrepreneurs whose net worth sets what they can invest: the financial accelerator."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    GROWTH,
    Agent,
    Credit,
    Expression,
    Formula,
    Goods,
    Labour,
    Position,
    Sector,
    Shock,
    Value,
    choice,
    exp,
    given,
    market,
    parameter,
    total,
)
from sectors.capital.investment import carried
from sectors.capital.stock import RentedCapital
from sectors.contracts.dealings import deductions, pledge, tax_rate
from sectors.contracts.markets import ZERO, Loans
from sectors.owners import consume, endowment_parameter, gift_parameter, start_up_funds


@frozen(kw_only=True)
class Investors(Sector):
    """Buy capital with their net worth and a loan, rent it out, and seek the highest return.

    Each period the share ``1 - survival`` of them leave. Where their loans may default, their
    capital must earn a premium that rises with their leverage (Bernanke, Gertler and Gilchrist).
    Their ``expected_return`` on capital is in the terms of the loan's contract.

    Attributes
    ----------
    leavers_wealth
        Whether it is "consumed", or goes to the "owners", who also pay any ``gift`` or
        ``endowment``.
    premium
        Multiplies the gross rate on their loan by ``1 + premium``, which they take as given, and
        pay to the ``owners``. A ``Formula`` may take their ``leverage``. They then pay
        ``loan_rate``.
    labour
        A market in which they sell one unit of work, so that newcomers have something to invest.
    wealth_shock
        Raises the log of ``survival``.
    """

    name: str = "investors"
    survival: float = parameter(0.975, "share who stay in business", between=(0, 1), symbol="gamma")
    gift: float | None = gift_parameter()
    endowment: float | None = endowment_parameter(None)
    leavers_wealth: str = choice("consumed", "owners")
    premium: Formula | Value | None = None
    capital: RentedCapital = RentedCapital(investment=None)
    wealth_shock: Shock | None = None
    labour: str | None = market(Labour, None)
    loans: str = market(Loans, "loans")
    goods: str = market(Goods, "goods")
    owners: str = "owners"

    def declare(self, me: Agent) -> None:
        loans = me.market(self.loans, Credit)
        if not isinstance(self.capital, RentedCapital) or self.capital.investment is not None:
            me.refuses("it buys its capital ready made, so give it RentedCapital(investment=None)")
        if self.capital.financing is not None or loans.within:
            me.refuses("it has one loan, which must last across periods, and no other financing")
        capital = self.capital.rent_out(me, valued=True)
        debt = me.position(loans, me.chooses("loans", 2.5), owed=True)
        net_worth = me.variable("net_worth", 2.5)
        assets, later = capital.pledge.price * capital.stock, (GROWTH * capital.payoff)(+1)
        me.subject_to("balance_sheet", assets, net_worth + debt.principal, equal=True)
        leverage = me.defines("leverage", assets / net_worth)
        wealth = capital.payoff - pledge(me, debt, later) - self._pay_premium(me, debt, leverage)
        # It looks one period ahead, so it weighs a long loan at the rate for one period.
        kept = 1 - total(tax_rate(me, term) for term in deductions(loans))
        me.maximises_profit(1, wedge=kept * (debt.income - loans.income(debt.quantity)))

        if self.labour is not None:
            me.sells(self.labour, 1)
            me.guesses(me.market(self.labour).price, 0.02)
        # A solver that starts from a rent of 1 looks for a premium that only mass default explains.
        me.guesses(me.market(self.capital.rental).price, self.capital.depreciation + 0.015)
        self._turn_over(me, wealth, capital.pledge.price * carried(capital.stock))
        me.defines("expected_return", later * loans.deflator(+1) / assets - 1, "rate")
        me.reports("net_worth", net_worth)

    def _pay_premium(self, me: Agent, debt: Position, leverage: Expression) -> Expression:
        """Returns what falls due today."""
        if self.premium is None:
            return ZERO
        premium, gross = given(me.evaluates(self.premium, leverage=leverage)), 1 + debt.market.rate
        due = debt.market.settled(premium * gross * debt.principal)
        me.pays(self.owners, due, "interest")
        me.defines("loan_rate", (1 + premium) * gross - 1, "rate")
        return due

    def _turn_over(self, me: Agent, wealth: Expression, assets: Expression) -> None:
        leaving = (1 - self.survival * exp(me.shock(self.wealth_shock))) * wealth
        if self.leavers_wealth == "consumed":
            consume(me, self.goods, leaving, 0.1)
        else:
            me.pays(self.owners, given(leaving), "dividends")
        me.pays(self.owners, -given(start_up_funds(self.gift, self.endowment, assets)))
