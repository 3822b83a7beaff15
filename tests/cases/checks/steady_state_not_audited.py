"""steady_state() (and `sectoral steady`) returns numbers for an economy whose books leak at rest,
which solve() refuses. Right: it raises AccountingError too."""

from attrs import frozen

from equilibrium import Sector, SectoralError
from models import textbook


@frozen(kw_only=True)
class Helicopter(Sector):
    def declare(self, me):
        me.pays("owners", 0.1)  # paid out of nothing
        me.implies_budget()


economy = textbook.economy().add(Helicopter())
try:
    values = economy.steady_state()
except SectoralError:
    raise SystemExit(0) from None
raise SystemExit(f"consumption {values['consumption']:.4f} > sales {values['retailers.sales']:.4f}")
