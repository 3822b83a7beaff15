"""with_parameters sets a calibrated parameter; the documented replace(x=evolve(economy[x], ...))
then revives its target and discards the value, while the note still says it is set. Right: 3.0
stays.
"""

from attrs import evolve

from equilibrium import SectoralError
from models import textbook
from sectors import Household

economy = textbook.economy().replace(households=Household(steady_hours=1 / 3))
economy = economy.with_parameters({"households.labour_weight": 3.0})
try:
    solution = economy.replace(households=evolve(economy["households"], habit=0.5)).solve()
except SectoralError:
    raise SystemExit(0) from None
value = solution.parameters["households.labour_weight"]
print(value, solution.notes)
assert value == 3.0
