"""The series in a DataFrame, where the names are known and the dates are to be found."""

from __future__ import annotations

import pandas as pd
from attrs import evolve

from equilibrium.data import words
from equilibrium.data.columns import Column, is_missing
from equilibrium.data.dates.parsing import parse_date
from equilibrium.data.dates.periods import consecutive, not_a_date
from equilibrium.data.dates.split import join_dates
from equilibrium.data.layouts.blocks import find_blocks
from equilibrium.data.layouts.series import Dated, dated_columns, note_unread_dates
from equilibrium.data.sheets import tidy


def frame_series(frame: pd.DataFrame, notes: list[str]) -> list[Dated]:
    """The columns on the dates of the index or of a column; or else on the index's numbers."""
    rows = list(range(1, len(frame) + 1))

    def column(name: object, values: pd.Series | pd.Index) -> Column:
        return Column(tidy(str(name)), [tidy(cell) for cell in values.tolist()], rows)

    if isinstance(frame.index, pd.MultiIndex):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [column(name, values) for name, values in frame.items()]
    index = column(frame.index.name or "index", frame.index)
    numbered = pd.api.types.is_integer_dtype(frame.index)
    if not numbered and parse_date(index.cells[0]):
        return dated_columns(index, columns, notes)
    if index.name.casefold() == "year":
        columns.insert(0, index)
    columns = _joined(columns)
    candidates = [j for j, c in enumerate(columns) if words.is_date_name(c.name)]
    candidates += [j for j, c in enumerate(columns) if _begins_with_a_date(c)]
    if not candidates:
        if not numbered:
            return dated_columns(index, columns, notes)
        periods = consecutive(pd.Index(index.cells), index)
        note_unread_dates(columns, notes)
        return [Dated(c, periods) for c in columns]
    series = []
    for block in find_blocks(columns, candidates[0], notes):
        dates, members = columns[block.date], [columns[j] for j in block.members]
        kept = [
            i
            for i in range(len(rows))
            if not all(is_missing(c.cells[i]) for c in (dates, *members))
        ]
        if not kept:
            raise not_a_date(dates, 0)
        series += dated_columns(dates.take(kept), [c.take(kept) for c in members], notes)
    return series


def _begins_with_a_date(column: Column) -> bool:
    return parse_date(column.cells[0]) is not None and column.is_text()


def _joined(columns: list[Column]) -> list[Column]:
    lines = join_dates([[column.name, *column.cells] for column in columns])
    return [
        evolve(column, name=lines[j][0], cells=lines[j][1:]) if j in lines else column
        for j, column in enumerate(columns)
        if j not in lines or any(cell != "" for cell in lines[j])
    ]
