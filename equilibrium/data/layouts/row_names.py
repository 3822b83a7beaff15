"""R's tables, whose header has no cell above the names of the rows."""

from __future__ import annotations

from attrs import evolve

from equilibrium.data import words
from equilibrium.data.columns import is_number
from equilibrium.data.dates.parsing import is_label, part_of_year, read_dates
from equilibrium.data.layouts.grid import counts_up, is_comment
from equilibrium.data.sheets import Row, Sheet


def with_full_header(sheet: Sheet, notes: list[str]) -> Sheet:
    """Move a short header to the right, if every row begins with its date or its number."""
    rows = [row for row in sheet.rows if not is_comment(row)]
    if not sheet.separator or len(rows) < 3:
        return sheet
    header, *body = rows
    # Between spaces, 1998 Q1 is two cells.
    short = 2 if all(part_of_year(row[1]) for row in body) else 1
    if any(len(row.cells) != len(header.cells) + short for row in body):
        return sheet
    if not all(map(is_label, header.cells)) or words.says_dates(header[0]):
        return sheet
    # A separator inside each number, or at the end of each row, makes a cell too many as well.
    ends = [row.cells[-2:] for row in body]
    if all(end[1] == "" or is_number(sheet.separator.join(end)) for end in ends):
        return sheet
    firsts = [row[0] for row in body]
    if not (counts_up(firsts) or all(read_dates(firsts))):
        return sheet
    notes.append(
        f"Row {header.number} has too few names, and is read as R writes it: {header[0]!r} names "
        f"column {short + 1}. If that is wrong, give every column a name."
    )
    moved = Row(header.number, [""] * short + header.cells)
    return evolve(sheet, rows=[moved if row is header else row for row in sheet.rows])
