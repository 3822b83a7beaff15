"""Which column of the data belongs to which observable."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import pandas as pd

from equilibrium.declare.composition import Composition, equation_list_in
from equilibrium.declare.gathering import gathered
from equilibrium.declare.statements import Observable
from equilibrium.errors import DataError
from equilibrium.pipeline import model_of

_PERIODS_A_YEAR = {"M": 12, "Q": 4, "Y": 1, "A": 1}


def observables_of(economy: Composition) -> dict[str, Observable]:
    alive = model_of(economy).observables
    return {series.name: series for series in gathered(economy).observables if series.name in alive}


def find_column(name: str, columns: Iterable[str], taken: Collection[str] = ()) -> str | None:
    """The column called `name`, or else the one that differs only in case or in spaces.

    Columns that are `taken` answer to their exact name alone.
    """
    alike = [column for column in columns if _loosely(column) == _loosely(name)]
    if name in alike:
        return name
    alike = [column for column in alike if column not in taken]
    if len(alike) > 1:
        raise DataError(
            f"{name!r} could be the column {' or '.join(map(repr, alike))}. Spell it exactly as "
            "the data do, or rename a column.",
            series=alike,
        )
    return alike[0] if alike else None


def match_columns(economy: Composition, data: pd.DataFrame) -> dict[str, str]:
    """For each observable that has values in `data`, the name of its column there."""
    spellings = {
        name: [series.column, name] if series.column else [name]
        for name, series in observables_of(economy).items()
    }
    taken = {names[0] for names in spellings.values()}
    matched = {}
    for name, names in spellings.items():
        for spelling in names:
            column = find_column(spelling, data.columns, taken - set(names))
            if column is not None and data[column].notna().any():
                matched[name] = column
                break
    return matched


def require_frequency(economy: Composition, data: pd.DataFrame) -> None:
    """A Dynare file does not say how long its period is, so it takes data of any frequency."""
    if isinstance(data.index, pd.PeriodIndex) and not equation_list_in(economy):
        frequency = _PERIODS_A_YEAR[data.index.freqstr[0]]
        if frequency != economy.periods_per_year:
            hint = " Convert them with the recipe quarterly(x)." if frequency == 12 else ""
            raise DataError(
                f"The data have {frequency} period(s) a year, but the economy has "
                f"{economy.periods_per_year}.{hint}"
            )


def _loosely(name: object) -> str:
    return str(name).casefold().replace(" ", "_")
