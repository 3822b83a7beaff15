"""From columns that share a line of dates to named series, each on its own periods."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd
from attrs import evolve, frozen

from equilibrium.data import words
from equilibrium.data.columns import Column, as_text, is_missing, is_number
from equilibrium.data.dates import is_plain_date, parse_date, part_of_year
from equilibrium.data.files import MAX_SERIES, check_size
from equilibrium.data.periods import Part, TooFrequentError, all_dates, frequency, periods


@frozen
class Dated:
    """A column with the period of each cell.

    `labels` are what else the file calls the series. One that is not `listed` is for recipes only.
    """

    column: Column
    index: pd.Index
    labels: tuple[str, ...] = ()
    listed: bool = True


def attach(column: Column, parts: list[Part], labels: Sequence[str] = ()) -> list[Dated]:
    """A series at each frequency at which it has values."""
    if len(parts) == 1:
        return [Dated(column, parts[0][1], tuple(labels))]
    found = [Dated(column.take(positions), index, tuple(labels)) for positions, index in parts]
    return [dated for dated in found if dated.column.filled()] or found


def note_gaps(gaps: list[str], notes: list[str]) -> None:
    """One note for all the gaps of a table."""
    if gaps:
        others = f" There are gaps in {len(gaps) - 1} more series." if gaps[1:] else ""
        notes.append(f"{gaps[0]}{others} The values in a gap are read as missing.")


def dated_columns(dates: Column, columns: list[Column], notes: list[str]) -> list[Dated]:
    """The series of a table with a column for each, or with a row for each observation."""
    columns = [column for column in columns if not _repeats_dates(column)]
    keys = _keys(dates, columns, notes)
    if keys or any(words.is_sdmx_value(column.name) for column in columns):
        return _unstack(dates, keys, columns, notes)
    parts = periods(dates, all_dates(dates), notes)
    columns = [c for c in columns if c.filled() or not words.is_flag_name(c.name)]
    found = [dated for column in columns for dated in attach(column, parts)]
    return found + _unfolded(found, notes)


def _repeats_dates(column: Column) -> bool:
    if column.name.casefold() in ("year", "quarter", "month", "obs"):
        return True
    return words.is_date_name(column.name) and all(map(parse_date, column.cells))


def _unfolded(found: list[Dated], notes: list[str]) -> list[Dated]:
    """A row for each year and a column for each of its months or quarters are also one series."""
    annual = [dated for dated in found if frequency(dated.index) == "annual"]
    for form, length in (("month", 1), ("quarter", 3)):
        named = [(part_of_year(dated.column.name), dated) for dated in annual]
        parts = [(part.month, dated) for part, dated in named if part and part.form == form]
        if sorted(month // length for month, _ in parts) != list(range(12 // length)):
            continue
        cells, rows, headings, ordinals = [], [], [], []
        for month, dated in parts:
            cells += dated.column.cells
            rows += dated.column.rows
            headings += [dated.column.name] * len(dated.index)
            ordinals += list((12 * dated.index.asi8 + month) // length)
        index = pd.PeriodIndex.from_ordinals(ordinals, freq=form[0].upper(), name="date")
        notes.append(
            f"Each {form} of the year has a column, and is read as an annual series. "
            f"The recipe '{form}s' joins them into one {frequency(index)} series."
        )
        return [Dated(Column(f"{form}s", cells, rows, headings), index, listed=False)]
    return []


def _texts(column: Column) -> list[str]:
    return [as_text(cell) for cell in column.cells]


def _distinct(columns: Sequence[Column]) -> int:
    return len(set(zip(*map(_texts, columns), strict=True))) if columns else 1


def _is_key(column: Column, dates: Column) -> bool:
    """Whether a column may say which series a row belongs to."""
    name = column.name
    if words.is_remark(name) or words.is_value_name(name):
        return False
    cells = {as_text(cell): cell for cell in column.cells}.values()
    if len(cells) == 1 or all(map(is_plain_date, cells)):
        return False
    if all(map(part_of_year, cells)) and _distinct([dates, column]) == _distinct([dates]):
        return False  # the month again, in words
    repeats = 2 * len(cells) <= len(column.cells)
    if column.has_numbers():
        return repeats and (words.is_identifier(name) or _describes(column))
    return column.is_text() or (repeats and not any("%" in str(cell) for cell in cells))


def _describes(column: Column) -> bool:
    """Whether numbers are a scale or a code, rather than a series such as unit_labour_cost."""
    whole = all(re.fullmatch(r"\d+", text) or is_missing(text) for text in _texts(column))
    return words.is_attribute(column.name) and (whole or column.name.isupper())


def _keys(dates: Column, columns: list[Column], notes: list[str]) -> list[Column]:
    """The columns that tell the series apart, if the table has a row for each observation."""
    size = len(dates.cells)
    repeated = size - _distinct([dates])
    valued = any(words.is_value_name(column.name) for column in columns)
    if not repeated:  # one series may still end where another begins
        keys = [
            c for c in columns if words.is_identifier(c.name) and c.is_text() and _is_key(c, dates)
        ]
        if keys and not valued:
            notes.append(
                f"The column {keys[0].name!r} changes, but no date comes twice: each other column "
                "is read as one series."
            )
        return keys if valued and 2 * _distinct(keys) <= size + 1 else []
    keys = [column for column in columns if _is_key(column, dates)]
    if not (
        valued or 4 * repeated >= size - 1 > 3 or any(words.is_identifier(k.name) for k in keys)
    ):
        return []  # a mistyped date, beside a column of remarks
    if _distinct([dates, *keys]) < size:
        # A panel may number its members in its first column.
        first = columns[0] if columns else dates
        whole = all(text.isdigit() for text in _texts(first))
        if (
            whole
            and _distinct([dates, first]) == size >= 2 * _distinct([first])
            and _is_id(first, dates)
        ):
            keys.append(first)
    return keys


def _is_id(column: Column, dates: Column) -> bool:
    """Whether each number has its rows together, which the quarters of a year would not."""
    texts = _texts(column)
    changes = sum(a != b for a, b in pairwise(texts))
    return changes + 1 == len(set(texts)) and 2 * _distinct([dates]) <= len(texts) + 2


def naming(keys: list[Column]) -> list[Column]:
    """The fewest of the labels that tell the series apart, with codes before descriptions."""

    def merit(column: Column) -> tuple[bool, bool, bool, bool, int]:
        texts = set(_texts(column))
        return (
            not all(map(is_number, texts)),
            not words.is_attribute(column.name),
            words.is_identifier(column.name),
            all(map(words.is_code, texts)),
            -max(map(len, texts)),
        )

    # The frequency is no part of a name: output is one series, by year and by quarter.
    frequencies = [key for key in keys if words.is_frequency_name(key.name)]
    kept = [key for key in keys if not words.is_frequency_name(key.name)]
    needed = _distinct(keys)
    ranked = sorted(kept, key=merit, reverse=True)
    for key in reversed(ranked):
        fewer = [other for other in kept if other is not key]
        if _distinct(fewer + frequencies) == needed:
            kept = fewer
    return kept


def code(label: str) -> str:
    """The code in a label such as "US: United States"."""
    match = re.fullmatch(r"([A-Z0-9_]+): ?\D.*", label)
    return match[1] if match else label


def _unstack(
    dates: Column, keys: list[Column], columns: list[Column], notes: list[str]
) -> list[Dated]:
    groups = defaultdict(list)
    for position in range(len(dates.cells)):
        groups[tuple(as_text(key.cells[position]) for key in keys)].append(position)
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
    described = [c for c in described if _distinct([*keys, c]) == len(groups)]

    every_date = all_dates(dates)
    found: list[Dated] = []
    gaps: list[str] = []
    daily: dict[str, TooFrequentError] = {}
    for name, positions in zip(names, groups.values(), strict=True):
        own = every_date and [every_date[i] for i in positions]
        try:
            parts = periods(dates.take(positions), own, notes, gaps if keys else None)
        except TooFrequentError as error:
            daily[name] = error
            continue
        labels = [as_text(column.cells[positions[0]]) for column in described]
        labels += [code(label) for label in labels]
        for value in values:
            title = name if value is main and name else f"{name}.{value.name}".lstrip(".")
            title = "OBS_VALUE" if words.is_sdmx_value(title) and ":" in title else title
            column = evolve(value.take(positions), name=title)
            found += attach(column, parts, [*labels, value.name])
    note_daily(daily, found, notes)
    note_gaps(gaps, notes)
    return found


def note_daily(daily: dict[str, TooFrequentError], found: list[Dated], notes: list[str]) -> None:
    """Daily series are left out if there are others, and refused if there are none."""
    for error in list(daily.values())[:1]:
        if not found:
            raise error
        notes.append(f"{error} Left out: {listing(list(daily))}.")


def listing(names: Sequence[object]) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return ", ".join(map(repr, names[:5])) + more


def _is_measure(column: Column, main: Column | None, keys: list[Column]) -> bool:
    """Whether a column holds observations. Beside a column of values, a constant describes it."""
    if words.is_remark(column.name) or not column.filled() or column.is_text():
        return False
    if _distinct([*keys, column]) > _distinct(keys):
        return not all(map(is_plain_date, column.filled()))
    return main is None and column.has_numbers() and not _describes(column)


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
        and _distinct([column]) > 1
        and _distinct([*keys, column]) == len(firsts)
    ]
    whole = [c for c in labels if c.name.casefold() == "key" and _distinct([c]) == len(firsts)]
    return whole or labels


def _names(keys: list[Column], sdmx: list[Column]) -> list[str]:
    if sdmx:
        return [".".join(labels) for labels in zip(*map(_texts, sdmx), strict=True)]
    if not keys:
        return [""]
    return joined_names(naming(keys), len(keys[0].cells))


def joined_names(labels: list[Column], count: int) -> list[str]:
    """The labels of each of `count` series, joined by dots. Codes stand for them if they can."""
    lines = []
    for texts in map(_texts, labels):
        codes = [code(text) for text in texts]
        lines.append(codes if len(set(codes)) == len(set(texts)) else texts)
    return [".".join(line[i] for line in lines if line[i]) for i in range(count)]
