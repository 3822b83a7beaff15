"""The first-order solution around a steady state, and any formula's place in it."""

from __future__ import annotations

import numpy as np
from attrs import frozen

from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.solve.klein import Policy, klein
from equilibrium.solve.steady import SteadyState


@frozen(eq=False)
class FirstOrder:
    """``x = transition @ x(-1)[states] + impact @ e``, in deviations, for unit-variance ``e``.

    ``states`` are all variables that anything needs lagged, so every formula has the same form.
    """

    model: Model
    steady: SteadyState
    policy: Policy
    states: Array
    transition: Array

    @property
    def point(self) -> Array:
        return self.model.point(self.steady.variables, self.steady.parameters)

    def loadings(self, functions: Functions) -> tuple[Array, Array]:
        """``F`` and ``G`` such that the formulas deviate by ``F @ x(-1)[states] + G @ e``."""
        lag, current, lead, direct = _split(self.model, functions.jacobian(self.point))
        current[:, self.states] += lead @ self.transition
        return current @ self.transition + lag[
            :, self.states
        ], current @ self.policy.impact + direct

    def paths(self, functions: Functions, innovations: Array) -> Array:
        """The formulas' deviations. In ``innovations``, time is the first axis, shocks the last."""
        on_states, on_shocks = self.loadings(functions)
        motion, kicks = (
            self.transition[self.states].T,
            innovations @ self.policy.impact[self.states].T,
        )
        inherited = np.zeros_like(kicks)
        for t in range(1, len(kicks)):
            inherited[t] = inherited[t - 1] @ motion + kicks[t - 1]
        return inherited @ on_states.T + innovations @ on_shocks.T

    def responses(self, functions: Functions, periods: int) -> Array:
        """The response to one standard deviation of each shock, by period, shock and formula."""
        count = len(self.model.shocks)
        innovations = np.zeros((periods, count, count))
        innovations[0] = np.eye(count)
        return self.paths(functions, innovations)


def _split(model: Model, jacobian: Array) -> list[Array]:
    size = len(model.variables)
    return np.split(jacobian, [size, 2 * size, 3 * size], axis=1)


def linearised(model: Model, steady: SteadyState) -> tuple[Array, Array, Array, Array]:
    """The matrices ``lead``, ``current``, ``lag`` and ``impact`` of Klein's method."""
    point = model.point(steady.variables, steady.parameters)
    lag, current, lead, impact = _split(model, model.dynamic.jacobian(point))
    return lead, current, lag, impact


def first_order(model: Model, steady: SteadyState) -> FirstOrder:
    policy = klein(*linearised(model, steady))
    states = model.lagged
    transition = np.zeros((len(model.variables), len(states)))
    transition[:, np.searchsorted(states, policy.states)] = policy.transition
    return FirstOrder(model, steady, policy, states, transition)
