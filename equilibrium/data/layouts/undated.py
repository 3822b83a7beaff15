"""Tables of names above numbers, with no dates."""

from __future__ import annotations

import re
from itertools import pairwise

import pandas as pd
from attrs import evolve

from equilibrium.data import words
from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates.parsing import (
    is_label,
    is_plain_date,
    parse_date,
    part_of_year,
    resembles_date,
)
from equilibrium.data.dates.periods import not_a_date
from equilibrium.data.layouts.grid import (
    SEARCHED_ROWS,
    column_of,
    counts_up,
    is_comment,
    named_columns,
    no_table,
)
from equilibrium.data.layouts.headers import labels_over, name_row, told_apart
from equilibrium.data.layouts.series import Dated, note_unread_dates
from equilibrium.data.sheets import MAX_SERIES, Row, Sheet, check_size
from equilibrium.errors import DataError


def find_numbers(rows: list[Row]) -> int | None:
    """The position of the first row of numbers below a row of names."""
    for i, row in enumerate(rows[:SEARCHED_ROWS]):
        filled = [cell for cell in row.cells if cell != ""]
        if i and any(map(is_number, filled)) and not is_label(filled[0]):
            return i
    return None


def read_undated(sheet: Sheet, start: int, notes: list[str]) -> list[Dated]:
    """Names above numbers. The periods are counted from 0, or by an unnamed first column."""
    rows = sheet.rows
    while (
        start > 1
        and not any(map(is_label, rows[start - 1].cells))
        and not _is_rule(rows[start - 1])
    ):
        start -= 1
    head, body = rows[:start], [row for row in rows[start:] if not is_comment(row)]
    if not body:
        raise no_table(rows[0])
    members = list(range(max(len(row.cells) for row in body + head[-1:])))
    values = [j for j in members if column_of(body, j, "").has_numbers()]
    header = name_row(head, None, values, notes)
    if header is None:
        raise no_table(rows[0])
    for row in head[head.index(header) + 1 :]:
        if any(map(is_number, row.cells)):  # not units, but data with a flaw
            body.insert(sum(other.number < row.number for other in body), row)
    body = [row for row in _without_foot(body, notes) if row.cells != header.cells]
    columns = named_columns(sheet, head, header, body, members, notes)
    for j in members:
        _check_labels(column_of(body, j, as_text(header[j]) or str(j + 1)), notes)
    index = _count_periods(sheet, body, header, notes)
    check_size(len(columns), MAX_SERIES, "series")
    note_unread_dates(columns.values(), notes)
    labels = {j: labels_over(head, j) for j in columns}
    names = told_apart({j: column.name for j, column in columns.items()}, labels)
    return [
        Dated(evolve(column, name=names[j]), index, tuple(labels[j].values()))
        for j, column in columns.items()
    ]


def _check_labels(column: Column, notes: list[str]) -> None:
    """Dates that could not be read must not leave a table undated, nor a panel in one piece."""
    texts = [i for i, cell in enumerate(column.cells) if not (is_missing(cell) or is_number(cell))]
    if 2 * len(texts) <= len(column.cells):
        return
    dates = [i for i in texts if resembles_date(column.cells[i]) or part_of_year(column.cells[i])]
    percentages = "%" in column.texts[texts[0]]
    if any(map(is_plain_date, column.cells)) or (2 * len(dates) > len(texts) and not percentages):
        raise not_a_date(column, next((i for i in texts if not parse_date(column.cells[i])), 0))
    if column.is_text() and len(set(column.texts)) > 1:
        notes.append(
            f"No dates were found, so each row is one period. The text in column {column.name!r} "
            "is left out."
        )


def _is_rule(row: Row) -> bool:
    """Whether a row is only dashes, which under the names mark no period."""
    return all(re.fullmatch("[-=_]*", as_text(cell)) for cell in row.cells)


def _without_foot(body: list[Row], notes: list[str]) -> list[Row]:
    """The rows above the notes and the summaries, whose first cell is no mistyped number."""
    end = len(body)
    while end > 1:
        first, *rest = (cell for cell in body[end - 1].cells if cell != "")
        numbers = any(map(is_number, rest))
        note = is_label(first) and re.search(r"[^\W\d]{4}|^\D+$", first) and not numbers
        if not (note or words.is_summary(first)):
            break
        end -= 1
    for row in [row for row in body[end:] if any(map(is_number, row.cells))][:1]:
        notes.append(f"Row {row.number} and any below it were skipped, as a summary of the data.")
    return body[:end]


def _count_periods(sheet: Sheet, body: list[Row], header: Row, notes: list[str]) -> pd.Index:
    first = [as_text(row[0]) for row in body]
    if header[0] == "" and counts_up(first):
        return pd.Index(list(map(int, first)), name="period")
    # Without dates, only its place says which period a row is: an empty one may be a period too.
    numbers = [row.number for row in body]
    step = min((b - a for a, b in pairwise(numbers)), default=1)
    for i, (before, after) in enumerate(pairwise(numbers), 1):
        empty = range(before + step, after)
        if not empty:
            continue
        # A period would have its separators, and a summary would be short.
        if len(header.cells) == 1 or len(body) - i < 3 or not sheet.blank_lines.issuperset(empty):
            raise DataError(
                f"Row {empty[0]} is empty, in a table with no dates. Write NA in its cells if it "
                "is a period with no values. If not, delete it, and any summary below it.",
                row=empty[0],
            )
        notes.append(f"Row {empty[0]} is blank. The rows below it are read as the next periods.")
    return pd.RangeIndex(len(body), name="period")
