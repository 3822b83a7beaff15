"""A stress test: house prices fall by a tenth. Does a bank with more capital pass less of it on?"""

import pandas as pd

from equilibrium import plot
from models import mortgage_default

SHOWN = ["house_price", "bank_capital", "investment", "output"]
SHOWN += ["default_rate_households", "spread_firms"]


def bust(economy):
    """Levels in per cent of where they started, and rates in points a year."""
    return economy.transition("housing_bust", periods=24).changes_in("percent", SHOWN)


# Held, so that calibration cannot meet the new requirement by changing anything else.
held = mortgage_default.economy().as_calibrated()
paths = {
    f"capital of {ratio:.0%}": bust(held.with_parameters({"banks.capital_requirement": ratio}))
    for ratio in (0.09, 0.12)
}

if __name__ == "__main__":
    plot(paths).savefig("stress_test.png")
    worst = {label: x.apply(lambda moves: max(moves, key=abs)) for label, x in paths.items()}
    print("The largest move after the bust, in per cent; rates in points a year")
    print(pd.DataFrame(worst).round(2))
