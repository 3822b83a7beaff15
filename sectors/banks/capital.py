"""Bank capital: the wholesale branch, whose rate rises when capital falls short."""

from __future__ import annotations

from typing import ClassVar, NamedTuple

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
    choice,
    derivative,
    exp,
    log,
    parameter,
)
from sectors.contracts.markets import ZERO


class Exposure(NamedTuple):
    """A bank's loans, its assets by their risk, and the share of those that a supervisor adds.

    ``weighted`` is one symbol, so that a cost can be differentiated in it.
    """

    loans: Expression
    weighted: Expression
    buffer: Expression

    def under(self, me: Agent, requirement: Value) -> tuple[Expression, Expression]:
        """Declare and report the bank's capital. Returns it, and the ratio that is required."""
        capital = me.variable("capital", requirement * self.weighted)
        ratio = capital / me.defines("risk_weighted_assets", self.weighted)
        me.reports("bank_capital", capital)
        me.reports("capital_ratio", ratio, "ratio", weight=self.weighted)
        return capital, me.defines("required_ratio", requirement + self.buffer, "ratio")

    def priced(self, capital: Expression, *, cost: Value = 0, shadow: Value = 0) -> Wholesale:
        """The premium that follows from a ``cost`` in goods, or from a constraint's ``shadow``."""
        return Wholesale(capital, derivative(cost + shadow, self.weighted), ZERO + cost)


class Wholesale(NamedTuple):
    """A bank's ``capital``, its ``premium`` on assets of weight 1, and a shortfall's ``cost``."""

    capital: Expression = ZERO
    premium: Expression = ZERO
    cost: Expression = ZERO


class Results(NamedTuple):
    """What a bank's capital is built from. The last four are as on its ``BalanceSheet``.

    ``profit`` arrives with the repayment of today's loans. What it has ``earned`` abroad, or on
    loans that are repaid within the period, arrives today.
    """

    profit: Expression
    earned: Expression
    windfall: Expression
    revaluation: Expression
    rescue: Expression
    brought_in: Expression


class Upkeep(NamedTuple):
    """What is ``left`` for next period, and today's bills: for ``goods``, and to the owners.

    ``consumed`` is what the bankers spend themselves.
    """

    left: Expression
    goods: Expression = ZERO
    fees: Expression = ZERO
    consumed: Expression = ZERO


@frozen(kw_only=True)
class CapitalRule(Part):
    """How a bank's capital is built, and what it does to the bank's cost of lending.

    A new rule needs ``wholesale`` and ``accumulate``.
    """

    over_deposits: ClassVar[bool] = False  # whether the premium is over their rate, or the policy's

    @property
    def at_market_value(self) -> bool:
        """Whether long loans count at what they are worth, and not at their principal."""
        return False

    def weights(self, me: Agent, assets: dict[Credit, Expression]) -> dict[Credit, Expression]:
        """The weight that the bank gives each asset, given the supervisor's weights."""
        return assets

    def wholesale(self, me: Agent, exposure: Exposure) -> Wholesale:
        """Declare the bank's capital, and say what it adds to the cost of lending."""
        raise NotImplementedError

    def accumulate(
        self, me: Agent, contract: Credit, capital: Expression, results: Results, owners: str
    ) -> Upkeep:
        """State one condition for ``capital``, and return what keeping it costs."""
        raise NotImplementedError

    def approach_steady_state(self, me: Agent) -> None:
        """Say from which values the steady state of a bank that can fail is to be followed."""

    def extra_funding(self, me: Agent) -> Expression:
        return ZERO

    def payout(self, profit: Expression) -> Value | None:
        """The dividend that this profit will lead to, if the rule knows."""
        return None


@frozen(kw_only=True)
class BankCapital(CapitalRule):
    """Capital built from retained profit. Missing the required ratio to loans is costly.

    The cost is ``leverage_cost / 2 * (ratio - required)**2 * capital``. A ``Macroprudential``
    authority may weigh the loans in that ratio, and add a buffer to ``capital_requirement``. A bank
    with branches weighs the regions' buffers by its loans there. The dividend is a share of the
    profit that was expected, so a surprise in defaults or in the price of claims falls on capital.

    Attributes
    ----------
    excess_limit
        Makes the cost lopsided, so that a bank with spare capital does not lend at a loss to be rid
        of it. An excess of the ratio then moves its rates as at most this much would, and a large
        shortfall twice as much as otherwise. To first order nothing changes.
    marked_to_market
        Whether surprises in the price of bonds and of long loans, and in inflation where contracts
        differ, fall on capital too. Otherwise long loans count at book value, so that they reach
        capital only through the interest margin, and the owners bear the rest.
    paid_in
        Whether ``management_cost`` uses up "goods", or is paid as "fees" to the owners.
    loss_shock, loss_is
        Takes the share ``1 - exp(-shock)`` of the capital that is brought in, net of its management
        cost. That is used up as "goods", which adds to demand, or is a "transfer" to the owners.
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
    excess_limit: float | None = parameter(
        None, "most that an excess of the ratio counts for", between=POSITIVE, symbol="w"
    )
    marked_to_market: bool = False
    paid_in: str = choice("goods", "fees")
    loss_is: str = choice("goods", "transfer")
    loss_shock: Shock | None = None
    funding_shock: Shock | None = None

    @property
    def at_market_value(self) -> bool:
        return self.marked_to_market

    def wholesale(self, me: Agent, exposure: Exposure) -> Wholesale:
        capital, required = exposure.under(me, self.capital_requirement)
        excess = capital / exposure.weighted - required
        me.calibrates(self.management_cost, excess, 0, "the required capital ratio")
        return exposure.priced(capital, cost=self.leverage_cost / 2 * self._miss(excess) * capital)

    def _miss(self, excess: Expression) -> Expression:
        """The square of the excess, or what has the slope ``2 * (excess + limit - their norm)``."""
        if (limit := self.excess_limit) is None:
            return excess**2
        norm = (excess**2 + limit**2) ** 0.5
        return excess * (excess + 2 * limit - norm) - limit**2 * log((excess + norm) / limit)

    def approach_steady_state(self, me: Agent) -> None:
        # A steep cost allows a second steady state, in which that cost eats the bank's profit.
        me.approaches(self.leverage_cost, 1.0)
        me.approaches(self.capital_requirement, 0.1)

    def extra_funding(self, me: Agent) -> Expression:
        return me.shock(self.funding_shock)

    def accumulate(
        self, me: Agent, contract: Credit, capital: Expression, results: Results, owners: str
    ) -> Upkeep:
        left, kept = me.variable("capital_retained", capital, REAL), 1 - self.management_cost
        me.condition("retention", left, kept * capital + self.retention * results.profit)
        loss = (1 - exp(-me.shock(self.loss_shock))) * kept * contract.carry(capital)
        gains = self.retention * results.earned + results.windfall + results.rescue
        if self.marked_to_market:
            gains += results.revaluation
        me.condition("capital", capital, contract.carry(left) + gains - loss)
        bills = dict.fromkeys(("goods", "fees", "transfer"), ZERO)
        bills[self.paid_in] += contract.settled(self.management_cost * capital)
        bills[self.loss_is] += loss
        return Upkeep(left, bills["goods"], bills["fees"] + bills["transfer"])

    def payout(self, profit: Expression) -> Value:
        return (1 - self.retention) * profit
