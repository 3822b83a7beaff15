"""Households in overlapping generations."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    GROWTH,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Goods,
    Labour,
    Market,
    Range,
    Sector,
    market,
    names_in,
    parameter,
    ref,
    total,
)
from sectors.contracts import terms
from sectors.contracts.dealings import growth_per_head, pay_tax, save
from sectors.contracts.markets import ZERO, Bills, Deposits, FloatingDebt, Ownership, Transfers
from sectors.households.holdings import Durables
from sectors.households.work import Members, Work
from sectors.labour.bargaining import ResidentLabour, report_residents


@frozen(kw_only=True)
class Cohorts(Sector):
    """Households of overlapping generations, who consume, work and save.

    Theirs is a perpetual youth: each cohort is born with nothing, may die, and holds annuities.
    Utility is CRRA in ``((1 - wd - wm) * C**v + wd * durables**v + wm * cash**v)**(1 / v)``, less
    the cost of work of a ``Household``. The conditions are those of one cohort, summed exactly over
    all. They work equal hours, whose cost is weighed at the average consumption.

    Their wealth is what they save, and the value of the firms that pay on ``equity``. Profits on
    ``owners`` go to all who are alive. ``discount`` is a person's own, and not net of any trend.

    Attributes
    ----------
    labour
        By default they work for every employer that has ``Bargaining`` unions, and the rest of a
        labour force of 1 draws benefits. With no such employer, they work in "labour".
    deposits
        Where those are repaid within the period, they split ``liquidity`` between them and cash.
        Otherwise they save there, and hold no cash.
    bonds
        More markets to save in. They also hold all ``FloatingDebt``, if a ``RestOfWorld`` sets its
        rate or they have nothing else.
    """

    name: str = "households"
    discount: float = parameter(0.995, "discount factor", between=(0, 1), symbol="beta")
    survival: float = parameter(
        0.987, "chance of living on", between=Range(0, 1, "(]"), symbol="phi"
    )
    risk_aversion: float = parameter(1.0, "curvature of utility", between=POSITIVE, symbol="sigma")
    inverse_frisch: float = parameter(
        1.0, "inverse elasticity of labour supply", between=NON_NEGATIVE, symbol="varphi"
    )
    labour_weight: float = parameter(1.0, "distaste for work", between=NON_NEGATIVE, symbol="chi")
    substitution: float = parameter(
        1 / 3, "1 - 1 / elasticity, within the bundle", between=(0, 1), symbol="v"
    )
    durables_weight: float = parameter(0.14, "taste for durables", between=FRACTION, symbol="phi_D")
    cash_weight: float = parameter(0.003, "taste for cash", between=FRACTION, symbol="phi_M")
    durables_depreciation: float = parameter(
        0.217, "rate per period", between=(0, 1), symbol="delta_D"
    )
    liquidity: float = parameter(
        0.18, "cash and deposits, in the unit of account", between=POSITIVE, symbol="m"
    )
    goods: str = market(Goods, "goods")
    labour: str | None = market(Labour, None)
    deposits: str | None = market(Deposits, "deposits")
    bonds: str | tuple[str, ...] | None = market(Bills, None)
    owners: str = market(Ownership, "owners")
    equity: str = market(Ownership, "equity")
    benefits: str = market(Transfers, "benefits")
    transfers: str = market(Transfers, "transfers")

    def declare(self, me: Agent) -> None:
        me.assumes_foresight()
        consumption = me.variable("consumption", 0.6)
        durables = me.variable("durables", 0.4, NON_NEGATIVE)
        lasting = Durables(durables_depreciation=self.durables_depreciation, goods=self.goods)
        new_durables = lasting.buy(me, durables)
        bought = me.buys(self.goods, consumption, use="consumption") + new_durables
        me.defines("durables_share", new_durables / bought, "ratio")
        me.reports("consumption", consumption)
        me.reports("consumption_spending", bought)
        me.reports("durables", durables)

        gross_return, wealth = self._save(me)
        factor = 1 / gross_return(+1)
        for link in (self.owners, self.equity):
            me.offers(link, terms.DISCOUNT_FACTOR, factor)
        value_of_income = self._choose(me, consumption, durables, gross_return(+1), wealth)
        self._receive(me, self._work(me, Members(None, factor, value_of_income)))
        me.reports("assets", wealth / me.market(self.goods).price)

    def _work(self, me: Agent, members: Members) -> Expression:
        """Returns the wages that they keep."""
        bargained: dict[Market, Expression] = {
            job: me.serves(job) for job in me.markets(ResidentLabour)
        }
        work = Work.open(me, self.labour or (None if bargained else "labour"), 1.0, None)
        kept = work.sell(me, 1)
        hours = total(bargained.values()) + work.as_felt(me).hours(me)
        cost = self.labour_weight * hours**self.inverse_frisch / members.value_of_income

        def asked(job: Market) -> Expression:
            return cost * job.price / me.after_tax(job, "seller")

        for job in map(me.market, work.jobs):
            if me.price_is_set(job):
                felt = asked(job) * me.asks(job, terms.EFFORT_PER_HOUR)
                members.join(me, job.name, work.jobs[job.name], felt, self.inverse_frisch)
            else:
                me.condition("hours", job.price, asked(job))
        for job, employed in bargained.items():
            me.offers(job, terms.RESERVATION_WAGE, asked(job))
            kept += me.after_tax(job, "seller") * employed
        if bargained:
            jobs: dict[Market, Expression] = {me.market(job): x for job, x in work.jobs.items()}
            unemployed = report_residents(me, jobs | bargained, 1, self.goods)
            me.offers(self.benefits, terms.UNEMPLOYMENT, unemployed)
        return kept

    def _receive(self, me: Agent, wages: Expression) -> None:
        benefits, profits = me.receives(self.benefits), me.receives(self.owners)
        income = wages + (1 - pay_tax(me, terms.TAX_ON_BENEFITS, benefits)) * benefits
        income += (1 - pay_tax(me, terms.TAX_ON_SAVINGS, profits)) * profits
        me.receives(self.transfers)
        me.receives(self.equity)
        income += me.asks(self.equity, terms.EQUITY_INCOME)
        me.offers(self.benefits, terms.BENEFIT_BASE, income)
        me.reports("profits", profits / me.market(self.goods).price)

    def _save(self, me: Agent) -> tuple[Expression, Expression]:
        """The gross return after tax on wealth brought in, and wealth at the end of the period."""
        named = [me.market(x, Credit) for x in (*names_in(self.deposits), *names_in(self.bonds))]
        debts: list[Credit] = [debt for debt in named if not debt.within]
        floating = me.markets(FloatingDebt)
        if not debts or any(map(me.price_is_set, floating)):
            debts = [*dict.fromkeys([*floating, *debts])]
        if not debts:
            me.refuses("it has nothing to save in. Give it bonds, or add public debt")
        wealth, returns, one = me.asks(self.equity, terms.EQUITY_VALUE), [], ZERO + 1
        for debt in debts:
            held = me.variable(debt.name, 0.5, REAL)
            kept = (1 - save(me, debt, held)) * debt.income(one)
            returns.append(GROWTH * (debt.brought_in(one) + kept) / debt.value(one)(-1))
            wealth += debt.value(held)
        for debt, gross in zip(debts[1:], returns[1:], strict=True):
            if isinstance(debt, FloatingDebt):  # its rate is set as it is paid
                me.condition(f"{debt.name}_return", debt.rate, debts[0].rate)
            else:
                me.condition(f"{debt.name}_return", gross(+1), returns[0](+1))
        return returns[0], wealth

    def _hold_cash(self, me: Agent, account: Credit) -> tuple[Expression, Expression]:
        """Returns their cash, and the interest that a unit of it forgoes."""
        price, cash = me.market(self.goods).price, me.variable("cash", 0.1, NON_NEGATIVE)
        if account.quote != "rate":
            me.refuses(f"it splits its liquidity by value, so quote {account.name} as a rate")
        deposits = self.liquidity - price * cash
        me.expects(deposits, "cash exceeds liquidity, so deposits are negative")
        me.defines("deposit_rate", account.rate, "rate")
        me.reports("cash", cash)
        me.reports("household_deposits", deposits / price)
        return cash, (1 - save(me, account, deposits)) * account.rate * price

    def _choose(
        self,
        me: Agent,
        consumption: Expression,
        durables: Expression,
        ahead: Expression,
        wealth: Expression,
    ) -> Expression:
        """``ahead`` is next period's gross return. Returns the marginal utility of income."""
        v, sigma = self.substitution, self.risk_aversion
        price = me.after_tax(self.goods, "buyer", use="consumption")
        resale = (1 - self.durables_depreciation) * price(+1) / (ahead * price)
        # Each holding has an amount, a weight in utility, and a cost in consumption for a period.
        holdings = {"durables": (durables, self.durables_weight, 1 - resale)}
        if self.deposits is not None and (account := me.market(self.deposits, Credit)).within:
            cash, forgone = self._hold_cash(me, account)
            holdings["cash"] = cash, self.cash_weight, forgone / price
        weight = 1 - total(taste for _, taste, _ in holdings.values())
        me.requires(weight, "durables_weight and cash_weight must sum to less than 1")
        # Every cohort has them in the same proportions to its consumption.
        for name, (amount, taste, cost) in holdings.items():
            wanted = (taste / weight) ** (1 / (1 - v)) * cost ** (1 / (v - 1))
            me.condition(name, amount / consumption, wanted)
        outlay = me.variable("outlay", 1.1, trend=False)  # on the bundle, for a unit consumed
        spent = total(amount * cost for amount, _, cost in holdings.values())
        me.condition("outlay", outlay, 1 + spent / consumption)

        tilt = (weight * outlay) ** ((1 - v - sigma) / v) * weight / price
        growth = (self.discount * ahead * tilt(+1) / tilt) ** (1 / sigma)
        lifetime, today = me.variable("lifetime_cost", 70.0), price * outlay  # over consumption
        me.condition(
            "lifetime_cost", lifetime, today + growth * self.survival / ahead * lifetime(+1)
        )
        # Those who are born next period own none of today's wealth.
        newborn = 1 - self.survival / ref("trend.population")(+1)
        turnover = newborn * (wealth + price * resale * durables) / (lifetime - today)
        later = (growth_per_head() * consumption)(+1)
        me.condition("consumption", later, growth * (consumption - turnover))
        return tilt * consumption**-sigma
