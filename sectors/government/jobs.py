"""Public employment."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    REAL,
    Agent,
    Expression,
    Labour,
    Part,
    Shock,
    market,
    parameter,
    steady,
)


@frozen(kw_only=True)
class PublicJobs(Part):
    """A government hires at the going wage: ``Government(jobs=PublicJobs())``.

    The work makes nothing that is sold. GDP counts it at its cost, as the national accounts do.

    Attributes
    ----------
    shock
        Is added to the hours that it hires.
    """

    employment_share: float = parameter(
        0.17, "of all hours, at rest", between=FRACTION, symbol="zeta"
    )
    shock: Shock | None = None
    labour: str = market(Labour, "labour")

    def hire(self, me: Agent) -> Expression:
        """Returns the wage bill, with any tax on it."""
        hours = me.buys(self.labour, me.variable("hours", 0.1, REAL), use="government")
        usual = self.employment_share * steady(me.market(self.labour).volume)
        me.condition("hours", hours, usual + me.shock(self.shock))
        me.reports("public_hours", hours)
        me.reports("hours", hours)
        return me.after_tax(self.labour, "buyer", use="government") * hours
