"""Bank capital: the wholesale branch, whose rate rises when capital falls short."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Gamma,
    Part,
    Range,
    Shock,
    Value,
    exp,
    parameter,
)


@frozen(kw_only=True)
class BankCapital(Part):
    """Capital built from retained profit. Missing the required ratio to loans is costly.

    The cost is ``leverage_cost / 2 * (ratio - required)**2 * capital``. The required ratio is
    ``capital_requirement`` plus any ``capital buffer`` offered on the policy link. A bank with
    branches weighs the regions' buffers by its loans there.

    Attributes
    ----------
    loss_shock
        Destroys the share ``1 - exp(-shock)`` of the capital that is brought in, net of its
        management cost. What is destroyed is used up as goods.
    funding_shock
        An extra liability in goods, which the owners hold at no interest.
    """

    capital_requirement: float = parameter(0.09, "capital over loans", between=(0, 1), symbol="nu")
    leverage_cost: float = parameter(
        11.0, "cost of missing the ratio", between=NON_NEGATIVE, symbol="kappa", prior=Gamma(10, 5)
    )
    retention: float = parameter(
        1.0, "share of profit kept", between=Range(0, 1, "(]"), symbol="omega"
    )
    management_cost: float = parameter(
        0.1, "goods used for each unit of capital", between=POSITIVE, symbol="delta"
    )
    loss_shock: Shock | None = None
    funding_shock: Shock | None = None

    def wholesale(
        self, me: Agent, loans: Expression, buffer: Value
    ) -> tuple[Expression, Expression, Expression]:
        """Returns capital, the premium of the wholesale over the policy rate, and the cost."""
        capital = me.variable("capital", 0.1)
        ratio = capital / loans
        excess = ratio - self.capital_requirement - buffer
        me.calibrates(self.management_cost, excess, 0, "the required capital ratio")
        me.reports("bank_capital", capital)
        me.reports("capital_ratio", ratio, "ratio", weight=loans)
        premium = -self.leverage_cost * excess * ratio**2
        return capital, premium, self.leverage_cost / 2 * excess**2 * capital

    def extra_funding(self, me: Agent) -> Expression:
        return me.shock(self.funding_shock)

    def accumulate(
        self, me: Agent, contract: Credit, capital: Expression, profit: Value, gains: Value = 0
    ) -> tuple[Expression, Expression]:
        """Returns what is left for next period, and the goods that capital uses up today.

        ``profit`` arrives with today's loans' repayment, and ``gains`` arrive today.
        """
        left = me.variable("capital_retained", 0.1, REAL)
        me.condition(
            "retention", left, (1 - self.management_cost) * capital + self.retention * profit
        )
        survives = exp(-me.shock(self.loss_shock))
        loss = (1 - survives) * (1 - self.management_cost) * contract.carry(capital)
        me.condition("capital", capital, contract.carry(left) + gains - loss)
        return left, contract.settled(self.management_cost * capital) + loss
