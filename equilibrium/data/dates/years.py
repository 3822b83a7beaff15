"""Years that are written once for several quarters or months."""

from __future__ import annotations

from itertools import accumulate, pairwise
from typing import NamedTuple

WRITE_YEARS = "Write the calendar year, not a fiscal one, beside every quarter or month."


class Season(NamedTuple):
    """The place of a period in its year, from 0, and the number of such periods in a year."""

    place: int
    per_year: int


class Joined(str):
    """A date put together from two cells.

    Cells are joined before it is known that they date a table, so a `doubt` is raised only then.
    """

    doubt: str

    def __new__(cls, text: str, doubt: str = "") -> Joined:
        """The text, with the cause for which it cannot be trusted, if there is one."""
        date = super().__new__(cls, text)
        date.doubt = doubt
        return date


def spread_years(
    years: list[int | None], seasons: list[Season | None]
) -> tuple[list[int], dict[int, str]]:
    """The year of every cell in a line that gives some, and by position what is in doubt."""
    first = next(year for year in years if year)
    filled = list(accumulate(years, lambda last, year: year or last, initial=first))[1:]
    written = [year or first for year in filled]
    periods = {i: season for i, season in enumerate(seasons) if season}
    lost = _first_without_year(years, periods)
    if lost is None:
        return written, {}
    if counted := _counted(years, periods):
        return [counted.get(i, year) for i, year in enumerate(written)], {}
    cause = "this period has no year, and the years around it may be fiscal or out of place."
    return written, {lost: f"{cause} {WRITE_YEARS}"}


def _direction(seasons: list[Season]) -> int:
    steps = [(b.place - a.place) % a.per_year for a, b in pairwise(seasons)]
    return -1 if steps.count(seasons[0].per_year - 1) > steps.count(1) else 1


def _first_without_year(years: list[int | None], periods: dict[int, Season]) -> int | None:
    """A year holds from where it is written until the quarters or months begin again."""
    given = list(accumulate(int(year is not None) for year in years))
    lost = [i for i in periods if not given[i]]
    for per_year in {season.per_year for season in periods.values()}:
        alike = {i: season for i, season in periods.items() if season.per_year == per_year}
        sign = _direction(list(alike.values()))
        lost += [
            j
            for i, j in pairwise(alike)
            if given[i] == given[j] and sign * (alike[j].place - alike[i].place) < 0
        ]
    return min(lost, default=None)


def _counted(years: list[int | None], periods: dict[int, Season]) -> dict[int, int]:
    """The years of periods that run without a break, if those that are written allow no other."""
    seasons = list(periods.values())
    start, per_year = seasons[0]
    given = {i: year for i, year in enumerate(years[: max(periods) + 1]) if year}
    if any(season.per_year != per_year for season in seasons) or given.keys() - periods.keys():
        return {}  # a total may stand before its quarters or after them
    sign = _direction(seasons)
    steps = [sign * (b.place - a.place) % per_year for a, b in pairwise(seasons)]
    places = accumulate((sign * step for step in steps), initial=start)
    passed = {i: place // per_year for i, place in zip(periods, places, strict=True)}
    origins = {year - passed[i] for i, year in given.items()}
    # Periods after the last year may be a second table, or the end of a fiscal year.
    if max(steps, default=0) > 1 or len(origins) != 1 or passed[max(given)] != passed[max(passed)]:
        return {}
    # A year beside April may be centred, or fiscal and named by its start or by its end.
    opening = 0 if sign == 1 else per_year - 1
    anchored = {passed[i] for i in given if i == min(periods) or periods[i].place in (0, opening)}
    if start != opening and any(passed[i] not in anchored for i in given):
        return {}
    return {i: min(origins) + count for i, count in passed.items()}
