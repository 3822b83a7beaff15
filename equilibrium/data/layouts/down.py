"""Tables with the dates down a column."""

from __future__ import annotations

from attrs import evolve

from equilibrium.data import words
from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates.parsing import (
    is_label,
    is_plain_date,
    is_year,
    parse_date,
    part_of_year,
    read_dates,
    resembles_date,
    run_like_dates,
)
from equilibrium.data.dates.periods import FrequencyError
from equilibrium.data.layouts.blocks import Block, find_blocks
from equilibrium.data.layouts.edges import dated_positions, observations
from equilibrium.data.layouts.grid import (
    SEARCHED_ROWS,
    column_of,
    counts_up,
    is_comment,
    named_columns,
    no_table,
)
from equilibrium.data.layouts.headers import column_name, labels_over, name_row, row_key, told_apart
from equilibrium.data.layouts.series import Dated, dated_columns, note_unplaced
from equilibrium.data.sheets import MAX_SERIES, Row, Sheet, check_size


def find_dates(rows: list[Row]) -> tuple[int, int] | None:
    """The position of an early row of data, and that of its date."""
    named: set[int] = set()
    for i, row in enumerate(rows[:SEARCHED_ROWS]):
        if i and _may_be_data(row) and not _describes_series(rows, i):
            columns = [j for j in sorted(named) if parse_date(row[j]) or is_number(row[j])]
            columns = columns or [j for j in range(len(row.cells)) if _begins_dates(rows, i, j)]
            if columns:
                return i, columns[0]
        if _heads_dates(row):
            named |= {j for j, cell in enumerate(row.cells) if words.is_date_name(cell)}
    return None


def _heads_dates(row: Row) -> bool:
    """Whether "quarter" in a row would be a name, as it is not in "Frequency, Quarter, Quarter"."""
    cells = [cell for cell in row.cells if cell != ""]
    if cells and words.is_attribute(cells[0]):
        return not all(map(words.is_date_name, cells[1:]))
    return len(cells) > 1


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
    unannounced = is_number(row[j]) and not words.mentions_dates(above[j])
    if unannounced and any(is_number(row[k]) and above[k] != "" for k in range(j)):
        return False  # one observation among others
    below = [other[j] for other in rows[i : i + SEARCHED_ROWS] if _may_be_data(other)]
    if not is_number(row[j]) or any(map(is_plain_date, below[1:3])):
        return any(read_dates(below[:4])[1:]) and len({as_text(c) for c in below if c != ""}) > 1
    return any(read_dates(below[:2])[1:]) and run_like_dates(below)


def read_down(sheet: Sheet, start: int, date: int, notes: list[str]) -> list[Dated]:
    """Every series of a sheet, given a cell that holds one of its first dates."""
    rows = sheet.rows[: start + 1] + [row for row in sheet.rows[start + 1 :] if not is_comment(row)]
    width = max(len(row.cells) for row in rows)
    columns = [column_of(rows[start:], j, _rough_name(rows[:start], j)) for j in range(width)]
    blocks = find_blocks(columns, date, notes)
    below: list[Dated] = []
    if len(blocks) == 1 and (cut := _next_table(rows, start, blocks[0])):
        rows, rest = rows[:cut], rows[cut:]
        if corner := find_dates(rest):
            below = read_down(evolve(sheet, rows=rest), *corner, notes)

    tables = [_read_block(sheet, rows, start, block, notes) for block in blocks]
    labels = {j: labels_over(head, j) for head, _, members in tables for j in members}
    names = {j: c.name for *_, members in tables for j, c in members.items() if c.has_numbers()}
    check_size(len(labels), MAX_SERIES, "series")
    names = told_apart(names, labels)
    series: list[Dated] = []
    unplaced: dict[str, FrequencyError] = {}
    for _, dates, members in tables:
        named = {j: evolve(c, name=names.get(j, c.name)) for j, c in members.items()}
        others = {c.name: tuple(labels[j].values()) for j, c in named.items()}
        try:
            for dated in dated_columns(dates, list(named.values()), notes):
                series.append(
                    evolve(dated, labels=dated.labels or others.get(dated.column.name, ()))
                )
        except FrequencyError as error:
            unplaced |= dict.fromkeys(others, error)
    note_unplaced(unplaced, series + below, notes)
    return series + below


def _rough_name(head: list[Row], j: int) -> str:
    """What stands over a column, before it is known which row has the names."""
    cells = [row[j] for row in reversed(head) if row[j] != ""]
    names = [cell for cell in cells if is_label(cell) and not words.is_unit(cell)]
    return as_text((names or cells or [""])[0])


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
    first = start + next(iter(dated_positions(column_of(rows[start:], date, ""))), 0)
    values = [j for j in block.members if not column_of(rows[first:], j, "").is_text()]
    values = [j for j in values if any(not is_missing(r[j]) for r in rows[first:])] or block.members
    top = _top(rows, first, date, values)
    head = _names_moved(rows[:top], rows[first], values)
    header = name_row([row for row in head if not is_comment(row)], date, values, notes)
    header = header or name_row(head, date, values, notes)
    if header is None:
        raise no_table(rows[first], "a row of names above its numbers")
    for row in head:
        if row.number > header.number or parse_date(row[date]):
            _note_skipped(row, date, values, notes)

    body = [row for row in rows[top:] if row.cells != header.cells and not is_comment(row)]
    name = column_name(header[date]) or str(date + 1)
    # A row of totals says so in its first cell, which need not be among these dates.
    cells = [row[0] if row[date] == "" and words.is_summary(row[0]) else row[date] for row in body]
    dates = Column(name, cells, [row.number for row in body])
    kept = observations(dates, [column_of(body, j, "") for j in values], notes)
    body = [body[i] for i in kept]
    _note_doubtful_dates(column_of(body, date, column_name(header[date])), notes)
    return (
        head,
        column_of(body, date, name),
        named_columns(sheet, head, header, body, block.members, notes),
    )


def _names_moved(head: list[Row], first: Row, values: list[int]) -> list[Row]:
    """Move names that stand over each series' own dates to stand over its numbers."""
    if not head or any(row[j] != "" for row in head for j in values):
        return head
    *above, row = head
    names = {
        j: row[j - 1] for j in values if j and j - 1 not in values and parse_date(first[j - 1])
    }
    if len(names) < len(values) or not all(
        is_label(n) and not words.says_dates(n) for n in names.values()
    ):
        return head
    cells = ["" if j + 1 in names else names.get(j, row[j]) for j in range(len(first.cells))]
    return [*above, Row(row.number, cells)]


def _note_doubtful_dates(dates: Column, notes: list[str]) -> None:
    name = dates.name
    if words.is_code_key(name) or words.is_name_key(name):  # it heads a row, not the dates
        return
    if words.is_release(name) and all(d and d.form == "day" for d in read_dates(dates.cells[:9])):
        notes.append(
            f"The dates are taken from the column {name!r}. If these are days of release, add a "
            "column 'date' with the periods that the numbers describe."
        )
    elif not words.says_dates(name) and all(map(is_year, dates.cells)):
        notes.append(
            f"The column {name!r} is read as years. If it holds them, name it 'year'. If it is a "
            "series, put a column 'period' with 1, 2, 3 before it."
        )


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
        elif words.is_attribute(row_key(row, date, values)):
            continue
        elif numbers and (
            resembles_date(cell)
            or part_of_year(cell)
            or (is_missing(cell) and not counts_up(numbers))
        ):
            top = i
    return top


def _note_skipped(row: Row, date: int, values: list[int], notes: list[str]) -> None:
    key = row_key(row, date, values)
    numbers = [as_text(row[j]) for j in values if is_number(row[j])]
    describes = words.is_attribute(key) or words.is_code_key(key) or is_comment(row)
    if numbers and not describes and (parse_date(key) or not counts_up(numbers)):
        notes.append(
            f"Row {row.number} ({as_text(key)[:40]!r}) comes before the first date, "
            "and was skipped."
        )
