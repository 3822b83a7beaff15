"""What to show first, where a reader has not chosen."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from equilibrium.declare.composition import Composition, placed
from equilibrium.results.stages import CompiledEconomy

_FEWEST, _MOST = 6, 10  # names


def leading_shock(economy: Composition, names: Iterable[str]) -> str | None:
    """The economy's ``main_shock``, or the first."""
    names, main = list(names), economy.main_shock
    if main in names:
        return main
    return min(names, key=lambda name: name.rpartition(".")[2] != main, default=None)


def leading_names(compiled: CompiledEconomy) -> list[str]:
    """The headline, and a quantity and a rate of each sector that can be swapped by its group.

    With regions, each has as many.
    """
    system, sectors = compiled.model.system, placed(compiled.economy)
    reported = system.reported or compiled.model.variables
    chosen = [name for name in compiled.gathered.headline if name in reported]
    words = [name.rpartition(".")[2] for name in chosen]
    # Every region's output comes before any region's consumption.
    chosen.sort(key=lambda name: words.index(name.rpartition(".")[2]))
    for declared in compiled.declarations.sectors:
        # A sector that works in several regions declares an office in each, under its own name.
        owners = (
            sectors.get(name) for name in (declared.sector, declared.sector.partition(".")[2])
        )
        if any(owner is not None and owner.group for owner in owners):
            units = {part.report.name: part.report.unit for part in declared.reports}
            chosen += [name for name in reported if units.get(name) == "percent"][:1]
            chosen += [name for name, unit in units.items() if unit == "rate"][:1]
    names = [name for name in dict.fromkeys(chosen) if name in reported]
    names += [name for name in reported if name not in names][: max(_FEWEST - len(names), 0)]
    return names[: _MOST * max(len(system.regions), 1)]


def peak_periods(responses: pd.DataFrame) -> np.ndarray:
    """The row of each column's largest response in either direction: the first, if it lasts."""
    sizes = np.nan_to_num(abs(responses.to_numpy(float)))
    return (sizes >= (1 - 1e-9) * sizes.max(axis=0)).argmax(axis=0)


def peaks(responses: pd.DataFrame) -> pd.Series:
    """Each column's largest response, with its sign."""
    rows = peak_periods(responses)
    return pd.Series(responses.to_numpy(float)[rows, np.arange(len(rows))], responses.columns)
