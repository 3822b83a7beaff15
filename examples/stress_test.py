"""A stress test of the euro area: a slump and a housing bust. What does more capital change?"""

import pandas as pd

from equilibrium import plot
from models import euro_area

SHOWN = ["output", "house_price", "default_rate_households", "default_rate_firms"]
SHOWN += ["capital_ratio", "bank_failure_rate"]


def stressed(economy):
    """Levels in per cent of where they started, ratios in points, and rates in points a year."""
    return economy.transition("stress", periods=24).changes_in("percent", SHOWN)


# Held, so that calibration cannot meet a new requirement by changing anything else.
held = euro_area.economy().as_calibrated()
paths = {
    f"capital of {x + 0.025:.1%}": stressed(held.with_parameters({"banks.capital_requirement": x}))
    for x in (0.07, 0.08, 0.11)  # the regulator adds a buffer of 2.5 points
}

if __name__ == "__main__":
    plot(paths).savefig("stress_test.png")
    worst = {label: x.apply(lambda moves: max(moves, key=abs)) for label, x in paths.items()}
    print("The largest moves: in per cent, or in points (a year) for ratios (and rates)")
    print(pd.DataFrame(worst).round(2))
