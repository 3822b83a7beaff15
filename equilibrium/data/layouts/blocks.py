"""Columns side by side: which of them hold dates, and which series belong to each."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from attrs import frozen

from equilibrium.data import words
from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates.parsing import (
    Date,
    is_plain_date,
    is_year,
    parse_date,
    read_dates,
    run_like_dates,
)
from equilibrium.data.dates.periods import is_counter
from equilibrium.data.dates.years import Joined

_MONTHS = {"year": 12, "quarter": 3}


@frozen
class Block:
    """The position of a column of dates, and those of the columns that it dates."""

    date: int
    members: list[int]


def find_blocks(columns: list[Column], known: int, notes: list[str]) -> list[Block]:
    """Split columns into blocks, given one that is `known` to hold dates or to count periods."""
    candidates = [j for j in range(len(columns)) if j == known or _may_date(columns, j, known)]
    aside = {j for j in candidates if any(_gives_way(columns, j, k) for k in candidates)}
    candidates = [j for j in candidates if j not in aside]
    spare = {j for j in aside if not words.is_fiscal(columns[j].name)}
    series = [
        j
        for j, column in enumerate(columns)
        if j not in (*candidates, *spare)
        and (column.name or column.has_numbers())
        and not column.is_text()
    ]
    for j in series[1:-1]:
        cells = columns[j].filled() if is_year(columns[j].cells[0]) else []
        counted = all(map(is_year, cells)) and len(set(cells)) == len(cells) > 2
        if counted and run_like_dates(cells) and not _agree(columns[known], columns[j]):
            notes.append(
                f"The column {_title(columns, j)} is read as a series, though it runs like years. "
                "If it dates the series to its right, name it 'year'."
            )
    starts = candidates[:1]
    for j in candidates[1:]:
        last = starts[-1]
        same = _agree(columns[last], columns[j]) or _agree(columns[j], columns[last])
        encloses = all(last < k < j for k in series) and _prevails(columns[j], columns[last])
        if not (same or encloses) and any(last < k < j for k in series):
            starts.append(j)
            continue
        starts[-1], other = sorted((last, j), key=lambda k: _merit(columns[k]), reverse=True)
        if not same and _prevails(columns[other], columns[starts[-1]]):
            starts[-1], other = other, starts[-1]
        titled = other == known or words.is_date_name(columns[other].name)
        if _is_written(columns[other]) or (titled and not is_counter(columns[other].filled())):
            spare.add(other)
        if not same and other in spare:
            notes.append(
                f"The columns {_title(columns, starts[-1])} and {_title(columns, other)} hold "
                "different dates. The first of these is used; delete it if that is wrong."
            )
    # Series stand to the right of their dates, unless that leaves the last dates with none.
    trailing = len(starts) > 1 and not any(j > starts[-1] for j in series)
    if trailing and any(j < starts[0] and columns[j].name for j in series):
        edges = [0, *(j + 1 for j in starts[:-1]), len(columns)]
    else:
        starts = starts[:-1] if trailing else starts
        edges = [0, *starts[1:], len(columns)]
        for left, right in pairwise(starts):
            _check_edge(columns, series, left, right, notes)
    return [
        Block(date, [j for j in range(left, right) if j != date and j not in spare])
        for date, (left, right) in zip(starts, pairwise(edges), strict=True)
    ]


def _gives_way(columns: list[Column], j: int, k: int) -> bool:
    """Whether days of release or fiscal years in column j have the true dates in column k."""
    ours, theirs = columns[j], columns[k]
    between = columns[min(j, k) + 1 : max(j, k)]
    if words.is_release(theirs.name) or is_counter(theirs.filled()) or any(map(_is_empty, between)):
        return False
    # With series between them and after them, each column may date a block of its own.
    adjacent = not any(column.has_numbers() for column in between)
    if words.is_fiscal(ours.name):
        whole = _is_written(theirs) and not words.is_fiscal(theirs.name)
        return whole and (adjacent or _repeats(read_dates(ours.cells)))
    if not words.is_release(ours.name) or _agree(ours, theirs):
        return False
    last = not any(column.has_numbers() for column in columns[max(j, k) + 1 :])
    return adjacent or last or words.is_reference(theirs.name)


def _prevails(column: Column, rival: Column) -> bool:
    """Whether the cells show that a column has the periods, and a rival that differs has not."""
    pairs = zip(read_dates(column.cells), read_dates(rival.cells), strict=True)
    both = [(a, b) for a, b in pairs if a and b]
    ours, theirs = [a for a, _ in both], [b for _, b in both]
    length = _length(ours)
    if not both or length != _length(theirs):
        return False
    if all(a.form in ("quarter", "month") and b.form == "day" for a, b in both):
        # Days that come after the periods, and begin or end none, are those of release.
        return all(b.month > a.month for a, b in both) and not _are_bounds(theirs, length)
    # Beside whole dates, a year and a quarter that differ from them are fiscal.
    split = any(isinstance(cell, Joined) for cell in rival.cells)
    return split and _is_written(column) and _are_bounds(ours, length)


def _are_bounds(dates: list[Date], length: int) -> bool:
    """Whether days are the first of a month or close to the end of a period."""
    closing = all(date.day > 25 and (date.month + 1) % length == 0 for date in dates)
    opening = all(date.day == 1 for date in dates)
    return all(date.form == "day" for date in dates) and (
        opening or (closing and any(date.day > 29 for date in dates))
    )


def _title(columns: list[Column], j: int) -> str:
    return repr(columns[j].name or str(j + 1))


def _is_empty(column: Column) -> bool:
    return not column.name and all(cell == "" for cell in column.cells)


def _is_written(column: Column) -> bool:
    """Whether a column has dates that cannot be taken for numbers."""
    return any(map(is_plain_date, column.cells[:1000]))


def _is_announced(columns: list[Column], j: int) -> bool:
    name = columns[j].name
    named = not name or words.is_date_name(name) or words.mentions_dates(name)
    return named or (j > 0 and _is_empty(columns[j - 1]))


def _may_date(columns: list[Column], j: int, known: int) -> bool:
    column = columns[j]
    if words.is_date_name(column.name) and column.name == columns[known].name:
        return bool(column.filled())
    cells = [cell for cell in column.cells if not is_missing(cell)][:100]
    # Days of release and base years are dates too, but not those of the observations.
    if words.is_attribute(column.name) and not (j > 0 and _is_empty(columns[j - 1])):
        repeats = len(set(map(as_text, cells))) < len(cells)
        if words.is_reference(column.name):  # in a panel, the periods repeat as well
            fewer = len(set(column.texts)) < len(set(columns[known].texts))
            repeats = repeats and fewer and not words.is_release(columns[known].name)
        if repeats or words.is_release(column.name):
            return False
    if not cells or (len(cells) > 1 and len(set(map(as_text, cells))) == 1):
        return words.is_date_name(column.name) and any(map(is_plain_date, cells))
    if not any(map(is_number, cells)):
        if 2 * sum(date is not None for date in read_dates(cells)) >= len(cells):
            return True
        # Dates that cannot be read, such as weeks, must not leave their series to other dates.
        with_year = {cell for cell in map(str, cells) if re.fullmatch(r"\D{0,4}\d{4}.{1,6}", cell)}
        return _is_announced(columns, j) and 2 * len(with_year) > len(cells)
    return _numbers_may_date(columns, j, known, cells)


def _numbers_may_date(columns: list[Column], j: int, known: int, cells: list[Any]) -> bool:
    """1998 may be an observation too: the less the header says, the more the cells must."""
    if not any(map(parse_date, cells[:3])):
        return False
    dates = [date for date in read_dates(cells) if date]
    if 2 * len(dates) <= len(cells):
        return False
    if _is_written(columns[j]):
        return True
    name = columns[j].name
    steps = {b.month - a.month for a, b in pairwise(dates)}
    titled = words.is_date_name(name) or words.mentions_dates(name)
    in_order = min(steps, default=0) >= 0 or max(steps) <= 0
    regular = run_like_dates(cells)
    if words.is_date_name(name):
        return regular or in_order
    if j + 1 == len(columns) or not columns[j + 1].has_numbers():
        return False
    if _is_announced(columns, j) and (len(cells) > 2 or len(cells) == len(columns[j].cells)):
        return (titled and in_order and all(map(is_year, cells))) or (regular and 0 not in steps)
    if is_year(cells[0]) and _is_announced(columns, known):
        return False
    exact = len(dates) == len(cells) > 2 and len(steps) == 1
    return exact and regular and not 0 <= j - known <= 1


def _merit(column: Column) -> tuple[bool, bool, int, bool, bool]:
    """A rank for columns that date the same rows: the one that says more wins."""
    cells = column.filled()
    dates = {date for date in read_dates(cells) if date}
    return (
        not is_counter(cells),
        bool(dates),
        len(dates),
        words.is_date_name(column.name),
        _is_written(column),
    )


def _agree(first: Column, second: Column) -> bool:
    """Whether every date of the second column is in the period of the first in its row."""
    ours, theirs = read_dates(first.cells), read_dates(second.cells)
    length = max(_length(ours), _length(theirs))
    compared = False
    for a, b, cell in zip(ours, theirs, second.cells, strict=True):
        if a and b:
            months = max(length, _MONTHS.get(a.form, 1), _MONTHS.get(b.form, 1))
            if a.month // months != b.month // months:
                return False
            compared = True
        elif b or (a and not is_missing(cell)):
            return False
    # A few months beside a few quarters may happen to agree; a repeated period shows no chance.
    return compared and (_length(ours) == _length(theirs) or _repeats(ours) or _repeats(theirs))


def _repeats(dates: list[Date | None]) -> bool:
    known = [date for date in dates if date]
    return len(set(known)) < len(known)


def _length(dates: Sequence[Date | None]) -> int:
    known = {date for date in dates if date}
    forms = {date.form for date in known}
    if forms in ({"year"}, {"quarter"}):
        return 12 if "year" in forms else 3
    steps = Counter(b - a for a, b in pairwise(sorted({date.month for date in known})))
    step = steps.most_common(1)[0][0] if steps else 1
    return max(length for length in (1, 3, 12) if length <= step)


def _check_edge(
    columns: list[Column], series: list[int], left: int, right: int, notes: list[str]
) -> None:
    """Make sure of where the block dated by `left` ends and that dated by `right` begins."""
    between = [j for j in series if left < j < right]
    if any(_is_empty(columns[j]) for j in range(between[-1], right)):
        return
    if any(_is_empty(columns[j]) for j in range(between[0], between[-1])):
        raise columns[between[-1]].error(
            0,
            f"the series may belong to the dates in column {_title(columns, left)} or to those in "
            f"{_title(columns, right)}. Move it to the right of its dates, with no gap between.",
        )
    if not _is_announced(columns, right):
        notes.append(
            f"The column {_title(columns, right)} is read as the dates of the series to its right. "
            "If it is not that, move it to the end of the table."
        )
