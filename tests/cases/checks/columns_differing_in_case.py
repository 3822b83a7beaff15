"""With data columns "R" and "r", the observable with column="R" is silently given "r".
Right: the exact match wins, or a refusal."""

import warnings

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium import Observable, SectoralError, deviation, smooth
from models import textbook

economy = evolve(textbook.economy(), observables=[Observable("R", deviation("policy_rate"))])
draws = 0.003 * np.random.default_rng(0).standard_normal((40, 2))
data = pd.DataFrame(draws, columns=["R", "r"])
warnings.simplefilter("ignore")
try:
    history = smooth(economy, data)
except SectoralError as error:
    print(error)
    raise SystemExit(0) from None
assert np.allclose(history.data["R"], data["R"]), f"R was read from the column r; {history.notes}"
