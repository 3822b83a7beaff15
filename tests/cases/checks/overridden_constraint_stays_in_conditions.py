"""Overriding a constraint leaves the old one inside the first-order conditions: a limit of 0.6
typed in this way gives another steady state than loan_to_value=0.6. Right: the same one, or a
refusal.
"""

from attrs import evolve

from equilibrium import INFLATION, Override, SectoralError, ref
from models import gerali

due = (1 + ref("loans_households.rate")) * ref("impatient.loans")
limit = 0.6 * ref("houses.price")(+1) * ref("impatient.housing") * INFLATION(+1)
try:
    typed = evolve(gerali.economy(), overrides=[Override("impatient.collateral", due, limit)])
    found = typed.steady_state()["loans_households"]
except SectoralError:
    raise SystemExit(0) from None
right = gerali.economy().with_parameters({"impatient.loan_to_value": 0.6}).steady_state()
assert abs(found - right["loans_households"]) < 1e-8, (found, right["loans_households"])
