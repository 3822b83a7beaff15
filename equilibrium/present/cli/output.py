"""Write tables and files. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import csv
import errno
import io
import json
import math
import os
import shutil
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from equilibrium.errors import InputError, unknown
from equilibrium.present.files import write_file

if TYPE_CHECKING:
    import pandas as pd

PICTURES = (".png", ".svg", ".pdf")
_FORMATS = ("table", "csv", "json")
_NOT_TABLES = (*PICTURES, ".jpg", ".jpeg", ".html", ".htm", ".xlsx", ".xls", ".tsv", ".py", ".mod")


def prepare_stdout() -> None:
    """Make redirected results UTF-8, as files are, unless the user has chosen an encoding.

    Windows would use its code page, which lacks most letters. Those that a terminal or a chosen
    encoding lacks are escaped.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        chosen = sys.stdout.isatty() or os.environ.get("PYTHONIOENCODING")
        sys.stdout.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def note(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def suffix(output: Path | None) -> str:
    return "" if output is None else output.suffix.lower()


def chosen_format(format_: str | None, output: Path | None) -> str:
    """The format as asked for, or else as the file's name implies."""
    if format_ is not None and format_ not in _FORMATS:
        raise unknown("format", format_, _FORMATS)
    if suffix(output) in _NOT_TABLES:
        raise InputError(
            f"This command cannot write this table as a {suffix(output)} file. End the name in "
            ".csv, .json or .txt. Responses, variance shares, paths and welfare also draw as .png, "
            ".svg or .pdf."
        )
    implied = {".csv": "csv", ".json": "json"}.get(suffix(output))
    if format_ and implied and format_ != implied:
        raise InputError(
            f"--format {format_} disagrees with the name {output}. Drop or change one."
        )
    return format_ or implied or "table"


def write(text: str, output: Path | None = None) -> None:
    if output is not None:
        write_file(output, text)
        return
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # The reader has seen enough, as `head` does. Windows calls that an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def mention_units(table: Any, format_: str | None, output: Path | None) -> None:
    if chosen_format(format_, output) == "table":
        groups: dict[str, list[str]] = {}
        for name, unit in table.attrs["units"].items():
            groups.setdefault(unit, []).append(name)
        usual = max(groups, key=lambda unit: len(groups[unit]))
        others = (f"; {unit} for {', '.join(n)}" for unit, n in groups.items() if unit != usual)
        note(f"Units: {usual}{''.join(others)}.")


def drawn(thing: object, output: Path | None, **settings: Any) -> bool:
    """Draw a result, if the output is a picture."""
    if output is None or suffix(output) not in PICTURES:
        return False
    from equilibrium.present.plots.figures import picture, plot

    write_file(output, picture(plot(thing, **settings), suffix(output)[1:]))
    return True


def write_table(
    table: pd.DataFrame | pd.Series, format_: str | None = None, output: Path | None = None
) -> None:
    """One table. In JSON a Series is an object, and a DataFrame a list of rows."""
    kind = chosen_format(format_, output)
    if kind == "json":
        write(_json(_records(table)), output)
    else:
        write(_csv(_rows(table)) if kind == "csv" else as_text(table) + "\n", output)


def write_tables(
    tables: Mapping[str, pd.DataFrame], format_: str | None = None, output: Path | None = None
) -> None:
    """Several tables by title. CSV joins them: the first columns name the table and the row."""
    kind = chosen_format(format_, output)
    if kind == "table":
        shown = (f"{title}\n{as_text(table)}\n" for title, table in tables.items() if len(table))
        write("\n".join(shown), output)
        return
    keyed = {title.partition(" (")[0].lower().replace(" ", "_"): t for title, t in tables.items()}
    if kind == "json":
        write(_json({key: _records(table) for key, table in keyed.items()}), output)
        return
    columns = list(dict.fromkeys(column for table in tables.values() for column in table))
    rows = [["table", "row", *columns]]
    for key, table in keyed.items():
        for label, *cells in table.reindex(columns=columns).itertuples(name=None):
            rows.append([key, " ".join(map(str, _levels(label))), *cells])
    write(_csv(rows), output)


def as_text(table: pd.DataFrame | pd.Series) -> str:
    """Aligned columns, text to the left and numbers to the right, in blocks that fit the screen."""
    header, *body = _rows(table)
    columns = []
    for title, *cells in zip(header, *body, strict=True):
        numeric = not any(isinstance(cell, str) and cell for cell in cells)
        sizes = [abs(x) for x in cells if isinstance(x, float) and math.isfinite(x)]
        rounding = 1e-13 * max(sizes, default=0)
        texts = [str(title), *(_shown(cell, rounding) for cell in cells)]
        width = max(map(len, texts))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    labels, room = columns[: table.index.nlevels], shutil.get_terminal_size((120, 24)).columns
    prose = any(isinstance(cell, str) for row in body for cell in row[len(labels) :])
    blocks = [list(labels)]
    for column in columns[len(labels) :]:
        full = sum(len(c[0]) + 2 for c in blocks[-1]) + len(column[0]) > room
        if full and not prose and len(blocks[-1]) > len(labels):
            blocks.append(list(labels))
        blocks[-1].append(column)
    lines = (("  ".join(row).rstrip() for row in zip(*b, strict=True)) for b in blocks)
    return "\n\n".join("\n".join(block) for block in lines)


def _shown(cell: Any, rounding: float) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if math.isnan(cell):
        return "n/a"
    return "0" if abs(cell) <= rounding else f"{cell:.8g}" if abs(cell) > 100 else f"{cell:.5g}"


def _levels(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _rows(table: pd.DataFrame | pd.Series) -> list[list[Any]]:
    """The header and the rows, labels first, as plain Python values."""
    frame = table.to_frame("value") if table.ndim == 1 else table
    titles = [" ".join(map(str, _levels(column))) for column in frame.columns]
    rows = [[*(name or "name" for name in frame.index.names), *titles]]
    for label, *cells in frame.itertuples(name=None):
        rows.append([_plain(cell) for cell in (*_levels(label), *cells)])
    return rows


def _plain(cell: Any) -> Any:
    cell = cell.item() if hasattr(cell, "item") else cell
    return cell if isinstance(cell, str | int | float | None) else str(cell)


def _missing(cell: Any) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def _csv(rows: Iterable[list[Any]]) -> str:
    def safe(cell: Any) -> Any:
        if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{cell}"  # or a spreadsheet would run it as a formula
        return "" if _missing(cell) else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(safe, row) for row in rows)
    return text.getvalue()


def _records(table: pd.DataFrame | pd.Series) -> Any:
    def valid(cell: Any) -> Any:
        return None if isinstance(cell, float) and not math.isfinite(cell) else cell

    header, *body = _rows(table)
    if table.ndim == 1:
        return {str(row[0]): valid(row[-1]) for row in body}
    return [dict(zip(header, map(valid, row), strict=True)) for row in body]


def _json(value: Any) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"
