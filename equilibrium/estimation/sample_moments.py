"""The data's moments beside the model's."""

from __future__ import annotations

import os
from collections.abc import Iterator

import numpy as np
import pandas as pd

from equilibrium.data import as_data
from equilibrium.data.transforms import hp
from equilibrium.declare.parts.fields import Names, names_in
from equilibrium.economy import Economy
from equilibrium.errors import DataError, InputError, listing, unknown, warn
from equilibrium.estimation.likelihood.columns import (
    find_column,
    match_columns,
    observables_of,
    require_frequency,
)
from equilibrium.notes import Notes
from equilibrium.results.moments.cycles import smoothing_of
from equilibrium.results.solution import Solution
from equilibrium.results.units import PER_CENT

_FORMS = ("levels", "logs", "percent")
_FEWEST = 8  # values
_APART = 4  # times: standard deviations that differ by more are probably in other units


def compare_moments(
    economy: Economy | Solution,
    data: pd.DataFrame | str | os.PathLike[str],
    *,
    filter: str | None = None,
    smoothing: float | None = None,
    lags: int = 2,
    names: Names = None,
    data_in: str | None = None,
) -> pd.DataFrame:
    """``Solution.moments``, with the data's beside each column, as in ``std`` and ``std_data``.

    Parameters
    ----------
    data
        A table or a file. A column is an observable, in the units that estimation takes, or else
        it has the name of a reported variable. Rates are then in per cent a year, ratios in per
        cent, and balances in per cent of GDP.
    filter, smoothing
        As for ``Solution.moments``. The data go through the same filter, and a trend that shocks
        move is put back into the model's series first.
    names
        The rows, of which correlations are with the first. By default, those that the data have.
    data_in
        How reported quantities, such as output, are given: in "levels" (the default), in natural
        "logs", or in "percent", as 100 times a log or a deviation is. Giving this says that a
        column is the reported variable, even if an observable looks for a column of that name.

    Returns
    -------
    pandas.DataFrame
        ``attrs["notes"]`` says how each column was read, and ``attrs["units"]`` has each row's.
    """
    if data_in not in (None, *_FORMS):
        raise unknown("form of the data", data_in, _FORMS)
    if not isinstance(economy, Economy | Solution):
        raise InputError(
            f"Moments are of an Economy or a Solution, not a {type(economy).__name__}."
        )
    solution, data = economy.solve() if isinstance(economy, Economy) else economy, as_data(data)
    require_frequency(solution.economy, data)
    weight = smoothing_of(filter, smoothing, solution.economy.periods_per_year)
    columns = _matched(solution, data, names_in(names), plain_first=data_in is not None)
    rows = list(dict.fromkeys(names_in(names) or columns))
    # Data hold the trend. Only a filter takes it out of them and of the model in the same way.
    model = solution.moments(
        lags=lags, units="gdp", names=rows, filter=filter, smoothing=smoothing, trend=bool(filter)
    )
    units, observables = model.attrs["units"], observables_of(solution.economy)
    quantities = [name for name in columns if units[name] == PER_CENT]

    series = pd.DataFrame(np.nan, data.index, rows)
    for name, column in columns.items():
        values = data[column] * (observables[name].scale if name in observables else 1)
        if values.count() < _FEWEST:
            raise DataError(f"{column} has {values.count()} values. Moments need {_FEWEST}.")
        if name in quantities:
            values = _in_per_cent(values, data_in or "levels")
        series[name] = values if weight is None else hp(values, weight)
    measured = _measured(series, lags)

    paired = {}
    for name in model.columns.drop("stationary"):
        paired[name] = model[name]
        if name in measured:
            paired[f"{name}_data"] = measured[name]
    table = pd.DataFrame(paired | {"observations": series.count()}, model.index)
    doubts = list(_doubts(table, quantities if weight is None and data_in != "percent" else []))
    if columns.keys() & observables.keys():  # one may leave out the trend
        doubts += [
            x for x in solution.rest.model.system.notes if getattr(x, "about", "") == "trend"
        ]
    if not filter and model.attrs.get("notes"):
        doubts.append(
            "The model's moments are net of a trend that shocks move, which no detrending of data "
            "removes. Ask for the filter 'hp', or compare growth rates."
        )
    notes = [
        *(model.attrs.get("notes", ()) if filter else ()),
        *_reading(solution, data, columns, rows, quantities, data_in or "levels"),
        *doubts,
    ]
    table.attrs = model.attrs | {"notes": Notes(notes)}
    warn(doubts)
    return table


def _matched(
    solution: Solution, data: pd.DataFrame, names: tuple[str, ...], plain_first: bool
) -> dict[str, str]:
    """The column of each name that has one. No column serves two names."""
    for name in names:
        if name not in solution.steady_state.index:
            raise unknown("variable", name, solution.steady_state.index)
    observed = match_columns(solution.economy, data)
    plain = {
        name: column
        for name in names or solution.reported
        if name not in solution.observables and (column := find_column(name, data.columns))
    }
    found: dict[str, str] = {}
    for name, column in (plain | observed if plain_first else observed | plain).items():
        if column not in found.values() and (not names or name in names):
            found[name] = column
    if not found:
        observables = observables_of(solution.economy).values()
        wanted = names or [*(x.column or x.name for x in observables), *solution.reported]
        raise DataError(
            f"No column of the data is a name of the economy. It looks for {listing(wanted, 15)}; "
            f"the data have {listing(list(map(str, data.columns)), 15)}. Rename the columns, or "
            "map them, as in --column output=GDPC1 or the `columns` of read_data."
        )
    return found


def _in_per_cent(values: pd.Series, form: str) -> pd.Series:
    if form != "levels":
        return values * (100 if form == "logs" else 1)
    if (values <= 0).any():
        when = values.index[values <= 0][0]
        raise DataError(
            f"{values.name} is {values[when]:g} in {when}, so it is no level and has no logarithm. "
            "Say what it is: --data-in logs for logs or fractions, or --data-in percent for "
            "deviations in per cent (data_in= in Python)."
        )
    return 100 * np.log(values)


def _measured(series: pd.DataFrame, lags: int) -> pd.DataFrame:
    """Each correlation is over the periods in which both of its values are known."""
    first = series.columns[0]
    table = {"std": series.std(), f"corr_{first}": series.corr(min_periods=3)[first]}
    for lag in range(1, lags + 1):
        table[f"autocorr_{lag}"] = {
            name: pd.concat([x, x.shift(lag)], axis=1).corr(min_periods=3).iloc[0, 1]
            for name, x in series.items()
        }
    return pd.DataFrame(table)


def _reading(
    solution: Solution,
    data: pd.DataFrame,
    columns: dict[str, str],
    rows: list[str],
    quantities: list[str],
    form: str,
) -> Iterator[str]:
    yield f"The data run from {data.index[0]} to {data.index[-1]}."
    observed = [name for name in columns if name in solution.observables]
    groups = {
        "as observables, in the units that estimation takes": observed,
        f"as {'deviations in per cent' if form == 'percent' else form}": quantities,
        "in the table's units, with rates in per cent a year": [
            name for name in columns if name not in (*observed, *quantities)
        ],
    }
    for how, names in groups.items():
        if names:
            yield f"Read {how}: {listing([columns[name] for name in names], 20)}."
    if absent := [name for name in rows if name not in columns]:
        yield f"The data have no column of their own for {listing(absent)}."
    if unused := [str(column) for column in data if column not in columns.values()]:
        yield f"Columns that are not used: {listing(unused, 12)}."


def _doubts(table: pd.DataFrame, undetrended: list[str]) -> Iterator[str]:
    if undetrended:
        yield (
            f"No trend was taken out of {listing(undetrended)}, so the data's moments include it. "
            "Ask for the filter 'hp', or detrend the series with a recipe."
        )
    ratios = table["std_data"] / table["std"].where(table["std"] > 0)
    apart = ratios[(ratios > _APART) | (ratios < 1 / _APART)]
    if len(apart):
        said = [f"{name} {ratio:.3g} times" for name, ratio in apart.items()]
        yield (
            f"The data's standard deviation is far from the model's: {listing(said)}. Check that "
            "they are in the units in which they were read, and see --data-in and --column."
        )
