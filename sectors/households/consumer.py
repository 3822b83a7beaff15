"""What households and entrepreneurs have in common: consumption, habit, and firms to own."""

from __future__ import annotations

from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    FRACTION,
    GROWTH,
    NON_NEGATIVE,
    POSITIVE,
    STEADY_GROWTH,
    Agent,
    Beta,
    Expression,
    Formula,
    Goods,
    Sector,
    Shock,
    Value,
    choice,
    given,
    market,
    parameter,
)
from sectors.bundles import Bundle, Composite, buy_each
from sectors.contracts import terms
from sectors.contracts.markets import Ownership
from sectors.households.preferences import Preferences, Separable
from sectors.households.recursive import EpsteinZin


class Consumption(NamedTuple):
    """Consumption per head, and what all of it costs."""

    composite: Composite
    bill: Expression


@frozen(kw_only=True)
class Consumer(Sector):
    """Buys goods to consume, and may form a habit. The base of households and entrepreneurs.

    It enjoys ``(c - habit * c(-1)) / (1 - habit)``, where ``c`` is one good or a ``Bundle``.
    Utility is scaled by ``1 - habit``, so that an external habit leaves the steady state alone.
    """

    discount: Value = parameter(0.99, "discount factor", between=(0, 1), symbol="beta")
    risk_aversion: float = parameter(
        1.0, "curvature of utility", between=NON_NEGATIVE, symbol="sigma"
    )
    habit: float = parameter(
        0.0, "weight of past consumption", between=FRACTION, symbol="h", prior=Beta(0.5, 0.15)
    )
    habit_is: str = choice("external", "internal")
    mass: Value | None = parameter(None, "how many there are; 1 if not given", between=POSITIVE)
    preferences: Preferences | Formula = Separable()
    epstein_zin: EpsteinZin | None = None
    consumption_floor: Formula | Value | None = None
    consumption_shock: Shock | None = None
    goods: str | Bundle = market(Goods, "goods")
    owns: str | None = market(Ownership, "owners")

    @property
    def heads(self) -> Value:
        return 1 if self.mass is None else self.mass

    def consume(self, me: Agent) -> Consumption:
        if isinstance(self.goods, Bundle):
            composite, amounts = self.goods.choose(me, "consumption")
        else:
            chosen = me.chooses("consumption")
            composite, amounts = Composite(chosen, chosen), {self.goods: chosen}
        bill = buy_each(me, {m: self.heads * x for m, x in amounts.items()}, "consumption")
        me.reports("consumption", self.heads * composite.quantity)
        return Consumption(composite, bill)

    def less_habit(self, consumption: Expression) -> Expression:
        before = consumption(-1) * STEADY_GROWTH / GROWTH
        return consumption - self.habit * (given(before) if self.habit_is == "external" else before)

    def own(self, me: Agent, value_of_income: Expression, patience: Value = 1) -> Expression:
        """Receive the firms' dividends and offer them the discount factor. Returns that factor."""
        factor = self.discount * patience * value_of_income(+1) / (value_of_income * GROWTH(+1))
        if self.owns is not None:
            me.receives(self.owns, weight=self.mass)
            me.offers(self.owns, terms.DISCOUNT_FACTOR, factor, weight=self.mass)
            me.offers(self.owns, terms.MARGINAL_UTILITY, value_of_income)
        return me.defines("discount_factor", factor)
