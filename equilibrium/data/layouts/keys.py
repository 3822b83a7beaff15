"""The labels that say which series a row belongs to, and the names that they make."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from attrs import evolve

from equilibrium.data import words
from equilibrium.data.columns import Column, is_missing, is_number
from equilibrium.data.dates.parsing import is_plain_date, is_year, part_of_year
from equilibrium.data.sheets import folded


def distinct(columns: Sequence[Column]) -> int:
    """How many different rows some columns have."""
    return len(set(zip(*(column.texts for column in columns), strict=True))) if columns else 1


def spelt_alike(dates: Column, columns: list[Column], notes: list[str]) -> list[Column]:
    """Let "Output" and "output" be one series, unless they share a date, as y and Y would."""
    columns = list(columns)
    for j, column in enumerate(columns if distinct([dates]) < len(dates.cells) else ()):
        usual: dict[str, str] = {}
        counts = Counter(column.texts) if column.is_text() else Counter()
        for text, _ in counts.most_common():
            usual.setdefault(folded(text).rstrip("."), text)
        if len(usual) == len(counts) or words.is_remark(column.name):
            continue
        alike = evolve(column, cells=[usual[folded(text).rstrip(".")] for text in column.texts])
        others = [dates, *(c for c in columns if c is not column and c.is_text())]
        if distinct([alike, *others]) == distinct([column, *others]):
            i = next(i for i, text in enumerate(column.texts) if text != alike.texts[i])
            notes.append(str(column.error(i, f"{column.show(i)} is read as {alike.show(i)}.")))
            columns[j] = alike
    return columns


def find_keys(dates: Column, columns: list[Column], notes: list[str]) -> list[Column]:
    """The columns that tell the series apart, if the table has a row for each observation."""
    size = len(dates.cells)
    repeated = size - distinct([dates])
    valued = any(words.is_value_name(column.name) for column in columns)
    if not repeated:  # one series may still end where another begins
        keys = [c for c in columns if words.is_identifier(c.name) and _is_label(c, dates)]
        rows = list(zip(*(key.texts for key in keys), strict=True))
        runs = 1 + sum(a != b for a, b in pairwise(rows))
        if valued and runs == distinct(keys) <= (size + 1) / 2:
            return keys
        _note_changes([key for key in keys if 2 * distinct([key]) <= size], notes)
        return []
    labels = [column for column in columns if _is_label(column, dates)]
    identified = any(words.is_identifier(label.name) for label in labels)
    if not (valued or identified or (repeated > 1 and 4 * repeated >= size)):
        return []  # a mistyped date, beside a column of remarks
    if distinct([dates, *labels]) < size:
        numbered = [column for column in columns if _numbers_series(column, dates, labels)]
        return labels + numbered[:1]
    # A label that is not needed, and changes over time, describes observations: "estimated".
    end = next((j for j, c in enumerate(columns) if words.is_sdmx_value(c.name)), 0)
    dimensions = {column.name for column in columns[:end]}
    keys = [label for label in labels if label.name in dimensions or _always_tells(label.name)]
    while distinct([dates, *keys]) < size:
        keys.append(max(labels, key=lambda c: (distinct([dates, *keys, c]), -distinct([*keys, c]))))
    _note_changes([label for label in labels if distinct([*keys, label]) > distinct(keys)], notes)
    return [label for label in labels if distinct([*keys, label]) == distinct(keys)]


def _always_tells(name: str) -> bool:
    return words.is_identifier(name) or words.is_scale(name) or words.is_frequency_name(name)


def _note_changes(labels: list[Column], notes: list[str]) -> None:
    if labels:
        notes.append(
            f"The column {labels[0].name!r} changes from one period to the next, which is not "
            "taken to begin a new series. If it does, put the rows in files of their own."
        )


def _is_label(column: Column, dates: Column) -> bool:
    """Whether a column may say which series a row belongs to."""
    if words.is_remark(column.name) or words.is_value_name(column.name):
        return False
    cells = dict(zip(column.texts, column.cells, strict=True)).values()
    if len(cells) == 1 or all(map(is_plain_date, cells)):
        return False
    if all(map(part_of_year, cells)) and distinct([dates, column]) == distinct([dates]):
        return False  # the month again, in words
    repeats = 2 * len(cells) <= len(column.cells)
    if any(map(is_number, cells)):
        steady = distinct([dates]) < len(column.cells)
        return repeats and steady and (words.is_identifier(column.name) or describes(column))
    return column.is_text() or (repeats and not any("%" in str(cell) for cell in cells))


def describes(column: Column) -> bool:
    """Whether numbers are a scale or a code, rather than a series such as unit_labour_cost."""
    if not words.is_attribute(column.name):
        return False
    whole = all(text.isdigit() or is_missing(text) for text in set(column.texts))
    return whole or column.name == "COORDINATE"


def _numbers_series(column: Column, dates: Column, labels: list[Column]) -> bool:
    """Whether whole numbers name the series, as those of countries or maturities do."""
    texts = column.texts
    if not all(text.isdigit() for text in texts) or words.is_day_name(column.name):
        return False
    if not distinct([dates, column, *labels]) == len(texts) >= 2 * distinct([column]):
        return False
    # Beside years, 1, 2, 3, 4, 1, 2 are more likely quarters.
    cycles = sum(a != b for a, b in pairwise(texts)) >= len(set(texts))
    if cycles and is_year(dates.cells[0]) and max(map(int, texts)) <= 53:
        return False
    return 2 * distinct([dates]) <= len(texts) + 2


def naming(keys: list[Column]) -> list[Column]:
    """The fewest of the labels that tell the series apart, with codes before descriptions."""

    def merit(column: Column) -> tuple[bool, bool, bool, bool, int]:
        texts = set(column.texts) - {""}
        return (
            not all(map(is_number, texts)),
            not words.is_attribute(column.name),
            words.is_identifier(column.name),
            all(map(words.is_code, texts)),
            -max(map(len, texts), default=0),
        )

    # The frequency is no part of a name: output is one series, by year and by quarter.
    frequencies = [key for key in keys if words.is_frequency_name(key.name)]
    kept = [key for key in keys if not words.is_frequency_name(key.name)]
    needed = distinct(keys)
    ranked = sorted(kept, key=merit, reverse=True)
    for key in reversed(ranked):
        fewer = [other for other in kept if other is not key]
        if distinct(fewer + frequencies) == needed:
            kept = fewer
    return kept


def code(label: str) -> str:
    """The code in a label such as "US: United States"."""
    match = re.fullmatch(r"([A-Z0-9_]+): ?\D.*", label)
    return match[1] if match else label


def joined_names(chosen: list[Column], labels: list[Column], count: int) -> list[str]:
    """The `chosen` labels of each series, joined by dots; or all, as for a total with no code."""
    if not chosen:
        return [""] * count
    return [short or full for short, full in zip(_joined(chosen), _joined(labels), strict=True)]


def _joined(labels: list[Column]) -> list[str]:
    lines = []
    for label in labels:
        codes = [code(text) for text in label.texts]
        lines.append(codes if len(set(codes)) == len(set(label.texts)) else label.texts)
    return [".".join(filter(None, texts)) for texts in zip(*lines, strict=True)]
