"""Which way the table in a sheet runs, and which sheet of a workbook has the table."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from attrs import evolve, frozen

from equilibrium.data.columns import is_number
from equilibrium.data.dates.parsing import parse_date, resembles_date, run_like_dates
from equilibrium.data.dates.split import join_dates
from equilibrium.data.layouts.across import find_dates_across, read_across
from equilibrium.data.layouts.down import find_dates, read_down
from equilibrium.data.layouts.grid import SEARCHED_ROWS, no_table
from equilibrium.data.layouts.row_names import with_full_header
from equilibrium.data.layouts.series import Dated, listing
from equilibrium.data.layouts.undated import find_numbers, read_undated
from equilibrium.data.sheets import Row, Sheet, folded
from equilibrium.data.words import is_date_name
from equilibrium.errors import DataError, unknown

# How surely a sheet holds time series. Contents and notes may look like the lesser kinds.
_UNDATED, _IRREGULAR, _ACROSS, _DOWN = range(4)


@frozen
class Layout:
    """A sheet, and the function that reads its series and adds to a list of notes."""

    sheet: Sheet
    rank: int
    read: Callable[[list[str]], list[Dated]]


def choose_layout(sheets: list[Sheet], name: str | None, notes: list[str]) -> Layout:
    """The table in the sheet of that name, or in the one sheet that has a table."""
    if name is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        sheets = [sheet for sheet in sheets if folded(sheet.name) == folded(str(name))]
        if not sheets:
            raise DataError(str(unknown("sheet", name, names)))
    sheets = [with_full_header(sheet, notes) for sheet in sheets]
    layouts = [layout for sheet in sheets if (layout := _find_layout(sheet))]
    if not layouts:
        rows = max((sheet.rows for sheet in sheets), key=len, default=[])
        if not rows:
            raise DataError("The file is empty.")
        if len(rows) == 1:
            raise DataError(f"There are no data below row {rows[0].number}.", row=rows[0].number)
        for row in rows[1:SEARCHED_ROWS]:
            unread = resembles_date(row[0]) and not parse_date(row[0])
            if unread and any(map(is_number, row.cells[1:])):
                raise no_table(row, "a date there, which this is not")
        raise no_table(rows[0])
    best = max(layouts, key=lambda layout: layout.rank)
    if sum(layout.rank == best.rank for layout in layouts) > 1:
        listed = ", ".join(repr(layout.sheet.name) for layout in layouts)
        raise DataError(f"Several sheets hold data: {listed}. Choose one with the option `sheet`.")
    if others := [layout.sheet.name for layout in layouts if layout is not best]:
        notes.append(f"The numbers in {listing(others)} were not read: see the option `sheet`.")
    return best


def _find_layout(sheet: Sheet) -> Layout | None:
    tall, wide = _joined_columns(sheet), _joined_rows(sheet)
    down, top = find_dates(tall.rows), find_dates_across(wide.rows)
    if down:
        start, date = down
        regular = run_like_dates([row[date] for row in tall.rows[start:]])
        # Below a row of dates, a column of years may be a series, or say when it was revised.
        if top is None or top >= start or (regular and not parse_date(wide.rows[top][date])):
            named = any(is_date_name(row[date]) for row in tall.rows[:start])
            rank = _DOWN if regular or named else _IRREGULAR
            return Layout(sheet, rank, partial(read_down, tall, start, date))
    if top is not None:
        return Layout(sheet, _ACROSS, partial(read_across, wide, top))
    if (first := find_numbers(sheet.rows)) is not None:
        return Layout(sheet, _UNDATED, partial(read_undated, sheet, first))
    return None


def _joined_columns(sheet: Sheet) -> Sheet:
    width = max((len(row.cells) for row in sheet.rows), default=0)
    joined = join_dates([[row[j] for row in sheet.rows] for j in range(width)])
    if not joined:
        return sheet
    rows = [
        Row(row.number, [joined[j][i] if j in joined else c for j, c in enumerate(row.cells)])
        for i, row in enumerate(sheet.rows)
    ]
    return evolve(sheet, rows=rows)


def _joined_rows(sheet: Sheet) -> Sheet:
    width = max((len(row.cells) for row in sheet.rows), default=0)
    lines = [row.cells + [""] * (width - len(row.cells)) for row in sheet.rows[:2500]]
    joined = join_dates(lines)
    rows = [Row(row.number, joined[i]) if i in joined else row for i, row in enumerate(sheet.rows)]
    return evolve(sheet, rows=rows)
