"""The household that lives for ever: saver, borrower, landlord of capital, or hand to mouth."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Formula,
    Labour,
    Link,
    Shock,
    Value,
    exp,
    given,
    market,
    names_in,
    parameter,
    steady,
    total,
)
from sectors.bundles import Bundle
from sectors.capital.stock import RentedCapital
from sectors.contracts import terms
from sectors.contracts.collateral import Collateral, Pledge
from sectors.contracts.markets import ZERO, Bills, Bonds, Deposits, Injections, Money, pay_tax
from sectors.households.consumer import Consumer
from sectors.households.holdings import Durables, Held, Housing
from sectors.households.liquidity import LiquidAssets, Liquidity, RealBalances
from sectors.households.preferences import Preferences, Separable, Tastes, inverse_frisch
from sectors.households.work import Work


@frozen(kw_only=True)
class Household(Consumer):
    """Consumes and works. It may save, borrow, and own firms, capital, houses and money.

    With no ``deposits``, ``bonds`` or ``owns`` it lives from hand to mouth. Where a union sets the
    wage, it works the hours demanded. Given a ``mass``, whatever enters its utility is per head.

    Attributes
    ----------
    preferences
        A form of utility, or a ``Formula`` of ``consumption`` (less ``habit * consumption(-1)``)
        and ``hours``. It may also take ``risk_aversion``, ``inverse_frisch``, ``labour_weight``
        and ``deposits``; and ``housing``, ``durables``, ``money`` or ``liquidity``, whose part then
        adds no utility of its own.
    preference_shock, consumption_shock, labour_shock
        Raise the log of all utility, of that of consumption, and of the cost of work.
    impatience
        Multiplies ``discount`` by ``(c / its steady value)**-impatience``, which the household
        takes as given. That keeps a small economy's foreign assets stationary.
    capital
        One kind, or several in a dictionary by name, each with its own ``rental`` market.
    labour
        A market, or a ``Bundle`` of several. A ``Formula`` can then also take the hours in each,
        by the market's name.
    bonds
        One or more markets in which it saves or borrows freely, by default at the policy rate.
    transfers
        One or more links on which it gets transfers and pays lump-sum taxes, as on ``owns``.
        Households on one link share by their mass.
    money
        Name a market here and goods must be paid for in cash: money brought in, less deposits, plus
        wages if it gets its ``wages_in_advance``. Deposits must then be repaid within the period.
        The economy must list ``Injections``, on which new money reaches the banks, or the household
        if that is among its ``transfers``.
    """

    name: str = "households"
    inverse_frisch: float = parameter(
        1.0, "inverse elasticity of labour supply", between=NON_NEGATIVE, symbol="phi"
    )
    labour_weight: float = parameter(1.0, "distaste for work", between=POSITIVE, symbol="chi")
    steady_hours: float | None = parameter(None, "target for labour_weight", between=POSITIVE)
    fixed_hours: float | None = parameter(None, "hours, at any wage", between=POSITIVE)
    impatience: float | None = parameter(
        None, "fall of the log discount factor with log consumption", between=NON_NEGATIVE
    )
    preferences: Preferences | Formula = Separable()
    housing: Housing | None = None
    liquidity: Liquidity | LiquidAssets | None = None
    real_balances: RealBalances | None = None
    durables: Durables | None = None
    capital: RentedCapital | Mapping[str, RentedCapital] | None = None
    collateral: Collateral | None = None
    preference_shock: Shock | None = None
    labour_shock: Shock | None = None
    wages_in_advance: bool = True
    labour: str | Bundle | None = market(Labour, "labour")
    deposits: str | None = market(Deposits, "deposits")
    bonds: str | tuple[str, ...] | None = market(Bills, None)
    transfers: str | tuple[str, ...] | None = market(Link, None)
    money: str | None = market(Money, None)

    def declare(self, me: Agent) -> None:
        self._check(me)
        consumption = self.consume(me)
        work = self._work(me)
        wages = work.sell(me, self.heads)
        held = self._hold(me, wages)
        saved = self._save(me, held)
        transfers = {link: me.receives(link, weight=self.mass) for link in names_in(self.transfers)}

        surplus = self.less_habit(consumption.composite.chosen)
        if isinstance(self.preferences, Preferences):
            self.preferences.remember(me, surplus)
        utility = self._utility(me, surplus, work.as_felt(me), held)
        taste = exp(me.shock(self.preference_shock))
        patience = self._patience(consumption.composite.quantity)
        value_of_income = me.maximises(
            taste * utility, discount=self.discount * patience, heads=self.heads
        )
        if self.money is not None:
            cash = me.market(self.money, Money)
            in_hand = cash.brought_in(me.holds(cash, "money")) - saved
            in_hand += total(transfers.get(link.name, 0) for link in me.markets(Injections))
            if self.wages_in_advance:
                in_hand += wages
            value_of_income *= 1 + me.subject_to("cash_in_advance", consumption.bill, in_hand)
        factor = self.own(me, value_of_income, patience)

        for union in work.unions(me):
            quantity, hours = consumption.composite.quantity, work.jobs[union]
            convexity = inverse_frisch(self._utility(me, surplus, work, held), quantity, hours)
            self._join(me, union, hours, convexity, factor, value_of_income)

    def _check(self, me: Agent) -> None:
        if not isinstance(self.preferences, Preferences | Formula):
            me.refuses("its preferences must be a part, such as Leisure(), or a Formula(function)")
        if isinstance(self.preferences, Formula) and (self.consumption_shock or self.labour_shock):
            me.refuses("its utility is a Formula, so give that the Shock, as an argument's default")
        if self.deposits is None and self.liquidity is not None:
            me.refuses("it has a taste for liquidity, but no deposits")
        if self.collateral is not None and self.housing and self.housing.mortgage:
            me.refuses("it has one loan, so give it collateral or a mortgage, and not both")
        if self.money is None:
            return
        if self.real_balances is not None:
            me.refuses("it holds money to pay in advance or for its utility, and not for both")
        if self.deposits is not None and not me.market(self.deposits, Credit).within:
            me.refuses("under cash in advance, deposits must be repaid within the period")
        if not me.markets(Injections):
            me.refuses(
                "under cash in advance, policy works only if new money reaches this period's "
                "spending. List Injections('injections') among the markets, and with no bank give "
                "the household transfers='injections'"
            )

    def _patience(self, consumption: Expression) -> Value:
        if self.impatience is None:
            return 1
        return given(consumption / steady(consumption)) ** -self.impatience

    def _work(self, me: Agent) -> Work:
        form = self.preferences if isinstance(self.preferences, Preferences) else Preferences
        work = Work.open(me, self.labour, form.hours_start, self.fixed_hours)
        if self.steady_hours is not None and work.jobs and self.fixed_hours is None:
            me.calibrates(self.labour_weight, work.hours(me), self.steady_hours, "hours worked")
        return work

    def _hold(self, me: Agent, wages: Expression) -> dict[str, Held]:
        """Hold real assets and money, and borrow against them. Returns those that give utility."""
        parts = {"housing": self.housing, "durables": self.durables, "money": self.real_balances}
        held = {name: part.hold(me, self.heads) for name, part in parts.items() if part is not None}
        pledges = {name: x.pledge for name, x in held.items() if x.pledge is not None}
        if isinstance(self.capital, Mapping):
            pledges |= {kind: _rent_out(me.branch(kind), x) for kind, x in self.capital.items()}
        elif self.capital is not None:
            pledges["capital"] = _rent_out(me, self.capital)
        if self.housing is not None and self.housing.mortgage is not None:
            self.housing.mortgage.borrow(me, {"housing": pledges["housing"]}, wages)
        if self.collateral is not None:
            self.collateral.borrow(me, pledges, wages)
        return held

    def _save(self, me: Agent, held: dict[str, Held]) -> Expression:
        """Hold deposits, which join what is ``held``, and bonds. Returns the deposits' value."""
        for name in names_in(self.bonds):
            _lend(me, me.market(name, Credit), me.chooses(name, 0.0, REAL))
        if self.deposits is None:
            return ZERO
        account = me.market(self.deposits, Credit)
        domain = REAL if isinstance(account, Bills | Bonds) else NON_NEGATIVE
        deposits = _lend(me, account, me.chooses("deposits", 1.0, domain))
        each_has = deposits / self.heads
        utility = ZERO
        if isinstance(self.liquidity, LiquidAssets):
            held["liquidity"] = self.liquidity.hold(me, account.value(each_has), self.heads)
        elif self.liquidity is not None:
            utility = self.liquidity.utility(account, each_has)
        held["deposits"] = Held(account.value(each_has), utility)
        return account.value(deposits)

    def _utility(
        self, me: Agent, surplus: Expression, work: Work, held: Mapping[str, Held]
    ) -> Expression:
        """Utility per head, before the preference shock. ``surplus`` is consumption less habit."""
        hours, form = work.hours(me), self.preferences
        if isinstance(form, Formula):
            own = me.evaluates(
                form,
                consumption=surplus,
                hours=hours,
                risk_aversion=self.risk_aversion,
                inverse_frisch=self.inverse_frisch,
                labour_weight=self.labour_weight,
                **(work.jobs if work.bundle else {}),
                **{name: x.quantity for name, x in held.items()},
            )
            return own + total(x.utility for name, x in held.items() if name not in form.needs)
        scale = 1 - self.habit
        tastes = Tastes(
            consumption=surplus / scale,
            hours=hours,
            risk_aversion=self.risk_aversion,
            inverse_frisch=self.inverse_frisch,
            consumption_weight=exp(me.shock(self.consumption_shock)),
            labour_weight=self.labour_weight * exp(me.shock(self.labour_shock)) / scale,
        )
        return scale * form.utility(me, tastes) + total(x.utility for x in held.values())

    def _join(
        self,
        me: Agent,
        union: str,
        hours: Expression,
        convexity: Expression,
        factor: Expression,
        value_of_income: Expression,
    ) -> None:
        """Tell the union what work costs. It weighs its members by what income is worth to them."""
        me.receives(union, weight=self.mass)
        me.matches(union, terms.EQUAL_HOURS.of(union), hours)
        # The union's own sums allow for the dispersion of wages.
        asked = me.reservation_price(union, hours) / me.asks(union, terms.WAGE_DISPERSION)
        voice = self.heads * value_of_income
        me.offers(union, terms.RESERVATION_WAGE, asked, weight=voice)
        me.offers(union, terms.DISCOUNT_FACTOR, factor, weight=voice)
        me.offers(union, terms.INVERSE_FRISCH, convexity, weight=self.heads)
        me.offers(union, terms.MEMBERS, self.heads)


def _rent_out(me: Agent, capital: RentedCapital) -> Pledge:
    if not isinstance(capital, RentedCapital):
        me.refuses("it rents its capital out, so give it RentedCapital, or a dictionary of them")
    return capital.rent_out(me).pledge


def _lend(me: Agent, where: Credit, amount: Expression) -> Expression:
    pay_tax(me, terms.TAX_ON_INTEREST.of(where.name), me.position(where, amount).income)
    return amount
