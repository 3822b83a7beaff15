"""With real contracts the bank sets the real rate equal to the nominal policy rate. Output then
falls 0.324 after a tightening, and a passive rule is determinate. Right: 0.415, as with nominal or
indexed contracts.
"""

from attrs import evolve

from models import textbook
from sectors import Deposits, Loans

host, impact = textbook.economy().replace(banks="frictionless"), {}
for contract in ("indexed", "real"):
    markets = [Loans("loans", contract=contract), Deposits("deposits", contract=contract)]
    impact[contract] = evolve(host, markets=markets).solve().irf("monetary")["output"][0]
assert abs(impact["real"] - impact["indexed"]) < 1e-8, impact
