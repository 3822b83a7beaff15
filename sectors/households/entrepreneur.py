"""Producers who own themselves."""

from __future__ import annotations

from attrs import frozen

from equilibrium import Agent, Expression, Formula, Value, exp, market, parameter
from sectors.capital.stock import Capital
from sectors.contracts.collateral import Collateral
from sectors.contracts.markets import ZERO, Ownership
from sectors.firms.production import Production
from sectors.households.consumer import Consumer
from sectors.households.preferences import Tastes


@frozen(kw_only=True)
class Entrepreneur(Consumer):
    """Runs a firm for its own consumption, and may borrow against the firm's assets.

    It has a household's options for its utility, and works no hours. A producer who works, lends or
    has a house is a ``Household(production=...)``.
    """

    name: str = "entrepreneurs"
    discount: Value = parameter(0.975, "discount factor", between=(0, 1), symbol="beta")
    production: Production = Production(labour_share=0.7, capital=Capital())
    collateral: Collateral | None = Collateral(loan_to_value=0.35)
    owns: str | None = market(Ownership, None)

    def declare(self, me: Agent) -> None:
        self.check_preferences(me)
        consumption = self.consume(me).composite.chosen
        plant = self.production.run(me)
        if self.collateral is not None:
            self.collateral.borrow(me, plant.pledges, plant.revenue)
        self.keep_above_floor(me, consumption, plant.pledges)
        self.own(me, *self.optimise(me, self._utility(me, self.less_habit(consumption))))

    def _utility(self, me: Agent, surplus: Expression) -> Expression:
        form, scale = self.preferences, 1 - self.habit
        if isinstance(form, Formula):
            return me.evaluates(form, consumption=surplus, risk_aversion=self.risk_aversion)
        form.remember(me, surplus)
        taste = exp(me.shock(self.consumption_shock))
        return scale * form.utility(
            me, Tastes(surplus / scale, ZERO, self.risk_aversion, 1, taste, 0)
        )
