"""Producers who own themselves."""

from __future__ import annotations

from attrs import fields, frozen

from equilibrium import Agent, Value, market, parameter
from sectors.capital.stock import Capital
from sectors.contracts.collateral import Collateral
from sectors.contracts.markets import Ownership
from sectors.firms.production import Production
from sectors.households.consumer import Consumer
from sectors.households.household import Household


@frozen(kw_only=True)
class Entrepreneur(Consumer):
    """Runs a firm for its own consumption, and may borrow against the firm's assets.

    It is a ``Household`` with ``production`` that neither works nor saves. Use that for a producer
    who lends, or has a house.
    """

    name: str = "entrepreneurs"
    discount: Value = parameter(0.975, "discount factor", between=(0, 1), symbol="beta")
    production: Production = Production(labour_share=0.7, capital=Capital())
    collateral: Collateral | None = Collateral(loan_to_value=0.35)
    owns: str | None = market(Ownership, None)

    def declare(self, me: Agent) -> None:
        own = {field.name: getattr(self, field.name) for field in fields(Entrepreneur)}
        Household(**own, labour=None, deposits=None).declare(me)
