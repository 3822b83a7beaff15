"""Gerali et al.: the steady-state rates, and Figures 4, 5 and 8, written to the current folder."""

import pandas as pd

from equilibrium import plot
from models import gerali

PANELS = [
    *("policy_rate", "loan_rate_households", "loan_rate_firms", "deposit_rate"),
    *("loans_households", "loans_firms", "deposits", "inflation"),
    *("output", "consumption", "investment", "bank_capital"),
]
solutions = {v.upper(): gerali.economy(v).solve() for v in ("bk", "sr", "fr", "ff", "qnk")}

rates = {label: 400 * s.steady_state[PANELS[:4]] for label, s in solutions.items()}
print("Steady-state rates, per cent a year", pd.DataFrame(rates).round(2), sep="\n")

fifty_points = 0.005 / 4 / solutions["BK"].parameters["monetary.sd"]
tightening = {k: s.irf("monetary", size=fifty_points, names=PANELS) for k, s in solutions.items()}
technology = {k: s.irf("technology", names=PANELS) for k, s in solutions.items()}
plot(tightening).savefig("gerali_figure_4.png")
plot(technology).savefig("gerali_figure_5.png")

crunch = {}
for label, variant in ("estimated", "bk_crunch"), ("ten times the cost", "bk_crunch_stiff"):
    solution = gerali.economy(variant).solve()
    five_per_cent = -5 / solution.irf("bank_capital_loss")["bank_capital"][0]
    crunch[label] = solution.irf("bank_capital_loss", size=five_per_cent, names=PANELS)
plot(crunch).savefig("gerali_figure_8.png")

output = {
    "trough after a tightening": {k: paths["output"].min() for k, paths in tightening.items()},
    "peak after technology": {k: paths["output"].max() for k, paths in technology.items()},
    "quarter of that peak": {k: paths["output"].idxmax() + 1 for k, paths in technology.items()},
}
print("\nOutput, per cent", pd.DataFrame(output).round(3), sep="\n")
print("\nAfter a 5% loss of bank capital", crunch["estimated"]["output"][::4].round(3), sep="\n")
