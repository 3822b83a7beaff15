"""me.requires is evaluated at a calibrated parameter's start, never at its solved value, so solve()
accepts what the sector forbids. Right: a refusal."""

from attrs import frozen

from equilibrium import Sector, SectoralError, parameter
from models import textbook


@frozen(kw_only=True)
class State(Sector):
    spending: float = parameter(0.1)

    def declare(self, me):
        me.buys("goods", self.spending, use="government")
        me.pays("owners", -me.variable("taxes"), "taxes")
        me.requires(0.2 - self.spending, "spending must be below 0.2")


try:
    solution = textbook.economy().add(State()).calibrate({"hours": 1}, ["state.spending"]).solve()
except SectoralError:
    raise SystemExit(0) from None
raise SystemExit(f"solved with spending {solution.parameters['state.spending']:.3f}")
