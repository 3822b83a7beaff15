"""Where a line of dates ends, and what the numbers that have no date are."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any

from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates.parsing import read_dates, resembles_date
from equilibrium.data.dates.periods import is_counter, not_a_date


def dated_positions(dates: Column) -> list[int]:
    """The cells that hold a date, or else the number of a period."""
    counts = [i for i, cell in enumerate(dates.cells) if re.fullmatch(r"-?\d{1,6}", as_text(cell))]
    dated = [i for i, date in enumerate(read_dates(dates.cells)) if date]
    # A count that passes 1500 is no year, but one small number among dates is a slip.
    first_two = [i for i in counts[:2] if is_counter([dates.cells[i]])]
    if not dated or (len(first_two) == 2 and first_two[1] < dated[0]):
        return counts
    return dated


def observations(dates: Column, values: list[Column], notes: list[str]) -> list[int]:
    """The positions of the data. Notes are skipped in silence, but numbers never are."""
    dated = dated_positions(dates)
    if not dated:
        raise not_a_date(dates, 0)
    # A date alone at the foot of a table is the day of its release.
    while len(dated) > 2 and _is_apart(dates, dated) and not _filled(values, dated[-1]):
        dated.pop()
    for position in sorted(set(range(dated[-1])) - set(dated)):
        # Other names in mid-table: what follows may be other series.
        if _numbers(values, position) or (position > dated[0] and _filled(values, position)):
            raise not_a_date(dates, position)
    below = [
        position
        for position in range(dated[-1] + 1, len(dates.cells))
        if _numbers(values, position)
        or (_filled(values, position) and resembles_date(dates.cells[position]))
    ]
    for position in below:
        if _continues(dates, values, dated, position):
            raise not_a_date(dates, position)
    if below:
        label = "" if is_missing(dates.cells[below[0]]) else f" ({dates.show(below[0])})"
        more = (
            f", as were {len(below) - 1} more up to {dates.place(below[-1])}" if below[1:] else ""
        )
        notes.append(
            f"{dates.place(below[0]).capitalize()}{label} has no date and was skipped{more}. "
            f"The data end in {dates.place(dated[-1])}, with {dates.show(dated[-1])}."
        )
    return dated


def _filled(values: list[Column], position: int) -> list[int]:
    return [j for j, column in enumerate(values) if not is_missing(column.cells[position])]


def _numbers(values: list[Column], position: int) -> bool:
    return any(is_number(column.cells[position]) for column in values)


def _is_apart(dates: Column, positions: list[int]) -> bool:
    """Whether the last of the positions is further from its neighbour than the others are."""
    places = positions if dates.headings else [dates.rows[i] for i in positions]
    steps = [b - a for a, b in pairwise(places)]
    return steps[-1] > max(steps[:-1], default=1)


def _continues(dates: Column, values: list[Column], dated: list[int], position: int) -> bool:
    """Whether numbers after the last date look like one more observation, not like a summary."""
    cell, last = dates.cells[position], dated[-1]
    if resembles_date(cell) and _shape(cell) == _shape(dates.cells[last]):
        return True
    if position > last + 1 or _is_apart(dates, [*dated[-13:], position]):
        return False
    if is_missing(cell):
        return _filled(values, position) == _filled(values, last)
    return resembles_date(cell) and _numbers(values, position)


def _shape(cell: Any) -> str:
    return re.sub(r"\d", "9", as_text(cell).casefold())
