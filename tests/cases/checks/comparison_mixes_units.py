"""Comparison.irf labels a column with the first bank's unit: calvo's bank_profits (-21, per cent)
is labelled "100 x deviation", as in the README's own line-up. Right: one unit a column, or a true
label.
"""

from equilibrium import compare
from models import textbook

comparison = compare(textbook.economy(), ["frictionless", "calvo"])
table = comparison.irf("monetary", 2)
shown, label = table.loc[("calvo", 0), "bank_profits"], table.attrs["units"]["bank_profits"]
level = comparison.solutions["calvo"].irf("monetary", 2, units="level")["bank_profits"][0]
assert label != "100 x deviation" or abs(shown - 100 * level) < 1e-9, (label, shown, 100 * level)
