"""From the bytes of a text file or a workbook to sheets of cells."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from attrs import frozen

from equilibrium.errors import DataError, SectoralError, import_extra
from equilibrium.files import decoded

MAX_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_CELLS = 1_000_000
MAX_ROWS = 100_000
MAX_SERIES = 2000

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SAVE_AGAIN = "Save it again as CSV or xlsx, without a password."


@frozen
class Row:
    """Cells, and the number that an editor or a spreadsheet shows beside them."""

    number: int
    cells: list[Any]

    def __getitem__(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""


@frozen
class Sheet:
    """The rows that are not empty. Text is trimmed, and an empty cell is ``""``."""

    rows: list[Row]
    name: str = ""
    separator: str | None = None
    encoding_guessed: bool = False
    blank_lines: frozenset[int] = frozenset()  # in a text file, those without even a separator


def read_bytes(path: Path) -> bytes:
    """The content of a file, which tells its format better than an extension does."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"The file cannot be opened: {error.strerror}. Check the path.") from error
    check_size(len(content), MAX_BYTES, "bytes")
    return content


def read_sheets(content: bytes, encoding: str | None) -> list[Sheet]:
    """The visible sheets of a workbook, or a text file as one sheet."""
    if not content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [_text_sheet(content, encoding)]
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which hold no data
            return list(_xlsx(content) if content.startswith(b"PK") else _xls(content))
    except SectoralError:
        raise
    except Exception as error:  # the parsers raise anything at all on a damaged workbook
        raise DataError(f"This is no readable Excel workbook ({error}). {_SAVE_AGAIN}") from error


def tidy(cell: Any) -> Any:
    """Trim text, and drop the invisible characters that come with copying and pasting."""
    if isinstance(cell, str):
        return " ".join((cell if cell.isascii() else cell.translate(_INVISIBLE)).split())
    return "" if cell is None else cell


def folded(name: str) -> str:
    """A name without what a user need not type exactly: letter case, and spaces."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold().replace(" ", "_")


def check_size(size: int, limit: int, unit: str) -> None:
    """Refuse a file above one of the limits."""
    if size > limit:
        raise DataError(
            f"The file is above the size limit of {limit:,} {unit}. "
            "Save the series that you need to a file of their own."
        )


def _rows(numbered: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    rows: list[Row] = []
    size = width = 0
    for number, raw in numbered:
        cells = [tidy(cell) for cell in raw]
        size, width = size + len(cells), max(width, len(cells))
        check_size(max(size, width * len(rows)), MAX_CELLS, "cells")
        if any(cell != "" for cell in cells):
            check_size(number, MAX_ROWS, "rows")
            rows.append(Row(number, cells))
    return rows


def _separator(text: str) -> str:
    """The separator that splits most lines into equally many cells."""
    lines = [line for line in text[:200_000].split("\n")[:500] if line.strip()]

    def agreement(separator: str) -> int:
        # A comma may be a decimal mark, so it counts only on lines with no other separator.
        chosen = [
            line
            for line in lines
            if separator != "," or not re.search("[;\t|]", re.sub('"[^"]*"', "", line.strip()))
        ]
        widths = Counter(len(next(csv.reader([x[:100_000]], delimiter=separator))) for x in chosen)
        return max((count for width, count in widths.items() if width > 1), default=0)

    scores = {separator: agreement(separator) for separator in ",;\t|"}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > len(lines) / 10 else " "


def _text_sheet(content: bytes, encoding: str | None) -> Sheet:
    try:
        text, guessed = decoded(content, encoding)
    except LookupError:
        raise DataError(f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        raise DataError(f"The file is not {encoding} text ({error}). {_SAVE_AGAIN}") from None
    text = re.sub("\r+\n|\r", "\n", text).rstrip("\0")
    if "\0" in text or text.lstrip().startswith(("<", "{", "%PDF")):
        raise DataError(f"This is not a CSV, TSV, Excel, Stata or MATLAB file. {_SAVE_AGAIN}")
    check_size(text.count("\n"), MAX_ROWS, "rows")
    declared = re.match(r'"?sep=([,;\t|])', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    check_size(text.count(separator), MAX_CELLS, "cells")
    lines = (line.strip(" ") + "\n" for line in text.split("\n"))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)

    def records() -> Iterator[tuple[int, list[str]]]:
        start = 1
        try:
            for cells in reader:
                # An open quote swallows the rest of the file, and its data with it.
                if cells and cells[-1].endswith("\n") and reader.line_num > text.count("\n"):
                    raise csv.Error("a quotation mark is never closed")
                yield start, cells
                start = reader.line_num + 1
        except csv.Error as error:
            raise DataError(f"Row {start}: {error}. Check its quotes.", row=start) from None

    blank = frozenset(n for n, line in enumerate(text.split("\n"), 1) if not line.strip(" "))
    return Sheet(_rows(records()), "", separator, guessed, blank)


def _xlsx(content: bytes) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        # zipfile never unpacks more than the declared size, so a false one does no harm.
        check_size(sum(part.file_size for part in parts), MAX_UNPACKED_BYTES, "bytes unpacked")
        xml = b"".join(archive.read(part) for part in parts if "worksheets/" in part.filename)
    check_size(xml.count(b"<c ") + xml.count(b"<c>"), MAX_CELLS, "cells")
    openpyxl = import_extra("openpyxl", "excel", "Reading an xlsx file")

    def load(data_only: bool) -> list[Any]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs declare the wrong ones
        return list(book.worksheets)

    # A formula that was never calculated has no stored value, and must not pass for a gap.
    uncalculated = re.search(rb"</f>(<v ?/>|<v></v>)?</c>", xml)
    formulas = load(data_only=False) if uncalculated else []
    for values, typed in zip_longest(load(data_only=True), formulas):
        rows = values.values if typed is None else _with_formulas(values, typed)
        if values.sheet_state == "visible":
            yield Sheet(_rows(enumerate(islice(rows, 2**20), 1)), values.title)


def _with_formulas(values: Any, formulas: Any) -> Iterator[list[Any]]:
    for stored, typed in zip(values.iter_rows(), formulas.values, strict=True):
        yield [
            formula if cell.value is None and cell.data_type == "n" else cell.value
            for cell, formula in zip(stored, typed, strict=True)
        ]


def _xls(content: bytes) -> Iterator[Sheet]:
    xlrd = import_extra("xlrd", "excel", "Reading an xls file")
    book = xlrd.open_workbook(file_contents=content, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        if not sheet.visibility:
            rows = (map(value, row) for row in sheet.get_rows())
            yield Sheet(_rows(enumerate(rows, 1)), sheet.name)
