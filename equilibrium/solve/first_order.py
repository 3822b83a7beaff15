"""The first-order solution around a steady state: the one way in, which picks a method."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from attrs import frozen

from equilibrium.compile.functions import Array, Functions
from equilibrium.compile.model import Model
from equilibrium.errors import SolutionError
from equilibrium.solve import machine_code
from equilibrium.solve.linear.klein import UNIT_BAND, DecisionRule, klein
from equilibrium.solve.reduced_model import reduced_model
from equilibrium.solve.steady.state import SteadyState

_SHORTEST = 24  # periods of a probe


class Memory(NamedTuple):
    """What carries the past: usually just the states, but in a large economy fewer sums of them.

    They are ``m = of_states @ x[states] = motion @ m(-1) + kicks @ e``, and the unknowns are
    ``unknowns @ m(-1) + impact @ e``. ``of_states`` may be sparse.
    """

    unknowns: Array
    of_states: Any
    motion: Array
    kicks: Array


class Responses(NamedTuple):
    """How formulas respond to each shock: on `impact`, one period after (`second`), and `later`.

    Impact is period 0. In period ``t``, from 2 on, they are ``later @ motion ** (t - 2) @ kicks``.
    """

    impact: Array
    second: Array
    later: Array
    motion: Array
    kicks: Array


class Probe(NamedTuple):
    """The unknowns' response to every shock at once, in sizes that do not let their effects cancel.

    A formula that is zero for all its `periods` is zero for ever, by the Cayley-Hamilton theorem.
    The `path` has a column for each of them, for the one before, and for the one after.
    """

    innovation: Array
    periods: int
    path: Array


@frozen(eq=False)
class FirstOrder:
    """``x = transition @ x(-1)[states] + impact @ e``, in deviations, for unit-variance ``e``.

    ``states`` are all variables that anything needs lagged, so every formula has the same form.
    """

    model: Model
    steady: SteadyState
    policy: DecisionRule
    states: Array
    transition: Array

    @property
    def point(self) -> Array:
        return self.model.point(self.steady.variables, self.steady.parameters)

    def today(self, lead: Any, current: Any) -> Array:
        """The slopes in today's unknowns, with what those lead agents to expect. It is dense."""
        whole = current.copy() if isinstance(current, np.ndarray) else current.toarray()
        whole[:, self.states] += lead @ self.transition
        return whole

    def loadings(self, functions: Functions) -> tuple[Array, Array]:
        """``F`` and ``G`` such that the formulas deviate by ``F @ x(-1)[states] + G @ e``."""
        lag, current, lead, direct = _split(self.model, functions.compact_jacobian(self.point))
        ahead, states = lead @ self.transition, self.states
        on_states = current @ self.transition + ahead @ self.transition[states] + lag[:, states]
        return on_states, current @ self.policy.impact + ahead @ self.policy.impact[states] + direct

    def paths(self, functions: Functions, innovations: Array) -> Array:
        """The formulas' deviations. In ``innovations``, time is the first axis, shocks the last."""
        impact, second, later, motion, kicks = self.responses(functions)
        inherited = accumulated(motion.T, innovations @ kicks.T)
        paths = innovations @ impact.T
        paths[1:] += innovations[:-1] @ second.T + inherited[:-1] @ later.T
        return paths

    @cached_property
    def memory(self) -> Memory:
        policy = self.policy
        used = np.searchsorted(self.states, policy.states)
        if policy.factors is None:
            unknowns, of_states = self.transition[:, used], np.eye(len(self.states))[used]
        else:
            from scipy.sparse import eye_array

            unknowns, flat = policy.factors
            of_states = flat @ eye_array(len(self.states), format="csr")[used]
        motion, kicks = (of_states @ x[self.states] for x in (unknowns, policy.impact))
        return Memory(unknowns, of_states, motion, kicks)

    def responses(self, functions: Functions) -> Responses:
        """The formulas' responses to one standard deviation of each shock, in all periods."""
        lag, current, lead, direct = _split(self.model, functions.compact_jacobian(self.point))
        (unknowns, _, motion, kicks), impact = self.memory, self.policy.impact
        led = np.flatnonzero(abs(lead).sum(axis=1))
        today, ahead = current @ unknowns, lead[led] @ unknowns
        today[led] += ahead @ motion
        on_impact = current @ impact + direct
        on_impact[led] += ahead @ kicks
        second, later = today @ kicks + lag @ impact, today @ motion + lag @ unknowns
        return Responses(on_impact, second, later, motion, kicks)

    @cached_property
    def probe(self) -> Probe:
        unknowns, _, motion, kicks = self.memory
        periods = max(_SHORTEST, len(motion) + 2)
        innovation = 1.5 + np.sin(np.arange(1, len(self.model.shocks) + 1)) / 2
        pushes = np.zeros((periods + 2, len(motion)))
        pushes[1] = kicks @ innovation
        path = unknowns @ accumulated(motion.T, pushes).T
        path[:, 1] = self.policy.impact @ innovation
        return Probe(innovation, periods, path)

    def probed(self, functions: Functions, periods: int | None = None) -> Array:
        """The formulas along the `probe`, or its first `periods`. Time is the first axis."""
        lag, current, lead, direct = _split(self.model, functions.compact_jacobian(self.point))
        path = self.probe.path if periods is None else self.probe.path[:, : periods + 2]
        values = (lag @ path)[:, :-2] + (current @ path)[:, 1:-1] + (lead @ path)[:, 2:]
        values[:, 0] += direct @ self.probe.innovation
        return values.T


def accumulated(motion: Array, kicks: Array) -> Array:
    """What each period inherits of earlier ``kicks``, where a state moves to ``state @ motion``."""
    inherited = np.zeros_like(kicks)
    for t in range(1, len(kicks)):
        inherited[t] = inherited[t - 1] @ motion + kicks[t - 1]
    return inherited


class Observed(NamedTuple):
    """As much of a solution as some series need: ``[y - constant; s] = matrix @ [s(-1); e]``.

    The state ``s = of_unknowns @ x`` is whatever carries their dynamics, in any units. It is
    `stationary` if all its roots are well inside the unit circle. Where the rest are known to be
    exactly one, and in no Jordan block, `lasting` projects the state on them.
    """

    matrix: Array
    constant: Array
    stationary: bool
    of_unknowns: Array
    lasting: Array | None = None


def _split(model: Model, jacobian: Any) -> list[Any]:
    size = len(model.variables)
    return [*(jacobian[:, k * size : (k + 1) * size] for k in range(3)), jacobian[:, 3 * size :]]


def linearised(model: Model, steady: SteadyState) -> tuple[Array, Array, Array, Array]:
    """The matrices ``lead``, ``current``, ``lag`` and ``impact`` of Klein's method."""
    point = model.point(steady.variables, steady.parameters)
    lag, current, lead, impact = _split(model, model.dynamic.jacobian(point))
    return lead, current, lag, impact


@overload
def first_order(model: Model, steady: SteadyState) -> FirstOrder: ...


@overload
def first_order(
    model: Model, steady: SteadyState, *, series: tuple[str, ...], near: SteadyState | None = None
) -> Observed: ...


def first_order(
    model: Model,
    steady: SteadyState,
    *,
    series: tuple[str, ...] | None = None,
    near: SteadyState | None = None,
) -> FirstOrder | Observed:
    """The unique stable solution, by QZ or, for a large system, by doubling.

    Parameters
    ----------
    series
        Named quantities. With them, the result is only what they need.
    near
        For a caller that will ask for the same `series` thousands of times: one steady state
        near all the others. If numba is installed, the model is then reduced and compiled once,
        and QZ decides only where that cannot be sure.

    Raises
    ------
    SolutionError
        Or a subclass, as `klein` does. With `near`, it may carry no evidence of the cause.
    """
    if series is not None and near is not None and machine_code.available():
        reduced = reduced_model(model, series, near)(steady)
        if reduced is not None:
            (matrix, of_unknowns, lasting), constant = reduced
            if lasting.size:
                return Observed(matrix, constant, False, of_unknowns, lasting)
            return Observed(matrix, constant, True, of_unknowns)
    policy = klein(*linearised(model, steady))
    states = model.lagged
    transition = np.zeros((len(model.variables), len(states)))
    transition[:, np.searchsorted(states, policy.states)] = policy.transition
    first = FirstOrder(model, steady, policy, states, transition)
    return first if series is None else observed(first, series)


def observed(first: FirstOrder, series: tuple[str, ...]) -> Observed:
    """The part of a whole solution that some named quantities need."""
    functions, states, policy = first.model.quantities(series), first.states, first.policy
    with np.errstate(invalid="ignore"):
        rows = np.hstack(first.loadings(functions))
    constant = functions.values(first.point)
    defined = np.isfinite(rows).all(axis=1) & np.isfinite(constant)
    if not defined.all():
        raise SolutionError(
            f"{series[np.argmin(defined)]} is not defined at the steady state, as when it is the "
            "logarithm of something that is not positive."
        )
    motion = np.hstack([first.transition[states], policy.impact[states]])
    stationary = (abs(policy.roots[: policy.states.size]) < 1 - 10 * UNIT_BAND).all()
    of_unknowns = 1.0 * (states[:, None] == np.arange(len(first.transition)))
    return Observed(np.vstack([rows, motion]), constant, bool(stationary), of_unknowns)
