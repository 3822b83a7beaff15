"""Choose a format for tables, and write them in it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from equilibrium.errors import InputError
from equilibrium.present.files import write_file
from equilibrium.present.writing import programs, terminal, tex, workbook
from equilibrium.present.writing.cells import rows_of

if TYPE_CHECKING:
    import pandas as pd

    from equilibrium.policy.comparison import Comparison

FORMATS = {".txt": "table", ".csv": "csv", ".json": "json", ".tex": "tex", ".xlsx": "xlsx"}


def write_table(
    table: pd.DataFrame | pd.Series | Mapping[str, pd.DataFrame | pd.Series] | Comparison,
    path: str | os.PathLike[str],
) -> None:
    r"""Write a table, several by title, or those of a comparison, as the command line's -o does.

    The name ends in .tex, for a paper to ``\input``; .xlsx, which needs the extra ``excel``; .csv;
    .json; or .txt. The first two also have the units and notes that the table carries.
    """
    import pandas as pd

    from equilibrium.policy.comparison import Comparison

    if (kind := FORMATS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"End the name {os.fspath(path)} in one of: {', '.join(FORMATS)}.")
    notes: Sequence[str] = ()
    if isinstance(table, Comparison):
        from equilibrium.present.comparisons import tables_of

        notes, table = table.notes, tables_of(table)
    tables = {str(k): x for k, x in table.items()} if isinstance(table, Mapping) else {"": table}
    if not tables or not all(isinstance(x, pd.DataFrame | pd.Series) for x in tables.values()):
        raise InputError(
            "Give a table, such as solution.moments(), a dictionary of tables by title, or a "
            "comparison."
        )
    if "" in tables and len(tables) > 1:
        raise InputError("Give each of several tables a title.")
    write_file(path, formatted(tables, kind, notes))


def formatted(
    tables: Mapping[str, pd.DataFrame | pd.Series], kind: str, notes: Sequence[str] = ()
) -> str | bytes:
    """A lone table has the title "". Formats for a reader leave out the empty ones of several."""
    if kind in ("csv", "json"):
        return programs.as_csv(tables) if kind == "csv" else programs.as_json(tables)
    tables = {title: table for title, table in tables.items() if len(table)} or tables
    if kind == "table":
        return "\n".join(
            (title and terminal.paragraphs(title) + "\n")
            + terminal.as_text(rows_of(table), table.index.nlevels)
            + "\n"
            for title, table in tables.items()
        )
    carried = (line for table in tables.values() for line in table.attrs.get("notes", ()))
    notes = list(dict.fromkeys([*notes, *carried]))
    return tex.as_tex(tables, notes) if kind == "tex" else workbook.as_workbook(tables, notes)
