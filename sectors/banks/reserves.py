"""A competitive bank whose costs fall with its reserves."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    POSITIVE,
    REAL,
    Agent,
    Expression,
    Gamma,
    Sector,
    Shock,
    exp,
    market,
    parameter,
    total,
)
from sectors.banks.sheet import BalanceSheet, rate_of
from sectors.contracts.markets import ZERO, Ownership, Reserves, discount_factor, payoff_surprise


@frozen(kw_only=True)
class ReserveBank(Sector):
    """Buys reserves at the policy rate, and matches deposits to its assets' expected payoffs.

    Lending costs ``cost_scale * (loans / excess**reserve_elasticity)**cost_elasticity``, paid to
    the owners. With ``reserve_elasticity=None`` excess reserves are useless, and the requirement
    binds. Profit is reported as the cash flow paid out.

    Attributes
    ----------
    spread
        If given, it is the target for ``cost_scale`` in place of ``marginal_cost``.
    cost_shock
        Raises the log of the cost.
    money_shock
        Raises the value of holding reserves or, if it binds, the log of the requirement.
    """

    group = "banks"
    name: str = "banks"
    reserve_requirement: float = parameter(
        0.02, "on deposits brought in", between=FRACTION, symbol="mu"
    )
    cost_elasticity: float = parameter(1.0, "to loans", between=POSITIVE, symbol="eta")
    reserve_elasticity: float | None = parameter(
        0.04,
        "how much excess reserves save",
        between=POSITIVE,
        symbol="omega",
        prior=Gamma(0.1, 0.07),
        optional=True,
    )
    cost_scale: float = parameter(0.01, "level of the cost", between=POSITIVE, symbol="zeta")
    marginal_cost: float = parameter(0.002, "target for the cost of a loan", between=POSITIVE)
    spread: float | None = parameter(None, "target for the loan rate less the deposit rate")
    cost_shock: Shock | None = None
    money_shock: Shock | None = None
    reserves: str = market(Reserves, "reserves")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        sheet, window = BalanceSheet.open(me), me.market(self.reserves, Reserves)
        if sheet.contract.within or not sheet.deposits:
            me.refuses("reserve banks need deposits and loans that last across periods")
        reserves = me.holds(window, me.variable("reserves", 0.03))
        loans, deposits, bonds = (
            total((1 + where.in_money(where.rate)) * value for where, value in positions.items())
            for positions in (sheet.loans, sheet.deposits, sheet.bonds)
        )
        me.condition("balance_sheet", deposits, reserves + loans + bonds)
        cost, required, worth = self._manage_reserves(me, window, reserves, loans, deposits)

        # A unit of any asset must be funded; a reserve carried forward saves buying one.
        carried = me.variable("reserve_value", 0.01, REAL, "rate")
        waiting = window.present_value(discount_factor(me, self.owners))
        me.condition("reserve_value", waiting * carried, waiting * worth(+1))
        saving = waiting * carried
        marginal = self.cost_elasticity * cost / loans
        prices = [(m, 1 - saving - marginal) for m in sheet.loans]
        prices += [(m, 1 - saving + waiting * payoff_surprise(m)) for m in sheet.bonds]
        prices += [(m, 1 - saving * (1 - required(+1))) for m in sheet.deposits]
        for where, price in prices:
            me.condition(f"{where.name}_rate", 1 / (1 + where.in_money(where.rate)), price)

        if self.spread is None:
            me.calibrates(self.cost_scale, marginal, self.marginal_cost, "the cost of a loan")
        else:
            earned = total(rate_of(sheet, m) * value for m, value in sheet.loans.items())
            spread = earned / sheet.lent - rate_of(sheet, next(iter(sheet.deposits)))
            me.calibrates(self.cost_scale, spread, self.spread, "the spread on loans")
        me.pays(self.owners, cost)
        me.reports("reserves", reserves)
        me.reports("banking_cost", cost)
        me.reports("bank_profits", me.distributes(self.owners, "dividend"))

    def _manage_reserves(
        self,
        me: Agent,
        window: Reserves,
        reserves: Expression,
        loans: Expression,
        deposits: Expression,
    ) -> tuple[Expression, Expression, Expression]:
        """Returns the banking cost, the reserve requirement, and what a reserve is worth today."""
        shock, scale = me.shock(self.money_shock), self.cost_scale * exp(me.shock(self.cost_shock))
        if self.reserve_elasticity is None:
            required = self.reserve_requirement * exp(shock)
            me.condition("reserve_demand", reserves, required * window.carry(deposits))
            return scale * loans**self.cost_elasticity, required, window.rate
        required = ZERO + self.reserve_requirement
        excess = me.variable("excess_reserves", 0.001)
        me.condition("excess_reserves", reserves, required * window.carry(deposits) + excess)
        cost = scale * (loans / excess**self.reserve_elasticity) ** self.cost_elasticity
        saved = self.reserve_elasticity * self.cost_elasticity * cost / excess
        me.condition("reserve_demand", saved, window.rate - shock)
        return cost, required, saved
