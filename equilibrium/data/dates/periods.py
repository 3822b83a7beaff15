"""From a line of dates to periods: their frequency, and the check that they follow one another."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from equilibrium.data.columns import Column, as_text, is_missing
from equilibrium.data.dates.parsing import (
    EXAMPLES,
    Date,
    may_be_quarters,
    parse_date,
    read_dates,
    with_years,
)
from equilibrium.data.dates.years import WRITE_YEARS, Joined
from equilibrium.errors import DataError

_FREQUENCIES = {1: "M", 3: "Q", 12: "Y"}  # by the months in a period

Part = tuple[list[int], pd.Index]  # positions in a column of dates, and their periods


class FrequencyError(DataError):
    """Daily or weekly dates, or a single one: they need not stop the other series of a file."""


def frequency(index: pd.Index) -> str:
    """The frequency in a word."""
    if not isinstance(index, pd.PeriodIndex):
        return "undated"
    return {"M": "monthly", "Q": "quarterly", "Y": "annual"}[index.freqstr[0]]


def is_counter(cells: Sequence[object]) -> bool:
    """Whether cells number the periods, as 1, 2, 3 do, rather than date them."""
    if not cells or not all(re.fullmatch(r"-?\d{1,6}", as_text(cell)) for cell in cells):
        return False
    return min(int(as_text(cell)) for cell in cells) < 1500


def not_a_date(column: Column, position: int) -> DataError:
    """The error for numbers whose date cannot be read."""
    fault = f"{column.show(position)} is not a date"
    if is_missing(column.cells[position]):
        fault = "the date is missing"
    elif parse_date(column.cells[position]):
        cause = f"{column.show(position)} is a date, but the periods before it are only numbered."
        return column.error(position, f"{cause} Write every date like {EXAMPLES}.")
    line = "column" if column.headings else "row"
    return column.error(position, f"{fault}. Write it like {EXAMPLES}, or delete the {line}.")


def all_dates(column: Column) -> list[Date]:
    """The date of every cell; none if the cells count periods."""
    if is_counter(column.cells):
        return []
    cells = with_years(column.cells)
    for position, cell in enumerate(cells):
        if isinstance(cell, Joined) and cell.doubt:
            raise column.error(position, cell.doubt)
    dates = read_dates(cells)
    if None in dates:
        raise not_a_date(column, dates.index(None))
    return [date for date in dates if date]


def periods(
    column: Column, dates: list[Date], notes: list[str], gaps: list[str] | None = None
) -> list[Part]:
    """The periods of one series at each frequency that it has.

    Duplicates are refused. So are gaps, unless there is a list `gaps` to describe them in.
    """
    everything = list(range(len(column.cells)))
    if not dates:
        counted = pd.Index([int(as_text(cell)) for cell in column.cells], name="period")
        return [(everything, consecutive(counted, column, gaps))]
    forms = defaultdict(list)
    for position, date in enumerate(dates):
        forms[date.form].append(position)
    if len(forms) == 1:
        index = _index(column, dates, gaps)
        if frequency(index) == "monthly" and may_be_quarters(column.cells):
            cause = (
                f"{column.show(0)} is read as a month. If it is a quarter, write it like 1998Q1."
            )
            notes.append(str(column.error(0, cause)))
        return [(everything, index)]
    try:
        return [(everything, _one_frequency(column, dates, forms, notes))]
    except DataError as error:
        return _several_frequencies(column, dates, forms, gaps, error)


def _one_frequency(
    column: Column, dates: list[Date], forms: dict[str, list[int]], notes: list[str]
) -> pd.Index:
    """Dates in several styles that make one run, as 1998.75, 1999 and 1999.25 do."""
    index = _index(column, dates, None)
    if "quarter" in forms or "month" in forms:
        for position in forms.get("year", []):
            year = column.show(position)
            if frequency(index) != "annual" and index[position] == index.max():
                raise column.error(
                    position,
                    f"{year} is a year, but the other dates are {frequency(index)}. "
                    "Complete the date, or delete it with its values.",
                )
        for position in forms.get("year", [])[:1]:
            cause = f"{column.show(position)} is read as {index[position]}, which it stands in for."
            notes.append(str(column.error(position, cause)))
    return index


def _several_frequencies(
    column: Column,
    dates: list[Date],
    forms: dict[str, list[int]],
    gaps: list[str] | None,
    as_one: DataError,
) -> list[Part]:
    """Years, quarters and months in one line. If they are not that, the error `as_one` stands."""
    parts = []
    for form, positions in forms.items():
        if len(positions) == 1 and (form == "day" or gaps is None):
            # One date in a style of its own is a slip, unless it is the total of a year.
            year = dates[positions[0]].month // 12
            if form != "year" or sum(date.month // 12 == year for date in dates) < 5:
                raise as_one
        parts.append(
            (positions, _index(column.take(positions), [dates[i] for i in positions], gaps))
        )
    if len({frequency(index) for _, index in parts}) < len(parts):
        raise as_one
    return parts


def _index(column: Column, dates: list[Date], gaps: list[str] | None) -> pd.Index:
    length = _period_length(column, dates, gaps is not None)
    ordinals = [date.month // length for date in dates]
    index = pd.PeriodIndex.from_ordinals(ordinals, freq=_FREQUENCIES[length], name="date")
    if length < 12 and isinstance(column.cells[0], Joined):
        _check_new_years(column, index, 12 // length)
    return consecutive(index, column, gaps)


def _check_new_years(column: Column, index: pd.Index, per_year: int) -> None:
    """Under a fiscal year, January follows December with no change of the year."""
    steps = np.diff(index.asi8)
    for sign in (1, -1):
        back = np.flatnonzero(sign * steps == 1 - per_year)
        # Rows in no order at all say nothing by their order, and a duplicate has its own message.
        if len(back) and index.is_unique and 2 * np.sum(sign * steps % per_year == 1) > len(steps):
            after = int(back[0]) + 1
            cause = f"the dates do not run in order: {index[after]} follows {index[after - 1]}."
            raise column.error(after, f"{cause} {WRITE_YEARS}")


def _unusable(error: DataError) -> FrequencyError:
    return FrequencyError(str(error), row=error.row, column=error.column)


def _period_length(column: Column, dates: list[Date], sparse: bool) -> int:
    forms = {date.form for date in dates}
    if "quarter" in forms:
        return 3
    if forms == {"year"}:
        return 12
    months = np.unique([date.month for date in dates])
    if len(set(map(str, column.cells))) > 1.5 * len(months):
        cause = "there are several dates a month. Average daily or weekly data by month or quarter."
        raise _unusable(column.error(1, cause))
    if len(months) == 1:
        if sparse and forms == {"month"}:
            return 1
        raise _unusable(
            column.error(0, "one date does not show the frequency. Write it like 1998Q1.")
        )
    steps, counts = np.unique(np.diff(months), return_counts=True)
    if sparse:  # the commonest step may span a gap
        return max(
            n
            for n in _FREQUENCIES
            if len(np.unique(months // n)) == len(months) and n <= steps[0] + 1
        )
    return max(length for length in _FREQUENCIES if length <= steps[counts.argmax()])


def consecutive(index: pd.Index, column: Column, gaps: list[str] | None = None) -> pd.Index:
    """The index, if once sorted it has each period exactly once, or at most once given `gaps`."""
    ordinals = index.asi8 if isinstance(index, pd.PeriodIndex) else index.to_numpy()
    order = np.argsort(ordinals, kind="stable")
    steps = np.diff(ordinals[order])
    line = "column" if column.headings else "row"
    # A mistyped date makes both a duplicate and a gap, and the duplicate points at it.
    for k in (*np.flatnonzero(steps == 0), *np.flatnonzero(steps > 1))[:1]:
        before, after = order[k], order[k + 1]
        if steps[k] == 0:
            raise column.error(
                after,
                f"duplicate date: {index[after]} is also in {column.place(before)}. "
                f"Keep one {line} for each period.",
            )
        first, last = index[before] + 1, index[after] - 1
        absent = f"{first} is" if first == last else f"{first} to {last} are"
        gap = f"gap in the dates: {absent} missing between {index[before]} and {index[after]}."
        # A far-off date is a slip, and would stretch the table without bound.
        if gaps is None or steps.sum() > 10 * len(index) + 600:
            raise column.error(
                after,
                f"{gap} Add a {line} for each period, with empty cells where there is no value.",
            )
        gaps.append(str(column.error(after, gap)))
    return index
