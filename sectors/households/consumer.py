"""What households and entrepreneurs have in common: consumption, habit, and firms to own."""

from __future__ import annotations

from collections.abc import Mapping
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
from sectors.contracts.collateral import Pledge
from sectors.contracts.dealings import pay_tax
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

    def keep_above_floor(
        self, me: Agent, consumption: Expression, pledges: Mapping[str, Pledge]
    ) -> None:
        if self.consumption_floor is not None:
            owned = {name: x.stock / self.heads for name, x in pledges.items()}
            floor = self.heads * me.evaluates(self.consumption_floor, **owned)
            me.subject_to("consumption_floor", floor, self.heads * consumption, tentative=True)

    def optimise(
        self, me: Agent, utility: Expression, patience: Value = 1
    ) -> tuple[Expression, Value]:
        """Returns the marginal utility of income, and all that multiplies ``discount``."""
        discount = self.discount * patience
        tilt: Value = 1
        if self.epstein_zin is not None:
            scale = 1 if isinstance(self.preferences, Formula) else 1 - self.habit
            risk, tilt = self.epstein_zin.weigh_risk(
                me, utility / scale, discount, self.risk_aversion
            )
            utility += scale * risk
        return me.maximises(
            utility, discount=discount, heads=self.heads, tilt=tilt
        ), patience * tilt

    def check_preferences(self, me: Agent, *other_shocks: Shock | None) -> None:
        if not isinstance(self.preferences, Preferences | Formula):
            me.refuses(
                "its preferences must be a part, such as Leisure(), or a Formula(function). "
                "Recursive utility goes in epstein_zin="
            )
        if isinstance(self.preferences, Formula) and any((self.consumption_shock, *other_shocks)):
            me.refuses("its utility is a Formula, so give that the Shock, as an argument's default")

    def own(self, me: Agent, value_of_income: Expression, patience: Value = 1) -> Expression:
        """Receive the firms' dividends and offer them the discount factor. Returns that factor."""
        factor = self.discount * patience * value_of_income(+1) / (value_of_income * GROWTH(+1))
        if self.owns is not None:
            dividends = me.receives(self.owns, weight=self.mass, flow="dividends")
            pay_tax(me, terms.TAX_ON_SAVINGS, dividends)
            me.offers(self.owns, terms.DISCOUNT_FACTOR, factor, weight=self.mass)
            me.offers(self.owns, terms.MARGINAL_UTILITY, value_of_income)
        return me.defines("discount_factor", factor)
