"""Entrepreneurs whose net worth sets what they can invest: the financial accelerator."""

from __future__ import annotations

from attrs import frozen

from equilibrium import GROWTH, Agent, Credit, Goods, Labour, Sector, Shock, exp, market, parameter
from sectors.capital.stock import RentedCapital
from sectors.contracts.markets import Loans, pledge


@frozen(kw_only=True)
class Investors(Sector):
    """Buy capital with their net worth and a loan, rent it out, and seek the highest return.

    Each period the share ``1 - survival`` of them consume their wealth. Where their loans may
    default, their capital must earn a premium that rises with their leverage (Bernanke, Gertler and
    Gilchrist). Their ``expected_return`` on capital is in the terms of the loan's contract.

    Attributes
    ----------
    labour
        A market in which they sell one unit of work, so that newcomers have something to invest.
    wealth_shock
        Raises the log of ``survival``.
    """

    name: str = "investors"
    survival: float = parameter(0.975, "share who stay in business", between=(0, 1), symbol="gamma")
    capital: RentedCapital = RentedCapital(investment=None)
    wealth_shock: Shock | None = None
    labour: str | None = market(Labour, None)
    loans: str = market(Loans, "loans")
    goods: str = market(Goods, "goods")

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
        wealth = capital.payoff - pledge(me, debt, later)
        # It looks one period ahead, so it weighs a long loan at the rate for one period.
        me.maximises_profit(1, wedge=debt.income - loans.income(debt.quantity))

        if self.labour is not None:
            me.sells(self.labour, 1)
            me.guesses(me.market(self.labour).price, 0.02)
        # A solver that starts from a rent of 1 looks for a premium that only mass default explains.
        me.guesses(me.market(self.capital.rental).price, self.capital.depreciation + 0.015)
        consumption = me.buys(self.goods, me.variable("consumption", 0.1), use="consumption")
        me.condition(
            "consumption",
            me.after_tax(self.goods, "buyer", use="consumption") * consumption,
            (1 - self.survival * exp(me.shock(self.wealth_shock))) * wealth,
        )
        me.defines("expected_return", later * loans.deflator(+1) / assets - 1, "rate")
        me.defines("leverage", assets / net_worth)
        me.reports("consumption", consumption)
        me.reports("net_worth", net_worth)
