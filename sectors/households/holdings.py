"""What a household holds for the utility that it gives: houses, durables, money and deposits."""

from __future__ import annotations

from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    POSITIVE,
    SHARE,
    Agent,
    Credit,
    Expression,
    Goods,
    Part,
    Property,
    Shock,
    Value,
    exp,
    given,
    isoelastic,
    log,
    market,
    parameter,
)
from sectors.contracts.collateral import Collateral, Pledge
from sectors.contracts.markets import Money


class Held(NamedTuple):
    """The quantity and its utility, per head, and what the whole household can pledge of it."""

    quantity: Expression
    utility: Expression
    pledge: Pledge | None = None


@frozen(kw_only=True)
class Housing(Part):
    """Utility ``housing_weight * log(housing)``, from houses that can be pledged for a mortgage."""

    housing_weight: float = parameter(0.2, "taste for housing", between=POSITIVE, symbol="j")
    shock: Shock | None = None
    mortgage: Collateral | None = None
    houses: str = market(Property, "houses")

    def hold(self, me: Agent, heads: Value) -> Held:
        housing = me.chooses("housing", 0.5)
        owned = me.holds(self.houses, heads * housing)
        me.guesses(me.market(self.houses).price, 100 * self.housing_weight)  # its rent, for ever
        utility = self.housing_weight * exp(me.shock(self.shock)) * log(housing)
        return Held(housing, utility, Pledge(me.market(self.houses).price, GROWTH(+1) * owned))


@frozen(kw_only=True)
class Durables(Part):
    """Utility ``durables_weight * log(stock)``, from goods that last, as cars and houses do."""

    durables_weight: float = parameter(0.2, "taste for durables", between=POSITIVE, symbol="j_D")
    durables_depreciation: float = parameter(
        0.025, "rate per period", between=SHARE, symbol="delta_D"
    )
    shock: Shock | None = None
    goods: str = market(Goods, "goods")

    def hold(self, me: Agent, heads: Value) -> Held:
        stock = me.chooses("durables", 2.0)
        me.reports("durables", heads * stock)
        me.reports("durables_spending", self.buy(me, heads * stock))
        left = (1 - self.durables_depreciation) * heads * stock
        utility = self.durables_weight * exp(me.shock(self.shock)) * log(stock)
        return Held(stock, utility, Pledge(me.market(self.goods).price, left))

    def buy(self, me: Agent, stock: Expression) -> Expression:
        """Bring the stock up to ``stock``. Returns what is bought, which counts as consumption."""
        new = stock - (1 - self.durables_depreciation) * stock(-1) / GROWTH
        me.owns("durables", me.market(self.goods).price * stock)
        return me.buys(self.goods, new, use="consumption")


@frozen(kw_only=True)
class RealBalances(Part):
    """Money in utility: a real unit is worth ``money_weight * money**-money_curvature``."""

    money_weight: float = parameter(0.01, "taste for money", between=POSITIVE, symbol="chi_m")
    money_curvature: float = parameter(1.0, "how fast it is sated", between=POSITIVE)
    shock: Shock | None = None
    money: str = market(Money, "money")

    def hold(self, me: Agent, heads: Value) -> Held:
        balances = me.chooses("money")
        me.reports("real_balances", me.holds(self.money, heads * balances))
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
