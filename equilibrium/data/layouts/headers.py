"""Which of the rows above a table names its series, among titles, codes and units."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from equilibrium.data import words
from equilibrium.data.columns import as_text
from equilibrium.data.dates.parsing import is_label
from equilibrium.data.sheets import Row

_SERIES_KEY = re.compile(r".*\(([A-Z0-9_]+(?:\.[A-Z0-9_]+){3,})\)")  # the ECB's headers


def column_name(cell: Any) -> str:
    """The name that a cell of the header gives."""
    key = _SERIES_KEY.fullmatch(as_text(cell))
    return key[1] if key else as_text(cell)


def row_key(row: Row, date: int, values: list[int]) -> Any:
    """The cell that says what a row of the header holds: over the dates, or first in the row."""
    if row[date] == "" and date == 1 and 0 not in values and words.is_attribute(row[0]):
        return row[0]
    return row[date]


def name_row(head: list[Row], date: int | None, values: list[int], notes: list[str]) -> Row | None:
    """The row that names the columns `values`, beside the dates in column `date`."""

    def key(row: Row) -> Any:
        return "" if date is None else row_key(row, date, values)

    def names(row: Row) -> list[Any]:
        if words.is_date_name(key(row)):  # beside "date", even 10 is a name
            return [row[j] for j in values if row[j] != ""]
        return [row[j] for j in values if is_label(row[j])]

    def describes(row: Row) -> bool:
        cells = names(row)
        if words.is_date_name(key(row)):
            cells = [cell for cell in cells if is_label(cell)]
            if len(cells) < 2:
                return any(map(words.is_bracketed, cells))
            return all(map(words.is_unit, cells))
        return words.is_attribute(key(row)) or 2 * sum(map(words.is_unit, cells)) > len(cells)

    nearest_first = [row for row in reversed(head) if names(row)]
    rows = [row for row in nearest_first if not describes(row)]
    rows = rows or [row for row in nearest_first if not words.is_attribute(key(row))]
    rows = rows or nearest_first[:1]
    if not rows:
        return None
    titled = [row for row in nearest_first if words.is_date_name(key(row))]
    if titled and titled[0] in rows:
        return titled[0]
    most = max(len(names(row)) for row in rows)
    if titled and most < len(names(titled[0])):
        return titled[0]
    rows = [row for row in rows if len(names(row)) == most]
    rows = [row for row in rows if len(set(names(row))) == most] or rows
    if rows[0] is max(nearest_first, key=lambda row: len(names(row))):
        wordy = [all(" " in str(name) for name in names(row)) for row in rows[:2]]
        if wordy == [True, False] and key(rows[0]) == "":
            notes.append(
                f"The names are taken from row {rows[0].number}. Recipes may also use those in "
                f"row {rows[1].number}, such as {names(rows[1])[0]!r}."
            )
        return rows[0]
    return max(
        rows,
        key=lambda row: (
            words.is_code_key(key(row)),
            all(map(words.is_code, names(row))),
            words.is_name_key(key(row)),
        ),
    )


def labels_over(head: list[Row], j: int) -> dict[int, str]:
    """By the number of its row, each label over a column or to the left, as a merged cell is."""
    labels = {}
    for row in head:
        cell = next((row[k] for k in range(j, -1, -1) if row[k] != ""), "")
        if is_label(cell) and not words.is_unit(cell) and not words.is_date_name(cell):
            labels[row.number] = column_name(cell)
    return labels


def told_apart(names: dict[int, str], labels: dict[int, dict[int, str]]) -> dict[int, str]:
    """Where columns share a name, qualify the names by the row above that tells them apart."""
    counts = Counter(names.values())
    shared = [j for j, name in names.items() if counts[name] > 1]
    rows = [
        row
        for row in (labels[shared[0]] if shared else ())
        if len({(labels[j][row], names[j]) for j in shared if row in labels[j]}) == len(shared)
    ]
    if not rows:
        return names
    row = max(rows, key=lambda row: all(words.is_code(labels[j][row]) for j in shared))
    qualified = {}
    for j, name in names.items():
        above = labels[j].get(row, name)
        if above == name:
            qualified[j] = name
        elif len(counts) == 1 or words.is_value_name(name):
            qualified[j] = above
        else:
            qualified[j] = f"{above}.{name}"
    return qualified
