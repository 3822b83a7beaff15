"""Several chains, run block by block on an executor and saved as they go."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from numbers import Integral
from typing import Any

import numpy as np
from attrs import Attribute, asdict, evolve, field, frozen
from attrs.validators import optional

from equilibrium.errors import InputError
from equilibrium.estimation.checkpoints import Checkpoints
from equilibrium.estimation.density import Density
from equilibrium.estimation.metropolis import BLOCK, Block, first_state, run_block
from equilibrium.estimation.mode import Mode
from equilibrium.estimation.workers import (
    Parcel,
    Workers,
    check_workers,
    executor_for,
    one_thread,
)

MAX_NUMBERS = 250_000_000  # 2 GB of draws
MAX_CHAINS = 1024
_FEWEST_DRAWS = 10


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value`, if it is a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}.")
    return int(value)


def _between(low: int, high: int) -> Callable[[Any, Attribute, Any], Any]:
    return lambda _, attribute, value: whole_number(attribute.name, value, low, high)


@frozen(kw_only=True)
class Sampler:
    """Settings of the adaptive random-walk Metropolis sampler.

    Attributes
    ----------
    draws
        Draws kept from each chain. With 0, estimation stops at the mode.
    chains
        The number of chains.
    warmup
        Further draws at the start of each chain, which tune the proposal and are dropped. By
        default half as many as `draws`.
    seed
        The same seed gives the same draws, whatever the workers.
    workers
        A number of local processes (by default one a core), the address of a dask scheduler,
        or any ``concurrent.futures`` executor.
    """

    draws: int = field(default=20_000, validator=_between(0, MAX_NUMBERS))
    chains: int = field(default=2, validator=_between(1, MAX_CHAINS))
    warmup: int | None = field(default=None, validator=optional(_between(0, MAX_NUMBERS)))
    seed: int = field(default=0, validator=_between(0, 2**63 - 1))
    workers: Workers = field(default=None, validator=lambda _, __, value: check_workers(value))

    def __attrs_post_init__(self) -> None:
        if 0 < self.draws < _FEWEST_DRAWS:
            raise InputError(f"draws must be 0, for the mode alone, or at least {_FEWEST_DRAWS}.")


def check_size(sampler: Sampler, parameters: int) -> None:
    """Refuse, before any work, a run whose draws would not fit in memory."""
    limit = MAX_NUMBERS // ((parameters + 1) * sampler.chains)
    if sampler.draws > limit:
        raise InputError(
            f"{sampler.chains} chains of {sampler.draws:,} draws of {parameters} parameters are "
            f"too many to hold. The limit is {8 * MAX_NUMBERS / 1e9:g} GB, which is {limit:,} "
            "draws a chain."
        )


def settle(sampler: Sampler, store: Checkpoints | None) -> Sampler:
    """Fix the warm-up, and record the settings. A stored run can grow but not change."""
    stored = store.settings if store else {}
    if sampler.warmup is None:
        sampler = evolve(sampler, warmup=stored.get("warmup", sampler.draws // 2))
    numbers = asdict(sampler, recurse=False, filter=lambda a, _: a.name != "workers")
    for name, before in stored.items():
        if numbers[name] < before or (name in ("seed", "warmup") and numbers[name] != before):
            raise InputError(
                f"Cannot resume with {name} = {numbers[name]}: the stored run has {name} = "
                f"{before}. A resumed run keeps its seed and warmup, and may add draws or chains."
            )
    if store and sampler.draws:
        store.save_settings({name: int(value) for name, value in numbers.items()})
    return sampler


@frozen(eq=False, kw_only=True)
class Chains:
    """The kept draws, by chain, draw and parameter, and how many proposals had no solution."""

    values: np.ndarray
    log_posterior: np.ndarray
    acceptance: np.ndarray
    failures: dict[str, int]


def sample(
    density: Density,
    mode: Mode,
    sampler: Sampler,
    store: Checkpoints | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Chains:
    """Run the chains from around `mode`, using and adding to the blocks in `store`."""
    check_size(sampler, len(density.names))
    sampler = settle(sampler, store)
    density = density.around(mode.values)
    run = _Run(sampler, len(density.names))
    with one_thread():
        states = [first_state(density, mode, sampler.seed, c) for c in range(sampler.chains)]
    for chain in range(sampler.chains):
        while store and run.unfinished(chain):
            block = store.load_block(chain, run.blocks[chain])
            if block is None or len(block.values) != run.next_length(chain):
                break  # a short last block is drawn again when the run has grown
            run.add(chain, block)
            states[chain] = block.state
    progress(*run.count())

    waiting = [chain for chain in range(sampler.chains) if run.unfinished(chain)]
    parcel = Parcel(density)
    running: dict[Future[Block], int] = {}
    with executor_for(sampler.workers, len(waiting)) as executor:
        try:
            while waiting or running:
                if waiting:
                    chain = waiting.pop(0)
                    key = (sampler.seed, chain, run.blocks[chain])
                    task = (parcel, states[chain], key, run.warmup, run.total)
                    running[executor.submit(run_block, *task)] = chain
                for future in wait(running, 0 if waiting else None, FIRST_COMPLETED).done:
                    chain, block = running.pop(future), future.result()
                    if store:
                        store.save_block(chain, run.blocks[chain], block)
                    run.add(chain, block)
                    states[chain] = block.state
                    if run.unfinished(chain):
                        waiting.append(chain)
                    progress(*run.count())
        finally:
            if sampler.workers is executor:  # the caller's executor lives on, so tidy it
                for future in running:
                    future.cancel()
    return Chains(
        values=run.values,
        log_posterior=run.log_posterior,
        acceptance=run.accepted / sampler.draws,
        failures=dict(sorted(run.failures.items())),
    )


class _Run:
    """Collects blocks into arrays that are allocated once."""

    def __init__(self, sampler: Sampler, parameters: int) -> None:
        self.warmup = sampler.warmup or 0
        self.total = self.warmup + sampler.draws
        self.blocks = [0] * sampler.chains
        self.values = np.empty((sampler.chains, sampler.draws, parameters))
        self.log_posterior = np.empty((sampler.chains, sampler.draws))
        self.accepted = np.zeros(sampler.chains)
        self.failures: Counter[str] = Counter()

    def next_length(self, chain: int) -> int:
        return min(BLOCK, self.total - BLOCK * self.blocks[chain])

    def unfinished(self, chain: int) -> bool:
        return self.next_length(chain) > 0

    def count(self) -> tuple[int, int]:
        done = sum(min(BLOCK * blocks, self.total) for blocks in self.blocks)
        return done, self.total * len(self.blocks)

    def add(self, chain: int, block: Block) -> None:
        rows = BLOCK * self.blocks[chain] - self.warmup + np.arange(len(block.values))
        kept = rows >= 0
        self.values[chain, rows[kept]] = block.values[kept]
        self.log_posterior[chain, rows[kept]] = block.log_posterior[kept]
        self.accepted[chain] += block.accepted[kept].sum()
        self.failures.update(block.failures)
        self.blocks[chain] += 1
