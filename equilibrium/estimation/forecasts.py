"""Normal forecasts from the end of the data, free or held to given paths, and their mixture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve
from scipy.linalg import block_diag
from scipy.special import ndtr

from equilibrium.compile.functions import Array
from equilibrium.estimation.likelihood.kalman import StateSpace
from equilibrium.results.paths.conditioning import PathTargets, chosen_shocks


class Outlook(NamedTuple):
    """Series are ``constants + rows @ state``, and today's state has this mean and covariance."""

    space: StateSpace
    mean: Array
    covariance: Array
    rows: Array
    constants: Array


def with_errors(outlook: Outlook, errors: Array) -> Outlook:
    """The same with further shocks, which add ``errors @ e`` to the series for one period."""
    space, mean, covariance, rows, constants = outlook
    none = np.zeros((errors.shape[1], errors.shape[1]))
    wider = evolve(
        space,
        transition=block_diag(space.transition, none),
        impact=block_diag(space.impact, np.eye(len(none))),
        design=np.pad(space.design, ((0, 0), (0, len(none)))),
    )
    mean, rows = np.append(mean, none.diagonal()), np.hstack([rows, errors])
    return Outlook(wider, mean, block_diag(covariance, none), rows, constants)


def with_trend(outlook: Outlook, growth: Array, today: Array) -> Outlook:
    """The same with a further state for each series, which sums ``growth @ state`` and adds to it.

    The series start from their levels ``today``. Data on growth say little about a level, so the
    doubt that is kept is about the change from there.
    """
    space, mean, covariance, rows, constants = outlook
    size, count, grows = len(mean), len(rows), abs(growth).sum(axis=1) > 0
    transition = block_diag(space.transition, np.eye(count))
    transition[size:, :size] = growth @ space.transition
    wider = evolve(
        space,
        transition=transition,
        impact=np.vstack([space.impact, growth @ space.impact]),
        design=np.pad(space.design, ((0, 0), (0, count))),
    )
    spread = np.vstack([np.eye(size), np.where(grows[:, None], -rows, 0)])
    mean = np.append(mean, np.where(grows, today - rows @ mean, 0))
    rows = np.hstack([rows, np.eye(count)])
    return Outlook(wider, mean, spread @ covariance @ spread.T, rows, constants)


class Prediction(NamedTuple):
    """By period: the series' means and variances, and the innovations that are expected."""

    means: Array
    variances: Array
    shocks: Array


def free(outlook: Outlook, periods: int) -> Prediction:
    space, mean, covariance, rows, constants = outlook
    noise, means, variances = space.impact @ space.impact.T, [], []
    for _ in range(periods):
        mean = space.transition @ mean
        covariance = space.transition @ covariance @ space.transition.T + noise
        means.append(constants + rows @ mean)
        variances.append(np.sum(rows @ covariance * rows, axis=1))
    quiet = np.zeros((periods, space.impact.shape[1]))
    return Prediction(np.array(means), np.array(variances), quiet)


def conditional(
    outlook: Outlook,
    periods: int,
    aims: PathTargets,
    shocks: Sequence[str],
    using: Sequence[str] | str,
) -> Prediction:
    """Surprises to the shocks in ``using`` keep the first series to ``aims``, come what may."""
    space, (means, variances, expected) = outlook.space, free(outlook, periods)
    length, count = aims.values.shape
    loadings = [outlook.rows]
    for _ in range(periods):
        loadings.append(loadings[-1] @ space.transition)
    on_state, responses = np.array(loadings[1:]), np.array(loadings[:-1]) @ space.impact
    effects = np.zeros((periods, len(outlook.rows), length, len(shocks)))
    for date in range(length):
        effects[date:, :, date] = responses[: periods - date]

    chosen = chosen_shocks(using, shocks)
    columns = [shocks.index(name) for name in chosen]
    steering = aims.steering(effects[:length, :count][..., columns], chosen)
    gain = np.tensordot(effects[..., columns], steering, 2)

    def given(table: Array) -> Array:
        return table[:length, :count][aims.given]

    misses = aims.values[aims.given] - given(means)
    expected[:length, columns] = steering @ misses
    # Of each series with each given value, in the free forecast.
    shared = on_state @ outlook.covariance @ given(on_state).T
    shared += np.tensordot(effects, given(effects).transpose(1, 2, 0), 2)
    variances = variances + np.sum((gain @ given(shared) - 2 * shared) * gain, axis=-1)
    variances[:length, :count][aims.given] = 0
    return Prediction(means + gain @ misses, variances, expected)


def quantiles(predictions: Sequence[Prediction], probabilities: Sequence[float]) -> Array:
    """Of an equal mixture, by bisection. The result is by probability, period and series."""
    means = np.array([x.means for x in predictions])
    spreads = np.sqrt(np.maximum([x.variances for x in predictions], 1e-60))
    wanted = np.array(probabilities)[:, None, None]
    low = np.broadcast_to((means - 9 * spreads).min(axis=0), (len(wanted), *means.shape[1:]))
    high = np.broadcast_to((means + 9 * spreads).max(axis=0), low.shape)
    for _ in range(50):
        middle = (low + high) / 2
        below = ndtr((middle[:, None] - means) / spreads).mean(axis=1) < wanted
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
