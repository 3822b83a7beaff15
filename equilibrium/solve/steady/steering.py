"""Move a point towards rough values that the user gave for names which are not unknowns."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from equilibrium.assemble.equations.standard_form import resting
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.solve.steady.newton import Subsystem

_STEPS = 30
_INSISTENCE = 100  # the weight of a wish, against an equation's


class Steering:
    """Least squares on the steady state's equations together with the wishes."""

    def __init__(self, model: Model, whole: Subsystem, wishes: Mapping[str, float]) -> None:
        system, self._whole = model.system, whole
        self._misses = model.at_rest(
            (resting(system.quantities[name].formula, system.carried) - value) / (abs(value) or 1)
            for name, value in wishes.items()
        )

    def distance(self, point: Array) -> float:
        return float(np.linalg.norm(self._misses.values(point)))

    def towards(self, point: Array) -> Array:
        """A rough point at which the wishes hold, and the equations as nearly as they then can."""
        whole, point = self._whole, point.copy()
        with np.errstate(all="ignore"):
            z = whole.coordinates(point)
            for _ in range(_STEPS):
                stretch = whole.move(point, z)
                slopes = whole.slopes(point, stretch)
                wished = self._misses.jacobian(point) * stretch
                lengths = np.linalg.norm(wished, axis=1)
                weights = np.r_[1 / whole.row_sizes(slopes), _INSISTENCE / (lengths + 1e-12)]
                matrix = weights[:, None] * np.r_[whole.dense(slopes), wished]
                gaps = weights * np.r_[whole.residuals(point), self._misses.values(point)]
                if not (np.isfinite(matrix).all() and np.isfinite(gaps).all()):
                    break
                step = -np.linalg.lstsq(matrix, gaps, rcond=None)[0]
                if abs(step).max() < 1e-3:
                    break
                z += step / max(1, abs(step * whole.bounded).max())
        return point
