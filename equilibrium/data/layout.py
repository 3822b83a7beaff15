"""Find the table in a sheet: its header, its dates and its series."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pandas as pd
from attrs import evolve, frozen

from equilibrium.data.columns import Column, is_missing, readings
from equilibrium.data.dates import EXAMPLES, date_index, not_a_date, parse_date
from equilibrium.data.files import MAX_SERIES, Row, Sheet, check_size
from equilibrium.errors import DataError

_DATE_NAME = re.compile(
    r"(observation|sas|ref)?[ _]?dates?|(time[ _]?)?period|time|obs|quarter|month|year"
    r"|datum|fecha|p[ée]riod[eo]|quartal|trimestre|jahr",
    re.IGNORECASE,
)
_SERIES_KEY = re.compile(r".*\(([A-Z0-9_]+(?:\.[A-Z0-9_]+){3,})\)")  # the ECB's headers
_CODE_ROWS = ("factors", "transform")  # below the header of FRED-QD and FRED-MD
_SEARCHED_ROWS = 200


@frozen
class Dated:
    """A column with the period of each cell."""

    column: Column
    index: pd.Index


def is_date_name(cell: Any) -> bool:
    """Whether a header announces dates."""
    return isinstance(cell, str) and bool(_DATE_NAME.fullmatch(cell))


def _is_label(cell: Any) -> bool:
    return isinstance(cell, str) and not (is_missing(cell) or readings(cell) or parse_date(cell))


def _is_plain_date(cell: Any) -> bool:
    """A date that could not be an observation, as 1998 could."""
    return not readings(cell) and parse_date(cell) is not None


def find_header(sheet: Sheet) -> tuple[int, int] | None:
    """The position of the header among the rows, and that of its first column of dates."""
    rows = sheet.rows[:_SEARCHED_ROWS]
    for start, row in enumerate(rows[1:], 1):
        if any(map(_is_label, row.cells)) and not any(map(readings, row.cells)):
            continue
        for i in reversed(range(start)):
            named = [j for j, name in enumerate(rows[i].cells) if is_date_name(name)]
            dates = [j for j in named if parse_date(row[j]) or readings(row[j])]
            if dates and sum(map(_is_label, rows[i].cells)) > 1:
                # Of a counter and a date in one block, the date says more.
                near = [j for j in dates if j <= dates[0] + 2 and _is_plain_date(row[j])]
                return i, (near or dates)[0]
        below = rows[min(start + 1, len(rows) - 1)]
        first = next(j for j, cell in enumerate(row.cells) if cell != "")
        for j, cell in enumerate(row.cells):
            dated = parse_date if j == first else _is_plain_date
            if dated(cell) and dated(below[j]) and cell != below[j]:
                # The header is the row above with most names, and the nearest of those.
                names = [sum(map(_is_label, r.cells[j + 1 :] or r.cells)) for r in rows[:start]]
                best = max(reversed(range(start)), key=names.__getitem__)
                return (best, j) if any(map(_is_label, rows[best].cells[1:])) else None
    return None


def no_table(sheet: Sheet) -> DataError:
    """Say why no header was found."""
    if not sheet.rows:
        return DataError("The file is empty.")
    for row in sheet.rows[:20]:
        if sum(map(_is_plain_date, row.cells)) > 2:
            return DataError(
                f"Row {row.number}: the dates run across the columns. Transpose the table, so "
                "that each period has a row.",
                row=row.number,
            )
    row = sheet.rows[0]
    if len(sheet.rows) == 1:
        return DataError(f"There are no data below row {row.number}.", row=row.number)
    return DataError(
        f"No table was found; row {row.number} begins with {str(row[0])[:40]!r}. It needs a row "
        f"of names, and below it rows of numbers, each with a date such as {EXAMPLES} "
        "(or 1, 2, 3 in a column named 'period').",
        row=row.number,
    )


def read_table(sheet: Sheet, top: int, first_date: int) -> list[Dated]:
    """Every series below the header. Blocks side by side each have their own dates."""
    header, body = sheet.rows[top], sheet.rows[top + 1 :]
    body = [
        row
        for row in body
        if str(row[first_date]).casefold().rstrip(":") not in _CODE_ROWS
        and not re.match(r"#(?!N/A|\w+[!?]|DIV|#)", str(row[0]))
        and row.cells != header.cells
    ]
    width = max(len(row.cells) for row in (header, *body))
    check_size(sum(name != "" for name in header.cells) - 1, MAX_SERIES, "series")
    starts = [first_date]
    for j in range(first_date + 2, len(header.cells)):
        if is_date_name(header[j]) and header[j] == header[first_date]:
            starts.append(j)
    found = []
    for date, (left, right) in zip(starts, pairwise([0, *starts[1:], width]), strict=True):
        named = [j for j in range(left, right) if j != date and header[j] != ""]
        rows = _observations(header, body, date, named)
        _check_widths(sheet, header, rows, range(date + 1, right))
        dates = _column(header, rows, date)
        found += dated_columns(dates, [_column(header, rows, j) for j in named])
    return found


def _column(header: Row, rows: list[Row], j: int) -> Column:
    name = str(header[j]) or str(j + 1)
    key = _SERIES_KEY.fullmatch(name)
    return Column(key[1] if key else name, [r[j] for r in rows], [r.number for r in rows])


def _observations(header: Row, body: list[Row], date: int, named: list[int]) -> list[Row]:
    """The rows of data. Notes and units are skipped, but never a row with a number in it."""
    rows: list[Row] = []
    heading = None
    for row in body:
        if parse_date(row[date]) or readings(row[date]):
            if heading:  # other names in mid-table: what follows may be other series
                raise not_a_date(_column(header, [heading], date), 0)
            rows.append(row)
        elif any(readings(row[j]) for j in named):
            raise not_a_date(_column(header, [row], date), 0)
        elif rows and not heading and any(j > date and not is_missing(row[j]) for j in named):
            heading = row
    if not rows:
        raise DataError(f"Row {header.number}: there are no data below this header.")
    return rows


def _check_widths(sheet: Sheet, header: Row, rows: list[Row], columns: range) -> None:
    """A separator too many or too few would move numbers to the wrong series."""
    names = max(j for j, name in enumerate(header.cells, 1) if name != "")
    unnamed = [j for j in columns if header[j] == ""]
    for row in rows:
        if sheet.separator and len(row.cells) < names:
            raise DataError(
                f"Row {row.number} has {len(row.cells)} cells and ends before column "
                f"{header[len(row.cells)]!r}; the header has {names}. Give every column a cell, "
                "empty or NA where there is no value.",
                row=row.number,
                column=header[len(row.cells)],
            )
        for j in unnamed:
            if readings(row[j]) or (sheet.separator and j >= len(header.cells) and row[j] != ""):
                raise _column(header, [row], j).error(
                    0,
                    f"{row[j]!r} has no name above it in row {header.number}. Name the column, "
                    "or look for a separator too many, such as a comma inside a number.",
                )


def dated_columns(dates: Column, columns: list[Column]) -> list[Dated]:
    """Attach the dates to the columns of one table."""
    by_name = {column.name.casefold(): column for column in (dates, *columns)}
    for part, letter in (("month", "M"), ("quarter", "Q")):
        if "year" in by_name and part in by_name and dates.name.casefold() in ("year", part):
            pairs = zip(by_name["year"].cells, by_name[part].cells, strict=True)
            joined = [_join(year, letter, within) for year, within in pairs]
            dates = Column(f"year and {part}", joined, dates.rows)
    columns = [c for c in columns if not (is_date_name(c.name) and _repeats_dates(c))]
    if "obs_value" in by_name:
        return list(_unstack(dates, by_name["obs_value"], columns))
    index = date_index(dates)
    return [Dated(column, index) for column in columns]


def _join(year: Any, letter: str, within: Any) -> Any:
    if _is_plain_date(within):
        return within
    year, within = (str(cell).removesuffix(".0") for cell in (year, within))
    return f"{year} {letter if within.isdigit() else ''}{within}"


def _repeats_dates(column: Column) -> bool:
    calendar = column.name.casefold() in ("year", "quarter", "month", "obs")
    return calendar or all(map(parse_date, column.cells))


def _unstack(dates: Column, values: Column, columns: list[Column]) -> Iterator[Dated]:
    """SDMX has a row an observation. Its series are named by the labels that tell them apart."""
    labels = [
        column
        for column in columns
        if not re.match("obs_|conf_|last update", column.name, re.IGNORECASE)
        and len(set(column.cells)) > 1
    ]
    if len(set(dates.cells)) == len(dates.cells):
        labels = []
    labels = [column for column in labels if column.name.casefold() == "key"] or labels
    groups = defaultdict(list)
    for i in range(len(dates.cells)):
        groups[".".join(str(column.cells[i]) for column in labels) or values.name].append(i)
    check_size(len(groups), MAX_SERIES, "series")
    for name, positions in groups.items():
        yield Dated(evolve(values.take(positions), name=name), date_index(dates.take(positions)))
