"""Recursive utility, in which risk aversion and substitution over time are set apart."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    REAL,
    Agent,
    Expression,
    Part,
    Value,
    expected,
    given,
    isoelastic,
    parameter,
    steady,
)
from sectors.contracts.dealings import growth_per_head
from sectors.contracts.markets import ZERO


@frozen(kw_only=True)
class EpsteinZin(Part):
    """Recursive utility: ``Household(epstein_zin=EpsteinZin(relative_risk_aversion=10))``.

    The household's own ``risk_aversion``, ``s``, is then only one over its elasticity of
    substitution over time. Its ``lifetime_index`` solves ``index**(1 - s) = (1 - discount) *
    x**(1 - s) + discount * certainty_equivalent**(1 - s)``, where a period's utility is
    ``isoelastic(x, s)``. The level of utility matters, so write a ``Formula`` with ``isoelastic``.

    It changes means, premiums and welfare at second order. First-order responses change only under
    ``CompleteMarkets``.
    """

    relative_risk_aversion: float = parameter(
        10.0, "towards gambles on lifetime utility", between=NON_NEGATIVE, symbol="gamma"
    )

    def weigh_risk(
        self, me: Agent, utility: Expression, discount: Value, curvature: Value
    ) -> tuple[Expression, Expression]:
        """Returns what risk adds to today's utility, and the tilt of the discount factor."""
        index = me.variable("lifetime_index", trend=False)
        sure = me.variable("certainty_equivalent", index, trend=False)
        surprise = (growth_per_head() / steady(growth_per_head()))(+1)
        later, usual = surprise * index(+1), steady(ZERO + discount)
        # The discount factor holds what a surprise in growth does to utility, and so does ``sure``.
        patience = expected(discount * surprise ** (curvature - 1))
        today = (1 - usual) * given(utility) + patience * isoelastic(sure, curvature)
        me.condition("lifetime_index", isoelastic(index, curvature), today)
        me.condition(
            "certainty_equivalent", isoelastic(later / sure, self.relative_risk_aversion), 0
        )
        adjustment = me.variable("risk_adjustment", 0.0, REAL, "level", trend=False)
        lost = isoelastic(sure, curvature) - isoelastic(later, curvature)
        me.condition("risk_adjustment", (1 - usual) * adjustment, patience * lost)
        # This is 1. Welfare scales consumption, and it has the adjustment scale along.
        scale = (1 + (1 - curvature) * steady(utility)) / steady(index) ** (1 - curvature)
        return scale * adjustment, (later / sure) ** (curvature - self.relative_risk_aversion)
