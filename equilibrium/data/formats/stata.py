"""Stata's .dta files."""

from __future__ import annotations

import io
import re
import warnings

import numpy as np
import pandas as pd

from equilibrium.data import words
from equilibrium.data.dates.parsing import parse_date, part_of_year
from equilibrium.data.layouts.frames import frame_series
from equilibrium.data.layouts.series import Dated
from equilibrium.data.sheets import MAX_CELLS, MAX_ROWS, MAX_SERIES, check_size
from equilibrium.errors import DataError

_CALENDAR = (words.is_date_name, words.is_year_name, words.is_quarter_name, words.is_month_name)
_LEFT_ALIGNED_DATE = re.compile(rb"%-((?:t[cCdwmqhy]|d)[ -~]{0,55}\0)")
_YEAR_2050 = 32_873  # in days from 1960. Excel's count reaches that in 1989


def is_stata(content: bytes) -> bool:
    """Whether it is a .dta file. Before Stata 13, one began with its version and byte order."""
    return bool(re.match(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01", content))


def read_stata(content: bytes, notes: list[str]) -> list[Dated]:
    """Every variable, dated by one with a format such as %tq or with a name such as year."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about the encoding of labels
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
            frame = frame.assign(**_left_aligned_dates(content))
            for name in filter(words.is_identifier, frame.columns):
                frame[name] = _labelled(content, frame[name])
            for name in filter(_may_date, frame.columns):
                labels = _labelled(content, frame[name])
                # The codes behind Q1 or Jan may start at 0, or follow the alphabet.
                if all(parse_date(label) or part_of_year(label) for label in labels.dropna()):
                    frame[name] = labels
    except Exception as error:  # the parser raises anything at all on a damaged file
        raise DataError(
            f"This Stata file cannot be read ({error}). In Stata, save it with `export delimited`."
        ) from error
    check_size(len(frame), MAX_ROWS, "rows")
    check_size(frame.size, MAX_CELLS, "cells")
    check_size(frame.shape[1] - 1, MAX_SERIES, "series")
    if frame.empty:
        raise DataError("The file is empty.")
    for name in frame.columns[frame.dtypes == np.float32]:
        # Stata's default type has seven digits: 110.7 would come back as 110.69999695.
        frame[name] = frame[name].to_numpy().astype(str).astype(float)
    for name in [name for name in frame.select_dtypes("number") if _counts_days(frame[name])]:
        is_excel = frame[name].max() > _YEAR_2050  # as after `import excel`
        origin = pd.Timestamp("1899-12-30" if is_excel else "1960-01-01")
        frame[name] = origin + pd.to_timedelta(frame[name], unit="D")
        notes.append(
            f"{name!r} has no date format. It is read as {'Excel' if is_excel else 'Stata'}'s "
            f"count of days, and so starts on {frame[name].min():%Y-%m-%d}. If that is wrong, "
            "make it a Stata date with the format %td."
        )
    return frame_series(frame, notes)


def _left_aligned_dates(content: bytes) -> dict[str, pd.Series]:
    """pandas takes %td for a date, but %-td for a number. Read a copy without the minus signs."""
    plain, count = _LEFT_ALIGNED_DATE.subn(rb"%\1\0", content)
    if not count:
        return {}
    frame = pd.read_stata(io.BytesIO(plain), convert_categoricals=False)
    return dict(frame.select_dtypes("datetime"))


def _counts_days(column: pd.Series) -> bool:
    """Whether whole numbers lie a month to a year apart, and their name or their days say dates."""
    days = np.unique(column.dropna().to_numpy(float))
    steps = np.diff(days)
    if not len(steps) or (days % 1).any() or abs(days).max() > 70_000:
        return False
    if not 25 <= steps.min() <= 366:
        return False
    dates = pd.to_datetime(days, unit="D", origin="1960-01-01")
    on_the_calendar = dates.is_month_start.all() or dates.is_month_end.all()
    return _may_date(str(column.name)) or bool(on_the_calendar and len(days) > 3)


def _may_date(name: str) -> bool:
    return any(test(name) for test in _CALENDAR) or name.casefold().endswith("date")


def _labelled(content: bytes, codes: pd.Series) -> pd.Series:
    """The value labels for which a variable's numbers stand."""
    try:
        labels = pd.read_stata(io.BytesIO(content), columns=[codes.name])[codes.name]
    except ValueError:  # two numbers share a name
        return codes
    return labels.astype(object) if isinstance(labels.dtype, pd.CategoricalDtype) else codes
