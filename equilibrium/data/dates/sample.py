"""The span of periods to be used."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.data.dates.parsing import parse_date
from equilibrium.errors import DataError


@frozen
class Sample:
    """The first and the last period, as typed. An empty end is open."""

    first: str = ""
    last: str = ""

    @classmethod
    def parse(cls, text: str | None) -> Sample:
        """Read ``FIRST:LAST``."""
        if text is None:
            return cls()
        if not isinstance(text, str) or text.count(":") != 1:
            raise DataError(
                f"The sample {text!r} is not FIRST:LAST. Write it like '1998Q1:2009Q1', or "
                "'1998Q1:' to leave an end open."
            )
        return cls(*(end.strip() for end in text.split(":")))

    def bounds(self, index: pd.Index) -> tuple[Any, Any]:
        """The two ends at the frequency of an index."""
        return (
            _period(self.first, index, "start") if self.first else index[0],
            _period(self.last, index, "end") if self.last else index[-1],
        )

    def covers(self, index: pd.Index, lags: int = 0) -> np.ndarray:
        """Which periods are in the sample, or at most `lags` before it."""
        first, last = self.bounds(index)
        return np.asarray((index >= first - lags) & (index <= last))

    def cut(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of the sample, all of which must exist."""
        first, last = self.bounds(frame.index)
        if not frame.index[0] <= first <= last <= frame.index[-1]:
            raise DataError(
                f"The sample runs from {first} to {last}, but the data from {frame.index[0]} to "
                f"{frame.index[-1]}. Choose a sample within them, the earlier date first."
            )
        return frame.loc[first:last]


def _period(text: str, index: pd.Index, end: str) -> Any:
    if not isinstance(index, pd.PeriodIndex):
        if re.fullmatch(r"-?\d{1,9}", text):
            return int(text)
        raise DataError(f"These data have no dates, so the sample needs numbers, not {text!r}.")
    date = parse_date(text)
    if date is None or date != parse_date(text, day_first=True):
        raise DataError(f"{text!r} in the sample is not a clear date. Write it like 1998Q1.")
    month = pd.Period(ordinal=date.month, freq="M")
    typed = month.asfreq("Q" if date.form == "quarter" else "M")
    if date.form == "year" and "." not in text:  # 1998.0 is the first quarter
        typed = month.asfreq("Y")
    return typed.asfreq(index.freq, end)
