"""What is wrong with an estimation, said in words before any time is spent on it."""

from __future__ import annotations

import numpy as np

from equilibrium.declare.composition import parameter_table
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.priors import Prior
from equilibrium.errors import DataError
from equilibrium.estimation.checks.separability import require_separable
from equilibrium.estimation.likelihood.problem import Problem
from equilibrium.notes import Note

_SUSPECT = 15  # times the model's standard deviation; per cent for fractions makes 100
_ABSURD = 2000
_TREND = 0.8  # share of a series' variance that a straight line explains
_CUT = 0.05  # share of a prior, at one end, that a parameter's range may cut off unremarked


def check_data(problem: Problem, values: np.ndarray) -> list[str]:
    """Raise if the economy at `values` cannot have produced the data, and return the doubts."""
    space = problem.likelihood.state_space(values)
    require_separable(space, problem)
    long_run = space.long_run()
    variances = np.sum(space.design @ long_run.covariance * space.design, axis=1)
    spreads = np.sqrt(variances + space.measurement_variance)
    stationary = ~(space.design @ ~long_run.stationary).astype(bool)
    doubts: list[str] = []
    for index in np.flatnonzero(stationary):
        name = problem.data.columns[index]
        scale = problem.scales[name]
        mean, spread = space.constant[index] / scale, spreads[index] / abs(scale)
        texts = _doubts(name, problem.data[name].to_numpy(), mean, spread)
        doubts += [Note(text, "doubt") for text in texts]
    return doubts


def _doubts(name: str, series: np.ndarray, mean: float, spread: float) -> list[str]:
    """Compare one series with the model's `mean` and standard deviation of it."""
    dates = np.flatnonzero(~np.isnan(series))
    series = series[dates]
    level, variation = series.mean(), series.std()
    if max(abs(level - mean), variation) > _ABSURD * spread:
        raise DataError(
            f"{name} is on the wrong scale. The data have a mean of {level:.3g} and a standard "
            f"deviation of {variation:.3g}; the model has {mean:.3g} and {spread:.3g}. Transform "
            "the series with a recipe such as demean(dlog(x)) or hp(log(x)).",
            series=[name],
        )
    if len(series) < 8:
        return []
    if np.ptp(series) == 0:
        return [f"{name} never changes in the data. If those values are missing, leave them empty."]
    doubts = []
    if not 1 / _SUSPECT < variation / spread < _SUSPECT:
        doubts.append(
            f"{name} may be on the wrong scale: its standard deviation is {variation:.3g} in the "
            f"data and {spread:.3g} in the model. Check for per cent against fractions, and annual "
            "against quarterly rates."
        )
    if (explained := np.corrcoef(dates, series)[0, 1] ** 2) > _TREND:
        doubts.append(
            f"{name} has a trend, and in the model it has none: a straight line explains "
            f"{100 * explained:.0f}% of its variance. Try dlog(x), detrend(x) or hp(x)."
        )
    elif abs(level - mean) > max(variation, spread):
        doubts.append(
            f"{name} has a mean of {level:.3g} in the data and {mean:.3g} in the model. Use "
            "demean(x), or give the observable a constant."
        )
    return doubts


def check_priors(problem: Problem) -> list[str]:
    """Say where a prior, or a start, is not what the user may take it for."""
    density, notes = problem.density, list[str]()
    for (name, prior), low, high in zip(
        problem.priors.items(), density.low, density.high, strict=True
    ):
        for end in _poles(prior):
            if low <= end <= high:
                text = (
                    f"The prior of {name}, {prior!r}, has an infinite density at {end:g}. So has "
                    "the posterior, and the search for the mode may end there whatever the data "
                    "say. Give the prior a smaller sd."
                )
                notes.append(Note(text, "doubt"))
        if prior.quantile(_CUT) < low or prior.quantile(1 - _CUT) > high:
            notes.append(
                f"More than {_CUT:.0%} of the prior of {name}, {prior!r}, lies outside the "
                f"parameter's range. It is cut to ({low:g}, {high:g}), and not scaled up."
            )
    for name, own, start in zip(problem.priors, problem.values, problem.start, strict=True):
        if own != start:
            text = (
                f"The search starts {name} at {start:.4g}, the median of its prior, since its own "
                f"value, {own:g}, is at the end of its range or all but ruled out by the prior."
            )
            notes.append(Note(text, "detail"))
    table, stated = parameter_table(problem.economy), gathered(problem.economy).priors
    if centred := [
        n for n, p in problem.priors.items() if n not in stated and p != table[n].info.prior
    ]:
        notes.append(
            f"The default priors of {', '.join(centred)} are centred on the economy's present "
            "values. If those are estimates from the same data, the data count twice. To estimate "
            "again under the same priors, add the first run's result.priors to the economy's."
        )
    return notes


def _poles(prior: Prior) -> list[float]:
    """The ends of the support towards which the density rises without limit."""
    ends = []
    for end in filter(np.isfinite, prior.support):
        near, nearer = (end + share * (prior.mean - end) for share in (1e-8, 1e-12))
        if prior.log_density(nearer) > prior.log_density(near) + 1e-6:
            ends.append(end)
    return ends
