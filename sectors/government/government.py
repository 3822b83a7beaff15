"""A government that buys goods, taxes, pays transfers, and may borrow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from attrs import frozen

from equilibrium import (
    FRACTION,
    REAL,
    Agent,
    Credit,
    Expression,
    Formula,
    Goods,
    Market,
    Position,
    Sector,
    Shock,
    Value,
    Wedge,
    choice,
    deviation,
    market,
    parameter,
    parameters,
    steady,
    total,
)
from sectors.contracts.default import default_on
from sectors.contracts.markets import ZERO, Bonds, Ownership, Treasury
from sectors.government.infrastructure import Infrastructure
from sectors.government.jobs import PublicJobs
from sectors.government.taxes import Taxes


@frozen(kw_only=True)
class Government(Sector):
    """Spends a share of steady output, plus a shock in goods. Lump-sum taxes close its budget.

    Without ``bonds`` the budget balances each period. With them, net revenue (all taxes and the
    central bank's transfer, less transfers and wages) follows a rule in deviations from the steady
    state: ``revenue = spending + debt_response * debt due + output_response * output``.

    Attributes
    ----------
    taxes
        ``Taxes``, or several in a dictionary, each for its own markets.
    tax_rule
        In place of that rule, the deviation of lump-sum taxes: 0 keeps them constant. A
        ``Formula`` may take the deviations of ``debt`` (with the interest due next period),
        ``spending`` and ``output``, and the two responses.
    transfers
        What it pays on each link besides, as in ``{"benefits": 0.05}``.
    fixed_debt
        Debt that it keeps constant in real terms, by market: a principal of ``Bills``, or a number
        of ``Bonds``. With ``fixed_debt_is="value"``, it is their market value. What that costs
        comes out of net revenue.
    """

    name: str = "government"
    spending_share: float = parameter(0.2, "spending over output", between=FRACTION, symbol="g")
    debt_ratio: float = parameter(1.0, "debt with its interest, over one period's output")
    debt_response: float = parameter(0.06, "response of revenue to debt", symbol=r"\tau_b")
    output_response: float = parameter(0.0, "response of revenue to output", symbol=r"\tau_y")
    transfers: Any = parameters(None, "paid on this link")
    fixed_debt: Any = parameters(None, "outstanding in the market of this name", markets=Bonds)
    fixed_debt_is: str = choice("quantity", "value")
    taxes: Taxes | Mapping[str, Taxes] | None = None
    tax_rule: Formula | Value | None = None
    infrastructure: Infrastructure | None = None
    jobs: PublicJobs | None = None
    shock: Shock | None = None
    goods: str = market(Goods, "goods")
    bonds: str | None = market(Bonds, None)
    taxpayers: str = market(Ownership, "owners")
    treasury: str = market(Treasury, "treasury")

    def tax_wedges(self, market: Market) -> Iterator[Wedge]:
        return (wedge for taxes in self._schedules for wedge in taxes.wedges(market))

    def declare(self, me: Agent) -> None:
        output = me.output(self.goods)
        spending = me.buys(self.goods, me.variable("spending", 0.2, REAL), use="government")
        me.condition(
            "spending", spending, self.spending_share * steady(output) + me.shock(self.shock)
        )
        if self.infrastructure is not None:
            self.infrastructure.build(me, spending)
            me.receives(self.infrastructure.link)
        lump_sum = me.variable("taxes", 0.2, REAL)
        me.pays(self.taxpayers, -lump_sum, "taxes")
        me.reports("government_spending", spending)
        me.reports("taxes", lump_sum)
        revenue = lump_sum + me.receives(self.treasury) + self._levy(me) - self._transfer(me)
        revenue -= self._roll_over(me) + (0 if self.jobs is None else self.jobs.hire(me))
        if self.bonds is not None:
            self._borrow(me, me.market(self.bonds, Credit), lump_sum, revenue, spending, output)
        elif self.tax_rule is not None:
            me.refuses("under a tax_rule its budget need not balance, so give it bonds")

    @property
    def _schedules(self) -> list[Taxes]:
        if isinstance(self.taxes, Mapping):
            return [taxes for taxes in self.taxes.values() if isinstance(taxes, Taxes)]
        return [self.taxes] if isinstance(self.taxes, Taxes) else []

    def _levy(self, me: Agent) -> Value:
        if self.taxes is None:
            return 0
        if len(self._schedules) != (len(self.taxes) if isinstance(self.taxes, Mapping) else 1):
            me.refuses("its taxes must be given as Taxes(labour_tax=0.2, ...)")
        for taxes in self._schedules:
            taxes.announce(me)
        levied = total(map(me.receives, dict.fromkeys(taxes.link for taxes in self._schedules)))
        me.reports("tax_revenue", levied)
        return levied

    def _transfer(self, me: Agent) -> Expression:
        amounts = self.transfers or {}
        for link, amount in amounts.items():
            me.pays(link, amount)
        return total(amounts.values())

    def _roll_over(self, me: Agent) -> Expression:
        """Keep the ``fixed_debt`` outstanding, and return what that costs today."""
        cost = ZERO
        for name, amount in (self.fixed_debt or {}).items():
            if name == self.bonds:
                me.refuses(f"its {name} follow its fiscal rule, so they cannot be fixed_debt too")
            where = me.market(name, Credit)
            if self.fixed_debt_is == "value":
                amount /= where.value(ZERO + 1)
            debt = _owe(me, where, amount)
            me.reports("public_debt", debt.market.due(amount))
            cost += debt.payoff - debt.value
        return cost

    def _borrow(
        self,
        me: Agent,
        bonds: Credit,
        lump_sum: Expression,
        revenue: Expression,
        spending: Expression,
        output: Expression,
    ) -> None:
        issued = me.variable("bonds", 1.0, REAL)
        repaid = _owe(me, bonds, issued).payoff
        if self.tax_rule is None:
            aim = spending + self.debt_response * repaid + self.output_response * output
            sides = deviation(revenue), deviation(aim)
        else:
            rule = me.evaluates(
                self.tax_rule,
                debt=deviation(me.defines("debt", bonds.due(issued))),
                spending=deviation(spending),
                output=deviation(output),
                debt_response=self.debt_response,
                output_response=self.output_response,
            )
            sides = deviation(lump_sum), rule
        me.condition("fiscal_rule", *sides, pin=(bonds.due(issued), self.debt_ratio * output))
        me.reports("public_debt", bonds.due(issued))


def _owe(me: Agent, debt: Credit, amount: Value) -> Position:
    if default_on(debt) is not None:
        me.refuses(f"it pledges nothing, so it cannot default. List {debt.name} without a Default")
    return me.position(debt, amount, owed=True)
