"""A block of Metropolis-Hastings draws that leans on a fitted `Proposal`.

Each draw tries one of six moves. Three are Crank-Nicolson steps, which leave the proposal's own
density as it is, so the better it fits, the more of them are accepted. The longest is an
independent draw. Two are random walks, for where the fit is poor. The last draws a few parameters
from their priors, in case there is a mode that no chain has seen.

Where the proposal is far too thin, a chain would refuse independent draws for a long time. There
it takes shorter steps instead, and the odds allow for that choice.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.runs.draws import Block, Trials
from equilibrium.estimation.samplers.proposals import FREEDOM, Place, Proposal, round_t

_LEANING, _WALKING = (1.0, 0.7, 0.35), (2.0, 0.4)  # the lengths of the moves
_EXPLORING = len(_LEANING) + len(_WALKING)
_MOVES = _EXPLORING + 1
# Log points of target over proposal, beyond the usual, from which a chain prefers shorter steps,
# and from which it is somewhere that the proposal knows nothing of, and walks.
_THIN, _LOST = 0.8, 5.0
_WALKS = np.array([0.02, 0.02, 0.1, 0.42, 0.42, 0.02])
_RESERVED = 0.15  # share of the draws that is split evenly among the moves, whatever their record


class Draw(NamedTuple):
    values: np.ndarray
    log_prior: float
    log_likelihood: float

    @classmethod
    def of(cls, block: Block, row: int) -> Draw:
        state = block.state
        return cls(block.values[row], state["log_prior"][row], state["log_likelihood"][row])


class Plan(NamedTuple):
    """What the chains share in one round. The target is prior * likelihood**temperature."""

    proposal: Proposal
    length: int
    temperature: float = 1.0
    bold: np.ndarray = np.full(_MOVES, 1 / _MOVES)  # the chance of each move
    cautious: np.ndarray = bold  # the same where the proposal is thin
    usual_weight: float = 0.0

    def after(self, density: Density, blocks: Sequence[Block], draws: Iterable[Draw]) -> Plan:
        """With moves chosen by their record in `blocks`, for a target that `draws` are from."""
        records = [block.state["record"] for block in blocks if "record" in block.state]
        tried, carried = sum(records, np.zeros((2, _MOVES)))
        speed = (carried + 1e-9) / (tried + 1)
        local = np.where(np.arange(_MOVES) > 0, speed, 0)
        merits = ((x / x.max()) ** 3 for x in (speed, local))
        bold, cautious = ((1 - _RESERVED) * x / x.sum() + _RESERVED / _MOVES for x in merits)
        usual = np.median([self.weigh(density, x, density.to_free(x.values))[1] for x in draws])
        return self._replace(bold=bold, cautious=cautious, usual_weight=float(usual))

    def weigh(self, density: Density, draw: Draw, free: np.ndarray) -> tuple[Place, float]:
        """Where the proposal sees a draw, and the log of target over proposal there."""
        place = self.proposal.locate(free)
        target = draw.log_prior + self.temperature * draw.log_likelihood
        return place, target + float(density.log_jacobian(free)) - place.log_density

    def chances(self, weight: float) -> np.ndarray:
        thin, lost = (
            (1 + math.tanh((weight - self.usual_weight - x) / 2)) / 2 for x in (_THIN, _LOST)
        )
        return (1 - thin) * self.bold + (thin - lost) * self.cautious + lost * _WALKS


def run_block(
    density: Density, plan: Plan, starts: Sequence[Draw], random: np.random.Generator
) -> Block:
    """The block is shared evenly among the `starts`, each of which begins a chain."""
    trials, path, accepted = Trials(density), [], np.zeros(plan.length, dtype=bool)
    record = np.zeros((2, _MOVES))
    begins = {i * plan.length // len(starts): start for i, start in enumerate(starts)}
    for row in range(plan.length):
        if row in begins:
            current = begins[row]
            place, held = plan.weigh(density, current, density.to_free(current.values))
            chances = plan.chances(held)
        move = _pick(chances, random)
        if move == _EXPLORING:
            values, correction, distance = _explore(density, current.values, random), 0.0, 0.0
            free = density.to_free(values)
        else:
            free, correction, distance = _propose(plan.proposal, place, move, random)
            values = density.to_values(free)
        trial, chance = Draw(values, *trials(values)), 0.0
        if math.isfinite(trial.log_likelihood):
            there, offered = plan.weigh(density, trial, free)
            odds, returns = offered - held + correction, plan.chances(offered)
            if move == _EXPLORING:  # the prior proposed it, and so cancels
                odds = plan.temperature * (trial.log_likelihood - current.log_likelihood)
            chance = math.exp(min(odds + math.log(returns[move] / chances[move]), 0.0))
        if random.random() < chance:
            current, place, held, chances, accepted[row] = trial, there, offered, returns, True
        record[:, move] += 1, chance * distance
        path.append(current)
    draws, priors, likelihoods = map(np.array, zip(*path, strict=True))
    state = {"log_prior": priors, "log_likelihood": likelihoods, "record": record}
    return trials.block(
        draws, priors + likelihoods, accepted, temperature=plan.temperature, **state
    )


def _pick(chances: np.ndarray, random: np.random.Generator) -> int:
    return bisect(list(accumulate(chances[:-1].tolist())), random.random())


def _explore(density: Density, values: np.ndarray, random: np.random.Generator) -> np.ndarray:
    moved = values.copy()
    for index in random.permutation(len(values))[: random.geometric(0.5)]:
        moved[index] = density.priors[density.names[index]].quantile(random.random())
    return moved


def _propose(
    proposal: Proposal, place: Place, move: int, random: np.random.Generator
) -> tuple[np.ndarray, float, float]:
    """A point, what it adds to the log odds, and the squared step in the component's units."""
    component = _pick(proposal.shares if move == 0 else place.chances, random)
    plain = place.plain[component]
    size, noise = len(plain), random.standard_normal(len(plain))
    if move == 0:
        moved = noise * math.sqrt(FREEDOM / random.chisquare(FREEDOM))
        return proposal.components[component].point(moved), 0.0, 2.0 * size
    if move < len(_LEANING):
        # A t is a normal with a random scale. Draw that scale given the point, and hold it.
        scale = math.sqrt((FREEDOM + plain @ plain) / random.chisquare(FREEDOM + size))
        step = _LEANING[move]
        moved, correction = math.sqrt(1 - step**2) * plain + step * scale * noise, 0.0
    else:
        moved = plain + _WALKING[move - len(_LEANING)] / math.sqrt(size) * noise
        correction = round_t(moved) - round_t(plain)
    distance = float((moved - plain) @ (moved - plain))
    return proposal.components[component].point(moved), correction, distance
