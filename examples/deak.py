"""Deak et al.: the shares of section 3.2, and Table 1. A figure goes to the current folder."""

from equilibrium import plot
from models import deak

SHARES = ["consumption", "investment", "government", "net_exports", "wage", "profit", "capital"]
PANELS = [
    *("gdp", "consumption", "investment", "net_exports", "unemployment", "wage_resident"),
    *("international_bank_deposits", "traded_output", "nontraded_output"),
]
economy = deak.economy()
solution = economy.solve()
print(solution.calibration.to_string(), "\n\nPer cent of GDP")
print((100 * solution.steady_state[[f"{name}_share" for name in SHARES]]).round(1).to_string())

path = economy.transition("international_bank_productivity")
print(f"\n{path}\n{path.accounts.check()}")
print(path.signs().loc[PANELS])
plot(path, names=PANELS).savefig("deak_table_1.png")
