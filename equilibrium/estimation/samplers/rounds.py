"""Rounds of blocks: every chain makes one, on the workers, unless the folder has it already."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import Block, generator
from equilibrium.estimation.runs.settings import KINDS, FittedSampler, SMCSampler, kind_of
from equilibrium.estimation.runs.workers import Parcel, completed


class Rounds(NamedTuple):
    """What all the rounds of one run share."""

    sampler: FittedSampler | SMCSampler
    parcel: Parcel[Density]
    executor: Executor
    store: Checkpoints | None

    def run(
        self, number: int, make: Callable[..., Block], arguments: Sequence[tuple[Any, ...]]
    ) -> list[Block]:
        """For each chain's arguments, ``make(density, *arguments, random)``, saved as it comes."""
        kind, blocks, waiting = kind_of(self.sampler), {}, deque[Any]()
        for chain, given in enumerate(arguments):
            if self.store and (block := self.store.load_block(kind, chain, number)):
                blocks[chain] = block
            else:
                random = generator(self.sampler.seed, chain, number, list(KINDS).index(kind))
                waiting.append((chain, self.parcel.apply, make, *given, random))
        for chain, block in completed(self.executor, waiting):
            if self.store:
                self.store.save_block(kind, chain, number, block)
            blocks[chain] = block
        return [blocks[chain] for chain in range(len(arguments))]
