"""A chain's stored position depends on the parameter's declared range, which the run does not
record. After the range changes, the draws jump from 2 to 59. Right: the same posterior, or a
refusal.
"""

import tempfile
import warnings

from attrs import evolve, frozen

from equilibrium import Normal, Sampler, SectoralError, estimate, parameter
from models import textbook
from sectors import CentralBank


def economy(between):
    @frozen(kw_only=True)
    class Mine(CentralBank):
        inflation_response: float = parameter(2.0, "response", between=between)

    mine = textbook.economy().replace(central_bank=Mine(output_response=0.1))
    return evolve(mine, priors={"central_bank.inflation_response": Normal(2, 0.3)})


warnings.simplefilter("ignore")
truth, folder = textbook.economy().solve(), tempfile.mkdtemp()
data = truth.simulate(60, names=truth.observables)
estimate(economy((1, 10)), data, Sampler(draws=1000, warmup=0, chains=1, workers=1), folder=folder)
try:
    more = Sampler(draws=2000, chains=1, workers=1)
    draws = estimate(economy((1, 1000)), data, more, folder=folder, resume=True).draws
except SectoralError:
    raise SystemExit(0) from None
assert draws.to_numpy().max() < 4, draws.max()
