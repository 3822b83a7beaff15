"""The compile cache ignores code and globals: after a global, or a helper that declare calls, is
changed (a notebook cell), a new Economy gives the old numbers. Right: the new ones, or a refusal.
"""

from attrs import frozen

from equilibrium import Sector, SectoralError
from models import textbook

SPENDING = 0.1


@frozen(kw_only=True)
class State(Sector):
    def declare(self, me):
        bought = me.buys("goods", SPENDING, use="government")
        me.pays("owners", -me.variable("taxes"), "taxes")
        me.reports("spending", bought)


textbook.economy().add(State()).solve()
SPENDING = 0.2
try:
    found = textbook.economy().add(State()).solve().steady_state["spending"]
except SectoralError:
    raise SystemExit(0) from None
assert abs(found - 0.2) < 1e-12, f"spending is {found}, not 0.2"
