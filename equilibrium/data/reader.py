"""Files and DataFrames in, checked observables out."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from equilibrium.data.dates.sample import Sample
from equilibrium.data.formats.matfile import is_matlab
from equilibrium.data.formats.matlab import read_matlab
from equilibrium.data.formats.stata import is_stata, read_stata
from equilibrium.data.layouts.frames import frame_series
from equilibrium.data.layouts.orientation import choose_layout
from equilibrium.data.sheets import read_bytes, read_sheets
from equilibrium.data.table import Table
from equilibrium.errors import DataError, SectoralWarning


def read_data(
    path: str | os.PathLike[str],
    columns: Mapping[str, str] | None = None,
    *,
    sample: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read time series from a CSV, TSV, Excel, Stata or MATLAB file of at most 10 MB.

    Parameters
    ----------
    path
        Named series, monthly, quarterly, annual or undated. The dates may run down or across.
    columns
        A recipe for each series wanted, such as ``{"growth": "demean(dlog(GDPC1))"}``.
        By default, every column of numbers as it stands.
    sample
        The first and last period, as in ``"1998Q1:2009Q1"``. Differences are taken before the
        sample is cut; ``demean``, ``detrend`` and ``hp`` see the sample alone.
    sheet, decimal, encoding
        The worksheet's name, ``"."`` or ``","``, and a code page such as ``"cp1250"``.
        Each is needed only where the file leaves it open, and a message then asks for it.

    Returns
    -------
    pandas.DataFrame
        Floats on consecutive periods, with NaN for a missing value.

    Raises
    ------
    DataError
        With the row, the column and the cause of whatever cannot be read with certainty.

    Warns
    -----
    SectoralWarning
        About numbers that were left out, and about every guess.
    """
    if decimal not in (None, ".", ","):
        raise DataError(f"The option `decimal` must be '.' or ',', not {decimal!r}.")
    where = os.fspath(path)
    notes: list[str] = []
    try:
        content = read_bytes(Path(path).expanduser())
        if is_stata(content) or is_matlab(content):
            if sheet is not None:
                raise DataError("A Stata or MATLAB file has no sheets. Leave out `sheet`.")
            read = read_stata if is_stata(content) else read_matlab
            table = Table(read(content, notes), decimal, ",")
        else:
            layout = choose_layout(read_sheets(content, encoding), sheet, notes)
            where += f", sheet {layout.sheet.name!r}" if layout.sheet.name else ""
            table = Table(layout.read(notes), decimal, layout.sheet.separator)
            guessed = [name for name in table.names if not name.isascii()]
            if layout.sheet.encoding_guessed and guessed:
                notes.append(
                    "The file is not UTF-8, and was read as Western European text. If the name "
                    f"{guessed[0]!r} looks wrong, set the option `encoding`, such as 'cp1250'."
                )
        return table.observables(columns, Sample.parse(sample), notes)
    except DataError as error:
        error.args = (f"{where}: {error}",)
        raise
    finally:  # what was left out may be why a recipe fails
        _warn([f"{where}: {note}" for note in notes])


def as_data(
    data: pd.DataFrame | str | os.PathLike[str],
    columns: Mapping[str, str] | None = None,
    *,
    sample: str | None = None,
) -> pd.DataFrame:
    """Check a DataFrame as `read_data` checks a file, and return a clean copy; or read a path.

    The dates are the index or a column. Without any, an index of consecutive integers is kept,
    as simulated data have. Messages count rows from 1.
    """
    if isinstance(data, str | os.PathLike):
        return read_data(data, columns, sample=sample)
    if not isinstance(data, pd.DataFrame):
        raise DataError(f"Data must be a DataFrame or a path, not a {type(data).__name__}.")
    if data.empty:
        raise DataError("The DataFrame is empty.")
    notes: list[str] = []
    try:
        table = Table(frame_series(data, notes), None, ",")
        return table.observables(columns, Sample.parse(sample), notes)
    finally:
        _warn(notes)


def _warn(notes: list[str]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(note, SectoralWarning, stacklevel=3)
