"""`class Impatient(Household): discount = 0.95` (no annotation, as the library writes `group =
...`) solves with 0.99. Right: 0.95 is used, or the class is refused.
"""

from equilibrium import SectoralError
from models import textbook
from sectors import Household

try:

    class Impatient(Household):
        discount = 0.95

    solution = textbook.economy().replace(households=Impatient()).solve()
except SectoralError:
    raise SystemExit(0) from None
assert solution.parameters["households.discount"] == 0.95, solution.parameters[
    "households.discount"
]
