"""The default sampler: between rounds of draws, fit the proposal anew and see if they suffice.

The rounds grow, so that the proposal changes ever less, and the first quarter of each chain is
dropped. A round depends only on the blocks before it, so a resumed run repeats itself.
"""

from __future__ import annotations

import numpy as np
from attrs import evolve

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import Mode
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import BLOCK, Block, Chains
from equilibrium.estimation.runs.settings import FittedSampler
from equilibrium.estimation.samplers.diagnostics import effective_size, r_hat
from equilibrium.estimation.samplers.independence import Draw, Plan, run_block
from equilibrium.estimation.samplers.metropolis import first_state
from equilibrium.estimation.samplers.proposals import Proposal
from equilibrium.estimation.samplers.rounds import rounds_of
from equilibrium.progress import Show, silent

_SHORTEST = 250  # draws of a chain in a round
_FITTED_TO = 6000  # draws, beyond which they are thinned


def sample(
    density: Density,
    mode: Mode,
    sampler: FittedSampler,
    store: Checkpoints | None = None,
    show: Show = silent,
) -> Chains:
    """Run the chains from around `mode`, using and adding to the blocks in `store`."""
    density = density.around(mode.values)
    states = [first_state(density, mode, sampler.seed, chain) for chain in range(sampler.chains)]
    guess = Proposal.normal(states[0].mean, mode.covariance)
    done = list(store.rounds("fitted", sampler.chains)) if store else []
    with rounds_of(density, sampler, sampler.chains, store) as rounds:
        while True:
            if done:
                chains, made = _kept(done), _made(done)
                thinned = chains.values[:, :: 1 + chains.log_posterior.size // _FITTED_TO]
                sizes = np.array([effective_size(x) for x in np.moveaxis(thinned, 2, 0)])
                shortfall = _shortfall(chains, sampler, density.names, np.argsort(sizes))
                if made >= sampler.most_draws or (not shortfall and len(done) > 1):
                    return _noted(chains, made, shortfall)
                show(f"Drawing: {made:,} a chain. {shortfall}", made, None)
                free = density.to_free(thinned.reshape(-1, len(sizes)))
                plan = _next_plan(density, guess.refitted(free, np.ones(len(free)), sizes), done)
                starts = [Draw.of(block, -1) for block in done[-1]]
            else:
                points = [density.to_values(state.position) for state in states]
                plan, starts = Plan(guess, _SHORTEST), [Draw(x, *density.parts(x)) for x in points]
            done.append(rounds.run(len(done), run_block, [(plan, [start]) for start in starts]))


def _next_plan(density: Density, proposal: Proposal, done: list[list[Block]]) -> Plan:
    recent = [block for blocks in done[-3:] for block in blocks]
    draws = (Draw.of(block, row) for block in recent for row in range(0, len(block.values), 25))
    length = min(max(_SHORTEST, _made(done) // 8), BLOCK)
    return Plan(proposal, length).after(density, recent, draws)


def stored(store: Checkpoints, density: Density, sampler: FittedSampler) -> Chains | None:
    """The draws that a folder has so far."""
    if not (done := list(store.rounds("fitted", sampler.chains))):
        return None
    chains = _kept(done)
    shortfall = _shortfall(chains, sampler, density.names, np.arange(len(density.names)))
    return _noted(chains, _made(done), shortfall)


def _made(done: list[list[Block]]) -> int:
    return sum(len(blocks[0].values) for blocks in done)


def _kept(done: list[list[Block]]) -> Chains:
    return Chains.of(list(zip(*done, strict=True)), warmup=_made(done) // 4)


def _shortfall(
    chains: Chains, sampler: FittedSampler, names: tuple[str, ...], order: np.ndarray
) -> str:
    """The first target that a parameter misses, in words. The likeliest to miss come first."""
    for index in order:
        if (size := effective_size(chains.values[..., index])) < sampler.effective_size:
            return (
                f"The effective size of {names[index]} is {size:.0f}, of {sampler.effective_size}."
            )
    for index in order:
        if (ratio := r_hat(chains.values[..., index])) > sampler.r_hat:
            return f"The R-hat of {names[index]} is {ratio:.4f}, above {sampler.r_hat:g}."
    return ""


def _noted(chains: Chains, made: int, shortfall: str) -> Chains:
    if not shortfall:
        return chains
    note = (
        f"The run ended at {made:,} draws a chain, short of its targets. {shortfall} Resume it, "
        "with a larger most_draws (--most-draws) if that was the limit, or try --sampler smc."
    )
    return evolve(chains, notes=(note,))
