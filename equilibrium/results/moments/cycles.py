"""Moments of the Hodrick-Prescott cycle, from the spectrum of a first-order solution."""

from __future__ import annotations

from numbers import Real

import numpy as np
from scipy.linalg import schur, solve_triangular

from equilibrium.compile.functions import Array, Functions
from equilibrium.errors import InputError, unknown
from equilibrium.results.moments.covariances import Moments
from equilibrium.solve.first_order import FirstOrder

_FEWEST, _MOST = 64, 2**15  # frequencies
_SETTLED = 1e-9  # of a variance
_SMOOTHEST = 1e9  # beyond it, the filter is too sharp for the most frequencies
_LAGS = 1000


def smoothing_of(filter: str | None, smoothing: float | None, per_year: float) -> float | None:
    """The smoothing that was asked for, or ``None`` for no filter."""
    if filter is None:
        if smoothing is not None:
            raise InputError("The smoothing is that of a filter. Ask for the filter 'hp' too.")
        return None
    if filter != "hp":
        raise unknown("filter", filter, ["hp"])
    if smoothing is None:
        return 1600 * (per_year / 4) ** 4  # Ravn and Uhlig's rule
    if not isinstance(smoothing, Real) or not 0 < float(smoothing) <= _SMOOTHEST:
        raise InputError(
            f"The smoothing must be above 0 and at most {_SMOOTHEST:g}, not {smoothing!r}. It is "
            "usually 1600 for quarters."
        )
    return float(smoothing)


def hp_moments(
    first: FirstOrder,
    functions: Functions,
    moves: Array,
    errors: Array,
    lags: int,
    smoothing: float,
    on_trends: Array,
) -> Moments:
    """Of the formulas, which may have white ``errors``. Covariances are with the first.

    The autocovariance at lag ``k`` is the mean over frequencies ``w`` of ``cos(k w)`` times the
    spectrum, times the square of the gain ``x / (1 + x)``, where ``x = 4 smoothing (1 - cos w)^2``.
    The grid is doubled until that settles. It never does for a cycle that lasts for ever, whose
    moments are NaN. A formula that never ``moves`` has only its error. ``on_trends`` are the
    formulas' slopes in the sums of the trends' growth rates, and may have no columns.
    """
    if lags > _LAGS:
        raise InputError(f"lags is {lags:,}. The limit with a filter is {_LAGS:,}.")
    impact, second, later, motion, kicks = first.responses(functions)
    if trends := on_trends.shape[1]:
        rates = first.responses(first.model.trend_rates)
        impact, second, later = map(np.vstack, zip((impact, second, later), rates, strict=False))
    counted = np.r_[moves, np.ones(trends)][:, None]
    triangle, basis = schur(motion, "complex") if len(motion) else (motion, motion)
    later, kicks, identity = later @ basis, basis.conj().T @ kicks, np.eye(len(motion))

    def summed(frequencies: Array) -> Array:
        """The covariances, and then the autocovariances from lag 0."""
        spectra = np.empty((2, len(frequencies), len(moves)))
        for i, z in enumerate(np.exp(-1j * frequencies)):
            remembered = solve_triangular(identity - z * triangle, kicks, check_finite=False)
            response = (impact + z * second + z**2 * later @ remembered) * counted
            response = response[: len(moves)] + on_trends @ response[len(moves) :] / (1 - z)
            spectra[0, i] = (response * response[:1].conj()).real.sum(axis=1)
            spectra[1, i] = (abs(response) ** 2).sum(axis=1) + errors**2
        spectra[0, :, :1] = spectra[1, :, :1]
        x = 16 * smoothing * np.sin(frequencies / 2) ** 4
        squared_gain = (x / (1 + x)) ** 2
        waves = np.cos(np.outer(np.arange(lags + 1), frequencies))
        return np.vstack([squared_gain @ spectra[0], (waves * squared_gain) @ spectra[1]])

    # The trapezoid rule from 0, where the gain is nothing, to pi.
    count = _FEWEST + 2 * lags
    found = (summed(np.pi * np.arange(1, count) / count) + summed(np.array([np.pi])) / 2) / count
    settled = np.zeros(len(moves), bool)
    while count < _MOST and not settled.all():
        between = summed(np.pi * (np.arange(count) + 0.5) / count) / count
        settled = (abs(between - found)[1:] <= _SETTLED * found[1]).all(axis=0)
        found, count = (found + between) / 2, 2 * count
    found[:, ~settled] = np.nan
    return Moments(found[:1], found[1], found[2:])
