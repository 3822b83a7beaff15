"""Tables of names above numbers, with no dates."""

from __future__ import annotations

import re
from itertools import pairwise

import pandas as pd
from attrs import evolve

from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates import (
    is_label,
    is_plain_date,
    parse_date,
    part_of_year,
    resembles_date,
)
from equilibrium.data.files import MAX_SERIES, Row, Sheet, check_size
from equilibrium.data.grid import (
    SEARCHED_ROWS,
    column_of,
    counts_up,
    is_comment,
    named_columns,
    no_table,
)
from equilibrium.data.headers import labels_over, name_row, told_apart
from equilibrium.data.periods import not_a_date
from equilibrium.data.series import Dated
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
    while start > 1 and not any(map(is_label, rows[start - 1].cells)):
        start -= 1
    head, body = rows[:start], [row for row in rows[start:] if not is_comment(row)]
    members = list(range(max(len(row.cells) for row in body + head[-1:])))
    values = [j for j in members if column_of(body, j, "").has_numbers()]
    header = name_row(head, None, values, notes)
    if header is None:
        raise no_table(rows[0])
    for row in head[head.index(header) + 1 :]:
        if any(map(is_number, row.cells)):  # not units, but data with a flaw
            body.insert(sum(other.number < row.number for other in body), row)
    while is_label(body[-1][0]) and not any(map(is_number, body[-1].cells)) and _is_note(body[-1]):
        body.pop()
    body = [row for row in body if row.cells != header.cells]
    columns = named_columns(sheet, head, header, body, members, notes)
    for j in members:
        _check_labels(column_of(body, j, as_text(header[j]) or str(j + 1)), notes)
    index = _count_periods(body, header, notes)
    check_size(len(columns), MAX_SERIES, "series")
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
    if (2 * len(dates) > len(texts) and "%" not in column.texts[texts[0]]) or any(
        map(is_plain_date, column.cells)
    ):
        raise not_a_date(column, next((i for i in texts if not parse_date(column.cells[i])), 0))
    if column.is_text() and len(set(column.texts)) > 1:
        notes.append(
            f"No dates were found, so each row is one period. The text in column {column.name!r} "
            "is left out."
        )


def _is_note(row: Row) -> bool:
    """Whether a row has words, rather than a mistyped number."""
    return bool(re.search(r"[^\W\d]{4}", str(row[0])))


def _count_periods(body: list[Row], header: Row, notes: list[str]) -> pd.Index:
    first = [as_text(row[0]) for row in body]
    if header[0] == "" and counts_up(first):
        return pd.Index(list(map(int, first)), name="period")
    # Without dates, only its place says which period a row is: an empty one may be a period too.
    numbers = [row.number for row in body]
    step = min((b - a for a, b in pairwise(numbers)), default=1)
    for before, after in pairwise(numbers):
        if after - before > step:
            raise DataError(
                f"Row {before + step} is empty, in a table with no dates. Write NA in its cells "
                "if it is a period with no values. If not, delete it, and any summary below it.",
                row=before + step,
            )
    return pd.RangeIndex(len(body), name="period")
