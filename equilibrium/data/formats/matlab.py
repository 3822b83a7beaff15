"""The series among the variables of a MATLAB file."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium.data import words
from equilibrium.data.dates.parsing import parse_date, read_dates, run_like_dates
from equilibrium.data.formats.matfile import read_variables
from equilibrium.data.layouts.frames import frame_series
from equilibrium.data.layouts.series import Dated, listing
from equilibrium.data.sheets import MAX_CELLS, MAX_ROWS, MAX_SERIES, check_size
from equilibrium.errors import DataError

Variables = dict[str, Any]  # by their path, such as "us.gdp"


def read_matlab(content: bytes, notes: list[str]) -> list[Dated]:
    """Vectors and the columns of matrices. A struct with dates of its own is a table of its own."""
    variables = dict(_flatten(read_variables(content), ""))
    check_size(sum(v.size for v in variables.values() if _is_array(v)), MAX_CELLS, "cells")
    dated = {_parent(path) for path, value in variables.items() if _holds_dates(path, value)}
    groups: dict[str, Variables] = {}
    for path, value in variables.items():
        groups.setdefault(_parent(path) if _parent(path) in dated else "", {})[path] = value
    left_out: list[str] = []
    frames = [_frame(group, left_out, notes) for group in groups.values()]
    leaves = Counter(_leaf(path) for frame in frames for path in frame)
    every_series = []
    for frame in frames:
        paths = {_name(path, leaves): path for path in frame}
        if paths:
            for series in frame_series(frame.set_axis(list(paths), axis=1), notes):
                path = paths.get(series.column.name, "")
                every_series.append(evolve(series, labels=(*series.labels, path)))
    check_size(len(every_series), MAX_SERIES, "series")
    if not every_series:
        raise DataError(
            f"No series were found; the file has {listing(list(variables)) or 'no variables'}. "
            "Save a vector for each series, or export a table or timetable with writetable."
        )
    if left_out:
        notes.append(
            f"Left out, as no series of the same length as the others: {listing(left_out)}. "
            "Save a table with writetable, and datetimes as datenum(dates)."
        )
    return every_series


def _flatten(fields: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, list) and value and all(isinstance(x, dict) for x in value):
            titles = [x.pop("name", None) for x in value]  # an array of structs
            if not all(isinstance(t, str) for t in titles) or len(set(titles)) < len(titles):
                titles = [f"{name}_{k}" for k in range(1, len(value) + 1)]
            yield from _flatten(dict(zip(titles, value, strict=True)), prefix)
        elif isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _parent(path: str) -> str:
    return path.rpartition(".")[0]


def _leaf(path: str) -> str:
    return path.rpartition(".")[2]


def _name(path: str, leaves: Counter[str]) -> str:
    """A field goes by its own name if that is enough."""
    leaf = _leaf(path)
    if _parent(path) and (words.is_value_name(leaf) or leaf == "data"):
        return _parent(path)
    calendar = words.is_date_name(leaf) or words.is_year_name(leaf)
    return leaf if leaves[leaf] == 1 or calendar else path


def _is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray)


def _is_texts(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, str) for x in value)


def _line(value: Any) -> list[Any] | None:
    """The cells of a vector, of numbers or of texts."""
    if _is_array(value) and value.size > 1 and value.size == max(value.shape):
        return (
            [float(str(x)) for x in value.ravel()]
            if value.dtype == np.float32
            else [*map(float, value.ravel())]
        )
    return value if _is_texts(value) else None


def _is_date_name(path: str) -> bool:
    leaf = _leaf(path)
    return words.is_date_name(leaf) or bool(
        re.search(
            "(?i)^(t|tt|.*date.*|time.*|(year|quarter|month|period)s?|.*cal(vec|endar)?)$", leaf
        )
    )


def _dates(path: str, value: Any) -> list[Any] | None:
    """The dates in a variable, if it has the name or the look of dates."""
    cells = _line(value)
    if _is_texts(value):
        return value if 2 * sum(map(bool, read_dates(value))) > len(value) else None
    if not _is_array(value) or not _is_date_name(path):
        return None
    if value.ndim == 2 and cells is None and value.shape[1] in (2, 3, 6):
        # The year, then a quarter or a month; datevec adds the day and the time.
        form = "{:g}:{:g}" if value.shape[1] == 2 else "{:g}-{:g}-{:g}"
        cells = [form.format(*row) for row in value]
    elif cells and all(600_000 < cell < 800_000 for cell in cells):  # from datenum
        return [dt.date.fromordinal(int(cell) - 366) for cell in cells]
    return cells if cells and run_like_dates(cells) else None


def _holds_dates(path: str, value: Any) -> bool:
    return _leaf(path) == "INIT__" or _dates(path, value) is not None


def _frame(variables: Variables, left_out: list[str], notes: list[str]) -> pd.DataFrame:
    """The series of one length, with their dates in a column."""
    dates = {path: cells for path, value in variables.items() if (cells := _dates(path, value))}
    if len({len(cells) for cells in dates.values()}) > 1:
        raise DataError(
            f"The dates in {listing(list(dates))} differ in length. Save each with its series in "
            "a struct or a file of its own."
        )
    length = next(map(len, dates.values()), None)
    lists = {p: v for p, v in variables.items() if _is_texts(v) and p not in dates}
    used = set(dates)
    series: dict[str, list[Any]] = {}
    for path, value in variables.items():
        if path in dates or not _is_array(value) or value.size < 2:
            continue
        if cells := _line(value):
            series[path] = cells
        elif value.ndim == 2:
            series |= _columns(path, value, length, lists, used, notes)
        else:
            continue
        used.add(path)
    lengths = Counter(map(len, series.values()))
    length = length or max(lengths, key=lambda n: (n > 4, lengths[n], n), default=0)
    check_size(length, MAX_ROWS, "rows")
    left_out += [path for path, cells in series.items() if len(cells) != length]
    left_out += [path for path in variables if path not in used and not path.endswith("__")]
    series = {path: cells for path, cells in series.items() if len(cells) == length}
    if not series:
        return pd.DataFrame()
    start = next((value for path, value in variables.items() if _leaf(path) == "INIT__"), None)
    if start is not None and not dates:
        return pd.DataFrame(series, _from_start(start, length))
    # Years stay under their name, since the quarters may be in another vector.
    titled = {p if words.is_year_name(_leaf(p)) else "date": cells for p, cells in dates.items()}
    if len(titled) < len(dates) and not _same_quarters(list(dates.values())):
        raise DataError(f"{listing(list(dates))} hold different dates. Save only one of them.")
    return pd.DataFrame(titled | series)


def _same_quarters(lines: list[list[Any]]) -> bool:
    return len({tuple(d and d.month // 3 for d in read_dates(cells)) for cells in lines}) == 1


def _columns(
    path: str,
    matrix: np.ndarray,
    length: int | None,
    lists: Variables,
    used: set[str],
    notes: list[str],
) -> dict[str, list[Any]]:
    """A matrix has a series in each column, unless its dates or its names fit only the rows."""
    fitting = [p for p, names in lists.items() if _parent(p) == _parent(path) and p not in used]
    fitting = [p for p in fitting if len(lists[p]) in matrix.shape and len(set(lists[p])) > 1]
    fitting = [p for p in fitting if re.search("(?i)name|var|series", _leaf(p))] or fitting
    fitting = [p for p in fitting if _leaf(path).casefold() in p.casefold()] or fitting
    names = lists[fitting[0]] if len(fitting) == 1 else None
    rows, width = matrix.shape
    if (names and len(names) != width) or (length == width != rows):
        matrix = matrix.T
    check_size(matrix.shape[1], MAX_SERIES, "series")
    if names and len(set(names)) == len(names) == matrix.shape[1]:
        used.add(fitting[0])
        prefix = f"{_parent(path)}." if _parent(path) else ""
        titles = [prefix + name.replace(".", "_") for name in names]
        if rows == width:
            notes.append(
                f"The matrix {path!r} is square, and is read with a series in each column."
            )
    else:
        titles = [f"{path}_{k}" for k in range(1, matrix.shape[1] + 1)]
        notes.append(
            f"No one list of names fits the matrix {path!r}, so its series are called "
            f"{_leaf(titles[0])} to {_leaf(titles[-1])}."
        )
    return {t: _line(column) or [] for t, column in zip(titles, matrix.T, strict=True)}


def _from_start(start: Any, length: int) -> pd.Index:
    """Dynare saves the first date as INIT__, and counts undated periods from 1Y."""
    text = start if isinstance(start, str) else ""
    if re.fullmatch(r"\d{1,3}Y?", text):
        return pd.RangeIndex(length) + int(text.rstrip("Y"))
    date = parse_date(text)
    if date is None or date.form == "day":
        raise DataError(
            f"INIT__ must be a year, a quarter or a month like '1998Q1', not {start!r}."
        )
    first = pd.Period(ordinal=date.month, freq="M").asfreq(date.form[0].upper())
    return pd.period_range(first, periods=length)
