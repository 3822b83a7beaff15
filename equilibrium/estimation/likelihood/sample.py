"""The part of the data that a Dynare file estimates on."""

from __future__ import annotations

import os
from collections.abc import Iterable

import pandas as pd

from equilibrium.data import as_data, read_data
from equilibrium.declare.composition import Composition
from equilibrium.declare.estimation_setup import EstimationSetup
from equilibrium.errors import DataError, InputError, listing
from equilibrium.pipeline import compile_economy


def series_for(
    setup: EstimationSetup, data: pd.DataFrame | str | os.PathLike[str] | None
) -> pd.DataFrame:
    """The user's ``data``, or else those that the file names."""
    if setup.refusal:
        raise InputError(setup.refusal)
    if data is not None:
        return as_data(data)
    if setup.data is None:
        raise InputError(
            setup.data_refusal or "Give the series with --data FILE, or data= in Python."
        )
    return read_data(setup.data, sheet=setup.sheet)


def sample_of(setup: EstimationSetup, data: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows that count, and a note on what was done to them."""
    first, last = setup.first_row, setup.first_row - 1 + (setup.rows or 1)
    if last > len(data):
        raise DataError(
            f"The file's first_obs and nobs need {last} rows, and the data have {len(data)}. "
            "Change those options, or choose the rows with --sample."
        )
    rows, done = data.iloc[first - 1 : last if setup.rows else None], []
    if len(rows) < len(data):
        span = f"{rows.index[0]}:{rows.index[-1]}"
        done.append(f"the sample is {len(rows)} of {len(data)} rows, as with --sample {span}")
    if setup.demeaned:
        rows = rows - rows.mean()
        done.append("each series loses its mean")
    if setup.presample:
        done.append(f"the likelihood leaves out the first {setup.presample} period(s)")
    if setup.initial_variance:
        done.append(f"its filter starts each state with a variance of {setup.initial_variance:g}")
    return rows, [f"As the file says, {'; '.join(done)}."] if done else []


def require_no_constants(economy: Composition, observed: Iterable[str]) -> None:
    """Series that have lost their means can only be of variables that rest at zero."""
    if not economy.estimation.demeaned:
        return
    levels = compile_economy(economy).at_rest().levels
    if constants := [name for name in observed if abs(levels[name]) > 1e-9]:
        raise InputError(
            f"prefilter takes the means out of the data, but the steady state of "
            f"{listing(constants)} is not zero. Remove that option, or observe a variable such as "
            f"{constants[0]} - STEADY_STATE({constants[0]})."
        )
