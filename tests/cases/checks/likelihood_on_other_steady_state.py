"""With two steady states, solve() follows the economy it was derived from, but smooth() and
estimate() start afresh and land on the other. Right: all use one steady state, or a refusal.
"""

import warnings

import pandas as pd
from attrs import evolve, frozen

from equilibrium import REAL, Observable, Sector, SectoralError, Shock, parameter, smooth
from models import textbook


@frozen(kw_only=True)
class Mood(Sector):
    """At rest x = centre + 1 or centre - 1."""

    centre: float = parameter(0.6)
    news: Shock = Shock("news", sd=0.2)

    def declare(self, me):
        x = me.variable("x", 1.0, REAL)
        me.condition("x", (x - self.centre) ** 2, 1 + me.shock(self.news))


economy = evolve(textbook.economy().add(Mood()), observables=[Observable("x_obs", "mood.x")])
economy = economy.with_parameters({"mood.centre": 1.2})
warnings.simplefilter("ignore")
try:
    at_rest = economy.solve().steady_state["mood.x"]
    history = smooth(
        economy, pd.DataFrame({"x_obs": [at_rest + 0.05 * (-1) ** t for t in range(20)]})
    )
except SectoralError as error:
    print(error)
    raise SystemExit(0) from None
used = history.decomposition("x_obs")["constant"].iloc[0]
assert abs(used - at_rest) < 1e-8, f"solve() rests at {at_rest:.3f}, the likelihood at {used:.3f}"
