"""The default sampler: between rounds of draws, fit the proposal anew and see if they suffice.

The rounds grow, so that the proposal changes ever less, and the first quarter of each chain is
dropped. A round depends only on the blocks before it, so a resumed run repeats itself.
"""

from __future__ import annotations

import numpy as np
from attrs import evolve

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import LEAST_SHARE, Mode, centre_of
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import BLOCK, Block, Chains
from equilibrium.estimation.runs.settings import FittedSampler
from equilibrium.estimation.runs.workers import Parcel, executor_for
from equilibrium.estimation.samplers.diagnostics import effective_size, r_hat
from equilibrium.estimation.samplers.independence import Draw, Plan, run_block
from equilibrium.estimation.samplers.proposals import Component, Proposal
from equilibrium.estimation.samplers.random_walk import dispersed_start
from equilibrium.estimation.samplers.rounds import Rounds
from equilibrium.notes import Note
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
    """Run the chains from `mode` and its others, using and adding to the blocks in `store`."""
    density = density.around(mode.values)
    modes = sorted(mode.with_others, key=lambda each: -each.share)
    components = tuple(
        Component.normal(centre_of(density, each), each.covariance) for each in modes
    )
    # A small mode gets more than its share of the proposals, since that share is only a guess.
    roots = np.sqrt([max(each.share, LEAST_SHARE) for each in modes])
    guess = Proposal(components, roots / roots.sum())
    done = list(store.rounds("fitted", sampler.chains)) if store else []
    with executor_for(sampler.workers, sampler.chains) as executor:
        rounds = Rounds(sampler, Parcel(density), executor, store)
        while not _is_over(done, sampler):
            if done:
                chains = _kept(done)
                thinned = chains.values[:, :: 1 + chains.log_posterior.size // _FITTED_TO]
                sizes = np.array([effective_size(x) for x in np.moveaxis(thinned, 2, 0)])
                show(
                    f"Drawing: {_made(done):,} a chain. The effective size of "
                    f"{density.names[sizes.argmin()]} is about {sizes.min():.0f}.",
                    _made(done),
                    None,
                )
                free = density.to_free(thinned.reshape(-1, len(sizes)))
                plan = _next_plan(density, guess.refitted_by_mode(free, sizes), done)
                starts = [Draw.of(block, -1) for block in done[-1]]
            else:
                plan, starts = Plan(guess, _SHORTEST), _first_draws(density, modes, sampler)
            done.append(rounds.run(len(done), run_block, [(plan, [start]) for start in starts]))
    return _result(done, sampler, density.names)


def stored(store: Checkpoints, density: Density, sampler: FittedSampler) -> Chains | None:
    """The draws that a folder has so far."""
    done = list(store.rounds("fitted", sampler.chains))
    return _result(done, sampler, density.names) if done else None


def has_finished(store: Checkpoints, sampler: FittedSampler) -> bool:
    """Whether `sample` would add nothing to the folder."""
    return _is_over(list(store.rounds("fitted", sampler.chains)), sampler)


def _first_draws(density: Density, modes: list[Mode], sampler: FittedSampler) -> list[Draw]:
    """The chains take the modes in turn, so that R-hat shows it if they cannot cross."""
    modes = [mode for mode in modes if mode.share >= LEAST_SHARE]
    points = (
        density.to_values(dispersed_start(density, modes[chain % len(modes)], sampler.seed, chain))
        for chain in range(sampler.chains)
    )
    return [Draw(values, *density.parts(values)) for values in points]


def _next_plan(density: Density, proposal: Proposal, done: list[list[Block]]) -> Plan:
    recent = [block for blocks in done[-3:] for block in blocks]
    draws = (Draw.of(block, row) for block in recent for row in range(0, len(block.values), 25))
    length = min(max(_SHORTEST, _made(done) // 8), BLOCK)
    return Plan(proposal, length).after(density, recent, draws)


def _made(done: list[list[Block]]) -> int:
    return sum(len(blocks[0].values) for blocks in done)


def _kept(done: list[list[Block]]) -> Chains:
    return Chains.of(list(zip(*done, strict=True)), warmup=_made(done) // 4)


def _is_over(done: list[list[Block]], sampler: FittedSampler) -> bool:
    if _made(done) >= sampler.most_draws:
        return True
    if len(done) < 2:
        return False
    parameters = np.moveaxis(_kept(done).values, 2, 0)
    large_enough = all(effective_size(x) >= sampler.effective_size for x in parameters)
    return large_enough and all(r_hat(x) <= sampler.r_hat for x in parameters)


def _result(done: list[list[Block]], sampler: FittedSampler, names: tuple[str, ...]) -> Chains:
    """The kept draws, with a note on the parameter that is furthest from a target, if any is."""
    chains = _kept(done)
    parameters = np.moveaxis(chains.values, 2, 0)
    sizes, ratios = (np.array([check(x) for x in parameters]) for check in (effective_size, r_hat))
    if sizes.min() < sampler.effective_size:
        shortfall = (
            f"The effective size of {names[sizes.argmin()]} is {sizes.min():.0f}, of "
            f"{sampler.effective_size}."
        )
    elif ratios.max() > sampler.r_hat:
        shortfall = (
            f"The R-hat of {names[ratios.argmax()]} is {ratios.max():.4f}, above {sampler.r_hat:g}."
        )
    else:
        return chains
    note = (
        f"The run ended at {_made(done):,} draws a chain, short of its targets. {shortfall} Resume "
        "it, with a larger most_draws (--most-draws) if that was the limit, or try --sampler smc."
    )
    return evolve(chains, notes=(Note(note, "doubt"),))
