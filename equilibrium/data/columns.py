"""One column of cells, and the numbers in it."""

from __future__ import annotations

import math
import re
import warnings
from decimal import Decimal
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from equilibrium.errors import DataError, SectoralWarning

_MISSING = re.compile(
    r"[-\u2010-\u2015\u2212.:\u2026?]*|#?n[./]? ?[adcv]\.?|#n/a n/a|nan|<na>|null|none|nil"
    r"|missing|\\n|k\. ?a\.|: [a-z]{1,2}|\((?:n\.?a\.?|d)\)|\[[xcz]\]",
    re.IGNORECASE,
)
_SENTINELS = (-999.0, -9999.0, -99999.0)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_SIGNS |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # full-width forms
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})")  # most cells: a shortcut, for speed
_PROVISIONAL = re.compile(r" ?[(\[][pre][)\]]$", re.IGNORECASE)  # or revised, or estimated
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty or holds one of the usual marks for a missing value."""
    if isinstance(cell, str):
        return bool(_MISSING.fullmatch(cell))
    return cell is pd.NA or cell is pd.NaT or (isinstance(cell, Real) and cell != cell)


def readings(cell: Any) -> dict[str, float]:
    """The value of a cell under each decimal mark with which it is a number."""
    if not isinstance(cell, str):
        number = isinstance(cell, Real | Decimal) and not isinstance(cell, bool)
        return dict.fromkeys(".,", float(cell)) if number else {}
    if _PLAIN.fullmatch(cell):
        return {".": float(cell)}
    return _text_readings(cell)


@lru_cache(maxsize=4096)  # a long table repeats its labels
def _text_readings(cell: str) -> dict[str, float]:
    text = _PROVISIONAL.sub("", cell.translate(_SIGNS).removeprefix("'"))
    return {
        mark: float(re.sub(f"[{group} ']", "", text).replace(",", "."))
        for mark, group in (".,", ",.")
        if _NUMBER[mark].fullmatch(text)
    }


def is_number(cell: Any) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    return bool(readings(cell)) and cell == cell  # NaN is a float, but no number


def as_text(cell: Any) -> str:
    """A cell as it was typed: a workbook stores the year 1998 as 1998.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return f"{float(cell):.12g}"
    return str(cell).removesuffix(" 00:00:00")


def proven_marks(cells: list[Any]) -> list[str]:
    """The decimal mark of each cell that is a number with one mark only."""
    by_cell = (readings(cell) for cell in cells if isinstance(cell, str))
    return [next(iter(values)) for values in by_cell if len(values) == 1]


@frozen(slots=False)
class Column:
    """A name, and cells with the number of the row that each stands in.

    Where the cells run along a row of the file, `headings` names the column of each.
    """

    name: str
    cells: list[Any]
    rows: list[int]
    headings: list[str] | None = None

    @cached_property
    def texts(self) -> list[str]:
        """The cells as they were typed."""
        return [as_text(cell) for cell in self.cells]

    def place(self, position: int) -> str:
        """The row of a cell, or its column if the cells run along a row."""
        if self.headings:
            return f"column {self.headings[position]}"
        return f"row {self.rows[position]}"

    def error(self, position: int, cause: str) -> DataError:
        """An error that points at one cell."""
        row, column = self.rows[position], self.headings[position] if self.headings else self.name
        return DataError(f"Row {row}, column {column!r}: {cause}", row=row, column=column)

    def show(self, position: int) -> str:
        """A cell as a message quotes it."""
        text = str(self.cells[position]).removesuffix(" 00:00:00")
        return repr(text if len(text) <= 40 else text[:37] + "...")

    def take(self, positions: Any) -> Column:
        """The cells at some positions."""
        cells, rows = [self.cells[i] for i in positions], [self.rows[i] for i in positions]
        headings = self.headings and [self.headings[i] for i in positions]
        return evolve(self, cells=cells, rows=rows, headings=headings)

    def filled(self) -> list[Any]:
        """The cells that are not missing."""
        return [cell for cell in self.cells if not is_missing(cell)]

    def has_numbers(self) -> bool:
        """Whether any cell is a number."""
        return any(map(is_number, self.cells))

    def is_text(self) -> bool:
        """Whether this is a column of labels or notes, with nothing meant as a number."""
        meant = re.compile(r"[=#].*|\W*\d[\d.,' ]*\D{0,5}")
        filled = (cell for cell in self.cells if not is_missing(cell))
        if any(readings(cell) or meant.fullmatch(str(cell)) for cell in filled):
            return False
        return not all(map(is_missing, self.cells))

    def numbers(self, decimal: str | None, usual: str | None) -> np.ndarray:
        """Floats, NaN where missing. `usual` is the decimal mark in the rest of the file."""
        proven = proven_marks(self.cells)
        mark = decimal or (max(".,", key=proven.count) if proven else usual)
        # Among decimals that show no thousands separator, 1,234 may be a slip for 1.234.
        texts = [cell for cell in self.cells if isinstance(cell, str)]
        doubtful = proven and not decimal and not any(re.search(r"[.,].*[.,]", t) for t in texts)
        values = np.full(len(self.cells), np.nan)
        for i, cell in enumerate(self.cells):
            if is_missing(cell):
                continue
            by_mark = readings(cell)
            if not by_mark:
                raise self.error(i, f"{self.show(i)} is not a number. {_advice(cell)}")
            grouped = mark and by_mark.get(mark) == max(by_mark.values(), key=abs)
            if len(set(by_mark.values())) > 1 and (not mark or (doubtful and grouped)):
                raise self.error(
                    i,
                    f"{self.show(i)} may mean {by_mark['.']:g} or {by_mark[',']:g}. "
                    "Set the option `decimal` to '.' or ','.",
                )
            if mark and mark not in by_mark:
                raise self.error(
                    i, f"{self.show(i)} does not have the column's decimal mark, {mark!r}."
                )
            values[i] = by_mark[mark or "."]
            if math.isinf(values[i]):
                raise self.error(i, f"{self.show(i)} is infinite. {_advice(cell)}")
        for position in np.flatnonzero(np.isin(values, _SENTINELS))[:1]:
            cause = f"{self.show(int(position))} is read as a number. Empty it if it means missing."
            warnings.warn(str(self.error(int(position), cause)), SectoralWarning, stacklevel=2)
        return values


def _advice(cell: Any) -> str:
    if str(cell).startswith("="):
        return "The formula has no stored value: open the file in a spreadsheet and save it."
    if str(cell).endswith("%"):
        return "Remove the per cent signs, and give the scale in a recipe, such as rate / 400."
    if re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", str(cell)):  # brackets also mark doubtful figures
        return "If it is negative, write a minus sign before it."
    return "Correct it, or leave the cell empty if the value is missing."
