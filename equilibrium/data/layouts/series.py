"""From columns that share a line of dates to named series, each on its own periods."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import pandas as pd
from attrs import evolve, frozen

from equilibrium import errors
from equilibrium.data import words
from equilibrium.data.columns import Column
from equilibrium.data.dates.parsing import is_plain_date, parse_date, part_of_year, run_like_dates
from equilibrium.data.dates.periods import (
    FrequencyError,
    Part,
    all_dates,
    frequency,
    is_counter,
    periods,
)
from equilibrium.data.layouts.keys import (
    code,
    describes,
    distinct,
    find_keys,
    joined_names,
    naming,
    spelt_alike,
)
from equilibrium.data.sheets import MAX_SERIES, check_size
from equilibrium.errors import DataError


@frozen
class Dated:
    """A column with the period of each cell.

    `labels` are what else the file calls the series. One that is not `listed` is for recipes only.
    One with a `refusal` raises it when it is asked for.
    """

    column: Column
    index: pd.Index
    labels: tuple[str, ...] = ()
    listed: bool = True
    refusal: DataError | None = None


def attach(column: Column, parts: list[Part], labels: Sequence[str] = ()) -> list[Dated]:
    """A series at each frequency at which it has values."""
    if len(parts) == 1:
        return [Dated(column, parts[0][1], tuple(labels))]
    series = [Dated(column.take(positions), index, tuple(labels)) for positions, index in parts]
    return [dated for dated in series if dated.column.filled()] or series


def note_gaps(gaps: list[str], notes: list[str]) -> None:
    """One note for all the gaps of a table."""
    if gaps:
        others = f" There are gaps in {len(gaps) - 1} more series." if gaps[1:] else ""
        notes.append(f"{gaps[0]}{others} The values in a gap are read as missing.")


def note_unread_dates(columns: Iterable[Column], notes: list[str]) -> None:
    """In a table with no dates, name the series that may be its dates."""
    for column in columns:
        cells = column.cells[:100]
        running = len(cells) > 2 and all(map(parse_date, cells)) and run_like_dates(cells)
        named = words.says_dates(column.name) or re.fullmatch(r"(?i)\w?date\w?|y[qm]", column.name)
        if running or (named and is_counter(cells)):
            notes.append(
                f"No dates were found, and {column.name!r} is read as a series. If it holds the "
                "dates, name it 'date' and write them like 1998Q1; in Stata, give it a format "
                "such as %tq."
            )


def dated_columns(dates: Column, columns: list[Column], notes: list[str]) -> list[Dated]:
    """The series of a table with a column for each, or with a row for each observation."""
    columns = [column for column in columns if not _repeats_dates(column)]
    columns = spelt_alike(dates, columns, notes)
    keys = find_keys(dates, columns, notes)
    if keys or any(words.is_sdmx_value(column.name) for column in columns):
        return _unstack(dates, keys, columns, notes)
    parts = periods(dates, all_dates(dates), notes)
    columns = [c for c in columns if c.filled() or not words.is_flag_name(c.name)]
    series = [dated for column in columns for dated in attach(column, parts)]
    return series + unfolded(series, notes)


def _repeats_dates(column: Column) -> bool:
    if column.name.casefold() in ("year", "quarter", "month", "obs"):
        return True
    return words.is_date_name(column.name) and all(map(parse_date, column.cells))


def unfolded(series: list[Dated], notes: list[str]) -> list[Dated]:
    """A row for each year and a column for each of its months or quarters are also one series."""
    annual = [dated for dated in series if frequency(dated.index) == "annual"]
    for form, length in (("month", 1), ("quarter", 3)):
        named = [(part_of_year(dated.column.name), dated) for dated in annual]
        parts = [(part.month, dated) for part, dated in named if part and part.form == form]
        if sorted(month // length for month, _ in parts) != list(range(12 // length)):
            continue
        cells, rows, headings, ordinals = [], [], [], []
        for month, dated in parts:
            cells += dated.column.cells
            rows += dated.column.rows
            headings += dated.column.headings or [dated.column.name] * len(dated.index)
            ordinals += list((12 * dated.index.asi8 + month) // length)
        index = pd.PeriodIndex.from_ordinals(ordinals, freq=form[0].upper(), name="date")
        column = Column(f"{form}s", cells, rows, headings)
        note = f"Each {form} of the year is read as an annual series of its own."
        # April to March is a fiscal year, which may be named by its start or by its end.
        places = [month // length for month, _ in parts]
        steps = {(b - a) % len(places) for a, b in pairwise(places)}
        if len(steps) == 1 and {places[0], places[-1]} != {0, len(places) - 1}:
            first, last = parts[0][1].column.name, parts[-1][1].column.name
            refusal = column.error(
                0,
                f"the {form}s run from {first!r} to {last!r}, so they fall in two calendar years. "
                f"Arrange them by calendar year, or give each {form} a row with its date.",
            )
            notes.append(note)
            return [Dated(column, index, listed=False, refusal=refusal)]
        notes.append(f"{note} The recipe '{form}s' joins them into one {frequency(index)} series.")
        return [Dated(column, index, listed=False)]
    return []


def _unstack(
    dates: Column, keys: list[Column], columns: list[Column], notes: list[str]
) -> list[Dated]:
    groups = defaultdict(list)
    for position in range(len(dates.cells)):
        groups[tuple(key.texts[position] for key in keys)].append(position)
    firsts = [positions[0] for positions in groups.values()]
    others = [column for column in columns if not any(column is key for key in keys)]
    named = [column for column in others if words.is_value_name(column.name)]
    named = [column for column in named if words.is_sdmx_value(column.name)] or named
    main = next((column for column in named if column.filled()), named[0] if named else None)
    values = [column for column in others if column is main or _is_measure(column, main, keys)]
    main = main or (values[0] if len(values) == 1 else None)
    check_size(len(groups) * len(values), MAX_SERIES, "series")
    names = _names([c.take(firsts) for c in keys], _sdmx_labels(main, keys, columns, firsts))
    described = [column for column in columns if not any(column is value for value in values)]
    described = [c for c in described if distinct([*keys, c]) == len(groups)]

    every_date = all_dates(dates)
    series: list[Dated] = []
    gaps: list[str] = []
    unplaced: dict[str, FrequencyError] = {}
    for name, positions in zip(names, groups.values(), strict=True):
        own = every_date and [every_date[i] for i in positions]
        try:
            parts = periods(dates.take(positions), own, notes, gaps if keys else None)
        except FrequencyError as error:
            unplaced[name] = error
            continue
        labels = [column.texts[positions[0]] for column in described]
        labels += [code(label) for label in labels]
        for value in values:
            title = name if value is main and name else f"{name}.{value.name}".lstrip(".")
            title = "OBS_VALUE" if words.is_sdmx_value(title) and ":" in title else title
            column = evolve(value.take(positions), name=title)
            series += attach(column, parts, [*labels, value.name])
    note_unplaced(unplaced, series, notes)
    note_gaps(gaps, notes)
    return series


def note_unplaced(
    unplaced: dict[str, FrequencyError], placed: list[Dated], notes: list[str]
) -> None:
    """Series of no usable frequency are left out, or refused if there are no others."""
    if error := next(iter(unplaced.values()), None):
        if not placed:
            raise error
        notes.append(f"{error} Left out: {listing(list(unplaced))}.")


def listing(names: Sequence[object]) -> str:
    """The first few names, for a message."""
    return errors.listing(list(map(repr, names)), 5)


def _is_measure(column: Column, main: Column | None, keys: list[Column]) -> bool:
    """Whether a column holds observations. Beside a column of values, a constant describes it."""
    if words.is_remark(column.name) or not column.filled() or column.is_text():
        return False
    if distinct([*keys, column]) > distinct(keys):
        return not all(map(is_plain_date, column.filled()))
    return main is None and column.has_numbers() and not describes(column)


def _sdmx_labels(
    main: Column | None, keys: list[Column], columns: list[Column], firsts: list[int]
) -> list[Column]:
    """SDMX series go by their key, or else by everything in which they differ."""
    if main is None or main.name.casefold() != "obs_value":
        return []
    labels = [
        column.take(firsts)
        for column in columns
        if not re.match("obs_|conf_|last update", column.name, re.IGNORECASE)
        and distinct([column]) > 1
        and distinct([*keys, column]) == len(firsts)
    ]
    whole = [c for c in labels if c.name.casefold() == "key" and distinct([c]) == len(firsts)]
    return whole or labels


def _names(keys: list[Column], sdmx: list[Column]) -> list[str]:
    if sdmx:
        return [".".join(labels) for labels in zip(*(c.texts for c in sdmx), strict=True)]
    return joined_names(naming(keys), keys, len(keys[0].cells) if keys else 1)
