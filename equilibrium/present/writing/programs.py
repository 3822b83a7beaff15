"""CSV and JSON, at full precision. Their layouts are a promise to the programs that read them."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from equilibrium.present.writing.cells import is_missing, label_text, plain, rows_of

if TYPE_CHECKING:
    import pandas as pd


def as_csv(tables: Mapping[str, pd.DataFrame | pd.Series]) -> str:
    """Tables with titles are joined: the first columns name the table and the row."""
    if "" in tables:
        return _csv(rows_of(tables[""]))
    frames = {title: x.to_frame("value") if x.ndim == 1 else x for title, x in tables.items()}
    frames = {title: x.set_axis(list(map(plain, x)), axis=1) for title, x in frames.items()}
    columns = list(
        dict.fromkeys(map(plain, (column for frame in frames.values() for column in frame)))
    )
    rows = [["table", "row", *columns]]
    for key, frame in zip(_keys(frames), frames.values(), strict=True):
        for label, *cells in frame.reindex(columns=columns).itertuples(name=None):
            rows.append([key, label_text(label), *map(plain, cells)])
    return _csv(rows)


def as_json(tables: Mapping[str, pd.DataFrame | pd.Series]) -> str:
    """A Series is an object, and a DataFrame a list of rows. Tables with titles have a key each."""
    by_key = dict(zip(_keys(tables), map(_records, tables.values()), strict=True))
    return json.dumps(by_key.get("", by_key), indent=2, allow_nan=False) + "\n"


def _keys(titles: Iterable[str]) -> list[str]:
    """Titles as keys, without what stands in brackets, unless only that tells them apart."""
    keys = [title.partition(" (")[0].lower().replace(" ", "_") for title in titles]
    return keys if len(set(keys)) == len(keys) else list(titles)


def _csv(rows: Iterable[list[Any]]) -> str:
    def safe(cell: Any) -> Any:
        if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{cell}"  # or a spreadsheet would run it as a formula
        return "" if is_missing(cell) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(safe, row) for row in rows)
    return text.getvalue()


def _records(table: pd.DataFrame | pd.Series) -> Any:
    def valid(cell: Any) -> Any:
        return None if isinstance(cell, float) and not math.isfinite(cell) else cell

    header, *body = rows_of(table)
    if table.ndim == 1:
        return {label_text(tuple(row[:-1])): valid(row[-1]) for row in body}
    return [dict(zip(header, map(valid, row), strict=True)) for row in body]
