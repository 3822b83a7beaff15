"""Public capital is dated as in many papers, k(+1) = (1 - delta) k + i, so it is free to jump."""

from attrs import frozen

from equilibrium import Sector, parameter, ref
from models import textbook


@frozen(kw_only=True)
class PublicWorks(Sector):
    depreciation: float = parameter(0.02, between=(0, 1))

    def declare(self, me):
        capital, investment = me.variable("capital"), me.variable("investment", 0.03)
        me.condition("plan", investment, 0.03 * ref("consumption"))
        me.condition("accumulation", capital(+1), (1 - self.depreciation) * capital + investment)
        me.buys("goods", investment, use="government")
        me.distributes("owners")


economy = textbook.economy().add(PublicWorks())
