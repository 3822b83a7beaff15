"""How a first-order solution responds to pushes on its equations that are known in advance."""

from __future__ import annotations

import numpy as np

from equilibrium.compile.functions import Array, Functions
from equilibrium.solve.first_order import FirstOrder, linearised


class News:
    """Each column of ``pushes`` can be added to the equations' residuals, in any period.

    The unknowns are then ``transition @ states + drift``, where the drift sums what is to come.

    Attributes
    ----------
    on_states, on_shocks
        By period, how the ``functions`` respond to the states and innovations of period 0.
    """

    def __init__(self, first: FirstOrder, pushes: Array, functions: Functions, horizon: int):
        size, states = len(first.model.variables), first.states
        lead, current, _, _ = linearised(first.model, first.steady)
        solved = -np.linalg.solve(first.today(lead, current), np.hstack([pushes, lead]))
        self._states, self._drifts = states, [solved[:, : pushes.shape[1]]]
        self._pull, self._responses = solved[:, pushes.shape[1] :], dict[int, list[Array]]()

        jacobian = functions.jacobian(first.point)
        self._lead = jacobian[:, 2 * size : 3 * size]
        self._today = first.today(self._lead, jacobian[:, size : 2 * size])
        (on_states, on_shocks), power = first.loadings(functions), first.transition[states]
        later = on_states[None]
        while len(later) < horizon:
            later, power = np.concatenate([later, later @ power]), power @ power
        self.on_states = later[:horizon]
        self.on_shocks = np.concatenate(
            [[on_shocks], later[: horizon - 1] @ first.policy.impact[states]]
        )

    def drift(self, ahead: int) -> Array:
        """Today's, for a unit of each push so many periods ahead."""
        while len(self._drifts) <= ahead:
            self._drifts.append(self._pull @ self._drifts[-1])
        return self._drifts[ahead]

    def response(self, push: int, date: int) -> Array:
        """Of the functions, by period, to a unit of one push at a date that is known from 0."""
        known = self._responses.setdefault(push, [])
        while (ahead := len(known)) <= date:
            # What period 0's drift does, and then the same news, a period nearer.
            drift = self.drift(ahead)[:, push]
            response = np.vstack([self._today @ drift, self.on_states[:-1] @ drift[self._states]])
            if ahead:
                response[0] += self._lead @ self.drift(ahead - 1)[:, push]
                response[1:] += known[-1][:-1]
            known.append(response)
        return known[date]
