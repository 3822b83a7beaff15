"""Write tables and files. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from equilibrium.errors import InputError, unknown
from equilibrium.present.changes import statement
from equilibrium.present.cli.options import Format, Output
from equilibrium.present.files import require_place, write_file
from equilibrium.present.writing.cells import remarks_on, units_of
from equilibrium.present.writing.formats import FOR_PROGRAMS, FORMATS, formatted
from equilibrium.present.writing.terminal import paragraphs
from equilibrium.present.writing.workbook import require_openpyxl

if TYPE_CHECKING:
    import pandas as pd

PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
_NOT_TABLES = (*PICTURES, *PAGES, ".jpg", ".jpeg", ".xls", ".ods", ".docx", ".tsv", ".py", ".mod")


def prepare_stdout() -> None:
    """Make redirected results UTF-8, as files are, unless the user has chosen an encoding.

    Windows would use its code page, which lacks most letters. Those that a terminal or a chosen
    encoding lacks are escaped.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        chosen = sys.stdout.isatty() or os.environ.get("PYTHONIOENCODING")
        sys.stdout.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def note(*lines: str) -> None:
    """A terminal would break a long line inside a word. A log keeps it whole, to be searched."""
    for line in lines:
        print(paragraphs(line) if sys.stderr.isatty() else line, file=sys.stderr)


def suffix(output: Path | None) -> str:
    return "" if output is None else output.suffix.lower()


def write(text: str | bytes, output: Path | None = None) -> None:
    if output is not None:
        write_file(output, text)
        return
    assert isinstance(text, str)
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # The reader has seen enough, as `head` does. Windows calls that an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


class Destination(NamedTuple):
    """Where a result goes, and in which format. By default it is printed as a table."""

    format_: Format = None
    output: Output = None

    def chosen_format(self) -> str:
        """The format as asked for, or else as the file's name implies."""
        format_, output = self
        if format_ is not None and format_ not in FORMATS.values():
            raise unknown("format", format_, FORMATS.values())
        if suffix(output) in _NOT_TABLES:
            raise InputError(
                f"This command cannot write this table as a {suffix(output)} file. End the name in "
                ".csv, .json, .txt, .tex or .xlsx. Responses, variance shares, paths, sweeps and "
                "welfare also draw as .png, .svg or .pdf."
            )
        implied = None if suffix(output) == ".txt" else FORMATS.get(suffix(output))
        if format_ and implied and format_ != implied:
            raise InputError(
                f"--format {format_} disagrees with the name {output}. Drop or change one."
            )
        if (kind := format_ or implied or "table") == "xlsx":
            if output is None:
                raise InputError("A workbook cannot be printed. Name a file, as in -o table.xlsx.")
            require_openpyxl()
        return kind

    def require_table_or_picture(self) -> None:
        """Refuse an output that cannot be written, before the work, which may be long."""
        (Destination(self.format_) if suffix(self.output) in PICTURES else self).chosen_format()
        if self.output is not None:
            require_place(self.output)

    def drawn(self, thing: object, **settings: Any) -> bool:
        """Draw a result if the output is a picture, and say whether it was."""
        if self.output is None or suffix(self.output) not in PICTURES:
            return False
        from equilibrium.present.plots.figures import picture, plot

        write_file(self.output, picture(plot(thing, **settings), suffix(self.output)[1:]))
        return True

    def after_drawing(self, thing: object, **settings: Any) -> Destination:
        """Where the table goes: to the terminal, if a picture has taken the file."""
        return Destination(self.format_) if self.drawn(thing, **settings) else self

    def show(
        self,
        table: pd.DataFrame | pd.Series | Mapping[str, pd.DataFrame],
        notes: Sequence[str] = (),
    ) -> None:
        """One table, or several by title. LaTeX and workbooks also keep the ``notes``.

        The caller has shown those. What else the output has no room for goes to standard error.
        """
        kind, changed = self.chosen_format(), statement(table)
        tables = table if isinstance(table, Mapping) else {"": table}
        if kind in FOR_PROGRAMS and changed:
            note(changed)
        remarks = remarks_on(tables.values(), with_captions=kind in FOR_PROGRAMS)
        note(*(line for line in remarks if line not in notes))
        if kind == "table" and "" in tables and (units := units_of(tables[""])):
            note(units)
        in_terminal = kind == "table" and self.output is None
        write(formatted(tables, kind, notes, changed, with_notes=not in_terminal), self.output)
