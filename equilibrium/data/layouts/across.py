"""Tables with a row for each series, and the dates across the columns."""

from __future__ import annotations

import re
from collections import Counter
from itertools import accumulate, pairwise
from typing import Any

from attrs import evolve

from equilibrium.data import words
from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates.parsing import (
    is_label,
    is_plain_date,
    parse_date,
    part_of_year,
    read_dates,
    resembles_date,
    run_like_dates,
)
from equilibrium.data.dates.periods import Part, all_dates, frequency, not_a_date, periods
from equilibrium.data.layouts.edges import observations
from equilibrium.data.layouts.grid import SEARCHED_ROWS
from equilibrium.data.layouts.keys import code, joined_names, naming
from equilibrium.data.layouts.series import Dated, attach, note_gaps, unfolded
from equilibrium.data.sheets import MAX_SERIES, Row, Sheet, check_size
from equilibrium.errors import DataError

_FLAGGED = re.compile(r"(:|[-+.\d][-+.\deE]*) ?(?: [a-z]{1,4}|[a-z ]*@[A-Z]+)")  # 4.5 p
_MEANT = re.compile(r"\W*\d\S*( \S{1,4})?|[=#].*")  # as a number, and to be reported if none


def find_dates_across(rows: list[Row]) -> int | None:
    """The position of the first row of dates that has named rows of numbers below it."""
    for i, row in enumerate(rows[:SEARCHED_ROWS]):
        first = _first_date(row)
        if first is None or (words.is_attribute(row[0]) and not _is_corner(row[0]) and first == 1):
            continue
        for other in rows[i + 1 : i + 1 + 10 * SEARCHED_ROWS]:
            if any(cell != "" for cell in other.cells[:first]) and _has_values(other, first):
                return i
    return None


def _first_date(row: Row) -> int | None:
    """Where the dates begin, if the rest of a row is mostly dates."""
    first = next((j for j, cell in enumerate(row.cells[:60]) if parse_date(cell)), None)
    while first and part_of_year(row[first - 1]):  # periods before the first year
        first -= 1
    if not first:
        return None
    cells = [cell for cell in row.cells[first:] if cell != ""][:100]
    dates = [date for date in read_dates(cells) if date]
    written = {as_text(cell) for cell in cells if is_plain_date(_unflagged(cell))}
    if 2 * len(dates) >= len(cells) and len(written) > 1:
        return first
    last = max(j for j, cell in enumerate(cells) if parse_date(cell))
    return first if 2 * len(dates) >= len(cells) and run_like_dates(cells[: last + 1]) else None


def _is_corner(cell: Any) -> bool:
    r"""Eurostat heads its labels with one cell, such as unit,geo\time."""
    return bool(re.fullmatch(r".+\\time(_period)?", str(cell), re.IGNORECASE))


def _unflagged(cell: Any) -> Any:
    match = _FLAGGED.fullmatch(cell) if isinstance(cell, str) else None
    return match[1] if match else cell


def _has_values(row: Row, first: int) -> bool:
    return any(is_number(_unflagged(cell)) for cell in row.cells[first:])


def read_across(sheet: Sheet, top: int, notes: list[str]) -> list[Dated]:
    """Every series below a row of dates. A further row of dates begins a further table."""
    rows = sheet.rows
    tops = [top, *(i for i in range(top + 1, len(rows)) if _is_next_header(rows, top, i, notes))]
    series = []
    for start, end in pairwise([*tops, len(rows)]):
        series += _read_table(sheet, rows[start], rows[start + 1 : end], notes)
    check_size(len({dated.column.rows[0] for dated in series}), MAX_SERIES, "series")
    counts = Counter((dated.column.name, frequency(dated.index)) for dated in series)
    shared = {name for (name, _), count in counts.items() if count > 1}
    for k, dated in enumerate(series):
        if dated.column.name in shared:  # such as Goods, under both exports and imports
            name = f"{dated.column.name} (row {dated.column.rows[0]})"
            series[k] = evolve(dated, column=evolve(dated.column, name=name))
    return series + unfolded(series, notes)


def _is_next_header(rows: list[Row], top: int, i: int, notes: list[str]) -> bool:
    row = rows[i]
    first = _first_date(row)
    if first is None:
        return False
    labels = [cell for cell in row.cells[:first] if cell != ""]
    if all(cell in rows[top].cells or words.is_date_name(cell) for cell in labels):
        return True
    apart = row.number > rows[i - 1].number + 1 and rows[i - 1] is not rows[top]
    if apart or not _has_values(row, first):
        return True
    if sum(map(is_number, row.cells[first:])) > 2:
        notes.append(
            f"Row {row.number} is read as a series, though it runs like years. If it holds the "
            "dates of the rows below, put an empty row above it."
        )
    return False


def _read_table(sheet: Sheet, header: Row, rows: list[Row], notes: list[str]) -> list[Dated]:
    first = _first_date(header) or 1
    eurostat = any(map(_is_corner, header.cells[:first]))
    if eurostat:
        rows = [Row(r.number, [*r.cells[:first], *map(_unflagged, r.cells[first:])]) for r in rows]
    last = max(j for j, cell in enumerate(header.cells) if parse_date(cell))
    body = _series_rows(rows, first, last)
    if not body:
        return []
    span = list(range(max(len(row.cells) for row in (header, *body))))
    numbers = [str(j + 1) for j in span]
    line = Column("dates", [header[j] for j in span], [header.number] * len(span), numbers)
    if resembles_date(header[first - 1]) and any(is_number(row[first - 1]) for row in body):
        raise not_a_date(line, first - 1)
    # Publishers put flags beside the values, in columns with no date.
    span = [j for j in span[first:] if header[j] != "" or any(is_number(r[j]) for r in body)]
    _check_widths(sheet, header, body, last)
    values = [Column("", [row[j] for j in span], [row.number] * len(span)) for row in body]
    kept = [span[k] for k in observations(line.take(span), values, notes)]
    dates = line.take(kept)
    gaps: list[str] = []
    parts: list[Part] = periods(dates, all_dates(dates), notes, gaps)
    note_gaps(gaps[:1], notes)

    labels = _labels(header, body, first)
    headings = [as_text(cell) for cell in dates.cells]
    series = []
    for i, (row, name) in enumerate(zip(body, _names(labels, body), strict=True)):
        column = Column(name, [row[j] for j in kept], [row.number] * len(kept), headings)
        texts = [as_text(label.cells[i]) for label in labels]
        series += attach(column, parts, [*texts, *map(code, texts)])
    return series


def _series_rows(rows: list[Row], first: int, last: int) -> list[Row]:
    """The rows with values or marks below the dates, and empty ones that are labelled like them."""
    body: list[Row] = []
    for row in rows:
        cells = [cell for cell in row.cells[first : last + 1] if cell != ""]
        if not any(row.cells[:first]) and all(map(is_missing, cells)):
            continue
        if any(not is_label(cell) or _MEANT.fullmatch(cell) for cell in cells):
            body.append(row)
        elif body and not cells and row.number == body[-1].number + 1 and len(row.cells) > last:
            filled, above = ([cell != "" for cell in r.cells[:first]] for r in (row, body[-1]))
            if filled == above and sum(filled) > 1:
                body.append(row)
    return body


def _check_widths(sheet: Sheet, header: Row, body: list[Row], last: int) -> None:
    """A separator too many or too few would move numbers to the wrong dates."""
    for row in body if sheet.separator else ():
        extra = any(cell != "" for cell in row.cells[len(header.cells) :])
        if extra or len(row.cells) <= last:
            raise DataError(
                f"Row {row.number} has {len(row.cells)} cells, and the dates in row "
                f"{header.number} have {len(header.cells)}. Give every date a cell, and look for "
                "a separator too many, such as a comma in a name or a number.",
                row=row.number,
            )


def _labels(header: Row, body: list[Row], first: int) -> list[Column]:
    numbers = [row.number for row in body]
    labels = []
    for j in range(first):
        titles, cells = [as_text(header[j])], [[as_text(row[j])] for row in body]
        if _is_corner(header[j]):
            titles = titles[0].rpartition("\\")[0].split(",")
            cells = [(cell.split(",") + [""] * len(titles))[: len(titles)] for (cell,) in cells]
        labels += [Column(t, [c[k] for c in cells], numbers) for k, t in enumerate(titles)]
    labels = [label for label in labels if any(cell != "" for cell in label.cells)]
    # A label that spans several rows is written in the first of them.
    if len(labels) > 1 and len(set(zip(*(c.cells for c in labels[1:]), strict=True))) < len(body):
        filled: list[str] = list(accumulate(labels[0].cells, lambda above, cell: cell or above))
        labels[0] = evolve(labels[0], cells=filled)
    return labels


def _names(labels: list[Column], body: list[Row]) -> list[str]:
    texts = [label for label in labels if not all(map(is_number, label.filled()))] or labels
    texts = [label for label in texts if not words.is_remark(label.name)] or texts
    chosen = naming(texts)
    if not chosen:  # one series: its last label is the most particular
        plain = [label for label in texts if not words.is_attribute(label.name)]
        known = [label for label in plain if words.is_identifier(label.name)]
        chosen = (known or plain or texts)[-1:]
    names = joined_names(chosen, texts, len(body))
    return [name or f"row {row.number}" for name, row in zip(names, body, strict=True)]
