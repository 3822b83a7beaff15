"""Capital that is bought as ordinary goods is booked as an intermediate input, so GDP lacks
investment, and the audit passes. Right: output is all that the firm makes.
"""

from equilibrium import Economy, Shock
from sectors import Capital, Firm, Household, Production

plant = Production(
    capital=Capital(capital_goods="goods"), product="goods", shock=Shock("technology")
)
values = Economy([Household(deposits=None), Firm(production=plant, loans=None)]).steady_state()
assert abs(values["output"] - values["firms.output"]) < 1e-9, values[["output", "firms.output"]]
