"""Public capital."""

from __future__ import annotations

from attrs import frozen

from equilibrium import FRACTION, GROWTH, Agent, Expression, Part, Range, market, parameter
from sectors.contracts import terms
from sectors.contracts.markets import Fiscal

_SOME = Range(0, 1, "(]")


@frozen(kw_only=True)
class Infrastructure(Part):
    """Public capital, built from part of spending.

    It multiplies every producer's output by ``stock**infrastructure_elasticity``.

    Attributes
    ----------
    delay
        The periods until investment is productive.
    """

    investment_share: float = parameter(0.2, "of spending", between=_SOME, symbol="rho_2")
    depreciation: float = parameter(0.025, "of infrastructure", between=_SOME, symbol="delta_G")
    infrastructure_elasticity: float = parameter(
        0.05, "of productivity to infrastructure", between=FRACTION, symbol="varpi"
    )
    delay: int = 1
    link: str = market(Fiscal, "taxes")

    def build(self, me: Agent, spending: Expression) -> Expression:
        """Returns the factor by which output is multiplied."""
        if self.delay < 0:
            me.refuses(f"the delay of its infrastructure is {self.delay}. Give 0 or more periods")
        stock = me.variable("infrastructure")
        left = (1 - self.depreciation) * stock(-1) / GROWTH
        me.condition("infrastructure", stock, left + self.investment_share * spending)
        me.reports("infrastructure", stock)
        in_use = stock
        for _ in range(self.delay):
            in_use = in_use(-1) / GROWTH
        me.offers(self.link, terms.PRODUCTIVITY, in_use**self.infrastructure_elasticity)
        return in_use**self.infrastructure_elasticity
