"""One block of an adaptive random-walk Metropolis chain.

A block is a pure function of the block before it, the seed and its own number. So it can run
on any worker, run again after a failure, and give the same draws.
"""

from __future__ import annotations

import math

import numpy as np
from attrs import asdict, evolve, frozen

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import Mode, centre_of
from equilibrium.estimation.runs.draws import BLOCK, Block, Trials, generator
from equilibrium.estimation.runs.workers import Parcel, one_thread

_ACCEPTANCE = 0.234


@frozen(eq=False, kw_only=True)
class State:
    """All that a chain needs in order to go on, in free coordinates."""

    position: np.ndarray
    mean: np.ndarray
    covariance: np.ndarray
    log_scale: float

    @classmethod
    def of(cls, block: Block) -> State:
        arrays = {name: block.state[name] for name in ("position", "mean", "covariance")}
        return cls(**arrays, log_scale=float(block.state["log_scale"]))


def first_state(density: Density, mode: Mode, seed: int, chain: int) -> State:
    """A start that is more dispersed than the posterior, as R-hat assumes."""
    size, peak = len(mode.values), density.to_free(mode.values)
    centre = centre_of(density, mode)
    root, random = np.linalg.cholesky(mode.covariance), generator(seed, chain)
    position = peak
    for spread in 1.5 * 0.97 ** np.arange(300):
        trial = centre + spread * root @ random.standard_normal(size)
        if density.height(trial) > mode.log_posterior - 10 * (size + 2):
            position = trial
            break
    log_scale = math.log(2.38 / math.sqrt(size))
    return State(position=position, mean=centre, covariance=mode.covariance, log_scale=log_scale)


def run_block(
    parcel: Parcel[Density], state: State, key: tuple[int, int, int], warmup: int, total: int
) -> Block:
    """Run the block whose `key` is (seed, chain, number), in a chain of `total` draws.

    The proposal adapts during the first `warmup` draws only, so the rest is a Markov chain.
    """
    density = parcel.open()
    first = key[2] * BLOCK
    with one_thread():
        return _walk(
            density, state, generator(*key), range(first, min(first + BLOCK, total)), warmup
        )


def _walk(
    density: Density, state: State, random: np.random.Generator, draws: range, warmup: int
) -> Block:
    size = len(state.position)
    # Always a whole block of random numbers, so that a longer run begins with a shorter one.
    moves = random.standard_normal((BLOCK, size)) @ np.linalg.cholesky(state.covariance).T
    thresholds = -random.standard_exponential(BLOCK)
    path, heights = np.empty((len(draws), size)), np.empty(len(draws))
    accepted = np.zeros(len(draws), dtype=bool)
    trials = Trials(density)

    position, log_scale = state.position, state.log_scale
    height, jacobian = density.height(position), float(density.log_jacobian(position))
    for row, draw in enumerate(draws):
        trial = position + math.exp(log_scale) * moves[row]
        trial_height, odds = sum(trials(density.to_values(trial))), -math.inf
        if math.isfinite(trial_height):
            trial_jacobian = float(density.log_jacobian(trial))
            odds = trial_height + trial_jacobian - height - jacobian
        if odds > thresholds[row]:
            position, height, jacobian = trial, trial_height, trial_jacobian
            accepted[row] = True
        if draw < warmup:
            log_scale += (math.exp(min(odds, 0.0)) - _ACCEPTANCE) / (draw + 10) ** 0.6
        path[row], heights[row] = position, height

    state = evolve(state, position=position, log_scale=log_scale)
    if draws.stop < warmup:  # the last block of the warm-up tunes the scale alone
        state = _learn(state, path, draws.start)
    return trials.block(density.to_values(path), heights, accepted, **asdict(state))


def _learn(state: State, path: np.ndarray, seen: int) -> State:
    """Blend a block into the running mean and covariance.

    A random walk in d dimensions yields one independent draw in about 3d, and a covariance needs
    some d of those. So the curvature at the mode counts as 3d**2 draws. Earlier draws count half,
    which lets the chain forget its way in.
    """
    weight = len(path) / (len(path) + seen / 2 + 3 * path.shape[1] ** 2)
    mean = state.mean + weight * (path.mean(axis=0) - state.mean)
    shift, centred = mean - state.mean, path - mean
    earlier = state.covariance + np.outer(shift, shift)
    covariance = (1 - weight) * earlier + weight * centred.T @ centred / len(path)
    return evolve(state, mean=mean, covariance=covariance)
