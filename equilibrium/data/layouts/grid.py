"""Columns cut from the rows of a sheet, and the check that every number has a name."""

from __future__ import annotations

import re
from itertools import pairwise

from attrs import evolve

from equilibrium.data import words
from equilibrium.data.columns import Column, as_text, is_number
from equilibrium.data.dates.parsing import (
    EXAMPLES,
    is_label,
)
from equilibrium.data.dates.periods import is_counter
from equilibrium.data.layouts.headers import column_name
from equilibrium.data.sheets import Row, Sheet
from equilibrium.errors import DataError

SEARCHED_ROWS = 200  # for the start of a table


def is_comment(row: Row) -> bool:
    """Whether a row begins with #, other than as a spreadsheet's error does."""
    return bool(re.match(r"#(?!N/A|\w+[!?]|DIV|#)", str(row[0])))


def column_of(rows: list[Row], j: int, name: str) -> Column:
    """The cells that some rows have in one column."""
    return Column(name, [row[j] for row in rows], [row.number for row in rows])


def counts_up(texts: list[str]) -> bool:
    """Whether cells run 1, 2, 3, as the numbers of rows and columns do."""
    steps = {int(b) - int(a) for a, b in pairwise(texts)} if is_counter(texts) else set()
    return steps == {1}


def named_columns(
    sheet: Sheet,
    head: list[Row],
    header: Row,
    body: list[Row],
    members: list[int],
    notes: list[str],
) -> dict[int, Column]:
    """The columns that have a name. A separator too many or too few would misplace numbers."""
    named = {j: column_of(body, j, column_name(header[j])) for j in members if header[j] != ""}
    needed = max(named, default=-1) + 1
    for row in body:
        if sheet.separator and len(row.cells) < needed:
            raise DataError(
                f"Row {row.number} has {len(row.cells)} cells and ends before column "
                f"{header[len(row.cells)]!r}; the header has {needed}. Give every column a cell, "
                "empty or NA where there is no value.",
                row=row.number,
                column=header[len(row.cells)],
            )
    for j in members:
        column = column_of(body, j, str(j + 1))
        beyond = bool(sheet.separator) and j >= len(header.cells)
        strays = [i for i, c in enumerate(column.cells) if is_number(c) or (beyond and c != "")]
        leading = j < min(named, default=0)
        if j in named or not strays or (leading and is_counter(column.cells)):
            continue
        above = [row[j] for row in head if is_label(row[j]) and not words.is_unit(row[j])]
        if above and not beyond and 2 * len(strays) > len(body):  # a cell merged downwards
            named[j] = evolve(column, name=column_name(above[-1]))
            continue
        unnamed = f"{column.cells[strays[0]]!r} has no name above it in row {header.number}"
        if sheet.separator and not leading:
            advice = (
                "Name the column, or look for a separator too many, such as a comma in a number"
            )
            raise column.error(strays[0], f"{unnamed}. {advice}.")
        notes.append(str(column.error(strays[0], f"{unnamed}, so the column is left out.")))
    return dict(sorted(named.items()))


def no_table(row: Row, needed: str = "a row of names, and below it rows of numbers") -> DataError:
    """The error for cells that make no table."""
    return DataError(
        f"No table was found; row {row.number} begins with {as_text(row[0])[:40]!r}. It needs "
        f"{needed}. If it has dates, write them like {EXAMPLES}.",
        row=row.number,
    )
