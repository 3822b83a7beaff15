"""What a central bank holds, how it pays for that, and what it remits."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from equilibrium import (
    FRACTION,
    NON_NEGATIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Part,
    Shock,
    market,
    parameter,
    total,
)
from sectors.contracts.markets import ZERO, Bonds, DepositFacility, Deposits, Facility
from sectors.contracts.reporting import ROUNDING


@frozen(kw_only=True)
class Operations(Part):
    """Gives a central bank a balance sheet: ``CentralBank(operations=Operations())``.

    It holds a share of the ``bonds``, and lends to banks at any ``facility``. What the public's
    money does not pay for, it owes the banks as ``reserves``, which earn the policy rate. The
    facility's rate is the policy rate plus ``facility_spread + facility_slope * what it lends``.

    Bonds count at market value. It remits its capital and its profit, less the share ``retention``
    of both. At 0 it has no capital, and the government makes good any loss at once.

    Attributes
    ----------
    shock
        Is added to ``bond_share``.
    """

    bond_share: float = parameter(0.2, "its share of the bonds", between=NON_NEGATIVE, symbol="s")
    facility_spread: float = parameter(0.0, "over the policy rate, per period")
    facility_slope: float = parameter(
        0.001, "rise of that rate with each unit lent", between=NON_NEGATIVE
    )
    retention: float = parameter(0.0, "share of its capital that it keeps", between=FRACTION)
    shock: Shock | None = None
    reserves: str = market(DepositFacility, "reserves")
    facility: str | None = market(Facility, None)
    bonds: str | None = market(Bonds, "bonds")

    def premium(self, window: Credit, lent: Expression) -> Expression:
        """What it asks over the policy rate in one of the markets that it serves."""
        if window.name != self.facility:
            return ZERO
        return self.facility_spread + self.facility_slope * lent

    def run(self, me: Agent, owed: Mapping[Credit, Expression], remitted: Expression) -> None:
        """``owed`` is what others hold in each market that it serves, net of what they borrow."""
        if not me.markets(Deposits):
            me.refuses("only banks can hold its reserves. Add them first, with replace(banks=...)")
        lasting = (m.name for m in me.markets(Facility) if not m.within)
        if others := [name for name in lasting if name != self.facility]:
            me.refuses(
                f"banks would borrow without end at {others[0]}, to hold reserves at the same "
                f"rate. Give its Operations facility={others[0]!r}, which has a rate of its own"
            )
        reserves = owed[me.market(self.reserves, DepositFacility)]
        me.reports("reserves", reserves)
        me.expects(
            reserves + ROUNDING,
            "reserves are negative, since the central bank holds less than the public's money",
        )
        if self.facility is not None:
            facility = me.market(self.facility, Facility)
            me.reports("central_bank_loans", -owed[facility])
            me.reports("facility_rate", facility.rate, "rate")
            me.expects(ROUNDING - owed[facility], f"banks lend at {facility.name}, and not borrow")
        capital = self._hold_bonds(me) - total(x for m, x in owed.items() if not m.within)
        me.condition("balance_sheet", capital, self.retention * (capital + remitted))
        me.reports("central_bank_capital", capital, "level", balance=True)
        me.reports("remittances", remitted, "level", balance=True)

    def _hold_bonds(self, me: Agent) -> Expression:
        if self.bonds is None:
            if self.shock is not None:
                me.refuses(f"it has no bonds for the shock {self.shock.name} to buy")
            return ZERO
        bonds = me.market(self.bonds, Credit)
        held = me.position(bonds, me.variable("bonds", 0.01, REAL))
        share = self.bond_share + me.shock(self.shock)
        me.condition("purchases", held.quantity, share * bonds.volume)
        me.reports("central_bank_bonds", held.value)
        me.reports("central_bank_bond_gains", held.gain, "level", balance=True)
        return held.value
