"""Sequential Monte Carlo: from the prior to the posterior, by raising the likelihood's power.

This is the waste-free form of Dau and Chopin (2022). At each stage a few particles are chosen by
their weights, each starts a chain, and all the chains' draws are the new particles. The mean
weights multiply to the marginal likelihood.
"""

from __future__ import annotations

import math
from collections import Counter

import numpy as np
from attrs import evolve
from scipy import optimize, special

from equilibrium.errors import InputError
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import Mode, centre_of
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import BLOCK, Block, Chains, Trials, failures_of, generator
from equilibrium.estimation.runs.settings import SMCSampler
from equilibrium.estimation.runs.workers import Parcel, executor_for
from equilibrium.estimation.samplers.diagnostics import effective_size
from equilibrium.estimation.samplers.independence import Draw, Plan, run_block
from equilibrium.estimation.samplers.proposals import Component, Proposal
from equilibrium.estimation.samplers.rounds import Rounds
from equilibrium.progress import Show, silent

_RETAINED = 0.7  # share of the particles' effective number that a rise in temperature leaves
_AT_THE_MODE = 0.15  # share of the independent proposals
_FEWEST_SOLVED = 20
_SHORTEST, _MEMORIES = 16, 4  # of a chain: in draws, and in autocorrelation times

_Normal = tuple[np.ndarray, np.ndarray]  # a mean and a covariance


class _Stages:
    """The particles of the last stage, and what the stages so far add up to."""

    def __init__(self) -> None:
        self.count, self.temperature = 0, 0.0
        self.blocks: list[Block] = []
        self._log_evidence, self._variance = 0.0, 0.0
        self._failures: Counter[str] = Counter()

    def add(self, blocks: list[Block]) -> None:
        temperature = float(blocks[0].state["temperature"])
        if self.blocks:
            logs = (temperature - self.temperature) * self.log_likelihoods
            mean = special.logsumexp(logs) - math.log(logs.size)
            by_block = np.exp(logs - mean).mean(axis=1)
            self._log_evidence += mean
            self._variance += by_block.var(ddof=1) / len(by_block)
        self.count, self.temperature, self.blocks = self.count + 1, temperature, blocks
        self._failures.update(failures_of(blocks))

    @property
    def log_likelihoods(self) -> np.ndarray:
        return np.array([block.state["log_likelihood"] for block in self.blocks])

    def chains(self) -> Chains:
        return evolve(
            Chains.of([[block] for block in self.blocks]),
            failures=dict(sorted(self._failures.items())),
            evidence=(float(self._log_evidence), math.sqrt(self._variance)),
        )


def sample(
    density: Density,
    mode: Mode,
    sampler: SMCSampler,
    store: Checkpoints | None = None,
    show: Show = silent,
) -> Chains:
    """Temper from the prior, using and adding to the blocks in `store`."""
    if store and (finished := stored(store, sampler)):
        return finished
    (count, length), stages = _shape(sampler), _Stages()
    prior = density.to_free(density.quantiles(0.5)), np.diag(density.prior_widths() ** 2)
    peak, proposal = (centre_of(density, mode), mode.covariance), Proposal.normal(*prior)
    with executor_for(sampler.workers, count) as executor:
        rounds = Rounds(sampler, Parcel(density), executor, store)
        show("Drawing from the priors", 0, None)
        stages.add(rounds.run(0, _from_priors, [(length,)] * count))
        _require_solutions(stages)
        while stages.temperature < 1:
            likelihoods = stages.log_likelihoods.ravel()
            temperature = _next_temperature(likelihoods, stages.temperature)
            show(f"Stage {stages.count}: the likelihood has the power {temperature:.3g}", 0, None)
            weights = special.softmax((temperature - stages.temperature) * likelihoods)
            values = np.array([block.values for block in stages.blocks])
            sizes = np.array([effective_size(x) for x in np.moveaxis(values, 2, 0)])
            proposal = _refitted(proposal, density, values, weights, sizes)
            # A mode may carry no weight until late, when no particle is near it any more.
            proposal = proposal.including(_between(prior, peak, temperature), _AT_THE_MODE)
            # Many short chains keep a small mode alive, but each must outlast its memory.
            shortest = max(_SHORTEST, 2 * len(sizes), _MEMORIES * len(weights) / np.median(sizes))
            each = 1 if temperature == 1 else max(1, int(length / shortest))
            random = generator(sampler.seed, stages.count, 0, 0, 0)
            chosen = _resampled(weights, count * each, random)
            starts = [Draw.of(stages.blocks[i // length], i % length) for i in chosen]
            plan = Plan(proposal, length, temperature).after(density, stages.blocks, starts)
            tasks = [(plan, starts[i : i + each]) for i in range(0, len(starts), each)]
            stages.add(rounds.run(stages.count, run_block, tasks))
    return stages.chains()


def stored(store: Checkpoints, sampler: SMCSampler) -> Chains | None:
    """The draws of a finished run. Those of an earlier stage are not from the posterior."""
    stages = _Stages()
    for blocks in store.rounds("smc", _shape(sampler)[0]):
        stages.add(blocks)
    return stages.chains() if stages.temperature == 1 else None


def _shape(sampler: SMCSampler) -> tuple[int, int]:
    """How many blocks a stage has, and their length. In the last stage, each is one chain."""
    length = min(2 * math.isqrt(sampler.particles), BLOCK)
    return math.ceil(sampler.particles / length), length


def _from_priors(density: Density, length: int, random: np.random.Generator) -> Block:
    pairs = zip(density.priors.values(), random.random((len(density.names), length)), strict=True)
    values = np.transpose([prior.quantile(shares) for prior, shares in pairs])
    trials = Trials(density)
    priors, likelihoods = np.transpose([trials(row) for row in values])
    state = {"log_prior": priors, "log_likelihood": likelihoods, "temperature": 0.0}
    return trials.block(values, priors + likelihoods, np.isfinite(likelihoods), **state)


def _require_solutions(stages: _Stages) -> None:
    solved = np.isfinite(stages.log_likelihoods)
    if solved.sum() < _FEWEST_SOLVED:
        raise InputError(
            f"The economy has a unique solution at only {solved.sum()} of {solved.size:,} draws "
            "from the priors, which is too few to start from. Use more particles, or priors that "
            "keep to where it has one; stability_map(economy) shows which to change."
        )


def _next_temperature(likelihoods: np.ndarray, temperature: float) -> float:
    solved = likelihoods[np.isfinite(likelihoods)]

    def surplus(log_rise: float) -> float:
        weights = special.softmax(math.exp(log_rise) * solved)
        return 1 / (weights @ weights) - _RETAINED * len(solved)

    most = math.log(1 - temperature)
    if surplus(most) >= 0:
        return 1.0
    return min(1.0, temperature + math.exp(optimize.brentq(surplus, -700, most, xtol=1e-3)))


def _refitted(
    proposal: Proposal, density: Density, values: np.ndarray, weights: np.ndarray, sizes: np.ndarray
) -> Proposal:
    alive, evenness = weights > 0, 1 / (weights @ weights) / len(weights)
    free = density.to_free(values.reshape(len(weights), -1)[alive])
    return proposal.refitted(free, weights[alive], evenness * sizes)


def _between(prior: _Normal, peak: _Normal, temperature: float) -> Component:
    """The tempered posterior, if the prior and the posterior were these normals."""
    before = (1 - temperature) * np.linalg.inv(prior[1])
    after = temperature * np.linalg.inv(peak[1])
    covariance = np.linalg.inv(before + after)
    return Component.normal(covariance @ (before @ prior[0] + after @ peak[0]), covariance)


def _resampled(weights: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Systematic resampling, which gives each chain, and so each mode, its due to within one."""
    ends = weights.cumsum()
    return np.searchsorted(ends, ends[-1] * (np.arange(1, count + 1) - random.random()) / count)
