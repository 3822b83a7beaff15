"""What households and entrepreneurs have in common: a taste for consumption, and collateral."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    GROWTH,
    POSITIVE,
    Agent,
    Beta,
    Credit,
    Expression,
    Goods,
    Part,
    Sector,
    Shock,
    Value,
    exp,
    given,
    market,
    parameter,
    steady,
)
from sectors.markets import Loans, Ownership


def isoelastic(quantity: Expression, curvature: Value) -> Expression:
    """Utility whose slope is ``quantity**-curvature``. Only the slope is used, so 1 is the log."""
    return quantity ** (1 - curvature) / (1 - curvature)


@frozen(kw_only=True)
class Consumer(Sector):
    """Marginal utility is ``((c - habit * c(-1)) / (1 - habit))**-risk_aversion``.

    The habit is external, and scaled so that it leaves the steady state alone.
    """

    discount: float = parameter(0.99, "discount factor", between=(0, 1), symbol="beta")
    risk_aversion: float = parameter(1.0, "curvature of utility", between=POSITIVE, symbol="sigma")
    habit: float = parameter(
        0.0, "external habit", between=FRACTION, symbol="h", prior=Beta(0.5, 0.15)
    )
    consumption_shock: Shock | None = None
    goods: str = market(Goods, "goods")
    owns: str | None = market(Ownership, "owners")

    def consume(self, me: Agent) -> tuple[Expression, Expression]:
        """Choose consumption. Returns it and its utility."""
        consumption = me.buys(self.goods, "consumption", use="consumption")
        me.reports("consumption", consumption)
        surplus = (consumption - self.habit * given(consumption(-1))) / (1 - self.habit)
        taste = exp(me.shock(self.consumption_shock))
        return consumption, taste * (1 - self.habit) * isoelastic(surplus, self.risk_aversion)

    def own(self, me: Agent, value_of_goods: Expression) -> Expression:
        """Take in dividends, and lend firms the discount factor, which is returned."""
        factor = self.discount * value_of_goods(+1) / (value_of_goods * GROWTH(+1))
        if self.owns is not None:
            me.receives(self.owns)
            me.offers(self.owns, "discount factor", factor)
        return me.defines("discount_factor", factor)


@frozen(kw_only=True)
class Collateral(Part):
    """Borrow up to a share of what an asset is expected to be worth when the loan falls due."""

    loan_to_value: float = parameter(0.7, "share that can be pledged", between=POSITIVE, symbol="m")
    shock: Shock | None = None
    marked_to_market: bool = True
    loans: str = market(Loans, "loans")

    def borrow(self, me: Agent, price: Expression, quantity: Expression) -> None:
        loans = me.market(self.loans, Credit)
        debt = me.owes(loans, "loans")
        if loans.within:
            me.refuses("a loan against collateral must last across periods")
        worth = (price(+1) if self.marked_to_market else steady(price)) * quantity
        limit = (self.loan_to_value + me.shock(self.shock)) * worth * loans.deflator(+1)
        me.subject_to("collateral", loans.due(debt), limit)
