"""An Experiment that doubles banks.loans.spread (a calibration target's value) returns a flat path
with no warning. Right: the loan rate moves, or a warning or a refusal names the parameter.
"""

import warnings

from equilibrium import Experiment, SectoralError
from models import textbook

economy = textbook.economy().replace(banks="monopolistic")
try:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        path = economy.transition(Experiment(scale={"banks.loans.spread": 2}), periods=4)
except SectoralError:
    raise SystemExit(0) from None
said = " ".join([*path.notes, *(str(w.message) for w in caught)])
largest = path.changes.abs().to_numpy().max()
assert largest > 1e-6 or "banks.loans.spread" in said, f"largest change {largest:.1e}; {said}"
