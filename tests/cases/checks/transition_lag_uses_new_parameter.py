"""In a transition, x(-1) of a formula is evaluated with the new parameter, so log_change misses the
jump in period 0, with no warning. Right: it equals the log change of the levels, or a warning or
refusal.
"""

import warnings

import numpy as np
from attrs import evolve

from equilibrium import Experiment, Report, SectoralError, log_change
from models import textbook

economy = evolve(
    textbook.economy(), reports=[Report("growth", log_change("firms.output"), "ratio")]
)
name = "firms.labour_share"
try:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        levels = economy.transition(Experiment(set={name: 0.65}), periods=3).levels
except SectoralError:
    raise SystemExit(0) from None
right = np.log(levels["firms.output"][0] / economy.steady_state()["firms.output"])
warned = any(name in str(w.message) for w in caught)
assert warned or abs(levels["growth"][0] - right) < 1e-9, (levels["growth"][0], right)
