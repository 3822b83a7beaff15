"""Dates that are split in two lines of cells: the years, and the quarters or months."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from equilibrium.data import words
from equilibrium.data.columns import as_text, is_missing
from equilibrium.data.dates.parsing import is_plain_date, is_year, parse_date, part_of_year, season
from equilibrium.data.dates.years import WRITE_YEARS, Joined, Season, spread_years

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
            start = _start(years, lines[p], first)
            if p in joined or not _holds_parts(lines[p], years, start):
                continue
            others = (line for k, line in enumerate(lines) if k not in (y, p))
            fiscal = any(map(words.is_fiscal, years[:start] + lines[p][:start]))
            if not (fiscal and any(_mostly(is_plain_date, line[start:]) for line in others)):
                joined[y], joined[p] = _join(years, lines[p], start, fiscal), [""] * len(years)
            break
    return joined


def _start(years: Line, parts: Line, first: int) -> int:
    """The first period, which may come before the first year."""
    while first and years[first - 1] == "" and _is_part(parts[first - 1]):
        first -= 1
    return first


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


def _is_part(cell: Any) -> bool:
    return _is_count(cell) or part_of_year(cell) is not None


def _holds_parts(line: Line, years: Line, first: int) -> bool:
    header, cells = line[:first], line[first : first + _SEARCHED]
    beside = [year for year, cell in zip(years[first:], cells, strict=False) if cell != ""]
    once = 2 * sum(year == "" for year in beside) > len(beside)
    if all(year == "" for year in beside):  # each year may head its periods, in a row of its own
        beside = [a for a, cell in zip(years[first:], cells[1:], strict=False) if cell != ""]
        if sum(map(is_year, beside)) < sum(map(is_year, years[first : first + len(cells) - 1])):
            return False
    if not _mostly(is_year, beside):
        return False
    if not (once or any(map(words.is_year_name, years[:first])) or _run_on(beside)):
        return False  # a series that happens to be near 2000
    announced = any(map(words.is_date_name, header))
    if _letter(header) and announced:
        return _mostly(_is_part, cells)
    announced = announced or bool(_letter(header))  # q may be Tobin's
    if _mostly(part_of_year, cells):
        money = all(re.fullmatch(r"M[1-4]|", str(cell)) for cell in cells)
        return announced or (len(set(filter(part_of_year, cells))) > 1 and not money)
    # Bare numbers count quarters or months only if the years stand still while they run.
    given = [cell for cell in years[first : first + _SEARCHED] if is_year(cell)]
    unnamed = first > 0 and header[-1] == ""
    running = sum(map(_is_count, cells)) > len(set(given))
    return (announced or unnamed) and running and _mostly(_is_count, cells)


def _join(years: Line, parts: Line, first: int, fiscal: bool) -> Line:
    letter = _letter(parts[:first])
    dates = []
    for year, part in zip(years[:first], parts[:first], strict=True):
        if words.is_year_name(year):
            year = "year and month" if letter == "M" else "year and quarter"
        dates.append(part if year == "" else year)
    years, parts = years[first:], parts[first:]
    given = [int(re.findall(r"\d{4}", as_text(y))[0]) if is_year(y) else None for y in years]
    dated = [is_year(year) or is_missing(year) for year in years]
    seasons = _seasons([part if ok else "" for part, ok in zip(parts, dated, strict=True)], letter)
    spread, doubts = spread_years(given, seasons)
    if fiscal:
        doubt = f"a fiscal year does not say when its periods fall. {WRITE_YEARS} Head it 'year'."
        doubts = dict.fromkeys(range(len(years)), doubt)
    for i, (year, part) in enumerate(zip(years, parts, strict=True)):
        numbered = bool(re.fullmatch(r"\d\d?(\.0+)?", as_text(part)))
        if not (given[i] or (dated[i] and (numbered or seasons[i]))):
            dates.append(part if is_missing(year) else year)  # a note, or a slip to be reported
        elif is_missing(part) or words.is_whole_year(part):
            dates.append(Joined(str(spread[i]), doubts.get(i, "")))
        elif parse_date(part):
            dates.append(part)
        else:
            within = f"{letter or ':'}{int(float(part))}" if numbered else f" {as_text(part)}"
            dates.append(Joined(f"{spread[i]}{within}", doubts.get(i, "")))
    return dates


def _seasons(parts: Line, letter: str) -> list[Season | None]:
    counts = {i: int(float(part)) for i, part in enumerate(parts) if _is_count(part)}
    per_year = 12 if letter == "M" or max(counts.values(), default=0) > 4 else 4
    named = [Season(0, 1) if words.is_whole_year(p) else season(part_of_year(p)) for p in parts]
    return [Season(counts[i] - 1, per_year) if i in counts else s for i, s in enumerate(named)]
