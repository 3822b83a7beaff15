"""The tables and paths of a comparison, for any format."""

from __future__ import annotations

import math
from contextlib import suppress

import pandas as pd

from equilibrium.errors import InputError, notes_only, unknown
from equilibrium.policy.comparison import Comparison, shared, united
from equilibrium.results.highlights import leading_shock, peaks
from equilibrium.results.units import ABSOLUTE, OF_GDP, USUAL, in_common_units


def common_shocks(compared: Comparison) -> list[str]:
    """The shocks that all the economies have, whatever their sizes."""
    return shared(solution.shocks for solution in compared.solutions.values())


def compared_shock(compared: Comparison) -> str | None:
    first = next(iter(compared.solutions.values()))
    return leading_shock(first.economy, common_shocks(compared))


def in_full(compared: Comparison) -> Comparison:
    """The comparison, with rows also for the names that only some economies report."""
    return compared.showing(united(s.reported for s in compared.solutions.values()))


def tables_of(
    compared: Comparison, shock: str | None = None, periods: int = 20, *, brief: bool = False
) -> dict[str, pd.DataFrame]:
    """A comparison's tables by title, without those that would be empty.

    Balances are in per cent of GDP. The ``brief`` layout has the default units, and no responses.
    """
    units = USUAL if brief else "gdp"
    tables = {"Steady state (in model units; rates are net and per period)": compared.steady_state}
    shock = shock or compared_shock(compared)
    if shock is not None and compared.reported:
        with suppress(InputError):  # no policy rate, or one that this shock does not move
            title = f"Pass-through (spread, points a year; response to {shock} over policy rate's)"
            rates = compared.pass_through(shock)
            tables[title] = rates[rates.index.get_level_values("rate").isin(compared.names)]
    if compared.shocks:
        table = compared.volatility(units=units)
        title = "standard deviations under the common shocks"
        tables[f"Volatility ({title}, in {_in_brief(table)})"] = table
    if shock is not None and not brief:
        with notes_only():
            paths = compared.irf(shock, periods, units=units, trend=True)
        table = pd.DataFrame({k: peaks(paths.loc[k]) for k in paths.index.unique(0)})
        table = table.rename_axis("name")
        table.attrs = paths.attrs
        cause = f"one standard deviation of {shock}"
        if compared.scale:
            cause = f"a shock to {shock} {compared.size_in_words}"
        title = f"the largest in {periods} periods after {cause}"
        tables[f"Peak responses ({title}, in {_in_brief(table)})"] = table
    if compared.kind == "values" and len(calibration := compared.calibration):
        tables["Calibration (the parameters that are solved for their targets)"] = calibration
    return tables


def _in_brief(table: pd.DataFrame) -> str:
    """A table's units in a phrase, which names only the rows whose units are unusual."""
    text = "per cent and annual points"
    for odd in (ABSOLUTE, OF_GDP, "deviation"):
        if names := [name for name, unit in table.attrs["units"].items() if unit == odd]:
            text += f"; {odd} for {', '.join(names)}"
    return text


def paths_of(
    compared: Comparison, shock: str, periods: int, units: str = USUAL
) -> dict[str, pd.DataFrame]:
    """The responses of each economy that has the shock, with the names that it has.

    Where periods differ, ``periods`` counts the shortest, and the rows are in years.
    """
    having = {k: s for k, s in compared.solutions.items() if shock in s.shocks}
    if not having:
        raise unknown("shock", shock, united(s.shocks for s in compared.solutions.values()))
    clocks, frames = {s.economy.periods_per_year for s in having.values()}, {}
    for label, solution in having.items():
        per_year, known = solution.economy.periods_per_year, solution.steady_state.index
        if names := [name for name in compared.names if name in known]:
            count = math.ceil(periods * per_year / max(clocks))
            frames[label] = solution.irf(
                shock,
                count,
                size=compared.size_of(label, shock),
                units=units,
                names=names,
                trend=True,
            )
            if len(clocks) > 1:
                frames[label].index = pd.Index(frames[label].index / per_year, name="year")
    return in_common_units(frames)
