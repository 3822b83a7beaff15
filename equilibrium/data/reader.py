"""Files and DataFrames in, checked observables out."""

from __future__ import annotations

import os
import unicodedata
import warnings
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import pandas as pd
from attrs import frozen

from equilibrium.data.columns import Column, proven_marks
from equilibrium.data.dates import consecutive, frequency, parse_date
from equilibrium.data.files import Sheet, read_sheets, tidy
from equilibrium.data.layout import (
    Dated,
    dated_columns,
    find_header,
    is_date_name,
    no_table,
    read_table,
)
from equilibrium.data.recipes import Recipes, span
from equilibrium.data.sample import Sample
from equilibrium.errors import DataError, SectoralWarning, unknown


def read_data(
    path: str | os.PathLike[str],
    columns: Mapping[str, str] | None = None,
    *,
    sample: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read time series from a CSV, TSV, xlsx or xls file of at most 10 MB.

    Parameters
    ----------
    path
        A table with a row of names and a column of monthly, quarterly or annual dates.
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
    """
    if decimal not in (None, ".", ","):
        raise DataError(f"The option `decimal` must be '.' or ',', not {decimal!r}.")
    where = os.fspath(path)
    try:
        chosen, header = _choose_sheet(read_sheets(Path(path).expanduser(), encoding), sheet)
        where += f", sheet {chosen.name!r}" if chosen.name else ""
        table = _Table(read_table(chosen, *header), decimal, chosen.separator)
        guessed = [name for name in table.names if not name.isascii()]
        if chosen.encoding_guessed and guessed:
            _warn(
                f"{where} is not UTF-8, and was read as Western European text. If the name "
                f"{guessed[0]!r} looks wrong, set the option `encoding`, such as 'cp1250'."
            )
        return _observables(table, columns, Sample.parse(sample))
    except DataError as error:
        error.args = (f"{where}: {error}",)
        raise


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
    return _observables(_Table(_frame_columns(data), None, ","), columns, Sample.parse(sample))


def _frame_columns(frame: pd.DataFrame) -> list[Dated]:
    rows = list(range(1, len(frame) + 1))

    def column(name: object, values: pd.Series | pd.Index) -> Column:
        return Column(tidy(str(name)), [tidy(cell) for cell in values.tolist()], rows)

    if isinstance(frame.index, pd.MultiIndex):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [column(name, values) for name, values in frame.items()]
    index = column(frame.index.name or "index", frame.index)
    numbered = pd.api.types.is_integer_dtype(frame.index)
    if not numbered and parse_date(index.cells[0]):
        return dated_columns(index, columns)
    candidates = [c for c in columns if is_date_name(c.name)]
    candidates += [c for c in columns if parse_date(c.cells[0]) and c.is_text()]
    if candidates:
        return dated_columns(candidates[0], [c for c in columns if c is not candidates[0]])
    if not numbered or index.name.casefold() == "year":
        return dated_columns(index, columns)
    periods = consecutive(pd.Index(index.cells), index)
    return [Dated(c, periods) for c in columns]


def _choose_sheet(sheets: list[Sheet], name: str | None) -> tuple[Sheet, tuple[int, int]]:
    if name is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        sheets = [sheet for sheet in sheets if _fold(sheet.name) == _fold(str(name))]
        if not sheets:
            raise DataError(str(unknown("sheet", name, names)))
    tables = [(sheet, header) for sheet in sheets if (header := find_header(sheet))]
    if not tables:
        raise no_table(max(sheets, key=lambda sheet: len(sheet.rows), default=Sheet([])))
    if len(tables) > 1:
        listed = ", ".join(repr(sheet.name) for sheet, _ in tables)
        raise DataError(f"Several sheets hold data: {listed}. Choose one with the option `sheet`.")
    return tables[0]


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", tidy(name)).casefold().replace(" ", "_")


def _warn(message: str) -> None:
    warnings.warn(message, SectoralWarning, stacklevel=3)


@frozen(slots=False)
class _Table:
    """Columns that become numbers on demand, so that a flaw in an unused one stops nothing."""

    columns: list[Dated]
    decimal: str | None
    separator: str | None

    @property
    def names(self) -> list[str]:
        return [dated.column.name for dated in self.columns]

    @cached_property
    def usual_mark(self) -> str | None:
        marks = {mark for dated in self.columns for mark in proven_marks(dated.column.cells)}
        if not marks and self.separator == ",":
            # Between commas, 1.234 is a decimal; a quoted "1,234" could still be either.
            commas = any("," in str(c) for dated in self.columns for c in dated.column.cells)
            return None if commas else "."
        return marks.pop() if len(marks) == 1 else None

    def matches(self, name: str) -> list[Dated]:
        exact = [dated for dated in self.columns if dated.column.name == name]
        return exact or [d for d in self.columns if _fold(d.column.name) == _fold(name)]

    def series(self, name: str) -> pd.Series:
        found = self.matches(name)
        if not found:
            raise DataError(str(unknown("column", name, self.names)), column=name)
        if len(found) > 1:
            raise DataError(f"{len(found)} columns are named {name!r}. Rename one.", column=name)
        values = found[0].column.numbers(self.decimal, self.usual_mark)
        return pd.Series(values, found[0].index).sort_index()


def _observables(table: _Table, columns: Mapping[str, str] | None, sample: Sample) -> pd.DataFrame:
    if not columns:
        return sample.cut(_every_series(table))
    if not isinstance(columns, Mapping) or not all(isinstance(r, str) for r in columns.values()):
        raise DataError("`columns` must map names to recipes, as in {'growth': 'dlog(gdp)'}.")
    recipes = Recipes(table.series, sample)
    series = {}
    for name, recipe in columns.items():
        try:
            series[name] = (table.series if table.matches(recipe) else recipes.evaluate)(recipe)
        except DataError as error:
            error.args = (f"In the recipe {name} = {recipe[:80]}: {error}",)
            raise
    if len({frequency(s.index) for s in series.values()}) > 1:
        raise DataError(
            f"The series differ in frequency: {_frequencies(series)}. "
            "Put quarterly(...) round the monthly ones, and leave out annual ones."
        )
    frame = sample.cut(span(series))
    for name in frame.columns[frame.isna().all()]:
        raise DataError(
            f"The recipe {name} = {columns[name]} has no value from {frame.index[0]} to "
            f"{frame.index[-1]}. Choose another sample, or leave the series out.",
            column=name,
        )
    # An open end of the sample stops where the values do, as after a first difference.
    first = None if sample.first else frame.first_valid_index()
    last = None if sample.last else frame.last_valid_index()
    return frame.loc[first:last]


def _every_series(table: _Table) -> pd.DataFrame:
    names = [dated.column.name for dated in table.columns if not dated.column.is_text()]
    if not names:
        raise DataError("There is no column of numbers beside the dates.")
    series = {name: table.series(name) for name in names}
    kinds = {frequency(s.index) for s in series.values()}
    if len(kinds) > 1:
        if "undated" in kinds:
            raise DataError(f"Only some series have dates: {_frequencies(series)}.")
        _warn(
            f"The series differ in frequency: {_frequencies(series)}. Each value stands at the end "
            "of its period. Choose series with recipes, such as quarterly(...) of a monthly one."
        )
        finest = "M" if "monthly" in kinds else "Q"
        series = {name: s.set_axis(s.index.asfreq(finest, "end")) for name, s in series.items()}
    return span(series)


def _frequencies(series: dict[str, pd.Series]) -> str:
    examples = {frequency(s.index): name for name, s in reversed(series.items())}
    return ", ".join(f"{name} is {kind}" for kind, name in examples.items())
