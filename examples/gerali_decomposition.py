"""What caused the euro area's slowdown of 2008? (Gerali et al., section 6.1)

Run it with the folder that holds gerali_observables.csv. The parameters are the paper's medians.
"""

import sys
from pathlib import Path

from equilibrium import plot, smooth
from models import gerali

history = smooth(gerali.economy(), Path(sys.argv[1]) / "gerali_observables.csv")
output = history.decomposition("output")
change = output.loc["2009Q1"] - output.loc["2007Q4"]
print(f"From 2007Q4 to 2009Q1 output moved by {change.sum():.2f} per cent, of which:")
print(change.round(2).to_string())
plot(output).savefig("output.png")
