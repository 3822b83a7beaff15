"""What a household holds for its liquidity: money, deposits, or a bundle of both."""

from __future__ import annotations

from typing import Any

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Part,
    Range,
    Shock,
    Value,
    exp,
    given,
    isoelastic,
    market,
    parameter,
    parameters,
    total,
)
from sectors.contracts.dealings import save
from sectors.contracts.markets import Money
from sectors.households.holdings import Held


@frozen(kw_only=True)
class RealBalances(Part):
    """Money in utility: a real unit is worth ``money_weight * money**-money_curvature``.

    Where deposits are repaid within the period, the household makes them from the money that it
    brings in, and only the rest gives utility (Christiano, Eichenbaum and Evans). That is unless
    its utility takes ``deposits`` too.
    """

    money_weight: float = parameter(0.01, "taste for money", between=POSITIVE, symbol="chi_m")
    money_curvature: float = parameter(1.0, "how fast it is sated", between=POSITIVE)
    shock: Shock | None = None
    money: str = market(Money, "money")

    def hold(self, me: Agent, heads: Value, deposited: Expression | None = None) -> Held:
        balances = me.chooses("money")
        _hold_money(me, self.money, balances, heads)
        if deposited is not None:
            left = heads * me.market(self.money, Credit).brought_in(balances) - deposited
            balances = me.chooses("cash")
            me.subject_to("cash_in_hand", heads * balances, left, equal=True)
        me.reports("real_balances", heads * balances)
        weight = self.money_weight * exp(me.shock(self.shock))
        return Held(balances, weight * isoelastic(balances, self.money_curvature))


@frozen(kw_only=True)
class Liquidity(Part):
    """Deposits brought into the period give utility, which lowers the rate that savers ask.

    A unit is worth ``liquidity_weight * deposits**-liquidity_curvature``, where the deposits are
    those that all households now hold.
    """

    liquidity_weight: float = parameter(
        0.01, "taste for deposits", between=NON_NEGATIVE, symbol="varrho"
    )
    liquidity_curvature: float = parameter(2.0, "how fast it is sated", between=NON_NEGATIVE)

    def utility(self, contract: Credit, deposits: Expression) -> Expression:
        usual = given((1 + contract.in_money(contract.rate)) * contract.value(deposits))
        own = contract.settled(contract.due(deposits))
        gain = usual**-self.liquidity_curvature * (own - given(own))
        return self.liquidity_weight * (isoelastic(usual, self.liquidity_curvature) + gain)


@frozen(kw_only=True)
class LiquidAssets(Part):
    """Deposits and kinds of money give utility together: ``Household(liquidity=LiquidAssets())``.

    With ``k = 1 - 1 / liquidity_elasticity``, their services ``x`` solve ``x**k = deposits**k + the
    sum of weight**(1 - k) * money**k``. A unit of those is worth ``liquidity_weight *
    x**-liquidity_curvature``. So where a money pays the deposit rate, its weight is what is held of
    it for each unit of deposits. Weights need not sum to 1, and at 0 that money is not held.

    Attributes
    ----------
    shock
        Raises the log of every money's weight: a flight from deposits.
    """

    money_weights: Any = parameters(
        None, "taste for the money of this name", between=NON_NEGATIVE, markets=Money
    )
    liquidity_weight: float = parameter(
        0.01, "taste for liquidity", between=POSITIVE, symbol="chi_x"
    )
    liquidity_curvature: float = parameter(2.0, "how fast it is sated", between=POSITIVE)
    liquidity_elasticity: float = parameter(
        4.0, "elasticity of substitution between them", between=Range(1), symbol="epsilon"
    )
    shock: Shock | None = None

    def hold(self, me: Agent, deposits: Expression, heads: Value) -> Held:
        """``deposits`` are per head."""
        services, power = me.variable("liquidity", deposits), 1 - 1 / self.liquidity_elasticity
        # Each asset has an amount, a weight and their ratio, which stays finite at a zero weight.
        assets: list[tuple[Expression, Value, Expression]] = [(deposits, 1, deposits)]
        for name, taste in (self.money_weights or {}).items():
            money, weight = me.chooses(name, 0.1, REAL), taste * exp(me.shock(self.shock))
            ratio = me.variable(f"{name}_per_weight", deposits)
            me.condition(f"{name}_per_weight", money, weight * ratio)
            me.reports(name, _hold_money(me, name, money, heads))
            assets.append((money, weight, ratio))
        me.condition("liquidity", total(w * (x / services) ** power for _, w, x in assets), 1)
        me.reports("liquidity_services", heads * services)
        slopes = (given((services / x) ** (1 - power)) * (a - given(a)) for a, _, x in assets)
        chosen = services + total(slopes)
        return Held(chosen, self.liquidity_weight * isoelastic(chosen, self.liquidity_curvature))


def _hold_money(me: Agent, name: str, each: Expression, heads: Value) -> Expression:
    """Hold so much for each head, within any limit. Returns the household's whole holding."""
    money = me.market(name, Credit)
    if isinstance(money, Money) and money.holding_limit is not None:
        held, limit = heads * money.value(each), heads * money.holding_limit
        me.subject_to(f"{name}_limit", held, limit, binds=False, tentative=True)
    save(me, money, heads * each)
    return heads * each
