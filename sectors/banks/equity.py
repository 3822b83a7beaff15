"""Banks that choose their own capital, and find it dearer than deposits."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Shock,
    choice,
    exp,
    parameter,
    steady,
)
from sectors.banks.business import savers_rate
from sectors.banks.capital import Exposure, Results, Upkeep, Wholesale
from sectors.banks.leverage import NetWorth, bind
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import ZERO, Deposits
from sectors.owners import adjustment


@frozen(kw_only=True)
class ChosenCapital(NetWorth):
    """The bank chooses its dividend, and so its capital, under a requirement that binds.

    It discounts by ``patience`` times its owners' factor, so it holds no more than it must. Each
    asset earns a premium over the deposit rate, in proportion to its weight. With neither cost,
    capital is raised freely, and that premium hardly moves. ``asset_weights`` are as in
    ``Leverage``.

    Attributes
    ----------
    requirement_on
        Capital is that share of the weighted "assets". Or what it will be worth is that share of
        their "payoff", so that a higher premium lets the bank borrow more.
    capital_cost
        Uses up half of it, times the capital, times the square of capital's relative gap from its
        steady value (Carlstrom, Fuerst and Paustian).
    dividend_cost
        Uses up half of it, times the square of the dividend's gap from its steady value.
    shock
        Raises the log of the requirement.
    """

    capital_requirement: float = parameter(0.1, "capital over assets", between=(0, 1), symbol="nu")
    patience: float = parameter(0.985, "beside its owners'", between=(0, 1), symbol="zeta")
    capital_cost: float = parameter(
        1.0, "cost of unusual capital", between=NON_NEGATIVE, symbol="kappa_n"
    )
    dividend_cost: float = parameter(
        0.0, "cost of an unusual dividend", between=NON_NEGATIVE, symbol="kappa_d"
    )
    requirement_on: str = choice("assets", "payoff")
    shock: Shock | None = None

    def wholesale(self, me: Agent, exposure: Exposure) -> Wholesale:
        if not me.markets(Deposits):
            me.refuses("it weighs its capital against deposits, so it needs savers who hold those")
        requirement = self.capital_requirement * exp(me.shock(self.shock))
        capital, required = exposure.under(me, requirement)
        premium = me.variable("premium", 0.001, REAL, "rate")
        if self.requirement_on == "payoff":
            required -= (1 - required) * premium / (1 + savers_rate(me, ZERO))
        return bind(me, exposure, capital, capital / required, premium)

    def accumulate(
        self, me: Agent, contract: Credit, capital: Expression, results: Results, owners: str
    ) -> Upkeep:
        left, wealth = self.wealth(me, contract, capital, results)
        size = capital / steady(capital)
        share, slope = adjustment(size, self.capital_cost)
        cost, marginal = adjustment(wealth + results.rescue - capital, self.dividend_cost)
        # One more unit of capital lowers today's payout, saves deposits, and earns the premium.
        earned = (
            savers_rate(me, ZERO) + me.named("premium") * me.named("risk_weighted_assets") / capital
        )
        waiting = self.patience * contract.present_value(discount_factor(me, owners))
        later = waiting * (1 + contract.from_money(earned)) * (1 - marginal(+1))
        me.condition("capital", 1 + share + slope * size - marginal, later)
        return Upkeep(left, goods=share * capital + cost)
