"""Households that live for ever: savers, borrowers, and those who must pay in cash."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    POSITIVE,
    Agent,
    Credit,
    Expression,
    Labour,
    Part,
    Property,
    Shock,
    Value,
    exp,
    given,
    log,
    market,
    parameter,
)
from sectors.markets import Deposits, Injections, Money
from sectors.preferences import Collateral, Consumer


@frozen(kw_only=True)
class Housing(Part):
    """Utility ``housing_weight * log(housing)``, from houses that can be pledged for a mortgage."""

    housing_weight: float = parameter(0.2, "taste for housing", between=POSITIVE, symbol="j")
    shock: Shock | None = None
    mortgage: Collateral | None = None
    houses: str = market(Property, "houses")

    def utility(self, me: Agent) -> Expression:
        housing = me.holds(self.houses, me.chooses("housing", 0.5))
        if self.mortgage is not None:
            self.mortgage.borrow(me, me.market(self.houses).price, GROWTH(+1) * housing)
        return self.housing_weight * exp(me.shock(self.shock)) * log(housing)


@frozen(kw_only=True)
class Liquidity(Part):
    """Deposits brought into the period give utility, which lowers the rate that savers ask.

    A unit is worth ``liquidity_weight * deposits**-liquidity_curvature``, where the deposits are
    those that all households now hold.
    """

    liquidity_weight: float = parameter(
        0.01, "taste for deposits", between=NON_NEGATIVE, symbol="varrho"
    )
    liquidity_curvature: float = parameter(2.0, "how fast it is sated", between=NON_NEGATIVE)

    def utility(self, contract: Credit, deposits: Expression) -> Expression:
        balance = contract.due(deposits)
        in_money = (1 + contract.in_money(contract.rate)) * contract.value(deposits)
        worth = self.liquidity_weight * given(in_money) ** -self.liquidity_curvature
        return worth * contract.settled(balance)


@frozen(kw_only=True)
class Household(Consumer):
    """Consumes, works, and saves in deposits or borrows against its house.

    Work costs ``labour_weight * hours**(1 + inverse_frisch) / (1 + inverse_frisch)`` in utility.
    Where a union sets the wage, the household works the hours demanded.

    Attributes
    ----------
    preference_shock, consumption_shock, labour_shock
        Raise the log of all utility, of that of consumption, and of the cost of work.
    money
        Name a market here and goods must be paid for in cash: money brought in, plus wages, less
        deposits. Deposits must then be repaid within the period, and the economy must list
        ``Injections``.
    """

    name: str = "households"
    inverse_frisch: float = parameter(
        1.0, "inverse elasticity of labour supply", between=NON_NEGATIVE, symbol="phi"
    )
    labour_weight: float = parameter(1.0, "distaste for work", between=POSITIVE, symbol="chi")
    steady_hours: float | None = parameter(None, "target for labour_weight", between=POSITIVE)
    housing: Housing | None = None
    liquidity: Liquidity | None = None
    preference_shock: Shock | None = None
    labour_shock: Shock | None = None
    labour: str = market(Labour, "labour")
    deposits: str | None = market(Deposits, "deposits")
    money: str | None = market(Money, None)

    def declare(self, me: Agent) -> None:
        consumption, utility = self.consume(me)
        unionised = me.price_is_set(self.labour)
        hours = me.sells(self.labour, me.variable("hours") if unionised else "hours")
        effort = self.labour_weight * exp(me.shock(self.labour_shock)) * hours**self.inverse_frisch
        utility -= effort * hours / (1 + self.inverse_frisch)
        if self.steady_hours is not None:
            me.calibrates(self.labour_weight, hours, self.steady_hours, "hours worked")
        if self.housing is not None:
            utility += self.housing.utility(me)

        saved: Value = 0
        if self.deposits is None and self.liquidity is not None:
            me.refuses("it has a taste for liquidity, but no deposits")
        if self.deposits is not None:
            account = me.market(self.deposits, Credit)
            deposits = me.holds(account, "deposits")
            saved = account.value(deposits)
            if self.liquidity is not None:
                utility += self.liquidity.utility(account, deposits)
        taste = exp(me.shock(self.preference_shock))
        value_of_goods = me.maximises(taste * utility, discount=self.discount)
        if self.money is not None:
            if self.deposits is not None and not me.market(self.deposits, Credit).within:
                me.refuses("under cash in advance, deposits must be repaid within the period")
            if not me.markets(Injections):
                me.refuses(
                    "under cash in advance, policy works only if new money reaches this period's "
                    "spending. List Injections('injections') among the markets"
                )
            cash = me.market(self.money, Money)
            in_hand = cash.brought_in(me.holds(cash, "money"))
            in_hand += me.market(self.labour).price * hours - saved
            value_of_goods *= 1 + me.subject_to("cash_in_advance", consumption, in_hand)
        discount_factor = self.own(me, value_of_goods)

        if unionised:
            me.receives(self.labour)
            me.offers(self.labour, "discount factor", discount_factor)
            me.offers(self.labour, "reservation wage", taste * effort / value_of_goods)
            me.offers(self.labour, "inverse Frisch elasticity", self.inverse_frisch)
