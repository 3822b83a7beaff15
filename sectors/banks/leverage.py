"""Banks whose net worth limits their assets: by a requirement, or since they could divert some."""

from __future__ import annotations

from typing import Any

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Range,
    Shock,
    choice,
    exp,
    parameter,
    parameters,
)
from sectors.banks.capital import CapitalRule, Exposure, Results, Upkeep, Wholesale
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import ZERO, Loans
from sectors.owners import endowment_parameter, gift_parameter, start_up_funds


@frozen(kw_only=True)
class NetWorth(CapitalRule):
    """The base of the rules under which all gains and losses fall on a bank's net worth."""

    over_deposits = True
    asset_weights: Any = parameters(None, "of the market of this name", between=NON_NEGATIVE)

    @property
    def at_market_value(self) -> bool:
        return True

    def weights(self, me: Agent, assets: dict[Credit, Expression]) -> dict[Credit, Expression]:
        own, held = self.asset_weights or {}, [where.name for where in assets]
        if absent := [name for name in own if name not in held]:
            me.refuses(f"it has a weight for {absent[0]}, but holds only {', '.join(held)}")
        return {
            where: weight * own.get(where.name, 1)
            if isinstance(where, Loans)
            else weight + own.get(where.name, 0)
            for where, weight in assets.items()
        }

    def wealth(
        self, me: Agent, contract: Credit, capital: Expression, results: Results
    ) -> tuple[Expression, Expression]:
        """Capital with the profit that is due next period, and what last period's has come to."""
        if contract.within:
            me.refuses("net worth can limit only loans that last across periods")
        left = me.variable("capital_retained", 0.25, REAL)
        wealth = me.variable("wealth", 0.25, REAL)
        me.guesses(left, capital)
        me.guesses(wealth, capital)
        me.condition("retention", left, capital + results.profit)
        gains = results.earned + results.windfall + results.revaluation
        me.condition("wealth", wealth, contract.carry(left) + gains)
        return left, wealth


@frozen(kw_only=True)
class Bankers(NetWorth):
    """The base of the rules under which some bankers leave each period, and new ones come."""

    survival: float = parameter(0.975, "share of bankers who stay", between=(0, 1), symbol="theta")
    endowment: float | None = endowment_parameter(None)
    gift: float | None = gift_parameter()
    leavers_wealth: str = choice("owners", "consumed")
    loss_shock: Shock | None = None

    def turn_over(
        self, me: Agent, capital: Expression, wealth: Expression, results: Results
    ) -> Expression:
        """State the law of ``capital``. Returns what those who leave consume."""
        stays = self.survival * exp(-me.shock(self.loss_shock)) * wealth
        new = start_up_funds(self.gift, self.endowment, results.brought_in)
        me.condition("capital", capital, stays + new + results.rescue)
        return (1 - self.survival) * wealth if self.leavers_wealth == "consumed" else ZERO


@frozen(kw_only=True)
class Leverage(Bankers):
    """Savers lend only while the bank is worth more than what it could divert (Gertler, Karadi).

    That is ``divertible`` times its weighted assets, and it binds in the steady state. Each asset
    earns a premium over the deposit rate, in proportion to its weight. All gains and losses fall on
    net worth. The share ``1 - survival`` of that leaves, and new bankers bring ``endowment`` times
    the loans that are brought in, and any ``gift``. A supervisor's buffer is net worth that does
    not count.

    Attributes
    ----------
    asset_weights
        Multiply the supervisor's weights of loans. For bonds they are added, since the
        government's count for nothing without either.
    leavers_wealth
        Whether it goes to the "owners", or is "consumed".
    solves_for
        The parameter that meets ``leverage``.
    loss_shock
        Moves the share ``1 - exp(-shock)`` of the survivors' net worth to the owners.
    """

    divertible: float = parameter(0.38, "share of assets", between=POSITIVE, symbol="lambda")
    survival: float = parameter(0.97, "share of bankers who stay", between=(0, 1), symbol="theta")
    endowment: float = endowment_parameter(0.002)
    spread: float | None = parameter(
        0.0025, "target for the nominal premium at weight 1", between=POSITIVE, optional=True
    )
    leverage: float | None = parameter(
        4.0, "target for loans over net worth", between=Range(1), optional=True
    )
    solves_for: str = choice("survival", "endowment", "gift")

    def wholesale(self, me: Agent, exposure: Exposure) -> Wholesale:
        net_worth, value = me.variable("capital", 0.25), me.variable("franchise_value", 1.5)
        premium = me.variable("premium", 0.0025, REAL, "rate")
        weighted = me.defines("risk_weighted_assets", exposure.weighted)
        limit = value * net_worth / (self.divertible + value * exposure.buffer)
        me.inequality(
            "incentive",
            weighted,
            limit,
            multiplier=premium,
            message="net worth is taken to limit lending, but the premium on loans is not "
            "positive, so the bank would rather lend less",
        )
        if self.spread is not None:
            me.calibrates(self.divertible, premium, self.spread, "the bank's spread")
        if self.leverage is not None:
            if (free := getattr(self, self.solves_for)) is None:
                me.refuses("it solves for a gift, so give it a first guess, as gift=0.01")
            me.calibrates(free, exposure.loans / net_worth, self.leverage, "the bank's leverage")
        me.reports("bank_capital", net_worth)
        me.reports("capital_ratio", net_worth / weighted, "ratio", weight=weighted)
        me.reports("bank_leverage", exposure.loans / net_worth, weight=net_worth)
        return exposure.priced(net_worth, shadow=premium * (weighted - limit))

    def accumulate(
        self, me: Agent, contract: Credit, capital: Expression, results: Results, owners: str
    ) -> Upkeep:
        left, wealth = self.wealth(me, contract, capital, results)
        consumed = self.turn_over(me, capital, wealth, results)
        value = me.named("franchise_value")
        later = GROWTH * (1 - self.survival + self.survival * value) * wealth
        me.condition("franchise_value", value * capital, discount_factor(me, owners) * later(+1))
        return Upkeep(left, consumed=consumed)


@frozen(kw_only=True)
class MinimumCapital(Bankers):
    """A capital requirement that binds, so that the bankers' wealth sets what the bank can lend.

    All gains and losses fall on that wealth, and the share ``1 - survival`` of it is paid out. Each
    asset earns whatever premium clears the market, in proportion to its weight. A
    ``Macroprudential`` authority may add weights and a buffer.

    If all saving goes through this bank, its wealth fixes that too, and there may be no stable
    solution. Add a ``NonBank`` to lend beside it, or use ``BankCapital``, whose requirement is only
    costly to miss.

    Its ``asset_weights``, ``leavers_wealth`` and ``loss_shock`` are those of ``Leverage``.
    """

    capital_requirement: float = parameter(0.08, "capital over loans", between=(0, 1), symbol="nu")

    def wholesale(self, me: Agent, exposure: Exposure) -> Wholesale:
        capital, required = exposure.under(me, self.capital_requirement)
        premium = me.variable("premium", 0.001, REAL, "rate")
        return bind(me, exposure, capital, capital / required, premium)

    def accumulate(
        self, me: Agent, contract: Credit, capital: Expression, results: Results, owners: str
    ) -> Upkeep:
        left, wealth = self.wealth(me, contract, capital, results)
        consumed = self.turn_over(me, capital, wealth, results)
        later = (wealth * contract.deflator * GROWTH)(+1)
        me.reports("return_on_equity", later / capital - 1, "rate", weight=capital)
        return Upkeep(left, consumed=consumed)


def bind(
    me: Agent, exposure: Exposure, capital: Expression, limit: Expression, premium: Expression
) -> Wholesale:
    """Hold the weighted assets at the ``limit`` that a requirement sets."""
    me.inequality(
        "requirement",
        exposure.weighted,
        limit,
        multiplier=premium,
        message="the capital requirement is taken to bind, but the premium on loans is not "
        "positive, so the bank would rather lend less",
    )
    return exposure.priced(capital, shadow=premium * (exposure.weighted - limit))
