"""The units in which deviations from the steady state are shown."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.statements import A_YEAR
from equilibrium.errors import unknown

NOTHING = 1e-12
"""A level below this has no percentage."""

ABSOLUTE = "100 x deviation"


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
        elif unit in A_YEAR:
            shown.append((100.0 * periods_per_year, "points a year"))
        elif unit == "ratio":
            shown.append((100.0, "points"))
        elif abs(level) < NOTHING:  # nothing to take a percentage of
            shown.append((100.0, ABSOLUTE))
        else:
            shown.append((100 / abs(level), "per cent"))
    return np.array([factor for factor, _ in shown]), [label for _, label in shown]


def with_units(frame: pd.DataFrame, factors: Array, labels: Sequence[str]) -> pd.DataFrame:
    """Absolute deviations in their units, which the table then carries along."""
    shown = pd.DataFrame(frame.to_numpy() * factors + 0.0, frame.index, frame.columns)
    shown.attrs["units"] = dict(zip(frame.columns, labels, strict=True))
    shown.attrs["factors"] = dict(zip(frame.columns, factors.tolist(), strict=True))
    return shown


def in_common_units(frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Tables that can stand side by side. Where a column's units differ, all become absolute.

    That happens when a level is zero in one economy, and so has no percentage there.
    """
    labels: dict[str, set[str]] = {}
    for frame in frames.values():
        for name, label in frame.attrs.get("units", {}).items():
            labels.setdefault(name, set()).add(label)
    mixed = {name for name, found in labels.items() if len(found) > 1}
    if not mixed or not all("factors" in frame.attrs for frame in frames.values()):
        return dict(frames)
    alike = {key: frame.copy() for key, frame in frames.items()}
    for frame in alike.values():
        for name in mixed.intersection(frame.columns, frame.attrs["factors"]):
            frame[name] *= 100 / frame.attrs["factors"][name]
            frame.attrs["units"] = {**frame.attrs["units"], name: ABSOLUTE}
            frame.attrs["factors"] = {**frame.attrs["factors"], name: 100.0}
    return alike
