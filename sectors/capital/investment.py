"""How goods become capital, with or without a cost of adjustment."""

from __future__ import annotations

import math
from numbers import Integral
from typing import Any, NamedTuple

from attrs import frozen

from equilibrium import (
    GROWTH,
    INVESTMENT_GROWTH,
    NON_NEGATIVE,
    Agent,
    Expression,
    Formula,
    Gamma,
    Goods,
    Part,
    Range,
    Shock,
    Value,
    choice,
    exp,
    isoelastic,
    market,
    parameter,
    steady,
)
from sectors.contracts import terms
from sectors.contracts.markets import ZERO

CAPITAL_GROWTH = GROWTH * INVESTMENT_GROWTH
"""The gross growth of the trend in capital, counted in machines."""

_LONGEST = 40  # periods to build


class Project(NamedTuple):
    """Goods invested, the capital in place, and the ratio of the two in the steady state."""

    investment: Expression
    capital: Expression
    usual: Value


class Built(NamedTuple):
    """The capital that is ``finished`` today, and the goods ``spent`` today and on the rest."""

    finished: Expression
    spent: Expression
    unfinished: Expression


@frozen(kw_only=True)
class Investment(Part):
    """The owner builds its capital from goods, one for one. The base of the adjustment costs.

    Attributes
    ----------
    shock
        Raises the log of the capital made.
    makes
        A ``Formula`` of ``investment`` and the ``capital`` in place, for the capital made.
    time_to_build
        The periods over which a project is paid for in equal parts, or the share that is paid in
        each. It works in the period after the last. Any cost of adjustment is on the ``starts``.
    """

    shock: Shock | None = None
    makes: Formula | None = None
    time_to_build: int | tuple[float, ...] = 1
    goods: str = market(Goods, "goods")

    def installs(self, me: Agent, project: Project) -> Expression:
        """The capital that is made, before the shock."""
        if self.makes is None:
            return project.investment
        return me.evaluates(self.makes, investment=project.investment, capital=project.capital)

    def build(
        self, me: Agent, stock: Expression, left: Expression, in_place: Expression, usual: Value
    ) -> Expression:
        """Take the stock from what is ``left`` to ``stock``. Returns the value of a unit of it."""
        price, built = me.market(self.goods).price, self.make(me, in_place, usual)
        me.defines("capital_spending", price * built.spent)
        if not built.unfinished.is_zero:
            me.owns("unfinished_capital", price * built.unfinished)
        worth = me.subject_to("accumulation", stock, left + built.finished, equal=True)
        me.reports("tobin_q", worth / price, weight=stock)
        return worth

    def make(self, me: Agent, in_place: Expression, usual: Value) -> Built:
        """Start and pay for today's projects. ``usual`` is steady investment over capital."""
        if self.makes is not None and type(self).installs is not Investment.installs:
            me.refuses(
                f"{type(self).__name__} has its own law. Use Investment(makes=...) for yours"
            )
        first, *later = self._stages(me)
        chosen = me.chooses("starts" if later else "investment", 0.15, NON_NEGATIVE)
        project = Project(chosen, in_place, usual * steady(CAPITAL_GROWTH) ** len(later))
        spent, under_way, paid, unfinished = first * chosen, chosen, first, ZERO
        for share in later:
            unfinished, paid = unfinished + paid * under_way, paid + share
            under_way = carried(under_way)
            spent += share * under_way
        invest(me, self.goods, spent)
        made = exp(me.shock(self.shock)) * self.installs(me, project)
        for _ in later:
            made = carried(made)
        return Built(me.accumulates("finished", made, 0.15) if later else made, spent, unfinished)

    def _stages(self, me: Agent) -> list[Value]:
        """The share of a project that is paid for in each period."""
        stages: Any = self.time_to_build
        if isinstance(stages, Integral) and 1 <= (count := int(stages)) <= _LONGEST:
            return [(ZERO + 1) / count] * count
        shares = list(stages) if isinstance(stages, list | tuple) else []
        numbers = all(isinstance(x, int | float) and x >= 0 for x in shares)
        if not numbers or len(shares) > _LONGEST or not math.isclose(sum(shares), 1):
            me.refuses(
                f"its time_to_build is {stages!r}. Give 1 to {_LONGEST} periods, or for each of "
                "them a share, so that the shares sum to 1"
            )
        return shares


def carried(capital: Expression) -> Expression:
    """Last period's capital goods, net of today's trend and at today's price."""
    return capital(-1) / CAPITAL_GROWTH


def invest(me: Agent, goods: str, quantity: Expression) -> None:
    """Buy goods as investment. Report those that their makers have not reported already."""
    me.buys(goods, quantity, use="investment")
    reported_share = me.asks(goods, terms.ALREADY_INVESTED) / me.market(goods).volume
    me.reports("investment", (1 - reported_share) * quantity)


def kept_share(investment: Expression, cost: Value, shock: Value = 0) -> Expression:
    """The share of investment that survives a quadratic cost of changing its pace."""
    pace = exp(shock) * investment / investment(-1) * CAPITAL_GROWTH / steady(CAPITAL_GROWTH)
    return 1 - cost / 2 * (pace - 1) ** 2


@frozen(kw_only=True)
class InvestmentAdjustment(Investment):
    """``i`` of goods makes ``(1 - adjustment_cost / 2 * (i / i(-1) - 1)**2) * i`` of capital.

    Attributes
    ----------
    cost_shock
        Raises the log of the ratio ``i / i(-1)`` that is penalised.
    """

    adjustment_cost: float = parameter(
        4.0, "cost of changing investment", between=NON_NEGATIVE, symbol="kappa", prior=Gamma(4, 2)
    )
    cost_shock: Shock | None = None

    def installs(self, me: Agent, project: Project) -> Expression:
        kept = kept_share(project.investment, self.adjustment_cost, me.shock(self.cost_shock))
        return kept * project.investment


@frozen(kw_only=True)
class CapitalAdjustment(Investment):
    """Investing ``i`` costs a further ``adjustment_cost / 2 * (i / k - its steady value)**2 * k``.

    The elasticity of ``i / k`` to Tobin's q is ``1 / (adjustment_cost * that steady value)``.
    """

    adjustment_cost: Value = parameter(
        10.0, "cost of changing the stock", between=NON_NEGATIVE, symbol="kappa", prior=Gamma(10, 5)
    )
    paid_in: str = choice("goods", "capital")

    def installs(self, me: Agent, project: Project) -> Expression:
        investment, capital, usual = project
        cost = self.adjustment_cost / 2 * (investment / capital - usual) ** 2 * capital
        if self.paid_in == "capital":
            return investment - cost
        me.buys(self.goods, cost)
        return investment


@frozen(kw_only=True)
class ConcaveInvestment(Investment):
    """With ``x = i / k``, makes ``xs * (((x / xs)**curvature - 1) / curvature + 1) * k`` (Jermann).

    ``xs`` is the steady ``x``. The elasticity of ``x`` to Tobin's q is ``1 / (1 - curvature)``.
    """

    curvature: float = parameter(
        0.0, "1 is free adjustment", between=Range(high=1, ends="(]"), symbol="varsigma"
    )

    def installs(self, me: Agent, project: Project) -> Expression:
        investment, capital, usual = project
        return (
            usual * capital * (isoelastic(investment / (usual * capital), 1 - self.curvature) + 1)
        )
