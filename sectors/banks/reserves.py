"""A competitive bank whose costs fall with its reserves."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve, frozen

from equilibrium import (
    FRACTION,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Gamma,
    Sector,
    Shock,
    derivative,
    exp,
    market,
    parameter,
    total,
)
from sectors.banks.costs import pay
from sectors.banks.regulation import Filing, regulatory_costs
from sectors.banks.sheet import BalanceSheet, in_symbols, rate_of, risk_weights
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import ZERO, Ownership, Reserves, payoff_surprise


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
        if sheet.reserves:
            me.refuses("its reserves earn nothing, and here the central bank pays interest on them")
        reserves = me.holds(window, me.variable("reserves", 0.03))
        loans, deposits, bonds = _payoffs(sheet)
        me.condition("balance_sheet", deposits, reserves + loans + bonds)
        excess, required, worth = self._manage_reserves(me, window, reserves, loans, deposits)
        cost = self._cost(me, loans, excess)
        self._optimise(me, in_symbols(me, sheet), window, excess, required, worth)

        if self.spread is None:
            marginal = self.cost_elasticity * cost / loans
            me.calibrates(self.cost_scale, marginal, self.marginal_cost, "the cost of a loan")
        else:
            earned = total(rate_of(sheet, m) * value for m, value in sheet.loans.items())
            spread = earned / sheet.lent - rate_of(sheet, next(iter(sheet.deposits)))
            me.calibrates(self.cost_scale, spread, self.spread, "the spread on loans")
        me.pays(self.owners, cost)
        me.reports("reserves", reserves)
        me.reports("banking_cost", cost)
        me.reports("bank_profits", me.distributes(self.owners, "dividend"))

    def _optimise(
        self,
        me: Agent,
        sheet: BalanceSheet,
        window: Reserves,
        excess: Expression | None,
        required: Expression,
        worth: Expression,
    ) -> None:
        """State what the bank's choices are worth today, and set its slope in each to zero.

        Next period's payoffs cancel, by the balance sheet. What is left then is the reserves beyond
        the requirement, each of which saves buying one.
        """
        carried = me.variable("reserve_value", 0.01, REAL, "rate")
        waiting = window.present_value(discount_factor(me, self.owners))
        me.condition("reserve_value", waiting * carried, waiting * worth(+1))
        loans, deposits, bonds = _payoffs(sheet)
        reserves = deposits - loans - bonds
        regulated = evolve(sheet, reserves={window: reserves})
        rules = regulatory_costs(me, Filing.of(me, regulated, risk_weights(me, regulated), ZERO))
        pay(me, rules, sheet.contract, self.owners, None)

        today = -sheet.net_assets - reserves - self._cost(me, loans, excess)
        risks = (payoff_surprise(m) * _payoff(m, x) for m, x in sheet.bonds.items())
        later = carried * (reserves - required(+1) * deposits) + total(risks)
        objective = today + waiting * (later - rules.paid - rules.shadow)
        for where, value in (sheet.loans | sheet.bonds | sheet.deposits).items():
            me.condition(f"{where.name}_rate", derivative(objective, value), 0)

    def _cost(self, me: Agent, loans: Expression, excess: Expression | None) -> Expression:
        if excess is not None and self.reserve_elasticity is not None:
            loans /= excess**self.reserve_elasticity
        return self.cost_scale * exp(me.shock(self.cost_shock)) * loans**self.cost_elasticity

    def _manage_reserves(
        self,
        me: Agent,
        window: Reserves,
        reserves: Expression,
        loans: Expression,
        deposits: Expression,
    ) -> tuple[Expression | None, Expression, Expression]:
        """Returns any excess reserves, the requirement, and what a reserve is worth today."""
        shock = me.shock(self.money_shock)
        if self.reserve_elasticity is None:
            required = self.reserve_requirement * exp(shock)
            me.condition("reserve_demand", reserves, required * window.carry(deposits))
            return None, required, window.rate
        required = ZERO + self.reserve_requirement
        excess = me.variable("excess_reserves", 0.001)
        me.condition("excess_reserves", reserves, required * window.carry(deposits) + excess)
        saved = -derivative(self._cost(me, loans, excess), excess)
        me.condition("reserve_demand", saved, window.rate - shock)
        return excess, required, saved


def _payoffs(sheet: BalanceSheet) -> Iterator[Expression]:
    """What its loans, its deposits and its bonds are expected to pay, in money."""
    for amounts in (sheet.loans, sheet.deposits, sheet.bonds):
        yield total(_payoff(where, value) for where, value in amounts.items())


def _payoff(where: Credit, value: Expression) -> Expression:
    return (1 + where.in_money(where.rate)) * value
