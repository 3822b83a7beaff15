"""Dates as people write them: in one cell, and in a line of cells."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from numbers import Real
from typing import Any

import pandas as pd
from attrs import field, frozen

from equilibrium.data.columns import as_text, is_missing, readings
from equilibrium.data.dates.years import Joined, Season, spread_years

EXAMPLES = "1998Q1, Q1 1998, 1998-01 or 1998-01-01"

# How each month's name begins in English, German, French, Italian and Spanish.
_MONTHS = (
    *("jan|jän|gen|ene", "feb|fév|fev", "mar|mär|mrz", "apr|avr|abr", "may|mai|mag"),
    *("jun|juin|giu", "jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott", "nov"),
    "dec|dez|déc|dic",
)
# Alone in a cell, a month needs its whole name or a short one: "Margin" is not March.
_MONTH_ALONE = re.compile(
    r"[^\W\d]{3,4}\.?|(jan|febr)uary?|march|april|august|\w+(ber|bre)"
    r"|janvier|f[ée]vrier|avril|juillet|enero|febrero|marzo|abril|ju[nl]io|agosto"
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_TIME = re.compile(r"[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_FOOTNOTE = re.compile(r"(?<=\d)(?: ?\*+| ?\[[a-z][^]]*\]| ?\([a-z]+\.?\)| ?[pref])$")
_QUARTER = r"(?:q|t|k|qtr|quarter|quartal|kwartaal|trim)"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR} {_QUARTER} 0?(?P<q>[1-4])",
        rf"{_QUARTER} (?P<q>[1-4]) {_YEAR}",
        rf"(?P<q>[1-4]) (?:(?:st|nd|rd|th|e) )?{_QUARTER} {_YEAR}",
        rf"(?P<y>\d{{4}}) (?P<q>[1-4]) (?:(?:st|nd|rd|th|e) )?{_QUARTER}",
        r"(?P<y>\d{4}) (?P<q>i{1,3}|iv)",
        r"(?P<y>\d{4}) m (?P<m>\d\d?)",
        r"(?P<y>\d{4}) (?P<m>\d\d?|[^\W\d]{3,})(?: (?P<d>\d\d?))?",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)?",
        r"(?P<y>3[2-9]|[4-9]\d) (?P<m>[^\W\d]{3})",  # up to 31, it may be a day
        r"(?P<m>\d\d?) (?P<y>(?:1[89]|20)\d\d)",  # or 1.2345 would be a date
        rf"(?:(?P<d>\d\d?) (?:(?:st|nd|rd|th) )?)?(?P<m>[^\W\d]{{3,}}) {_YEAR}",
        rf"(?P<m>[^\W\d]{{3,}}) (?P<d>\d\d?) (?:(?:st|nd|rd|th) )?{_YEAR}",
    )
]
_DAY_OR_MONTH_FIRST = re.compile(rf"(\d\d?) (\d\d?) {_YEAR}")
_SERIAL = re.compile(r"[1-6]\d{4}")  # a spreadsheet's date that has lost its format
_NUMBERED_QUARTER = re.compile(r"(\d{4})[-:./ (]?0?([1-4])\)?")
_MONTH_SPAN = re.compile(r"(\d{4}/ ?)?(?:1- ?(3)|4- ?(6)|7- ?(9)|10-(12))\.")  # Japan's quarters
_SHORT_YEAR_FIRST = re.compile(r"(\d\d)-([^\W\d]{3})")


@frozen
class Date:
    """A month, counted from January 1970 as pandas does, and what the text names.

    The `form` is "year", "quarter", "month" or "day". Only a quarter settles the frequency: the
    others may stand for the quarter or the year that they fall in.
    """

    month: int
    form: str = "day"
    day: int = field(default=1, eq=False)


def parse_date(cell: Any, day_first: bool = False) -> Date | None:
    """The date in a cell, or None. The order of day and month is a preference only."""
    if isinstance(cell, pd.Period):
        end = cell.asfreq("M", "end").ordinal
        length = end - cell.asfreq("M", "start").ordinal + 1
        return Date(end, {12: "year", 3: "quarter"}.get(length, "day"))
    if isinstance(cell, dt.date):
        return None if cell is pd.NaT else _date(cell.year, cell.month, cell.day)
    text = _text(cell)
    return _parse_text(text, day_first) if 4 <= len(text) <= 40 else None


@lru_cache(maxsize=4096)  # a long table repeats its dates
def _parse_text(text: str, day_first: bool) -> Date | None:
    text = _FOOTNOTE.sub("", text)
    if match := re.fullmatch(r"(?:yr?)?((?:1[5-9]|2\d)\d\d)(?:[.,]0+|[ya])?", text):
        return _date(int(match[1]), 1, form="year")
    if re.fullmatch(r"(1[5-9]|2\d)\d\d[.,](25|5|75|125|375|625|875)0*", text):
        fraction = float(text.replace(",", "."))
        return _date(int(fraction), 1 + int(fraction % 1 * 12))
    if _SERIAL.fullmatch(text):
        return parse_date(_serial_day(text))
    words = " ".join(re.findall(r"\d+|[^\W\d_]+", _TIME.sub("", text)))
    if match := _DAY_OR_MONTH_FIRST.fullmatch(words):
        first, second, year = int(match[1]), int(match[2]), _year(match["y"])
        orders = _date(year, first, second), _date(year, second, first)
        return orders[day_first] or orders[not day_first]
    for form in _FORMS:
        if match := form.fullmatch(words):
            return _from_fields(match.groupdict())
    return None


def _text(cell: Any) -> str:
    text = as_text(cell).casefold() if isinstance(cell, str | Real) else ""
    if text.endswith(".") and (span := _MONTH_SPAN.fullmatch(text)):
        return f"{span[1] or ''}q{int(span[span.lastindex or 0]) // 3}"
    return text


def _serial_day(text: str) -> dt.date:
    return dt.date(1899, 12, 30) + dt.timedelta(int(text))


def _year(digits: str) -> int:
    # Quarterly national accounts begin in the 1940s.
    return int(digits) + (0 if len(digits) == 4 else 1900 if int(digits) >= 40 else 2000)


def _date(year: int, month: int, day: int = 1, form: str = "day") -> Date | None:
    try:
        dt.date(year, month, day)
    except ValueError:
        return None
    return Date((year - 1970) * 12 + month - 1, form, day)


def _from_fields(fields: dict[str, Any]) -> Date | None:
    year = _year(fields["y"])
    if quarter := fields.get("q"):
        return _date(year, 3 * (_ROMAN.get(quarter) or int(quarter)), form="quarter")
    name, day = fields["m"], fields.get("d")
    named = (number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name))
    month = int(name) if name.isdigit() else next(named, 0)
    return _date(year, month, int(day or 1), "day" if day else "month")


def is_year(cell: Any) -> bool:
    """Whether a cell is a year and no more."""
    return bool(re.fullmatch(r"(1[5-9]|2\d)\d\d(\.0+)?", _FOOTNOTE.sub("", _text(cell))))


def is_plain_date(cell: Any) -> bool:
    """A date that could not be an observation, as 1998 could."""
    return not readings(cell) and parse_date(cell) is not None


def is_label(cell: Any) -> bool:
    """Text that is no number, date or mark for a missing value."""
    if not isinstance(cell, str) or is_missing(cell) or readings(cell):
        return False
    return cell[0] in "yY" or not parse_date(cell)  # Y1998 heads a year, or names a series


def part_of_year(cell: Any) -> Date | None:
    """The quarter or month that a cell names without a year, as Q1 and Jan do; put in 1970."""
    text = _text(cell)
    if not re.search(r"[^\W\d]", text):
        return None
    date = parse_date(f"1970 {text}")
    if date and date.form == "month" and not re.fullmatch(r"m\d\d?", text):
        return date if _MONTH_ALONE.fullmatch(text) else None
    return date if date and date.form in ("quarter", "month") else None


def season(date: Date | None) -> Season | None:
    """Which quarter or month of its year a date names."""
    if date is None or date.form not in ("quarter", "month"):
        return None
    return Season(date.month % 12, 12) if date.form == "month" else Season(date.month % 12 // 3, 4)


def resembles_date(cell: Any) -> bool:
    """Whether a cell may be a mistyped date, rather than "Mean" or "1990-2000"."""
    text = as_text(cell).casefold()
    if re.search(r"\d{4}\D.*\d{4}|[^\W\d]{5}|mean|avg|sum|std|m[ia][nx]|[lp]ast", text):
        return False
    return len(re.findall(r"\d", text)) >= 2


def read_dates(cells: Sequence[Any]) -> list[Date | None]:
    """The date of each cell, where the other cells settle what one alone leaves open."""
    cells = _respelt(with_years(cells))
    # Read the wrong way round, 1/4/1998 and 1/7/1998 fall in one month: no option is needed.
    orders = ([parse_date(cell, day_first) for cell in cells] for day_first in (False, True))
    return max(orders, key=lambda dates: len(set(dates)))


def with_years(cells: Sequence[Any]) -> list[Any]:
    """Printed tables give the year once: 1998 Q1, Q2, Q3."""
    written = [re.search(r"(?<!\d)(1[5-9]|2\d)\d\d(?!\d)", _text(cell)) for cell in cells]
    parts = [None if year else part_of_year(c) for year, c in zip(written, cells, strict=True)]
    if not any(written) or not any(parts):
        return list(cells)
    seasons = [season(part or parse_date(cell)) for part, cell in zip(parts, cells, strict=True)]
    years, doubts = spread_years([int(year[0]) if year else None for year in written], seasons)
    return [
        Joined(f"{years[i]} {_text(cell)}", doubts.get(i, "")) if parts[i] else cell
        for i, cell in enumerate(cells)
    ]


def _respelt(cells: list[Any]) -> list[Any]:
    """Spell out the dates whose digits may count quarters, months or twelfths."""
    texts = [_text(cell) for cell in cells]
    short = {t for t in texts if re.fullmatch(r"\d{4}[-:./ (]?\d+\)?", t) and not is_year(t)}
    spelt = {}
    if short and all(map(_NUMBERED_QUARTER.fullmatch, short)):
        if _count_quarters(short):
            spelt = {text: _NUMBERED_QUARTER.sub(r"\1Q\2", text) for text in short}
    elif short and all(re.fullmatch(r"\d{4}\.(0[1-9]|1[012]?)", text) for text in short):
        spelt = {text: text.ljust(7, "0") for text in short}  # October, stored as 1998.1
    elif any(re.fullmatch(r"\d{4}\.(083|917|916)\d*", text) for text in short):
        twelfths = {t: float(t) * 12 for t in short if re.fullmatch(r"\d{4}\.\d+", t)}
        months = {t: round(x) for t, x in twelfths.items() if abs(x - round(x)) < 0.02}
        spelt = {text: f"{n // 12}-{n % 12 + 1}-1" for text, n in months.items()}
    elif any(_SHORT_YEAR_FIRST.fullmatch(text) and parse_date(text) for text in texts):
        # After 99-Dec, 00-Jan is no day.
        spelt = {t: f"{m[2]} {m[1]}" for t in texts if (m := _SHORT_YEAR_FIRST.fullmatch(t))}
    return [spelt.get(text, cell) for text, cell in zip(texts, cells, strict=True)]


def _count_quarters(texts: set[str]) -> bool:
    if all(map(_SERIAL.fullmatch, texts)):  # 19981 and 19982 are not two days in 1954
        return any(str(int(text) + 1) in texts for text in texts)
    # 1998:4 is followed by 1999:1, while January and April alone may be first months.
    years, parts = {text[:4] for text in texts}, {text.rstrip(")")[-1] for text in texts}
    return len(years) > 1 and bool(parts & {"2", "3"})


def may_be_quarters(cells: Sequence[Any]) -> bool:
    """Whether dates that were read as months could as well count the quarters of one year."""
    texts = {_text(cell) for cell in cells}
    return len(texts) > 1 and all(re.fullmatch(r"\d{4}(0|[:.]0?)[1-4]", text) for text in texts)


def run_like_dates(cells: Sequence[Any]) -> bool:
    """Whether most cells are dates, each a month, a quarter or a year from the one before."""
    cells = [cell for cell in cells if not is_missing(cell)][:100]
    if sum(parse_date(cell) is not None for cell in cells[:10]) < 2:
        return False
    dates = [date for date in read_dates(cells) if date]
    texts = [text for text in map(_text, cells) if _SERIAL.fullmatch(text)]
    if texts and not any(date.form == "quarter" for date in dates):
        # Output that grows by 90 a quarter must not pass for a count of days.
        days = {_serial_day(text).day for text in texts}
        slack = 3 if len(texts) > 5 else 0  # for a month that begins on a weekend
        if max(days) - min(days) > slack and min(days) < 26:
            return False
    starts = [date.month - 2 * (date.form == "quarter") for date in dates]
    steps = [b - a for a, b in pairwise(starts) if a != b]
    regular = max(sum(sign * step in (1, 3, 12) for step in steps) for sign in (1, -1))
    return 2 * len(dates) > len(cells) and 2 * regular > len(steps)
