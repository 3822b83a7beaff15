"""Rounds of blocks: every chain makes one, on the workers, unless the folder has it already."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, NamedTuple

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import Block
from equilibrium.estimation.runs.settings import KINDS, FittedSampler, SMCSampler, kind_of
from equilibrium.estimation.runs.workers import Parcel, completed, executor_for


class Rounds(NamedTuple):
    kind: str
    seed: int
    parcel: Parcel[Density]
    executor: Executor
    store: Checkpoints | None

    def run(
        self, number: int, make: Callable[..., Block], arguments: Sequence[tuple[Any, ...]]
    ) -> list[Block]:
        """For each chain's arguments, ``make(parcel, *arguments, key)``, saved as it arrives."""
        blocks, waiting = {}, deque[Any]()
        for chain, given in enumerate(arguments):
            if self.store and (block := self.store.load_block(self.kind, chain, number)):
                blocks[chain] = block
            else:
                key = self.seed, chain, number, list(KINDS).index(self.kind)
                waiting.append((chain, make, self.parcel, *given, key))
        for chain, block in completed(self.executor, waiting):
            if self.store:
                self.store.save_block(self.kind, chain, number, block)
            blocks[chain] = block
        return [blocks[chain] for chain in range(len(arguments))]


@contextmanager
def rounds_of(
    density: Density, sampler: FittedSampler | SMCSampler, chains: int, store: Checkpoints | None
) -> Iterator[Rounds]:
    with executor_for(sampler.workers, chains) as executor:
        yield Rounds(kind_of(sampler), sampler.seed, Parcel(density), executor, store)
