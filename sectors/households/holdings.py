"""What a household holds for the utility that it gives: houses and durables."""

from __future__ import annotations

from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    GROWTH,
    POSITIVE,
    SHARE,
    Agent,
    Expression,
    Goods,
    Part,
    Property,
    Shock,
    Value,
    exp,
    log,
    market,
    parameter,
)
from sectors.contracts.collateral import Collateral, Pledge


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
        return Held(housing, utility, Pledge.of_property(me.market(self.houses).price, owned))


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
        price, lasting = me.market(self.goods).price, 1 - self.durables_depreciation
        utility = self.durables_weight * exp(me.shock(self.shock)) * log(stock)
        return Held(stock, utility, Pledge.of_goods(price, heads * stock, lasting))

    def buy(self, me: Agent, stock: Expression) -> Expression:
        """Bring the stock up to ``stock``. Returns what is bought, which counts as consumption."""
        new = stock - (1 - self.durables_depreciation) * stock(-1) / GROWTH
        me.owns("durables", me.market(self.goods).price * stock)
        return me.buys(self.goods, new, use="consumption")
