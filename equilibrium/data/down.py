"""Tables with a row for each period, with dates or without."""

from __future__ import annotations

import re
from itertools import pairwise

import pandas as pd
from attrs import evolve

from equilibrium.data import words
from equilibrium.data.blocks import Block, find_blocks
from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates import (
    EXAMPLES,
    is_label,
    is_plain_date,
    parse_date,
    read_dates,
    resembles_date,
    run_like_dates,
)
from equilibrium.data.edges import dated_positions, observations
from equilibrium.data.files import MAX_SERIES, Row, Sheet, check_size
from equilibrium.data.headers import column_name, labels_over, name_row, told_apart
from equilibrium.data.periods import TooFrequentError, is_counter, not_a_date
from equilibrium.data.series import Dated, dated_columns, note_daily
from equilibrium.errors import DataError

SEARCHED_ROWS = 200


def find_dates(rows: list[Row]) -> tuple[int, int] | None:
    """The position of an early row of data, and that of its date."""
    named: set[int] = set()
    for i, row in enumerate(rows[:SEARCHED_ROWS]):
        if i and _may_be_data(row) and not _describes_series(rows, i):
            found = [j for j in sorted(named) if parse_date(row[j]) or is_number(row[j])]
            found = found or [j for j in range(len(row.cells)) if _begins_dates(rows, i, j)]
            if found:
                return i, found[0]
        if _heads_dates(row):
            named |= {j for j, cell in enumerate(row.cells) if words.is_date_name(cell)}
    return None


def _heads_dates(row: Row) -> bool:
    """Whether "quarter" in a row would be a name, as it is not in "Frequency, Quarter, Quarter"."""
    cells = row.cells[1:] if words.is_attribute(row[0]) else row.cells
    return any(cell != "" and not words.is_date_name(cell) for cell in cells)


def _describes_series(rows: list[Row], i: int) -> bool:
    """Whether a row begins like "Start" or "No. Obs", which unlike a series' name comes once."""
    key = rows[i][0]
    return words.is_attribute(key) and sum(row[0] == key for row in rows[i : i + MAX_SERIES]) == 1


def _may_be_data(row: Row) -> bool:
    return any(map(is_number, row.cells)) or not any(map(is_label, row.cells))


def _begins_dates(rows: list[Row], i: int, j: int) -> bool:
    """Whether a cell is the first of a run of dates, though its header does not say so."""
    row, above = rows[i], rows[i - 1]
    if not parse_date(row[j]):
        return False
    below = [other[j] for other in rows[i : i + SEARCHED_ROWS] if _may_be_data(other)]
    if not is_number(row[j]) or any(map(is_plain_date, below[1:3])):
        return any(read_dates(below[:4])[1:]) and len({as_text(c) for c in below if c != ""}) > 1
    first = not any(is_number(row[k]) and above[k] != "" for k in range(j))
    announced = words.is_year_name(above[j]) or words.mentions_dates(above[j])
    return (first or announced) and any(read_dates(below[:2])[1:]) and run_like_dates(below)


def read_down(sheet: Sheet, start: int, date: int, notes: list[str]) -> list[Dated]:
    """Every series of a sheet, given a cell that holds one of its first dates."""
    rows = sheet.rows[: start + 1] + [
        row for row in sheet.rows[start + 1 :] if not _is_comment(row)
    ]
    width = max(len(row.cells) for row in rows)
    columns = [_cells(rows[start:], j, _rough_name(rows[:start], j)) for j in range(width)]
    blocks = find_blocks(columns, date, notes)
    below: list[Dated] = []
    if len(blocks) == 1 and (cut := _next_table(rows, start, blocks[0])):
        rows, rest = rows[:cut], rows[cut:]
        if found := find_dates(rest):
            below = read_down(evolve(sheet, rows=rest), *found, notes)

    tables = [_read_block(sheet, rows, start, block, notes) for block in blocks]
    labels = {j: labels_over(head, j) for head, _, members in tables for j in members}
    names = {j: c.name for *_, members in tables for j, c in members.items() if c.has_numbers()}
    check_size(len(labels), MAX_SERIES, "series")
    names = told_apart(names, labels)
    series: list[Dated] = []
    daily: dict[str, TooFrequentError] = {}
    for _, dates, members in tables:
        named = {j: evolve(c, name=names.get(j, c.name)) for j, c in members.items()}
        others = {c.name: tuple(labels[j].values()) for j, c in named.items()}
        try:
            for dated in dated_columns(dates, list(named.values()), notes):
                series.append(
                    evolve(dated, labels=dated.labels or others.get(dated.column.name, ()))
                )
        except TooFrequentError as error:
            daily |= dict.fromkeys(others, error)
    note_daily(daily, series + below, notes)
    return series + below


def _is_comment(row: Row) -> bool:
    return bool(re.match(r"#(?!N/A|\w+[!?]|DIV|#)", str(row[0])))


def _cells(rows: list[Row], j: int, name: str) -> Column:
    return Column(name, [row[j] for row in rows], [row.number for row in rows])


def _rough_name(head: list[Row], j: int) -> str:
    """What stands over a column, before it is known which row has the names."""
    rows = [row for row in reversed(head) if row[j] != ""]
    dating = [row for row in rows if words.is_date_name(row[j]) and _heads_dates(row)]
    others = [row for row in rows if not words.is_date_name(row[j]) or j == 0]
    return as_text((dating or others)[0][j]) if dating or others else ""


def _next_table(rows: list[Row], start: int, block: Block) -> int | None:
    """Where a second table begins: after an empty row, with names of its own."""
    values = [j for j in block.members if is_number(rows[start][j])]
    head = [row.cells for row in rows[:start]]
    last = start
    for i in range(start + 1, len(rows) - 1):
        row = rows[i]
        if any(is_number(row[j]) for j in values) or parse_date(row[block.date]):
            last = i
        elif any(is_label(row[j]) for j in values) and row.cells not in head:
            spaced = row.number - rows[last].number > i - last
            if spaced and parse_date(rows[i + 1][block.date]):
                return last + 1
    return None


def _read_block(
    sheet: Sheet, rows: list[Row], start: int, block: Block, notes: list[str]
) -> tuple[list[Row], Column, dict[int, Column]]:
    """The rows above a block, its dates, and its named columns by position."""
    date = block.date
    first = start + next(iter(dated_positions(_cells(rows[start:], date, ""))), 0)
    values = [j for j in block.members if not _cells(rows[first:], j, "").is_text()]
    values = [j for j in values if any(not is_missing(r[j]) for r in rows[first:])] or block.members
    top = _top(rows, first, date, values)
    head = rows[:top]
    header = name_row([row for row in head if not _is_comment(row)], date, values, notes)
    header = header or name_row(head, date, values, notes)
    if header is None:
        raise no_table(rows[first], "a row of names above its numbers")
    for row in head[head.index(header) + 1 :]:
        _note_skipped(row, date, values, notes)

    body = [row for row in rows[top:] if row.cells != header.cells and not _is_comment(row)]
    name = column_name(header[date]) or str(date + 1)
    kept = observations(_cells(body, date, name), [_cells(body, j, "") for j in values], notes)
    body = [body[i] for i in kept]
    return head, _cells(body, date, name), _named(sheet, head, header, body, block.members, notes)


def _top(rows: list[Row], first: int, date: int, values: list[int]) -> int:
    """The first row of data, which may be before the first sound date."""
    top = first
    for i in reversed(range(first)):
        row, cell = rows[i], rows[i][date]
        numbers = [as_text(row[j]) for j in values if is_number(row[j])]
        if parse_date(cell) and (numbers or top == i + 1) and i > 0:
            top = i
        elif words.is_date_name(cell) or any(is_label(row[j]) for j in values):
            break
        elif numbers and (resembles_date(cell) or (is_missing(cell) and not _counts(numbers))):
            top = i
    return top


def _counts(texts: list[str]) -> bool:
    """Whether cells run 1, 2, 3, as the numbers of rows and columns do."""
    steps = {int(b) - int(a) for a, b in pairwise(texts)} if is_counter(texts) else set()
    return steps == {1}


def _note_skipped(row: Row, date: int, values: list[int], notes: list[str]) -> None:
    numbers = [as_text(row[j]) for j in values if is_number(row[j])]
    if numbers and not (words.is_attribute(row[date]) or _counts(numbers) or _is_comment(row)):
        notes.append(
            f"Row {row.number} ({as_text(row[date])[:40]!r}) comes before the first date, and was "
            "skipped."
        )


def _named(
    sheet: Sheet,
    head: list[Row],
    header: Row,
    body: list[Row],
    members: list[int],
    notes: list[str],
) -> dict[int, Column]:
    """The columns that have a name. A separator too many or too few would misplace numbers."""
    named = {j: _cells(body, j, column_name(header[j])) for j in members if header[j] != ""}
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
        column = _cells(body, j, str(j + 1))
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
    head, body = rows[:start], [row for row in rows[start:] if not _is_comment(row)]
    members = list(range(max(len(row.cells) for row in body + head[-1:])))
    values = [j for j in members if _cells(body, j, "").has_numbers()]
    header = name_row(head, None, values, notes)
    if header is None:
        raise no_table(rows[0])
    for row in head[head.index(header) + 1 :]:
        if any(map(is_number, row.cells)):  # not units, but data with a flaw
            body.insert(sum(other.number < row.number for other in body), row)
    while is_label(body[-1][0]) and not any(map(is_number, body[-1].cells)) and _is_note(body[-1]):
        body.pop()
    body = [row for row in body if row.cells != header.cells]
    columns = _named(sheet, head, header, body, members, notes)
    for column in columns.values():
        unread = [i for i, cell in enumerate(column.cells) if resembles_date(cell)]
        if not column.has_numbers() and unread:
            raise not_a_date(column, unread[0])
    index = _count_periods(body, header, notes)
    check_size(len(columns), MAX_SERIES, "series")
    labels = {j: labels_over(head, j) for j in columns}
    names = told_apart({j: column.name for j, column in columns.items()}, labels)
    return [
        Dated(evolve(column, name=names[j]), index, tuple(labels[j].values()))
        for j, column in columns.items()
    ]


def _is_note(row: Row) -> bool:
    """Whether a row has words, rather than a mistyped number."""
    return bool(re.search(r"[^\W\d]{4}", str(row[0])))


def _count_periods(body: list[Row], header: Row, notes: list[str]) -> pd.Index:
    first = [as_text(row[0]) for row in body]
    if header[0] == "" and _counts(first):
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
