"""Raising the capital requirement to 12% solves management_cost again, so output falls 0.02%. With
it held, output falls 3.0%. Right: the solution says which calibrated parameters moved.
"""

from models import gerali

solution = gerali.economy().with_parameters({"banks.capital_requirement": 0.12}).solve()
assert any("management_cost" in note for note in solution.notes), solution.notes
