"""Piecewise-linear paths: guess in which periods each inequality switches, and verify.

A switch frees its equation by a gap that agents foresee. So every guess is a small linear system
in those gaps, and the economy is solved only once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.errors import NoTransitionError, listing
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.paths.news import News

_HORIZON, _LONGEST = 256, 2048  # periods that are checked; switches must end in the first half
_GUESSES = 200
ROUNDING = 1e-11


class Switched(NamedTuple):
    """By period: the deviations of a dynamic function's moving arguments, and what has switched."""

    deviations: Array
    regimes: Array


class Piecewise:
    def __init__(self, first: FirstOrder) -> None:
        self._first, self._margins = first, first.model.margins.values(first.point)
        self._look_ahead(_HORIZON)

    def path(self, innovations: Array) -> Switched:
        """From the steady state. Each period's innovations are a surprise, and thought the last."""
        first, count = self._first, len(self._margins)
        size, states = len(first.model.variables), first.states
        path, ahead = np.zeros((len(innovations) + 1, size)), np.zeros((len(innovations), size))
        regimes, gaps = np.zeros((len(innovations), count), bool), np.empty((0, count))
        for t, kick in enumerate(innovations):
            inherited = path[t, states]
            gaps = self._plan(inherited, kick, t) if kick.any() else gaps[1:]
            path[t + 1] = first.transition @ inherited + first.policy.impact @ kick
            if len(gaps):
                drifts = np.hstack([self._news.drift(k) for k in range(len(gaps))])
                path[t + 1] += drifts @ gaps.ravel()
                ahead[t], regimes[t] = drifts[:, : gaps[1:].size] @ gaps[1:].ravel(), gaps[0] != 0
        ahead += path[1:, states] @ first.transition.T
        return Switched(np.hstack([path[:-1], path[1:], ahead, innovations]), regimes)

    def _look_ahead(self, horizon: int) -> None:
        model = self._first.model
        pushes = np.eye(len(model.variables))[:, model.switching]
        self._news = News(self._first, pushes, model.margins, horizon)

    def _plan(self, inherited: Array, kick: Array, period: int) -> Array:
        """The gap of each switch's equation, by period until the last that has one."""
        news = self._news
        usual = self._margins + news.on_states @ inherited + news.on_shocks @ kick
        guess, tried, wary = usual < -ROUNDING, set[bytes](), False
        if not guess.any():
            return usual[:0]
        for _ in range(_GUESSES):
            dates, which = np.nonzero(guess)
            if 2 * dates.max(initial=0) > len(guess):
                if len(guess) == _LONGEST:
                    raise self._failure(f"they last over {_LONGEST // 2:,} periods", guess, period)
                self._look_ahead(2 * len(guess))
                return self._plan(inherited, kick, period)
            tried.add(guess.tobytes())
            effects = np.array(list(map(news.response, which.tolist(), dates.tolist())))
            effects = effects.reshape(len(dates), *guess.shape)
            try:
                gaps = np.linalg.solve(effects[:, dates, which].T, -usual[guess])
            except np.linalg.LinAlgError:
                raise self._failure("they leave the path undetermined", guess, period) from None
            wrong = usual + np.tensordot(gaps, effects, 1) < -ROUNDING
            wrong[guess] = gaps < -ROUNDING
            if not wrong.any():
                plan = np.zeros(guess.shape)
                plan[guess] = gaps
                return plan[: dates[-1] + 1]
            # Correcting every period at once can overshoot. Then correct only the earliest.
            if not wary and (guess ^ wrong).tobytes() in tried:
                wary, tried = True, {guess.tobytes()}
            guess = guess ^ (wrong & (wrong.cumsum().reshape(wrong.shape) == 1) if wary else wrong)
            if guess.tobytes() in tried:
                raise self._failure("the search goes round in a cycle", wrong, period)
        raise self._failure(f"{_GUESSES} guesses do not settle", wrong, period)

    def _failure(self, why: str, doubtful: Array, period: int) -> NoTransitionError:
        switches = self._first.model.switches
        names = [switches[k].name for k in np.flatnonzero(doubtful.any(axis=0))]
        return NoTransitionError(
            f"No piecewise path was found for the innovations of period {period}: in choosing the "
            f"periods in which {listing(names)} would switch, {why}. So large a shock may have no "
            "such equilibrium. Try a smaller or less persistent shock, or a policy that does more "
            "to offset it, as a rule does that makes up for its time at a floor.",
            constraints=names,
            period=period,
        )
