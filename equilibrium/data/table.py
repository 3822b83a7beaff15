"""A file's series by name, and the one table that recipes or a plain reading make of them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import pandas as pd
from attrs import frozen

from equilibrium.data.columns import proven_marks
from equilibrium.data.dates.periods import frequency
from equilibrium.data.dates.sample import Sample
from equilibrium.data.layouts.series import Dated, listing
from equilibrium.data.recipes import Recipes, span
from equilibrium.data.sheets import folded
from equilibrium.errors import DataError, unknown

_PREFERRED = ("quarterly", "monthly", "annual", "undated")  # of a series that has several


@frozen(slots=False)
class Table:
    """Columns that become numbers on demand, so that a flaw in an unused one stops nothing."""

    columns: list[Dated]
    decimal: str | None
    separator: str | None

    @property
    def names(self) -> list[str]:
        """The name of each series."""
        return [dated.column.name for dated in self.columns]

    @cached_property
    def _usual_mark(self) -> str | None:
        marks = {mark for dated in self.columns for mark in proven_marks(dated.column.cells)}
        if not marks and self.separator == ",":
            # Between commas, 1.234 is a decimal; a quoted "1,234" could still be either.
            commas = any("," in str(c) for dated in self.columns for c in dated.column.cells)
            return None if commas else "."
        return marks.pop() if len(marks) == 1 else None

    def _numbers(self, dated: Dated) -> pd.Series:
        if dated.refusal:
            raise dated.refusal
        values = dated.column.numbers(self.decimal, self._usual_mark)
        series = pd.Series(values, dated.index).sort_index()
        if series.index[0] + (len(series) - 1) == series.index[-1]:
            return series
        return span({0: series})[0]  # a lag must not reach over a gap

    def _matches(self, name: str) -> list[Dated]:
        key = folded(name)
        matches = [dated for dated in self.columns if dated.column.name == name]
        matches = matches or [dated for dated in self.columns if folded(dated.column.name) == key]
        matches = matches or [dated for dated in self.columns if _is_spelt_by_labels(key, dated)]
        rest, _, kind = name.rpartition(".")
        if matches or kind.casefold() not in _PREFERRED:
            return matches
        return [dated for dated in self._matches(rest) if frequency(dated.index) == kind.casefold()]

    def _series(self, name: str, preferred: str = _PREFERRED[0]) -> pd.Series:
        matches = self._matches(name)
        if not matches:
            raise DataError(str(unknown("column", name, self.names)), column=name)
        names = list(dict.fromkeys(dated.column.name for dated in matches))
        if len(set(map(folded, names))) > 1:
            raise DataError(f"{name!r} may mean {listing(names)}. Choose one.", column=name)
        by_frequency = {frequency(dated.index): dated for dated in matches}
        if len(by_frequency) < len(matches):
            raise _same_names(name, len(matches))
        kind = next(kind for kind in (preferred, *_PREFERRED) if kind in by_frequency)
        return self._numbers(by_frequency[kind])

    def observables(
        self, columns: Mapping[str, str] | None, sample: Sample, notes: list[str]
    ) -> pd.DataFrame:
        """The series that the recipes in `columns` describe; without any, those of the file."""
        if not columns:
            return sample.cut(self._every_series(notes))
        if not isinstance(columns, Mapping) or not all(
            isinstance(r, str) for r in columns.values()
        ):
            raise DataError("`columns` must map names to recipes, as in {'growth': 'dlog(gdp)'}.")
        recipes = Recipes(self._series, sample)
        series = {}
        for name, recipe in columns.items():
            try:
                series[name] = (self._series if self._matches(recipe) else recipes.evaluate)(recipe)
            except DataError as error:
                error.args = (f"In the recipe {name} = {recipe[:80]}: {error}",)
                raise
        if len({frequency(s.index) for s in series.values()}) > 1:
            raise DataError(
                f"The series differ in frequency: {_frequencies(series)}. "
                "Put quarterly(...) round the monthly ones, and leave out annual ones."
            )
        frame = sample.cut(span(series))
        if (empty := frame.isna().all()).any():
            name = empty.idxmax()
            raise DataError(
                f"The recipe {name} = {columns[name]} has no value from {frame.index[0]} to "
                f"{frame.index[-1]}. Choose another sample, or leave the series out.",
                column=name,
            )
        # An open end of the sample stops where the values do, as after a first difference.
        first = None if sample.first else frame.first_valid_index()
        last = None if sample.last else frame.last_valid_index()
        return frame.loc[first:last]

    def _every_series(self, notes: list[str]) -> pd.DataFrame:
        numeric = [dated for dated in self.columns if dated.listed and not dated.column.is_text()]
        if not numeric:
            raise DataError("There is no column of numbers beside the dates.")
        keys = [(dated.column.name, frequency(dated.index)) for dated in numeric]
        if len(set(keys)) < len(keys):
            twice = next(key for key in keys if keys.count(key) > 1)
            raise _same_names(twice[0], keys.count(twice))
        if len({name for name, _ in keys}) < len(keys):
            numeric = _one_frequency(numeric, notes)
        series = {dated.column.name: self._numbers(dated) for dated in numeric}
        kinds = {frequency(s.index) for s in series.values()}
        if len(kinds) > 1:
            if "undated" in kinds:
                raise DataError(f"Only some series have dates: {_frequencies(series)}.")
            notes.append(
                f"The series differ in frequency: {_frequencies(series)}. Each value stands at the "
                "end of its period. Choose series with recipes, such as quarterly(...) of a "
                "monthly one."
            )
            finest = "M" if "monthly" in kinds else "Q"
            series = {name: s.set_axis(s.index.asfreq(finest, "end")) for name, s in series.items()}
        return span(series)


def _is_spelt_by_labels(key: str, dated: Dated) -> bool:
    """Whether a name is one of a series' labels, or several of them joined by dots."""
    labels = {folded(label) for label in dated.labels if label}
    rests = {key}
    while rests and not rests & labels:  # a label may have dots of its own
        rests = {r[len(x) + 1 :] for r in rests for x in labels if r.startswith(f"{x}.")}
    return bool(rests)


def _same_names(name: str, count: int) -> DataError:
    return DataError(f"{count} columns are named {name!r}. Rename one.", column=name)


def _one_frequency(series: list[Dated], notes: list[str]) -> list[Dated]:
    """Where a series comes at several frequencies, the table can hold only one."""
    kinds = {frequency(dated.index) for dated in series}
    chosen, *others = (kind for kind in _PREFERRED if kind in kinds)
    left_out = [
        f"{dated.column.name}.{frequency(dated.index)}"
        for dated in series
        if frequency(dated.index) != chosen
    ]
    notes.append(
        f"The file mixes frequencies. Its {chosen} values are read, and its {' and '.join(others)} "
        f"ones are left out. Recipes reach them as {listing(left_out)}."
    )
    return [dated for dated in series if frequency(dated.index) == chosen]


def _frequencies(series: dict[str, pd.Series]) -> str:
    examples = {frequency(s.index): name for name, s in reversed(series.items())}
    return ", ".join(f"{name} is {kind}" for kind, name in examples.items())
