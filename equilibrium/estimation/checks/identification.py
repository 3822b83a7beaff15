"""Which parameters the data could never tell apart, however long the sample.

A Gaussian likelihood sees only the observables' means and spectral density. Parameters are
locally identified if the derivative of those has full column rank (Qu and Tkachenko, 2012).
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from equilibrium.estimation.likelihood.density import REJECTIONS
from equilibrium.estimation.likelihood.kalman import Measured
from equilibrium.estimation.likelihood.problem import Problem

_STEP = 1e-4  # in free coordinates
_FLAT = 1e-6  # a relative change in the moments, for a unit step, that is only rounding
_MEMBER = 1e-3  # the least weight in a flat direction that puts a parameter in its group


def check_identification(problem: Problem, values: np.ndarray) -> list[str]:
    """Say which parameters leave the likelihood where it is, alone or by moving together."""
    density = problem.density
    # Round values are often special, as where a moving average cancels a root. So look nearby.
    nearby = np.random.default_rng(0).normal(size=(4, len(values))) * [[0.1], [0.03], [0.01], [0]]
    for free in density.to_free(values) + nearby:
        try:
            slopes = _slopes(problem, free)
        except REJECTIONS:
            continue
        return _findings(np.array(density.names), slopes)
    return ["Identification was not checked: the economy cannot be solved all around the start."]


def _findings(names: np.ndarray, slopes: np.ndarray) -> list[str]:
    idle, notes = np.linalg.norm(slopes, axis=0) < _FLAT, []
    if idle.any():
        notes.append(
            f"The likelihood does not move with {', '.join(names[idle])}. The data say nothing "
            "there, and the posterior repeats the prior."
        )
    if idle.all():
        return notes
    names, (_, roots, directions) = names[~idle], np.linalg.svd(slopes[:, ~idle], False)
    flat = directions[roots < _FLAT]
    projector = flat.T @ flat
    count, groups = connected_components(abs(projector) > _MEMBER**2, directed=False)
    for members in (groups == group for group in range(count)):
        if members.sum() > 1 and (ways := round(projector.diagonal()[members].sum())):
            notes.append(
                f"The data cannot tell {', '.join(names[members])} apart: these can move together "
                f"in {ways} way(s) that leave the likelihood where it is, and along those only the "
                f"priors decide. Fix {ways} of them (--fix), or observe another series."
            )
    return notes


def _slopes(problem: Problem, free: np.ndarray) -> np.ndarray:
    """The derivatives of the means and the spectral density, relative to each series' size."""
    count = 16 + len(free)
    turns = np.exp(1j * np.pi * (np.arange(count) + 0.6) / (count + 0.3))  # never at a unit root

    def moments(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        space = problem.likelihood.measured(problem.density.to_values(point))
        return space.solution.constant, _spectrum(space, turns)

    sizes = np.sqrt(abs(np.diagonal(moments(free)[1], axis1=1, axis2=2)))
    sizes = np.maximum(sizes, 1e-8 * sizes.max(axis=0) + 1e-100)
    scale = sizes[:, :, None] * sizes[:, None, :] * np.sqrt(count)
    columns = []
    for step in _STEP * np.eye(len(free)):
        (mean_up, up), (mean_down, down) = moments(free + step), moments(free - step)
        change = ((up - down) / scale).ravel()
        columns.append([*(mean_up - mean_down) / sizes.max(axis=0), *change.real, *change.imag])
    return np.transpose(columns) / (2 * _STEP)


def _spectrum(space: Measured, turns: np.ndarray) -> np.ndarray:
    """By frequency, the covariance of the series."""
    matrix, series = space.solution.matrix, len(space.measurement_variance)
    states = len(matrix) - series
    (loading, direct), (motion, impact) = (
        np.hsplit(m, [states]) for m in np.vsplit(matrix, [series])
    )
    transfer = np.array(
        [direct + z * loading @ np.linalg.solve(np.eye(states) - z * motion, impact) for z in turns]
    )
    return transfer @ transfer.conj().transpose(0, 2, 1) + np.diag(space.measurement_variance)
