"""The household that lives for ever: saver, borrower, landlord of capital, or hand to mouth."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import evolve, frozen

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
from sectors.contracts.collateral import Collateral, Pledge
from sectors.contracts.dealings import save
from sectors.contracts.markets import ZERO, Bills, Bonds, Deposits, FloatingDebt, Injections, Money
from sectors.contracts.reporting import ROUNDING
from sectors.firms.production import Production
from sectors.households.cash import CashInAdvance
from sectors.households.consumer import Consumer
from sectors.households.holdings import Durables, Held, Housing
from sectors.households.liquidity import LiquidAssets, Liquidity, RealBalances
from sectors.households.preferences import Preferences, Tastes, inverse_frisch
from sectors.households.work import Members, Work
from sectors.labour.bargaining import bargained_jobs, report_residents
from sectors.labour.benefits import claim_benefits


@frozen(kw_only=True)
class Household(Consumer):
    """Consumes and works. It may save, borrow, produce, and own firms, capital, houses and money.

    With no ``deposits``, ``bonds`` or ``owns`` it lives from hand to mouth. Where a union or a
    bargain sets the wage, it works the hours demanded. Given a ``mass``, whatever enters its
    utility is per head.

    Attributes
    ----------
    preferences
        A form of utility, or a ``Formula`` of ``consumption`` (less ``habit * consumption(-1)``)
        and ``hours``. It may also take ``risk_aversion``, ``inverse_frisch``, ``labour_weight``
        and ``deposits``; and ``housing``, ``durables``, ``money`` or ``liquidity``, whose part then
        adds no utility of its own.
    consumption_floor
        What each must consume at least. A ``Formula`` may take what it could pledge, by name, and
        it allows for what its choices do to the floor. The steady state decides whether that binds.
    preference_shock, consumption_shock, labour_shock
        Raise the log of all utility, of that of consumption, and of the cost of work.
    impatience
        Multiplies ``discount`` by ``(c / its steady value)**-impatience``, which the household
        takes as given. That keeps a small economy's foreign assets stationary.
    capital
        One kind, or several in a dictionary by name, each with its own ``rental`` market.
    labour
        A market, or several, or a ``Bundle`` of them. A ``Formula`` can then also take the hours in
        each, by the market's name. If nobody hires in its market, and employers have ``Bargaining``
        unions, it works for those, and saves in any debt whose rate a ``RestOfWorld`` sets.
    bonds
        One or more markets in which it saves or borrows freely, by default at the policy rate.
    transfers
        One or more links on which it gets transfers and pays lump-sum taxes, as on ``owns``.
        Households on one link share by their mass.
    money, wages_in_advance
        A short form of ``cash_in_advance``. The economy must then list ``Injections``, and with no
        bank that link must be among the ``transfers``.
    """

    name: str = "households"
    inverse_frisch: float = parameter(
        1.0, "inverse elasticity of labour supply", between=NON_NEGATIVE, symbol="phi"
    )
    labour_weight: float = parameter(1.0, "distaste for work", between=NON_NEGATIVE, symbol="chi")
    steady_hours: float | None = parameter(None, "target for labour_weight", between=POSITIVE)
    fixed_hours: float | None = parameter(None, "hours, at any wage", between=POSITIVE)
    impatience: float | None = parameter(
        None, "fall of the log discount factor with log consumption", between=NON_NEGATIVE
    )
    production: Production | None = None
    cash_in_advance: CashInAdvance | None = None
    housing: Housing | None = None
    liquidity: Liquidity | LiquidAssets | None = None
    real_balances: RealBalances | None = None
    durables: Durables | None = None
    capital: RentedCapital | Mapping[str, RentedCapital] | None = None
    collateral: Collateral | None = None
    preference_shock: Shock | None = None
    labour_shock: Shock | None = None
    wages_in_advance: bool = True
    labour: str | tuple[str, ...] | Bundle | None = market(Labour, "labour")
    deposits: str | None = market(Deposits, "deposits")
    bonds: str | tuple[str, ...] | None = market(Bills, None)
    transfers: str | tuple[str, ...] | None = market(Link, None)
    money: str | None = market(Money, None)

    def declare(self, me: Agent) -> None:
        jobs = bargained_jobs(me, self.labour)
        if jobs:
            debts = (debt.name for debt in me.markets(FloatingDebt) if me.price_is_set(debt))
            self = evolve(self, labour=jobs, bonds=(*names_in(self.bonds), *debts))
        cash = self._cash
        self._check(me)
        self._check_money(me, cash)
        consumption = self.consume(me)
        work = self._work(me)
        wages = work.sell(me, self.heads)
        held, pledges = self._hold(me, wages)
        saved = self._save(me, held)
        transfers = {link: me.receives(link, weight=self.mass) for link in self._links(me)}
        self.keep_above_floor(me, consumption.composite.chosen, pledges)

        surplus = self.less_habit(consumption.composite.chosen)
        if isinstance(self.preferences, Preferences):
            self.preferences.remember(me, surplus)
        utility = self._utility(me, surplus, work.as_felt(me), held)
        utility *= exp(me.shock(self.preference_shock))
        patience = self._patience(consumption.composite.quantity)
        value_of_income, patience = self.optimise(me, utility, patience)
        if cash is not None:
            new_money = total(transfers.get(link.name, 0) for link in me.markets(Injections))
            value_of_income *= 1 + cash.limit(me, consumption.bill, wages, new_money - saved)
        members = Members(self.mass, self.own(me, value_of_income, patience), value_of_income)

        for union in work.unions(me):
            quantity, hours = consumption.composite.quantity, work.jobs[union]
            convexity = inverse_frisch(self._utility(me, surplus, work, held), quantity, hours)
            members.join(me, union, hours, me.reservation_price(union, hours), convexity)
        if jobs:
            employed = {me.market(job): self.heads * hours for job, hours in work.jobs.items()}
            unemployment = report_residents(me, employed, self.heads, self.goods)
            claim_benefits(me, unemployment, self.heads, wages / self.heads)

    @property
    def _cash(self) -> CashInAdvance | None:
        if self.money is None:
            return self.cash_in_advance
        return CashInAdvance(money=self.money, wages_in_advance=self.wages_in_advance)

    def _links(self, me: Agent) -> list[str]:
        """Where it receives lump sums, besides ``owns``."""
        cash = self.cash_in_advance
        new_money = () if cash is None or me.markets(Deposits) else (cash.injections,)
        return list(dict.fromkeys([*names_in(self.transfers), *new_money]))

    def _check(self, me: Agent) -> None:
        self.check_preferences(me, self.labour_shock)
        if self.deposits is None and self.liquidity is not None:
            me.refuses("it has a taste for liquidity, but no deposits")
        if self.collateral is not None and self.housing and self.housing.mortgage:
            me.refuses("it has one loan, so give it collateral or a mortgage, and not both")
        if self.production is not None and self.production.capital and self.capital:
            me.refuses("it rents its capital out or produces with it, and not both")
        if self.cash_in_advance is not None and (self.money or not self.wages_in_advance):
            me.refuses("give money and wages_in_advance to its CashInAdvance, and not to it")

    def _check_money(self, me: Agent, cash: CashInAdvance | None) -> None:
        if cash is not None and self.real_balances is not None:
            me.refuses("it holds money to pay in advance or for its utility, and not for both")
        if cash and self.deposits is not None and not me.market(self.deposits, Credit).within:
            me.refuses("under cash in advance, deposits must be repaid within the period")
        account = self._idle_account(me)
        if (cash or (account and self.real_balances)) and not me.markets(Injections):
            me.refuses(
                "with money that is brought in, policy works only if new money reaches this "
                "period's spending. List Injections('injections') among the markets, and with "
                "no bank give the household transfers='injections'"
            )
        if account and not (cash or self.real_balances):
            me.expects(
                account.rate - ROUNDING,
                f"{account.name} pay nothing, since they are repaid within the period and the "
                "household has no use for cash meanwhile. Under a central bank, give it "
                "cash_in_advance or real_balances",
            )

    def _idle_account(self, me: Agent) -> Credit | None:
        """Its deposits, if they are repaid within the period and play no part in its utility."""
        in_formula = isinstance(self.preferences, Formula) and "deposits" in self.preferences.needs
        if self.deposits is None or self.liquidity is not None or in_formula:
            return None
        account = me.market(self.deposits, Credit)
        return account if account.within else None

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

    def _hold(self, me: Agent, income: Expression) -> tuple[dict[str, Held], dict[str, Pledge]]:
        """Hold real assets and money, produce, and borrow.

        Returns what gives utility, and what can be pledged.
        """
        parts = {"housing": self.housing, "durables": self.durables}
        held = {name: part.hold(me, self.heads) for name, part in parts.items() if part is not None}
        if (money := self.real_balances) is not None:
            account = self._idle_account(me)
            deposited = [] if account is None else [account.value(me.named("deposits"))]
            held["money"] = money.hold(me, self.heads, *deposited)
        pledges = {name: x.pledge for name, x in held.items() if x.pledge is not None}
        if isinstance(self.capital, Mapping):
            pledges |= {kind: _rent_out(me.branch(kind), x) for kind, x in self.capital.items()}
        elif self.capital is not None:
            pledges["capital"] = _rent_out(me, self.capital)
        if self.production is not None:
            # The hours that it hires must not take the name of those that it works.
            hires = self.labour is not None and self.production.labour is not None
            plant = self.production.run(me.branch("production") if hires else me)
            pledges, income = {**pledges, **plant.pledges}, income + plant.revenue
        if self.housing is not None and self.housing.mortgage is not None:
            self.housing.mortgage.borrow(me, {"housing": pledges["housing"]}, income)
        if self.collateral is not None:
            self.collateral.borrow(me, pledges, income)
        return held, pledges

    def _save(self, me: Agent, held: dict[str, Held]) -> Expression:
        """Hold deposits, which join what is ``held``, and bonds. Returns the deposits' value."""
        for name in names_in(self.bonds):
            save(me, me.market(name, Credit), me.chooses(name, 0.0, REAL))
        if self.deposits is None:
            return ZERO
        account = me.market(self.deposits, Credit)
        domain = REAL if isinstance(account, Bills | Bonds) else NON_NEGATIVE
        deposits = me.chooses("deposits", 1.0, domain)
        save(me, account, deposits)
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
                **(work.jobs if len(work.jobs) > 1 or work.bundle else {}),
                **{name: x.quantity for name, x in held.items()},
            )
            return own + total(x.utility for name, x in held.items() if name not in form.needs)
        scale, weight = 1 - self.habit, self.labour_weight
        if self.epstein_zin and self.fixed_hours is not None and form.work_is_separate:
            weight = 0  # a constant in recursive utility would change the aversion to risk
        tastes = Tastes(
            consumption=surplus / scale,
            hours=hours,
            risk_aversion=self.risk_aversion,
            inverse_frisch=self.inverse_frisch,
            consumption_weight=exp(me.shock(self.consumption_shock)),
            labour_weight=weight * exp(me.shock(self.labour_shock)) / scale,
        )
        return scale * form.utility(me, tastes) + total(x.utility for x in held.values())


def _rent_out(me: Agent, capital: RentedCapital) -> Pledge:
    if not isinstance(capital, RentedCapital):
        me.refuses("it rents its capital out, so give it RentedCapital, or a dictionary of them")
    return capital.rent_out(me).pledge
