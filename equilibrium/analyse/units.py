"""The units in which deviations from the steady state are shown."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import unknown


def display_units(
    model: Model, names: Sequence[str], levels: Array, periods_per_year: int, units: str
) -> tuple[Array, list[str]]:
    """The factor that turns each absolute deviation into ``units``, and its label."""
    if units not in ("percent", "level"):
        raise unknown("units", units, ("percent", "level"))
    shown = []
    for name, level in zip(names, levels, strict=True):
        unit = "level" if units == "level" else model.system.quantities[name].unit
        if unit == "level":
            shown.append((1.0, "deviation"))
        elif unit == "rate":
            shown.append((100.0 * periods_per_year, "points a year"))
        elif unit == "ratio":
            shown.append((100.0, "points"))
        elif abs(level) < 1e-12:  # nothing to take a percentage of
            shown.append((100.0, "100 x deviation"))
        else:
            shown.append((100 / abs(level), "per cent"))
    return np.array([factor for factor, _ in shown]), [label for _, label in shown]
