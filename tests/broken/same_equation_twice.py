"""The count is right, but the second equation is the first again, so the tax is left open."""

from attrs import frozen

from equilibrium import REAL, Sector
from models import textbook


@frozen(kw_only=True)
class Treasury(Sector):
    name: str = "state"

    def declare(self, me):
        taxes, grants = me.variable("taxes", 0.1, REAL), me.variable("grants", 0.1, REAL)
        me.pays("owners", -taxes, "taxes")
        me.pays("owners", grants)
        me.condition("balanced_budget", taxes - grants, 0)


economy = textbook.economy().add(Treasury())
