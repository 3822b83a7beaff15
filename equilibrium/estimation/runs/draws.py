"""Draws as a worker makes them, in blocks, and as an estimate holds them, in chains."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from attrs import frozen

from equilibrium.errors import NoSteadyStateError
from equilibrium.estimation.likelihood.density import REJECTIONS, Density

BLOCK = 1000  # the most draws that a chain makes between two saves
_SAMPLES = 4  # of the values with no solution, kept in each block


@frozen(eq=False, kw_only=True)
class Block:
    """Consecutive draws of one chain.

    Attributes
    ----------
    failures, refused
        How many proposals had no solution, by cause, and a few of them.
    state
        What else its sampler needs in order to go on.
    """

    values: np.ndarray
    log_posterior: np.ndarray
    accepted: np.ndarray
    failures: dict[str, int]
    refused: np.ndarray
    state: dict[str, np.ndarray]


class Trials:
    """Evaluates the proposals of one block, and keeps account of those that have no solution."""

    def __init__(self, density: Density) -> None:
        self._density = density
        self._failures: Counter[str] = Counter()
        self._refused: list[np.ndarray] = []

    def __call__(self, values: np.ndarray) -> tuple[float, float]:
        """The log prior and the log likelihood; both are minus infinity if there is none."""
        try:
            return self._density.parts(values)
        except REJECTIONS as failure:
            self._failures[type(failure).__name__] += 1
            # Whether a steady state is found may depend on the machine, so that proves nothing.
            if not isinstance(failure, NoSteadyStateError) and np.isfinite(values).all():
                self._refused.append(values)
            return -math.inf, -math.inf

    def block(
        self, values: np.ndarray, heights: np.ndarray, accepted: np.ndarray, **state: object
    ) -> Block:
        return Block(
            values=values,
            log_posterior=heights,
            accepted=accepted,
            failures=dict(self._failures),
            refused=np.reshape(self._refused[-_SAMPLES:], (-1, values.shape[1])),
            state={name: np.asarray(x) for name, x in state.items()},
        )


@frozen(eq=False, kw_only=True)
class Chains:
    """The kept draws, by chain, draw and parameter, and how many proposals had no solution.

    Attributes
    ----------
    evidence
        The log marginal likelihood and its standard error, if the sampler measures it.
    notes
        What the sampler has to say of them.
    """

    values: np.ndarray
    log_posterior: np.ndarray
    acceptance: np.ndarray
    failures: dict[str, int]
    evidence: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, chains: Sequence[Sequence[Block]], warmup: int = 0) -> Chains:
        """From each chain's blocks, as far as the shortest chain goes."""
        length = min(sum(len(block.values) for block in chain) for chain in chains)

        def joined(part: str) -> np.ndarray:
            whole = (np.concatenate([getattr(block, part) for block in c]) for c in chains)
            return np.array([rows[warmup:length] for rows in whole])

        return cls(
            values=joined("values"),
            log_posterior=joined("log_posterior"),
            acceptance=joined("accepted").mean(axis=1),
            failures=failures_of(block for chain in chains for block in chain),
        )


def failures_of(blocks: Iterable[Block]) -> dict[str, int]:
    return dict(sorted(sum((Counter(block.failures) for block in blocks), Counter()).items()))


def generator(seed: int, *key: int) -> np.random.Generator:
    """A stream for each chain and block, so that no draw depends on where or when it is made."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
