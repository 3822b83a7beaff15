"""Adaptive random-walk Metropolis chains, run block by block on an executor and saved as they go.

A block is a pure function of the block before it, the seed and its own number. So it can run
on any worker, run again after a failure, and give the same draws.
"""

from __future__ import annotations

import math
from collections import deque
from typing import Any

import numpy as np
from attrs import asdict, evolve, frozen

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import Mode, centre_of
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import BLOCK, Block, Chains, Trials, generator
from equilibrium.estimation.runs.settings import FEWEST_DRAWS, Sampler
from equilibrium.estimation.runs.workers import Parcel, completed, executor_for
from equilibrium.notes import Note
from equilibrium.progress import Show, silent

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


def sample(
    density: Density,
    mode: Mode,
    sampler: Sampler,
    store: Checkpoints | None = None,
    show: Show = silent,
) -> Chains:
    """Run the chains from around `mode`, using and adding to the blocks in `store`."""
    density, (warmup, total) = density.around(mode.values), _lengths(sampler)
    chains = [_whole_blocks(store, chain, total) for chain in range(sampler.chains)]
    seed, parcel, waiting = sampler.seed, Parcel(density), deque[Any]()

    def go_on(chain: int) -> None:
        blocks = chains[chain]
        if (made := _made(blocks)) < total:
            state = State.of(blocks[-1]) if blocks else _first_state(density, mode, seed, chain)
            draws = range(made, min(made + BLOCK, total))
            random = generator(seed, chain, len(blocks))
            waiting.append((chain, parcel.apply, _run_block, state, random, draws, warmup))

    def report() -> None:
        done, wanted = sum(map(_made, chains)), total * sampler.chains
        show(f"Drawing: {done:,} of {wanted:,}", done, wanted)

    for chain in range(sampler.chains):
        go_on(chain)
    report()
    with executor_for(sampler.workers, len(waiting)) as executor:
        for chain, block in completed(executor, waiting):
            if store:
                store.save_block("walk", chain, len(chains[chain]), block)
            chains[chain].append(block)
            go_on(chain)
            report()
    return Chains.of(chains, warmup)


def stored(store: Checkpoints, sampler: Sampler) -> Chains | None:
    """The draws that a folder has so far, from the chains that are past their warm-up."""
    warmup, _ = _lengths(sampler)
    by_chain = (list(store.blocks("walk", chain)) for chain in range(sampler.chains))
    if not (past := [blocks for blocks in by_chain if _made(blocks) >= warmup + FEWEST_DRAWS]):
        return None
    chains = Chains.of(past, warmup)
    count, draws = chains.log_posterior.shape
    if (count, draws) == (sampler.chains, sampler.draws):
        return chains
    note = (
        f"The run is unfinished: it has {count} chain(s) of {draws:,} draws, of {sampler.chains} "
        f"of {sampler.draws:,}. Resume it for the rest."
    )
    return evolve(chains, notes=(Note(note, "doubt"),))


def _lengths(sampler: Sampler) -> tuple[int, int]:
    warmup = sampler.draws // 2 if sampler.warmup is None else sampler.warmup
    return warmup, warmup + sampler.draws


def _made(blocks: list[Block]) -> int:
    return sum(len(block.values) for block in blocks)


def _whole_blocks(store: Checkpoints | None, chain: int, total: int) -> list[Block]:
    blocks: list[Block] = []
    for block in store.blocks("walk", chain) if store else ():
        if len(block.values) != min(BLOCK, total - BLOCK * len(blocks)):
            break  # a short last block is drawn again when the run has grown
        blocks.append(block)
    return blocks


def dispersed_start(density: Density, mode: Mode, seed: int, chain: int) -> np.ndarray:
    """A start, in free coordinates, that is more dispersed than the posterior, as R-hat assumes."""
    size, centre = len(mode.values), centre_of(density, mode)
    root, random = np.linalg.cholesky(mode.covariance), generator(seed, chain)
    for spread in 1.5 * 0.97 ** np.arange(300):
        trial = centre + spread * root @ random.standard_normal(size)
        if density.height(trial) > mode.log_posterior - 10 * (size + 2):
            return trial
    return density.to_free(mode.values)


def _first_state(density: Density, mode: Mode, seed: int, chain: int) -> State:
    position, centre = dispersed_start(density, mode, seed, chain), centre_of(density, mode)
    log_scale = math.log(2.38 / math.sqrt(len(position)))
    return State(position=position, mean=centre, covariance=mode.covariance, log_scale=log_scale)


def _run_block(
    density: Density, state: State, random: np.random.Generator, draws: range, warmup: int
) -> Block:
    """The proposal adapts during the first `warmup` draws only, so the rest is a Markov chain."""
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
