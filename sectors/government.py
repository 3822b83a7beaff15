"""A government that buys goods, taxes in lump sums, and may borrow."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    POSITIVE,
    REAL,
    Agent,
    Goods,
    Sector,
    Shock,
    deviation,
    market,
    parameter,
    steady,
)
from sectors.markets import Bonds, Ownership, Treasury


@frozen(kw_only=True)
class Government(Sector):
    """Spends a share of steady output, plus a shock in goods.

    Without ``bonds`` its budget balances each period. With them, revenue (taxes and the central
    bank's transfer) follows a rule in deviations from the steady state: ``revenue = spending +
    debt_response * debt due + output_response * output``.
    """

    name: str = "government"
    spending_share: float = parameter(0.2, "spending over output", between=FRACTION, symbol="g")
    debt_ratio: float = parameter(1.0, "debt over one period's output", between=POSITIVE)
    debt_response: float = parameter(0.06, "response of revenue to debt", symbol=r"\tau_b")
    output_response: float = parameter(0.0, "response of revenue to output", symbol=r"\tau_y")
    shock: Shock | None = None
    goods: str = market(Goods, "goods")
    bonds: str | None = market(Bonds, None)
    taxpayers: str = market(Ownership, "owners")
    treasury: str = market(Treasury, "treasury")

    def declare(self, me: Agent) -> None:
        output = me.output(self.goods)
        spending = me.buys(self.goods, me.variable("spending", 0.2, REAL), use="government")
        me.condition(
            "spending", spending, self.spending_share * steady(output) + me.shock(self.shock)
        )
        taxes = me.variable("taxes", 0.2, REAL)
        me.pays(self.taxpayers, -taxes, "taxes")
        revenue = taxes + me.receives(self.treasury)
        me.reports("government_spending", spending)
        me.reports("taxes", taxes)
        if self.bonds is not None:
            bonds = me.market(self.bonds, Bonds)
            issued = me.owes(bonds, me.variable("bonds"))
            rule = spending + self.debt_response * bonds.payoff * bonds.carry(issued)
            rule += self.output_response * output
            pin = bonds.due(issued), self.debt_ratio * output
            me.condition("fiscal_rule", deviation(revenue), deviation(rule), pin=pin)
            me.reports("public_debt", bonds.due(issued))
