"""start= ignores a reported name and a typo, so the other steady state is
returned. Right: a name of the steady state steers the solver, and an unknown one is refused."""

import contextlib

from attrs import evolve, frozen

from equilibrium import REAL, Sector, SectoralError
from models import textbook


@frozen(kw_only=True)
class Mood(Sector):
    def declare(self, me):
        x = me.variable("x", 0.5, REAL)
        me.condition("x", x**2, 1)
        me.reports("sentiment", x)


economy, found = textbook.economy().add(Mood()), {}
for name in ("mood.x", "sentiment", "mood.typo"):
    with contextlib.suppress(SectoralError):
        found[name] = evolve(economy, start={name: -0.9}).steady_state()["mood.x"]
assert all(x < 0 for x in found.values()), found
