"""Tables for a paper, and any text as LaTeX that stays text."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

from equilibrium.errors import warn
from equilibrium.present.style import GREEK
from equilibrium.present.writing.cells import (
    caption_of,
    for_reading,
    is_numeric,
    rounding_error,
    rows_of,
)

if TYPE_CHECKING:
    import pandas as pd

_LINE, _ROWS = 76, 42  # the letters and lines of small type that fit an article's page
_PROSE, _TITLE, _PADDING = 28, 12, 2  # letters
_CUT = (
    "The table is too large for a page, so it is {} tabulars: do not put it in a float. For a "
    "smaller one, choose rows with --names, or columns in Python, for write_table."
)

_SPECIAL = {
    **{c: f"\\{c}" for c in "&%#_"},
    **{c: f"$\\{c}$" for c in "{}"},
    **{c: f"${c}$" for c in "<>|"},
    **{letter: f"$\\{name}$" for name, letter in GREEK.items()},
    "$": r"\char36{}",  # \$ would need a font that a small installation lacks
    "\\": r"$\backslash$",
    "~": r"\~{}",
    "^": r"\^{}",
    "[": "{[}",
    '"': "''",
    "`": "{`}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{MINUS SIGN}": "$-$",
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT DOUBLE QUOTATION MARK}": "{``}",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "€": "EUR",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


class _Column(NamedTuple):
    """``cells`` are LaTeX, the title first. ``lengths`` are theirs in letters."""

    cells: list[str]
    lengths: list[int]
    numeric: bool

    @property
    def wraps(self) -> bool:
        return not self.numeric and max(self.lengths) > _PROSE

    @property
    def width(self) -> int:
        return (_PROSE if self.wraps else max(self.lengths)) + _PADDING


def as_tex(
    tables: Mapping[str, pd.DataFrame | pd.Series],
    changed: str,
    footnotes: Iterable[str],
    comments: Iterable[str],
) -> str:
    r"""Text to ``\input``, which needs no package. It opens with what was ``changed``.

    A table that is wider or longer than a page is several ``tabular`` environments.
    """
    parts = [*(f"% {as_text(line)}" for line in comments), r"\begingroup\small\tabcolsep=4pt"]
    if changed:
        parts.append(_small_print(changed) + r"\nopagebreak")
    for title, table in tables.items():
        if title:
            parts.append(
                rf"{{\raggedright\bfseries {_breakable(title)}\par}}\nopagebreak\smallskip"
            )
        parts += (pieces := list(_tabulars(table)))
        if len(pieces) > 1 and not title:
            warn([_CUT.format(len(pieces))])
        if caption := caption_of(table):
            parts.append(_small_print(caption))
    return "\n".join([*parts, *map(_small_print, footnotes), "\\endgroup\n"])


def _small_print(text: str) -> str:
    return rf"{{\noindent\footnotesize\raggedright {_breakable(text)}\par}}\medskip"


def _tabulars(table: pd.DataFrame | pd.Series) -> Iterator[str]:
    columns = [_column(title, cells) for title, *cells in zip(*rows_of(table), strict=True)]
    labels = columns[: table.index.nlevels]
    blocks = [list(labels)]
    for column in columns[len(labels) :]:
        if len(blocks[-1]) > len(labels) and sum(c.width for c in (*blocks[-1], column)) > _LINE:
            blocks.append(list(labels))
        blocks[-1].append(column)
    for block in blocks:
        spare = _LINE - sum(c.width for c in block)
        prose = max(_PROSE + spare // max(sum(c.wraps for c in block), 1), _PROSE // 2)
        kinds = "".join(
            rf"p{{{prose / _LINE:.2f}\linewidth}}" if c.wraps else "r" if c.numeric else "l"
            for c in block
        )
        pages: list[list[str]] = [[]]
        used = 0
        for i in range(1, len(table) + 1):
            height = max(math.ceil(1.1 * c.lengths[i] / prose) if c.wraps else 1 for c in block)
            if pages[-1] and used + height > _ROWS:
                pages, used = [*pages, []], 0
            pages[-1].append(_row(block, i))
            used += height
        for rows in pages:
            lines = [
                rf"\noindent\begin{{tabular}}{{{kinds}}}",
                r"\hline",
                _row(block, 0),
                r"\hline",
            ]
            yield "\n".join([*lines, *rows, r"\hline", r"\end{tabular}\par\medskip"])


def _row(block: list[_Column], i: int) -> str:
    # In a p column, \raggedright takes over \\. After \\, a * or a [ would be read as its option.
    cells = " & ".join((r"\raggedright " if c.wraps else "") + c.cells[i] for c in block)
    end = r"\tabularnewline" if any(c.wraps for c in block) else r"\\"
    return f"{'{}' if cells.startswith('*') else ''}{cells} {end}"


def _column(title: object, cells: list[Any]) -> _Column:
    numeric = is_numeric(cells)
    texts = _numbers(cells) if numeric else [for_reading(cell) for cell in cells]
    lines = _stacked(str(title), max([_TITLE, *map(len, texts)]))
    column = _Column([], [max(map(len, lines)), *map(len, texts)], numeric)
    setter = _breakable if column.wraps else as_text
    if len(lines) == 1:
        column.cells.append(setter(lines[0]))
    else:
        stack = r"\\{}".join(rf"\strut {as_text(line)}" for line in lines)
        column.cells.append(rf"\shortstack[{'r' if numeric else 'l'}]{{{stack}}}")
    for cell, text in zip(cells, texts, strict=True):
        is_number = type(cell) in (int, float) and not math.isnan(cell)
        column.cells.append(as_number(text) if is_number else setter(text))
    return column


def _stacked(title: str, width: int) -> list[str]:
    """A long title in lines, broken after a space, a full stop or an equals sign."""
    lines = [""]
    for piece in re.split(r"(?<=[ =])|(?<=\.)(?=\D)", title):
        if lines[-1] and len(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return lines


def _numbers(cells: list[Any]) -> list[str]:
    """Common decimals, which give the median four digits. No number has fewer than two."""
    rounding = rounding_error(cells)
    sizes = [abs(x) for x in cells if isinstance(x, float) and rounding < abs(x) < math.inf]
    places = min(max(3 - math.floor(math.log10(median(sizes))), 0), 6) if sizes else 0
    while places and all(round(x, places - 1) == x for x in sizes):
        places -= 1

    def shown(cell: Any) -> str:
        if not isinstance(cell, float) or not rounding < abs(cell) < math.inf:
            return for_reading(cell, rounding)
        fits = round(cell, places) == cell or abs(cell) >= 10.0 ** (1 - places)
        return f"{cell:.{places}f}" if fits and abs(cell) < 1e9 else f"{cell:.2g}"

    return list(map(shown, cells))


def as_number(text: str) -> str:
    """The LaTeX for a number that Python has printed."""
    digits, _, power = text.replace("inf", r"\infty").partition("e")
    return rf"${digits}\times 10^{{{int(power)}}}$" if power else f"${digits}$"


def _breakable(text: str) -> str:
    """A long name or formula may be broken after a full stop or an operator."""
    return r"\allowbreak{}".join(map(as_text, re.split(r"(?<=[.*/_])(?=[^\s\d])", text)))


def as_text(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(c: str) -> str:
    """The LaTeX for one character. One that pdflatex lacks is given by its code."""
    if c in _SPECIAL or (c.isascii() and c.isprintable()):
        return _SPECIAL.get(c, c)
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(c):04X}]"
