"""Households in overlapping generations, who hold durables and cash."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Goods,
    Sector,
    market,
    parameter,
    ref,
    total,
)
from sectors.contracts import terms
from sectors.contracts.markets import (
    Deposits,
    FloatingDebt,
    Ownership,
    Transfers,
    pay_tax,
    tax_rate,
)
from sectors.households.holdings import Durables
from sectors.labour.bargaining import ResidentLabour, work_on_demand


@frozen(kw_only=True)
class Cohorts(Sector):
    """Households of overlapping generations, who consume, work and save.

    Theirs is a perpetual youth: each cohort is born with nothing, may die, and holds annuities.
    Utility is CRRA in ``((1 - wd - wm) * C**v + wd * durables**v + wm * cash**v)**(1 / v)``. The
    conditions are those of one cohort, summed exactly over all. Residents work the hours that
    employers ask, and the rest of a labour force of 1 draws benefits. Each period they split
    ``liquidity`` between cash and deposits, and save in every ``FloatingDebt`` market.
    """

    name: str = "households"
    discount: float = parameter(0.995, "discount factor", between=(0, 1), symbol="beta")
    survival: float = parameter(0.987, "chance of living on", between=(0, 1), symbol="phi")
    risk_aversion: float = parameter(1.0, "curvature of utility", between=POSITIVE, symbol="sigma")
    substitution: float = parameter(
        1 / 3, "1 - 1 / elasticity, within the bundle", between=(0, 1), symbol="v"
    )
    durables_weight: float = parameter(0.14, "taste for durables", between=(0, 1), symbol="phi_D")
    cash_weight: float = parameter(0.003, "taste for cash", between=(0, 1), symbol="phi_M")
    durables_depreciation: float = parameter(
        0.217, "rate per period", between=(0, 1), symbol="delta_D"
    )
    liquidity: float = parameter(
        0.18, "cash and deposits, in the unit of account", between=POSITIVE, symbol="m"
    )
    goods: str = market(Goods, "goods")
    deposits: str = market(Deposits, "deposits")
    owners: str = market(Ownership, "owners")
    equity: str = market(Ownership, "equity")
    benefits: str = market(Transfers, "benefits")
    transfers: str = market(Transfers, "transfers")

    def declare(self, me: Agent) -> None:
        me.assumes_foresight()
        price, account = me.market(self.goods).price, me.market(self.deposits, Credit)
        if not account.within or account.quote != "rate":
            me.refuses(
                f"its deposits last one period. List {account.name} with timing='within', quoted "
                "as a rate"
            )
        consumption, durables = me.variable("consumption", 0.6), me.variable("durables", 0.4)
        cash = me.variable("cash", 0.1)
        lasting = Durables(durables_depreciation=self.durables_depreciation, goods=self.goods)
        new_durables = lasting.buy(me, durables)
        bought = me.buys(self.goods, consumption, use="consumption") + new_durables
        deposits = me.holds(account, self.liquidity - price * cash)
        pay_tax(me, terms.TAX_ON_SAVINGS, account.income(deposits))
        me.expects(deposits, "cash exceeds liquidity, so deposits are negative")

        self._earn(me, price)
        gross_return, wealth = self._save(me)
        for link in (self.owners, self.equity):
            me.offers(link, terms.DISCOUNT_FACTOR, 1 / gross_return(+1))
        self._choose(me, (consumption, durables, cash), gross_return, wealth)

        me.defines("durables_share", new_durables / bought, "ratio")
        me.reports("consumption", consumption)
        me.reports("consumption_spending", bought)
        me.reports("durables", durables)
        me.reports("cash", cash)
        me.reports("household_deposits", deposits / price)
        me.reports("assets", wealth / price)

    def _earn(self, me: Agent, price: Expression) -> None:
        if not me.markets(ResidentLabour):
            me.refuses("no employer bargains with residents, so they have no work")
        employed, wages, kept = work_on_demand(me, ResidentLabour)
        benefits, profits = me.receives(self.benefits), me.receives(self.owners)
        income = kept + (1 - pay_tax(me, terms.TAX_ON_BENEFITS, benefits)) * benefits
        income += (1 - pay_tax(me, terms.TAX_ON_SAVINGS, profits)) * profits
        me.receives(self.transfers)
        me.receives(self.equity)
        income += me.asks(self.equity, terms.EQUITY_INCOME)
        me.offers(self.benefits, terms.BENEFIT_BASE, income)
        me.offers(self.benefits, terms.UNEMPLOYMENT, 1 - employed)
        me.expects(1 - employed, "too many residents are hired, so unemployment is negative")
        me.reports("unemployment", 1 - employed, "ratio")
        me.reports("employment_resident", employed)
        me.reports("wage_resident", wages / (employed * price))
        me.reports("wage_bill_resident", wages / price)
        me.reports("profits", profits / price)

    def _save(self, me: Agent) -> tuple[Expression, Expression]:
        """The gross return after tax on wealth brought in, and wealth at the end of the period."""
        debts = me.markets(FloatingDebt)
        if not debts:
            me.refuses("it has nothing to save in. Add public debt or foreign assets")
        held = {debt: me.holds(debt, me.variable(debt.name, 0.5, REAL)) for debt in debts}
        for debt in debts[1:]:
            me.condition(f"{debt.name}_return", debt.rate, debts[0].rate)
        interest = total(debt.income(x) for debt, x in held.items())
        tax = pay_tax(me, terms.TAX_ON_SAVINGS, interest)
        wealth = total(held.values()) + me.asks(self.equity, terms.EQUITY_VALUE)
        return 1 + (1 - tax) * debts[0].rate, wealth

    def _choose(
        self,
        me: Agent,
        bundle: tuple[Expression, Expression, Expression],
        gross_return: Expression,
        wealth: Expression,
    ) -> None:
        (consumption, durables, cash), v, sigma = bundle, self.substitution, self.risk_aversion
        price, ahead = me.after_tax(self.goods, "buyer", use="consumption"), gross_return(+1)
        with_tax = price / me.market(self.goods).price
        forgone = (1 - tax_rate(me, terms.TAX_ON_SAVINGS)) * me.market(self.deposits, Credit).rate
        resale = (1 - self.durables_depreciation) * price(+1) / (ahead * price)
        # Every cohort holds durables and cash in the same proportions to its consumption.
        xi, iota = durables / consumption, cash / consumption
        weight = 1 - self.durables_weight - self.cash_weight
        me.requires(weight, "durables_weight and cash_weight must sum to less than 1")
        me.condition("durables", self.durables_weight * xi ** (v - 1), weight * (1 - resale))
        me.condition("cash", self.cash_weight * iota ** (v - 1), weight * forgone / with_tax)

        utility = weight + self.durables_weight * xi**v + self.cash_weight * iota**v
        tilt = (utility(+1) / utility) ** ((1 - v - sigma) / v)
        growth = (tilt * self.discount * ahead * price / price(+1)) ** (1 / sigma)
        cost = price * (1 + xi * (1 - resale) + forgone / with_tax * iota)
        lifetime = me.variable("lifetime_cost", 70.0)  # wealth over consumption
        me.condition(
            "lifetime_cost", lifetime, cost + growth * self.survival / ahead * lifetime(+1)
        )
        # Those who are born next period own none of today's wealth.
        owned = wealth + price * resale * durables
        turnover = (1 - self.survival / ref("trend.population")) * owned / (lifetime - cost)
        me.condition(
            "consumption",
            ref("trend.productivity") * consumption(+1),
            growth * (consumption - turnover),
        )
