"""Random-walk chains, each run block by block on an executor and saved as it goes."""

from __future__ import annotations

from collections import deque
from typing import Any

from attrs import evolve

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import Mode
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import BLOCK, Block, Chains
from equilibrium.estimation.runs.settings import FEWEST_DRAWS, Sampler
from equilibrium.estimation.runs.workers import Parcel, completed, executor_for
from equilibrium.estimation.samplers.metropolis import State, first_state, run_block
from equilibrium.notes import Note
from equilibrium.progress import Show, silent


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
    parcel, waiting = Parcel(density), deque[Any]()

    def go_on(chain: int) -> None:
        blocks = chains[chain]
        if _made(blocks) < total:
            state = (
                State.of(blocks[-1]) if blocks else first_state(density, mode, sampler.seed, chain)
            )
            key = sampler.seed, chain, len(blocks)
            waiting.append((chain, run_block, parcel, state, key, warmup, total))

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
