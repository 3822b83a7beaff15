"""A table as rows of plain values, and what it says about itself."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def levels(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def rows_of(table: pd.DataFrame | pd.Series) -> list[list[Any]]:
    """The header and the rows, labels first, as plain Python values."""
    frame = table.to_frame("value") if table.ndim == 1 else table
    titles = list(map(label_text, frame.columns))
    rows = [[*(name or "name" for name in frame.index.names), *titles]]
    for label, *cells in frame.itertuples(name=None):
        rows.append([plain(cell) for cell in (*levels(label), *cells)])
    return rows


def label_text(label: Any) -> str:
    """The levels of a row's or a column's label, without those that are missing."""
    return " ".join(str(level) for level in levels(label) if not is_missing(plain(level)))


def plain(cell: Any) -> Any:
    """A number or a text. Every kind of missing value, such as None, NA or NaT, becomes NaN."""
    import pandas as pd

    cell = cell.item() if hasattr(cell, "item") else cell
    if pd.isna(cell) is True:
        return math.nan
    return cell if isinstance(cell, str | int | float) else str(cell)


def is_missing(cell: Any) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def is_numeric(cells: list[Any]) -> bool:
    return not any(isinstance(cell, str) and cell for cell in cells)


def rounding_error(cells: list[Any]) -> float:
    """Below this, a number in a column is zero for a reader."""
    return 1e-13 * max(
        (abs(x) for x in cells if isinstance(x, float) and math.isfinite(x)), default=0
    )


def for_reading(cell: Any, rounding: float = 0) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, float):
        return str(cell)
    if math.isnan(cell):
        return "n/a"
    return "0" if abs(cell) <= rounding else f"{cell:.8g}" if abs(cell) > 100 else f"{cell:.5g}"


def units_of(table: pd.DataFrame | pd.Series) -> str:
    """A sentence on its units, with the commonest first, or "" if it carries none."""
    groups: dict[str, list[str]] = {}
    for name, unit in table.attrs.get("units", {}).items():
        groups.setdefault(unit, []).append(name)
    if not groups:
        return ""
    usual = max(groups, key=lambda unit: len(groups[unit]))
    others = (f"; {unit} for {', '.join(n)}" for unit, n in groups.items() if unit != usual)
    return f"Units: {usual}{''.join(others)}."


def caption_of(table: pd.DataFrame | pd.Series) -> str:
    """A table's caption and its units. It may have neither."""
    return f"{table.attrs.get('caption', '')} {units_of(table)}".strip()


def remarks_on(tables: Iterable[pd.DataFrame | pd.Series], with_captions: bool = True) -> list[str]:
    """The captions and the notes that some tables carry, each of them once."""
    attrs = [table.attrs for table in tables]
    captions = [x["caption"] for x in attrs if with_captions and x.get("caption")]
    return list(dict.fromkeys([*captions, *(note for x in attrs for note in x.get("notes", ()))]))
