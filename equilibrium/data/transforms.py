"""The filters and changes of frequency that recipes can call."""

from __future__ import annotations

import numpy as np
import pandas as pd

from equilibrium.data.dates.periods import frequency
from equilibrium.errors import DataError

# 1600 for quarters, scaled by the fourth power of the frequency (Ravn and Uhlig's rule).
_SMOOTHING = {"monthly": 129_600.0, "quarterly": 1600.0, "annual": 6.25, "undated": 1600.0}


def demean(series: pd.Series) -> pd.Series:
    """The series less the mean of the values that it has."""
    return series - series.mean()


def detrend(series: pd.Series) -> pd.Series:
    """The residual from a least-squares line in time."""
    seen = _observed(series)
    time = np.arange(len(series))
    return series - np.polynomial.Polynomial.fit(time[seen], series[seen], 1)(time)


def hp(series: pd.Series, smoothing: float | None = None) -> pd.Series:
    """The cycle ``y - t`` of the two-sided Hodrick-Prescott filter.

    The trend solves ``(W + smoothing D'D) t = W y``, where D takes second differences and the
    diagonal W is one where y is observed and zero where it is missing.
    """
    from scipy.linalg import solveh_banded

    if smoothing is None:
        smoothing = _SMOOTHING[frequency(series.index)]
    if not 0 < smoothing <= 1e10:
        raise DataError(f"the smoothing must be above 0 and at most 1e10, not {smoothing:g}.")
    # The filter ignores a line, and taking it out first saves digits.
    y = detrend(series).loc[series.first_valid_index() : series.last_valid_index()]
    ones = np.full(len(y) - 2, smoothing)
    bands = np.zeros((3, len(y)))
    bands[0] = np.convolve(ones, [1, 4, 1]) + y.notna().to_numpy()
    bands[1, :-1] = np.convolve(ones, [-2, -2])
    bands[2, :-2] = ones
    return (y - solveh_banded(bands, y.fillna(0).to_numpy(), lower=True)).reindex(series.index)


def quarterly(series: pd.Series, how: str) -> pd.Series:
    """The mean or the sum of a quarter's three months, or its last month."""
    kind = frequency(series.index)
    if kind == "quarterly":
        return series
    if kind != "monthly":
        raise DataError(f"only monthly series can be made quarterly, and this one is {kind}.")
    quarters = series.index.asfreq("Q")
    months = series.dropna().index.asi8
    if len(set(months % 3)) == 1 and 3 in np.diff(months):
        return series.groupby(quarters).last()  # a quarterly series among monthly ones
    if how == "last":
        return series.where(series.index.month % 3 == 0).groupby(quarters).last()
    return series.groupby(quarters).sum(min_count=3) / (3 if how == "mean" else 1)


def _observed(series: pd.Series) -> np.ndarray:
    seen = series.notna().to_numpy()
    if seen.sum() < 3:
        raise DataError(f"a trend needs at least 3 values, and the sample has {seen.sum()}.")
    return seen
