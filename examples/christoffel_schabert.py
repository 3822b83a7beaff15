"""Christoffel and Schabert: Tables 3 to 6, and Figures 1 to 4, written to the current folder."""

import pandas as pd

from equilibrium import plot
from models import christoffel_schabert

PANELS = [
    *("policy_rate", "loan_rate", "deposit_rate", "inflation", "output", "consumption"),
    *("investment", "wage", "reserves", "loans", "deposits", "hours"),
]
solutions = {v: christoffel_schabert.economy(v).solve() for v in ("i", "ii", "iii")}
rows = solutions["i"].observables[:9]

moments = {v: s.moments(names=rows)[["std", "corr_output_growth"]] for v, s in solutions.items()}
print("Table 3", pd.concat(moments, axis=1).round(2).to_string(), sep="\n")
for number, (variant, solution) in enumerate(solutions.items(), start=4):
    shares = solution.variance(names=rows)
    print(f"\nTable {number}, variant {variant}", shares.round(2).to_string(), sep="\n")

for figure, shock, variants in (
    (1, "monetary", ("i", "ii")),
    (2, "money", ("i",)),
    (3, "money", ("ii",)),
    (4, "banking_cost", ("i", "ii")),
):
    paths = {variant: solutions[variant].irf(shock, names=PANELS) for variant in variants}
    plot(paths).savefig(f"christoffel_schabert_figure_{figure}.png")
