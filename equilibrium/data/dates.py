"""Dates as people write them, and the check that they follow one another."""

from __future__ import annotations

import datetime as dt
import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.data.columns import Column
from equilibrium.errors import DataError

FREQUENCIES = {1: "M", 3: "Q", 12: "Y"}  # by the months in a period
EXAMPLES = "1998Q1, Q1 1998, 1998-01 or 1998-01-01"

# How each month's name begins in English, German, French, Italian and Spanish.
_MONTHS = (
    *("jan|jän|gen|ene", "feb|fév|fev", "mar|mär|mrz", "apr|avr|abr", "may|mai|mag"),
    *("jun|juin|giu", "jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott", "nov"),
    "dec|dez|déc|dic",
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_TIME = re.compile(r"[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_QUARTER = r"(?:q|t|k|qtr|quarter|quartal|trim)"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR} {_QUARTER} 0?(?P<q>[1-4])",
        rf"{_QUARTER} (?P<q>[1-4]) {_YEAR}",
        rf"(?P<q>[1-4]) (?:(?:st|nd|rd|th) )?{_QUARTER} {_YEAR}",
        r"(?P<y>\d{4}) (?P<q>i{1,3}|iv)",
        r"(?P<y>\d{4}) m (?P<m>\d\d?)",
        r"(?P<y>\d{4}) (?P<m>\d\d?|[^\W\d]{3,})(?: (?P<d>\d\d?))?",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)?",
        r"(?P<m>\d\d?) (?P<y>\d{4})",
        rf"(?:(?P<d>\d\d?) (?:(?:st|nd|rd|th) )?)?(?P<m>[^\W\d]{{3,}}) {_YEAR}",
        rf"(?P<m>[^\W\d]{{3,}}) (?P<d>\d\d?) (?:(?:st|nd|rd|th) )?{_YEAR}",
    )
]
_DAY_OR_MONTH_FIRST = re.compile(rf"(\d\d?) (\d\d?) {_YEAR}")


@frozen
class Date:
    """A month, counted from January 1970 as pandas does, and the length that the text states."""

    month: int
    length: int | None = None


def parse_date(cell: Any, day_first: bool = False) -> Date | None:
    """The date in a cell, or None. The order of day and month is a preference only."""
    if isinstance(cell, pd.Period):
        end = cell.asfreq("M", "end").ordinal
        length = end - cell.asfreq("M", "start").ordinal + 1
        return Date(end, length if length in (3, 12) else None)
    if isinstance(cell, dt.date):
        return None if cell is pd.NaT else _date(cell.year, cell.month)
    text = _text(cell)
    if len(text) > 40:
        return None
    if re.fullmatch(r"(1[5-9]|2\d)\d\d([.,](0+|250*|50*|750*))?", text):
        year = float(text.replace(",", "."))
        return _date(int(year), 1 + round(year % 1 * 12))
    if re.fullmatch(r"[1-6]\d{4}", text):  # a spreadsheet's date that has lost its format
        return parse_date(dt.date(1899, 12, 30) + dt.timedelta(int(text)))
    words = " ".join(re.findall(r"\d+|[^\W\d_]+", _TIME.sub("", text)))
    if match := _DAY_OR_MONTH_FIRST.fullmatch(words):
        first, second, year = int(match[1]), int(match[2]), _year(match["y"])
        orders = _date(year, first, second), _date(year, second, first)
        return orders[day_first] or orders[not day_first]
    for form in _FORMS:
        if match := form.fullmatch(words):
            return _from_fields(match.groupdict())
    return None


def _text(cell: Any) -> str:
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return f"{float(cell):.12g}"
    return cell.casefold() if isinstance(cell, str) else ""


def _year(digits: str) -> int:
    # Quarterly national accounts begin in the 1940s.
    return int(digits) + (0 if len(digits) == 4 else 1900 if int(digits) >= 40 else 2000)


def _date(year: int, month: int, day: int = 1, length: int | None = None) -> Date | None:
    try:
        dt.date(year, month, day)
    except ValueError:
        return None
    return Date((year - 1970) * 12 + month - 1, length)


def _from_fields(fields: dict[str, Any]) -> Date | None:
    year = _year(fields["y"])
    if quarter := fields.get("q"):
        return _date(year, 3 * (_ROMAN.get(quarter) or int(quarter)), length=3)
    name = fields["m"]
    named = (number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name))
    return _date(year, int(name) if name.isdigit() else next(named, 0), int(fields.get("d") or 1))


def date_index(column: Column) -> pd.Index:
    """The periods of a column, in its order. Gaps and duplicates are refused."""
    texts = [_text(cell) for cell in column.cells]
    if all(re.fullmatch(r"-?\d{1,6}", t) for t in texts) and min(map(int, texts)) < 1500:
        return consecutive(pd.Index([int(text) for text in texts], name="period"), column)
    cells = column.cells
    if all(re.fullmatch(r"\d{4}[-:./ ]0?[1-4]", text) for text in texts):
        quarters = [f"{text[:4]}Q{text[-1]}" for text in texts]
        if len({text[:4] for text in texts}) > 1 and {text[-1] for text in texts} & {"2", "3"}:
            cells = quarters  # 1998:4 is followed by 1999:1
    # Read the wrong way round, 1/4/1998 and 1/7/1998 fall in one month: no option is needed.
    orders = ([parse_date(cell, day_first) for cell in cells] for day_first in (False, True))
    dates = max(orders, key=lambda found: len(set(found)))
    for position, date in enumerate(dates):
        if date is None:
            raise not_a_date(column, position)
    known = [date for date in dates if date]
    length = _period_length(known, column)
    ordinals = [date.month // length for date in known]
    index = pd.PeriodIndex.from_ordinals(ordinals, freq=FREQUENCIES[length], name="date")
    return consecutive(index, column)


def not_a_date(column: Column, position: int) -> DataError:
    """The error for a row of numbers whose date cannot be read."""
    found = "the date is missing"
    if column.cells[position] != "":
        found = f"{column.show(position)} is not a date"
    return column.error(position, f"{found}. Write it like {EXAMPLES}, or delete the row.")


def _period_length(dates: list[Date], column: Column) -> int:
    if stated := {date.length for date in dates if date.length}:
        return min(stated)
    months = np.unique([date.month for date in dates])
    if len(set(map(str, column.cells))) > 1.5 * len(months):
        raise column.error(
            1, "there are several dates a month. Average daily or weekly data by month or quarter."
        )
    if len(months) == 1:
        raise column.error(0, "one date does not show the frequency. Write it like 1998Q1.")
    steps, counts = np.unique(np.diff(months), return_counts=True)
    return max(length for length in FREQUENCIES if length <= steps[counts.argmax()])


def consecutive(index: pd.Index, column: Column) -> pd.Index:
    """The index, if once sorted it has each period exactly once."""
    ordinals = index.asi8 if isinstance(index, pd.PeriodIndex) else index.to_numpy()
    order = np.argsort(ordinals, kind="stable")
    steps = np.diff(ordinals[order])
    # A mistyped date makes both a duplicate and a gap, and the duplicate points at it.
    for k in (*np.flatnonzero(steps == 0), *np.flatnonzero(steps > 1)):
        before, after = order[k], order[k + 1]
        if steps[k] == 0:
            raise column.error(
                after,
                f"duplicate date: {index[after]} is also in row {column.rows[before]}. "
                "Keep one row for each period.",
            )
        first, last = index[before] + 1, index[after] - 1
        absent = f"{first} is" if first == last else f"{first} to {last} are"
        raise column.error(
            after,
            f"gap in the dates: {absent} missing between {index[before]} and {index[after]}. "
            "Add a row for each period, with empty cells where there is no value.",
        )
    return index


def frequency(index: pd.Index) -> str:
    """The frequency in a word."""
    if not isinstance(index, pd.PeriodIndex):
        return "undated"
    return {"M": "monthly", "Q": "quarterly", "Y": "annual"}[index.freqstr[0]]
