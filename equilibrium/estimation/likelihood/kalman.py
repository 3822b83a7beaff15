"""The Kalman filter and smoother, with missing values and an exact diffuse start.

Unit roots are handled by de Jong's augmentation: the filter carries one more column for each
unknown starting level, and the levels are estimated by generalised least squares at the end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from attrs import frozen
from scipy import linalg
from scipy.linalg import lapack

from equilibrium.errors import DataError, SolutionError
from equilibrium.solve import machine_code
from equilibrium.solve.first_order import Observed
from equilibrium.solve.linear.klein import Array
from equilibrium.solve.linear.lyapunov import Unconditional, unconditional

PREDICTABLE = 1e-12
"""A series is an exact function of the others if they leave this share of its variance."""


@frozen(eq=False)
class StateSpace:
    """``x = transition @ x(-1) + impact @ e`` and ``y = constant + design @ x + u``.

    The shocks `e` are independent with unit variance. The measurement errors `u` are independent
    with the variances `measurement_variance`, zero for a series that is measured exactly.
    """

    transition: Array
    impact: Array
    design: Array
    constant: Array
    measurement_variance: Array

    def long_run(self) -> Unconditional:
        """The state's unconditional distribution, and its unit roots."""
        states = np.flatnonzero(self.transition.any(axis=0))
        return unconditional(self.transition[:, states], self.impact, states)


class Measured(NamedTuple):
    """A solution's series with errors of these variances: a `StateSpace` in its compact form.

    With a `first_covariance`, the filter does not start from the unconditional distribution:
    the state of the first period has that covariance, and mean zero, before any value is seen.
    """

    solution: Observed
    measurement_variance: Array
    first_covariance: Array | None = None

    def state_space(self) -> StateSpace:
        """Its state is the series' deviations, followed by the solution's own state."""
        matrix, constant = self.solution.matrix, self.solution.constant
        size, series = len(matrix), len(constant)
        transition = np.hstack([np.zeros((size, series)), matrix[:, : size - series]])
        impact, design = matrix[:, size - series :], np.eye(series, size)
        return StateSpace(transition, impact, design, constant, self.measurement_variance)


@frozen(eq=False)
class Smoothed:
    """Expectations given the whole sample; arrays over time have a row for each period.

    Attributes
    ----------
    states, shocks : array
        ``states[t] = transition @ states[t - 1] + impact @ shocks[t]``, so shocks are in
        standard deviations.
    initial : array
        The state in the period before the first.
    measurement_errors : array
        ``data - constant - states @ design.T``; zero where the datum is missing.
    final_mean, final_covariance : array
        The distribution of the state in the last period, from which forecasts start. A level
        with a unit root that the data never reveal is measured from the start of the sample.
    """

    states: Array
    shocks: Array
    initial: Array
    measurement_errors: Array
    final_mean: Array
    final_covariance: Array


class _Period(NamedTuple):
    """One update, for forecast errors rotated to be independent with unit variance."""

    design: Array
    gain: Array
    errors: Array  # the first column is the data's; then minus the effect of each unknown level


class _Pass(NamedTuple):
    periods: list[_Period]
    start_covariance: Array
    trends: Array
    levels: Array
    final_covariance: Array
    log_likelihood: float


def log_likelihood(
    space: StateSpace | Measured, data: Array, *, repeated: bool = False, presample: int = 0
) -> float:
    """The Gaussian log likelihood of `data`: a row a period, a column a series, NaN if missing.

    The state starts from its unconditional distribution, unless `space` gives another. Where the
    data reveal `d` unit roots, their starting levels have a flat prior, and the result is the
    density of the data given the first `d` values that fix those levels. Unlike the usual
    diffuse likelihood, it does not depend on the units of the state. The first `presample`
    periods are taken as given too.

    `repeated` is for a caller that will ask thousands of times, with data that it has `checked`.
    If numba is installed, a compiled filter then takes a compact form, and the plain one decides
    only where that cannot be sure.

    Raises
    ------
    SolutionError
        If a series is an exact function of the others and the past. Its column is `series`.
    """
    if presample:
        whole = log_likelihood(space, data, repeated=repeated)
        return whole - log_likelihood(space, data[:presample], repeated=repeated)
    first = None
    if isinstance(space, Measured):
        if repeated and machine_code.available():
            total = _compiled(space, data)
            if -np.inf < total < np.inf:
                return total
        first, space = space.first_covariance, space.state_space()
    needed = np.flatnonzero(space.transition.any(axis=0) | space.design.any(axis=0))
    smaller = StateSpace(
        space.transition[np.ix_(needed, needed)],
        space.impact[needed],
        space.design[:, needed],
        space.constant,
        space.measurement_variance,
    )
    first = None if first is None else first[np.ix_(needed, needed)]
    return _filter(smaller, _deviations(space, data), first).log_likelihood


def smooth(space: StateSpace, data: Array) -> Smoothed:
    """The expected states and shocks given all of `data`, laid out as for `log_likelihood`."""
    deviations = _deviations(space, data)
    run = _filter(space, deviations)
    weights = np.append(1, run.levels)
    shocks = np.empty((len(deviations), space.impact.shape[1]))
    score = np.zeros(len(space.transition))
    for t, period in reversed(list(enumerate(run.periods))):
        score = score + period.design.T @ (period.errors @ weights - period.gain.T @ score)
        shocks[t] = space.impact.T @ score
        score = space.transition.T @ score

    state = initial = run.trends @ run.levels + run.start_covariance @ score
    states = np.empty((len(deviations), state.size))
    for t, shock in enumerate(shocks):
        state = states[t] = space.transition @ state + space.impact @ shock
    errors = np.nan_to_num(deviations - states @ space.design.T)
    return Smoothed(states, shocks, initial, errors, state, run.final_covariance)


def taken_as_given(space: StateSpace, data: Array) -> list[tuple[int, int]]:
    """The periods and columns of the values that fix the unit roots' starting levels."""
    return _revealed(space, space.long_run().trends, ~np.isnan(data))[2]


def checked(data: Array, series: int) -> Array:
    """A copy of `data` as floats, if it has a column for each of the series."""
    data = np.array(data, float, order="C")
    if data.ndim != 2 or data.shape[1] != series or not len(data):
        raise DataError(
            f"The data have shape {data.shape}. Give a row for each period and "
            f"{series} column(s), one for each observable."
        )
    if np.isinf(data).any():
        row, column = np.argwhere(np.isinf(data))[0] + 1
        raise DataError(f"Row {row}, column {column} is infinite. Mark a missing value with NaN.")
    return data


def _compiled(space: Measured, data: Array) -> float:
    """The log likelihood by the kernel that suits the start; NaN if none can be sure."""
    from equilibrium.estimation.likelihood import kalman_kernels, unit_root_kernels

    solution, errors, first = space
    arguments = solution.matrix, errors, data - solution.constant
    if first is not None:
        return kalman_kernels.from_given(*arguments, first)
    if solution.stationary:
        return kalman_kernels.from_stationary(*arguments, np.zeros(len(errors)))
    if solution.lasting is not None:
        return unit_root_kernels.from_diffuse(*arguments, solution.lasting)
    return np.nan


def _deviations(space: StateSpace, data: Array) -> Array:
    return checked(data, len(space.design)) - space.constant


def _filter(space: StateSpace, deviations: Array, first: Array | None = None) -> _Pass:
    transition, present = space.transition, ~np.isnan(deviations)
    noise = space.impact @ space.impact.T
    if first is None:
        start = space.long_run()
        trends, log_jacobian, _ = _revealed(space, start.trends, present)
        # A proper prior on top of a flat one changes nothing, and keeps early variances positive.
        proper = trends @ trends.T * np.trace(noise) / max(len(noise), 1)
        typical = start_covariance = start.covariance + proper
    else:
        trends, log_jacobian, start_covariance = np.empty((len(first), 0)), 0.0, first
        typical = transition @ first @ transition.T + noise
    covariance, means = start_covariance, np.column_stack([np.zeros(len(transition)), trends])
    floor = PREDICTABLE * np.sum(space.design @ typical * space.design, axis=1)
    periods, log_determinant = [], 0.0
    for t, seen in enumerate(present):
        if t or first is None:
            means, covariance = transition @ means, transition @ covariance @ transition.T + noise
        design = space.design[seen]
        errors = -design @ means
        errors[:, 0] += deviations[t, seen]
        if seen.any():
            variance = design @ covariance @ design.T + np.diag(space.measurement_variance[seen])
            root = _cholesky(variance, floor[seen], np.flatnonzero(seen), t)
            whiten = lapack.dtrtri(root, lower=1)[0]
            design, errors = whiten @ design, whiten @ errors
            log_determinant += 2 * np.log(root.diagonal()).sum()
        gain = covariance @ design.T
        means = means + gain @ errors
        covariance = (covariance + covariance.T) / 2 - gain @ gain.T
        periods.append(_Period(design, gain, errors))

    errors = np.vstack([period.errors for period in periods])
    precision = errors[:, 1:].T @ errors[:, 1:]
    levels = -np.linalg.solve(precision, errors[:, 1:].T @ errors[:, 0])
    residuals = errors @ np.append(1, levels)
    log_determinant += np.linalg.slogdet(precision)[1]
    constant = (len(errors) - levels.size) * np.log(2 * np.pi)
    return _Pass(
        periods,
        start_covariance,
        trends,
        levels,
        covariance + means[:, 1:] @ np.linalg.solve(precision, means[:, 1:].T),
        float(log_jacobian - (constant + log_determinant + residuals @ residuals) / 2),
    )


def _cholesky(variance: Array, floor: Array, series: Array, period: int) -> Array:
    root, failed = lapack.dpotrf(variance, lower=1)
    small = ~(root.diagonal() ** 2 > floor)
    if failed:
        small[failed - 1] = True
    if small.any():
        column = int(series[np.argmax(small)])
        raise SolutionError(
            f"In period {period + 1}, series {column + 1} is an exact function of the other series "
            "and the past. Leave it out, give it a measurement error, or add a shock.",
            series=column,
            period=period,
        )
    return root


def _revealed(
    space: StateSpace, trends: Array, present: Array
) -> tuple[Array, float, list[tuple[int, int]]]:
    """The trends that the data reveal, the log Jacobian to the first data that do, and those."""
    given: list[tuple[int, int]] = []
    if not trends.size:
        return trends, 0.0, given
    trends = moved = linalg.orth(trends)
    basis, log_jacobian = np.empty((0, trends.shape[1])), 0.0
    for period, seen in enumerate(present):
        moved = space.transition @ moved
        for column, row in zip(np.flatnonzero(seen).tolist(), space.design[seen], strict=True):
            news = row @ moved
            news = news - basis.T @ (basis @ news)
            size = np.linalg.norm(news)
            if size > 1e-8 * np.linalg.norm(row) * np.linalg.norm(moved):
                basis = np.vstack([basis, news / size])
                log_jacobian += np.log(size)
                given.append((period, column))
        if len(basis) == trends.shape[1]:
            break
    return trends @ basis.T, log_jacobian, given
