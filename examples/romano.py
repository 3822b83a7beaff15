"""Romano: the impact responses of section 5, and Figures 1 to 3, written to the current folder."""

from equilibrium import plot
from models import romano

PANELS = [
    *("consumption", "hours", "nominal_wage", "price_level"),
    *("policy_rate", "loan_rate", "loans", "deposits"),
]
solution = romano.economy().solve()
print(*solution.notes)
print("\nOn impact: per cent, and points a year for rates")
print(solution.irf(periods=1, names=PANELS).droplevel("period").T.round(4))
for figure, shock in enumerate(("monetary", "technology", "loan_elasticity"), start=1):
    plot(solution.irf(shock, names=PANELS)).savefig(f"romano_figure_{figure}.png")
