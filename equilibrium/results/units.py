"""The units in which deviations from the steady state are shown."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from equilibrium.assemble.accounts.gdp import gdp_sign
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.statements import A_YEAR
from equilibrium.errors import unknown

NOTHING = 1e-12
"""A level below this has no percentage."""

STILL = 1e-9
"""A smaller response, in the units that are shown, is rounding error."""

ABSOLUTE, PER_CENT, OF_GDP = "100 x deviation", "per cent", "per cent of GDP"


class _Usual(str):
    """A default that can be told from the same word typed."""


USUAL = _Usual("percent")
"""Per cent and annual points. A Dynare file keeps its own units, unless "percent" is typed."""


def display_units(
    model: Model,
    names: Sequence[str],
    levels: Array,
    periods_per_year: int,
    units: str,
    point: Array | None = None,
) -> tuple[Array, list[str]]:
    """The factor that turns each absolute deviation into ``units``, and its label.

    The units "gdp" need the steady state, as a ``point``.
    """
    if units not in ("percent", "level", "gdp"):
        raise unknown("units", units, ("percent", "level", "gdp"))
    shown, asked = [], model.as_given and units == "percent" and units is not USUAL
    for name, level in zip(names, levels, strict=True):
        unit = "level" if units == "level" else model.named[name].unit
        unit = "percent" if asked and unit == "level" else unit
        if units == "gdp" and point is not None and (share := share_of_gdp(model, name, point)):
            shown.append((100 * share, OF_GDP))
        elif unit == "level":
            shown.append((1.0, "deviation"))
        elif unit in A_YEAR:
            shown.append((100.0 * periods_per_year, "points a year"))
        elif unit == "ratio":
            shown.append((100.0, "points"))
        elif abs(level) < NOTHING:  # nothing to take a percentage of
            shown.append((100.0, ABSOLUTE))
        else:
            shown.append((100 / abs(level), PER_CENT))
    return np.array([factor for factor, _ in shown]), [label for _, label in shown]


def share_of_gdp(model: Model, name: str, point: Array) -> float:
    """What one unit of a balance is of its region's GDP. It is zero for any other name."""
    report = model.named[name]
    if report.balance.is_zero:
        return 0.0
    region = next((word for word in name.split(".") if word in model.regions), "")
    entries, _, foreign = model.system.ledger(region)
    signs = [gdp_sign("production", entry, entry.sector in foreign) for entry in entries]
    gdp = model.ledger(region).values(point)[: len(entries)] @ signs
    price = model.prices_of_balances.values(point)[model.balances.index(name)]
    return float(price / gdp) if gdp > NOTHING else 0.0


def near_zero(model: Model, names: Sequence[str], point: Array) -> list[str]:
    """A note on each balance that is too small a base for a percentage."""
    notes = []
    for name in (name for name in names if model.named[name].unit == "percent"):
        if share := share_of_gdp(model, name, point):
            size = 100 * share * float(model.quantities([name]).values(point)[0])
            if NOTHING < abs(size) < 1:
                notes.append(
                    f"{name} is only {size:.2g}% of GDP, so its percentages are large. For per "
                    "cent of GDP, give --units gdp."
                )
    return notes


def with_units(frame: pd.DataFrame, factors: Array, labels: Sequence[str]) -> pd.DataFrame:
    """Absolute deviations in their units, which the table then carries along."""
    shown = pd.DataFrame(frame.to_numpy() * factors + 0.0, frame.index, frame.columns)
    shown.attrs["units"] = dict(zip(frame.columns, labels, strict=True))
    shown.attrs["factors"] = dict(zip(frame.columns, factors.tolist(), strict=True))
    return shown


def in_common_units(
    frames: Mapping[str, pd.DataFrame], *, zeros_yield: bool = True
) -> dict[str, pd.DataFrame]:
    """Tables that can stand side by side. Where a column's units differ, all become absolute.

    That happens when a level is zero in one economy, and so has no percentage there. If it also
    never moves there, it is zero in any unit, and with ``zeros_yield`` it takes the others'.
    """
    labels: dict[str, set[str]] = {}
    for frame in frames.values():
        for name, label in frame.attrs.get("units", {}).items():
            labels.setdefault(name, set()).add(label)
    mixed = [name for name, units_used in labels.items() if len(units_used) > 1]
    if not mixed or not all("factors" in frame.attrs for frame in frames.values()):
        return dict(frames)
    alike = {key: frame.copy() for key, frame in frames.items()}
    for name in mixed:
        having = [frame for frame in alike.values() if name in frame]
        moving = [x for x in having if not (zeros_yield and abs(x[name]).max() < STILL)]
        if len(units := {frame.attrs["units"][name] for frame in moving}) != 1:
            units = {ABSOLUTE}
            for frame in having:
                frame[name] *= 100 / frame.attrs["factors"][name]
                frame.attrs["factors"] = {**frame.attrs["factors"], name: 100.0}
        for frame in having:
            frame.attrs["units"] = {**frame.attrs["units"], name: min(units)}
    return alike
