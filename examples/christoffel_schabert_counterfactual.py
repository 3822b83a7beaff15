"""The policy rate without money shocks (Christoffel and Schabert, section 6).

Run it with the folder that holds christoffel_schabert_observables.csv. The parameters are the
paper's modes.
"""

import sys
from pathlib import Path

from equilibrium import plot, smooth
from models import christoffel_schabert

data = Path(sys.argv[1]) / "christoffel_schabert_observables.csv"
history = smooth(christoffel_schabert.economy("i"), data)
paths = {
    "All shocks": history.smoothed("policy_rate").loc["1999Q1":],
    "No money shocks": history.counterfactual("money", "policy_rate").loc["1999Q1":],
}
gap = paths["All shocks"] - paths["No money shocks"]
print("What money shocks add to the policy rate, in points a year:")
print(gap.groupby(gap.index.year).mean().round(2).to_string(header=False))
plot(paths).savefig("policy_rate.png")
