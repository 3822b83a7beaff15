"""Choose a format for tables, and write them in it."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from equilibrium.errors import InputError
from equilibrium.present.changes import statement
from equilibrium.present.files import write_file
from equilibrium.present.writing import programs, terminal, tex, workbook
from equilibrium.present.writing.cells import remarks_on, rows_of

if TYPE_CHECKING:
    import pandas as pd

    from equilibrium.policy.comparison import Comparison

FORMATS = {".txt": "table", ".csv": "csv", ".json": "json", ".tex": "tex", ".xlsx": "xlsx"}
FOR_PROGRAMS = ("csv", "json")


def write_table(
    table: pd.DataFrame | pd.Series | Mapping[str, pd.DataFrame | pd.Series] | Comparison,
    path: str | os.PathLike[str],
) -> None:
    r"""Write a table, several by title, or those of a comparison, as the command line's -o does.

    The name ends in .tex, for a paper to ``\input``; .xlsx, which needs the extra ``excel``; .csv;
    .json; or .txt. CSV and JSON have no room for what was set or swapped, or for a table's caption
    and notes, so those go to standard error.
    """
    import pandas as pd

    from equilibrium.policy.comparison import Comparison

    if (kind := FORMATS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"End the name {os.fspath(path)} in one of: {', '.join(FORMATS)}.")
    notes: Sequence[str] = ()
    changed = statement(table)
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
    if kind in FOR_PROGRAMS:
        for line in filter(None, [changed, *remarks_on(tables.values())]):
            print(line, file=sys.stderr)
    write_file(path, formatted(tables, kind, notes, changed))


def formatted(
    tables: Mapping[str, pd.DataFrame | pd.Series],
    kind: str,
    notes: Sequence[str] = (),
    changed: str = "",
    *,
    with_notes: bool = True,
) -> str | bytes:
    """A lone table has the title "". Formats for a reader leave out the empty ones of several.

    They open with what was ``changed``. A terminal has shown the tables' notes already, so its
    text is not ``with_notes``.
    """
    if kind in FOR_PROGRAMS:
        return programs.as_csv(tables) if kind == "csv" else programs.as_json(tables)
    tables = {title: table for title, table in tables.items() if len(table)} or tables
    carried = remarks_on(tables.values(), with_captions=False) if with_notes else []
    if kind == "tex":
        return tex.as_tex(tables, changed, carried, [x for x in notes if x not in carried])
    if kind == "xlsx":
        return workbook.as_workbook(tables, changed, list(dict.fromkeys([*notes, *carried])))
    parts = [terminal.paragraphs(changed)]
    for title, table in tables.items():
        above = map(terminal.paragraphs, filter(None, [title, table.attrs.get("caption")]))
        parts.append("\n".join([*above, terminal.as_text(rows_of(table), table.index.nlevels)]))
    return "\n\n".join(filter(None, [*parts, *map(terminal.paragraphs, carried)])) + "\n"
