"""Liberati: note 28, Propositions 4 and 5, and Figures 2 to 7, written to the current folder."""

import pandas as pd

from equilibrium import plot
from models import liberati

PANELS = [
    *("output", "hours", "wage", "inflation", "policy_rate", "loan_rate", "credit_spread"),
    *("credit_vacancies", "credit_lines", "credit_tightness", "finding_rate", "filling_rate"),
]
RATES = ["policy_rate", "loan_rate", "credit_spread"]


def impact(solution):
    """The paper measures these in logs of gross rates."""
    gross = 1 + solution.steady_state[RATES[:2]]
    monetary = solution.irf("monetary", units="level").loc[0, RATES[:2]] / gross
    spread = solution.irf("technology", units="level")["credit_spread"][0]
    return {
        "pass-through": monetary["loan_rate"] / monetary["policy_rate"],
        "spread after technology, %": 100 * spread / solution.steady_state["credit_spread"],
    }


economy = liberati.economy()
benchmark = economy.solve()
note = ["finding_rate", "filling_rate", "loan_rate", "wage", "credit_lines", "searching_firms"]
print("Note 28", benchmark.steady_state[note].round(4), sep="\n")
for figure, shock, sign in (2, "monetary", -1), (4, "technology", 1), (6, "credit", 1):
    plot(benchmark.irf(shock, size=sign, names=PANELS)).savefig(f"liberati_figure_{figure}.png")

by_power = {
    f"z = {power}": economy.with_parameters({"banks.loans.firm_power": power}).solve()
    for power in (0.95, 0.8622, 0.8, 0.7, 0.6)
}
by_bank = {bank: liberati.economy(bank).solve() for bank in list(liberati.VARIANTS)[1:]}
for title, solutions in ("By the power of firms", by_power), ("By bank", by_bank):
    print(
        f"\n{title}", pd.DataFrame({k: impact(s) for k, s in solutions.items()}).round(3), sep="\n"
    )

for figure, solutions, shock, sign in (
    ("3", by_power, "monetary", -1),
    ("5", by_power, "technology", 1),
    ("7_monetary", by_bank, "monetary", -1),
    ("7_technology", by_bank, "technology", 1),
):
    paths = {label: s.irf(shock, size=sign, names=RATES) for label, s in solutions.items()}
    plot(paths).savefig(f"liberati_figure_{figure}.png")
