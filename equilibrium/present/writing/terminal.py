"""Tables and sentences that fit a terminal. A name is never cut."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from equilibrium.present.writing.cells import for_reading, is_numeric, rounding_error

_GAP = "  "
_PROSE = 20  # letters: longer text is wrapped
_ROOM = 30  # that it needs to stand beside its row
_TITLE = 23  # a longer title gives way to a number, which a line above explains


class _Column(NamedTuple):
    title: str
    cells: list[str]
    numeric: bool

    @property
    def width(self) -> int:
        return max(map(len, [self.title, *self.cells]))

    @property
    def is_prose(self) -> bool:
        return any(len(cell) > _PROSE and re.search("[ */(]", cell) for cell in self.cells)

    def aligned(self, text: str, width: int) -> str:
        return text.rjust(width) if self.numeric else text.ljust(width)


def screen_width() -> int:
    """The terminal's, or 80 for a file or a pipe."""
    return max(shutil.get_terminal_size((80, 24)).columns, 40)


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Lines broken at spaces, and in a long formula after an operator."""
    lines, room = [""], width - len(indent)
    for word in text.split():
        pieces = [word] if len(word) <= room else re.findall(r"[^*/(,=]+[*/(,=]*|[*/(,=]+", word)
        for i, piece in enumerate(pieces):
            space = " " if lines[-1] and not i else ""
            if lines[-1] and len(lines[-1] + space + piece) > room:
                lines.append(piece)
            else:
                lines[-1] += space + piece
    return [indent + line for line in lines]


def paragraphs(text: str) -> str:
    """Each line that is too long for the screen, wrapped under its own indent."""
    lines, width = [], screen_width()
    for line in text.split("\n"):
        indent = line[: len(line) - len(line.lstrip())]
        lines += wrapped(line, width, indent) if len(line) > width else [line]
    return "\n".join(lines)


def hanging(name: str, text: str, indent: int) -> list[str]:
    """An entry in a list, with its text beside the name or, if that is long, below it."""
    lines, start = wrapped(text, screen_width(), " " * indent), f"{_GAP}{name}{_GAP}"
    if len(start) > indent:
        return [start.rstrip(), *lines]
    return [(start + lines[0][len(start) :]).rstrip(), *lines[1:]]


def as_text(rows: Sequence[Sequence[Any]], labels: int = 1) -> str:
    """A header and its rows, of which the first columns are ``labels``.

    Text is to the left and numbers to the right. Columns that do not fit go into further blocks,
    and long text goes beside the last block or, if there is no room, under each of its rows.
    """
    room, columns = screen_width(), []
    for title, *cells in map(list, zip(*rows, strict=True)):
        rounding = rounding_error(cells)
        texts = [" ".join(for_reading(cell, rounding).splitlines()) for cell in cells]
        columns.append(_Column(str(title), texts, is_numeric(cells)))
    widths = [column.width for column in columns]
    if sum(widths) + len(_GAP) * (len(columns) - 1) <= room:
        table = zip(*([c.title, *c.cells] for c in columns), strict=True)
        return "\n".join(_line(columns, widths, row) for row in table)

    heads, keys = _keys(columns[:labels])
    prose = [column for column in columns[labels:] if column.is_prose]
    short = [column for column in columns[labels:] if not column.is_prose]
    legends = {}
    for i, column in enumerate(short):
        if len(column.title) > _TITLE:
            short[i] = column._replace(title=f"({i + 1})")
            legends[short[i].title] = paragraphs(f"({i + 1}) {column.title}")
    # A name that would leave no room for one column gets a line of its own.
    needed = max((column.width for column in short), default=_ROOM) + len(_GAP)
    indent = max((len(text) for text in keys if len(text) + needed <= room), default=0)
    blocks: list[list[_Column]] = [[]]
    for column in short:
        if blocks[-1] and indent + sum(c.width + len(_GAP) for c in (*blocks[-1], column)) > room:
            blocks.append([])
        blocks[-1].append(column)
    shown = []
    for block in blocks:
        above = [legends[column.title] for column in block if column.title in legends]
        lines = _block(keys, indent, block, prose if block is blocks[-1] else [], room)
        shown.append("\n".join([*above, *heads, *lines]))
    return "\n\n".join(shown)


def _line(columns: Sequence[_Column], widths: Sequence[int], texts: Sequence[str]) -> str:
    cells = zip(columns, widths, texts, strict=True)
    return _GAP.join(column.aligned(text, width) for column, width, text in cells).rstrip()


def _keys(labels: Sequence[_Column]) -> tuple[list[str], list[str]]:
    """The labels as one column, title first, and the lines above it that take longer titles."""
    heads, titles, widths = [], [], list[int]()
    for column in labels:
        width = max(map(len, column.cells), default=0)
        if len(column.title) > max(width, _PROSE // 2):
            heads.append(" " * (sum(widths) + len(_GAP) * len(widths)) + column.title)
            titles.append("")
        else:
            titles.append(column.title)
        widths.append(max(width, len(titles[-1])))
    rows = (titles, *zip(*(column.cells for column in labels), strict=True))
    return heads, [_line(labels, widths, row) for row in rows]


def _block(
    keys: list[str], indent: int, short: list[_Column], prose: list[_Column], room: int
) -> Iterator[str]:
    left = room - indent - sum(column.width + len(_GAP) for column in short)
    share = left // max(len(prose), 1) - len(_GAP)
    pieces = (x for column in prose for text in column.cells for x in wrapped(text, share))
    beside = left >= _ROOM and share >= max(map(len, pieces), default=0)
    columns = short + (prose if beside else [])
    widths = [share if column.is_prose else column.width for column in columns]
    for i, name in enumerate(keys):
        if len(name) > indent:
            yield name
            name = ""
        cells = [
            wrapped(column.cells[i - 1] if i else column.title, width)
            for column, width in zip(columns, widths, strict=True)
        ]
        for start, *texts in zip_longest([name], *cells, fillvalue=""):
            if line := (start.ljust(indent) + _GAP + _line(columns, widths, texts)).rstrip():
                yield line
        for column in prose if i and not beside else ():
            if text := column.cells[i - 1]:
                yield from wrapped(f"{column.title}: {text}" if prose[1:] else text, room, " " * 4)
