"""Tables as an Excel workbook, in which numbers are numbers and text is never a formula."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from equilibrium.errors import InputError, import_extra
from equilibrium.present.writing.cells import caption_of, is_missing, rows_of

if TYPE_CHECKING:
    import pandas as pd

_ROWS, _COLUMNS, _LETTERS = 1_048_576, 16_384, 32_767  # Excel's limits
_UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def require_openpyxl() -> ModuleType:
    return import_extra("openpyxl", "excel", "Writing a workbook")


def as_workbook(
    tables: Mapping[str, pd.DataFrame | pd.Series], changed: str, notes: Sequence[str]
) -> bytes:
    """A sheet for each table, and a last one of notes. It opens there if something ``changed``."""
    book, remarks = require_openpyxl().Workbook(), [["all", changed]] if changed else []
    book.remove(book.active)
    for title, table in tables.items():
        sheet = _sheet(book, title.partition(" (")[0] or "Table", rows_of(table))
        sheet.freeze_panes = sheet.cell(2, table.index.nlevels + 1).coordinate
        about = [title] if title not in ("", sheet.title) else []
        remarks += [[sheet.title, line] for line in (*about, caption_of(table)) if line]
    if remarks := remarks + [["all", line] for line in notes]:
        sheet = _sheet(book, "Notes", [["sheet", "note"], *remarks])
        if changed:
            book.active = sheet
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _sheet(book: Any, title: str, rows: list[list[Any]]) -> Any:
    from openpyxl.styles import Font

    if len(rows) > _ROWS or len(rows[0]) > _COLUMNS:
        raise InputError(
            f"The table has {len(rows):,} rows and {len(rows[0]):,} columns, more than a sheet "
            "holds. Write it as a .csv file."
        )
    # A title has 31 letters at most. Room is left for the number that tells two alike apart.
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", _text(title))[:28].strip() or "Table")
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            if value == "" or is_missing(value):
                continue
            if isinstance(value, str) or value in (math.inf, -math.inf):
                cell = sheet.cell(i, j, _text(str(value)))
                cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
                cell.quotePrefix = cell.value.lstrip().startswith(("=", "+", "-", "@"))
            else:
                sheet.cell(i, j, value)
    for cell, column in zip(sheet[1], zip(*rows, strict=True), strict=True):
        cell.font = Font(bold=True)
        longest = max((len(x) for x in column if isinstance(x, str)), default=0)
        sheet.column_dimensions[cell.column_letter].width = min(max(longest + 2, 12), 80)
    return sheet


def _text(text: str) -> str:
    text = _UNSTORABLE.sub(lambda match: f"[U+{ord(match[0]):04X}]", text)
    if len(text) > _LETTERS:
        raise InputError(
            f"A cell that begins {text[:30]!r} has {len(text):,} letters, more than Excel holds. "
            "Write the table as a .csv file."
        )
    return text
