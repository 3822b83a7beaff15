"""A digital currency at three holding limits: what it costs the banks, and how it tames a flight.

The limits are per person, where a quarter's output is 2.4. Without one, people would hold 0.44.
"""

import pandas as pd

from equilibrium import plot
from models import digital_currency

without = digital_currency.economy("none").steady_state()
unlimited = digital_currency.economy("unremunerated")
solutions = {
    f"limit {limit}": unlimited.with_parameters({"digital_currency.holding_limit": limit}).solve()
    for limit in (0.1, 0.25, 0.4)
} | {"no limit": unlimited.solve()}

names = ["deposits", "loans", "bank_profits", "output"]
changes = pd.DataFrame(
    {label: 100 * (x.steady_state[names] / without[names] - 1) for label, x in solutions.items()}
)

if __name__ == "__main__":
    print("The steady state against no digital currency, in per cent")
    print(changes.round(2))
    shown = ["digital_currency", "deposits", "liquidity_premium"]
    flights = {label: x.irf("flight", names=shown) for label, x in solutions.items()}
    plot(flights).savefig("holding_limits.png")
