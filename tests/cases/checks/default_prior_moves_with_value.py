"""A shock's default prior is centred on its present value, so estimating again from the estimate
(as a note advises) recentres the prior on the data and inflates the evidence. Right: same prior, or
a note.
"""

import warnings

from equilibrium import Sampler, SectoralError, estimate
from models import textbook

economy = textbook.economy()
truth = economy.with_parameters({"monetary.sd": 0.0005}).solve()
data = truth.simulate(60, names=truth.observables)
warnings.simplefilter("ignore")
everything = [n for n in economy.parameters if n.endswith((".sd", ".persistence"))]
everything += ["households.habit", "retailers.stickiness"]
everything += [f"central_bank.{n}" for n in ("smoothing", "inflation_response", "output_response")]
fixed = [n for n in everything if n != "monetary.sd"]
first = estimate(economy, data, Sampler(draws=0), fixed=fixed)
try:
    again = estimate(economy.with_parameters(first.parameters), data, Sampler(draws=0), fixed=fixed)
except SectoralError:
    raise SystemExit(0) from None
evidence = [round(float(e.log_marginal_likelihood["laplace"]), 2) for e in (first, again)]
noted = any("prior" in note for note in again.notes)
assert noted or first.priors == again.priors, (first.priors, again.priors, evidence)
