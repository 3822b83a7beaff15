"""Dates that are split in two lines of cells: the years, and the quarters or months."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from equilibrium.data import words
from equilibrium.data.columns import as_text, is_missing
from equilibrium.data.dates import is_year, parse_date, part_of_year

Line = list[Any]  # a column or a row, with its header

_SEARCHED = 300
_LETTERS: dict[str, Callable[[Any], bool]] = {"M": words.is_month_name, "Q": words.is_quarter_name}


def join_dates(lines: list[Line]) -> dict[int, Line]:
    """New lines by position: whole dates in place of the years, and blanks for the parts."""
    joined: dict[int, Line] = {}
    for y, years in enumerate(lines):
        first = next((i for i, cell in enumerate(years[:_SEARCHED]) if is_year(cell)), None)
        if first is None or y in joined:
            continue
        near = [p for p in (y + 1, y - 1) if 0 <= p < len(lines)]
        if any(map(words.is_year_name, years[:first])):
            named = [p for p, line in enumerate(lines) if _letter(line[:first])]
            # Beside each other, the month says more than the quarter.
            named.sort(key=lambda p: (max(abs(p - y), 2), _letter(lines[p][:first]), p < y))
            near = named + near
        for p in near:
            if p not in joined and _holds_parts(lines[p], years, first):
                joined[y], joined[p] = _join(years, lines[p], first), [""] * len(years)
                break
    return joined


def _letter(header: Line) -> str:
    return next((letter for letter, names in _LETTERS.items() if any(map(names, header))), "")


def _mostly(test: Callable[[Any], Any], cells: Line) -> bool:
    filled = [cell for cell in cells[:_SEARCHED] if not is_missing(cell)]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _run_on(years: Line) -> bool:
    """Whether years mostly stay, or move by one."""
    numbers = [date.month // 12 for year in years if (date := parse_date(year))]
    steps = [abs(b - a) for a, b in pairwise(numbers)]
    return 4 * sum(step > 1 for step in steps) <= len(steps)


def _is_count(cell: Any) -> bool:
    return bool(re.fullmatch(r"(0?[1-9]|1[012])(\.0+)?", as_text(cell)))


def _holds_parts(line: Line, years: Line, first: int) -> bool:
    header, cells = line[:first], line[first : first + _SEARCHED]
    beside = [year for year, cell in zip(years[first:], cells, strict=False) if cell != ""]
    if not _mostly(is_year, beside):
        return False
    if not any(map(words.is_year_name, years[:first])) and not _run_on(beside):
        return False  # a series that happens to be near 2000
    announced = any(map(words.is_date_name, header))
    if _letter(header) and announced:
        return _mostly(lambda cell: _is_count(cell) or part_of_year(cell), cells)
    announced = announced or bool(_letter(header))  # q may be Tobin's
    if _mostly(part_of_year, cells):
        money = all(re.fullmatch(r"M[1-4]|", str(cell)) for cell in cells)
        return announced or (len(set(filter(part_of_year, cells))) > 1 and not money)
    # Bare numbers count quarters or months only if the years stand still while they run.
    given = [cell for cell in years[first : first + _SEARCHED] if is_year(cell)]
    unnamed = first > 0 and header[-1] == ""
    running = sum(map(_is_count, cells)) > len(set(given))
    return (announced or unnamed) and running and _mostly(_is_count, cells)


def _join(years: Line, parts: Line, first: int) -> Line:
    letter = _letter(parts[:first])
    dates = []
    for year, part in zip(years[:first], parts[:first], strict=True):
        if words.is_year_name(year):
            year = "year and month" if letter == "M" else "year and quarter"
        dates.append(part if year == "" else year)
    last = ""
    for year, part in zip(years[first:], parts[first:], strict=True):
        numbered = bool(re.fullmatch(r"\d\d?(\.0+)?", as_text(part)))
        whole = words.is_whole_year(part)
        if is_year(year):
            last = re.findall(r"\d{4}", as_text(year))[0]
        elif not (is_missing(year) and (numbered or part_of_year(part) or whole)):
            dates.append(part if is_missing(year) else year)  # a note, or a slip to be reported
            continue
        if is_missing(part) or whole:
            dates.append(last)
        elif numbered:
            dates.append(f"{last}{letter or ':'}{int(float(part))}")
        else:
            dates.append(part if parse_date(part) else f"{last} {as_text(part)}")
    return dates
