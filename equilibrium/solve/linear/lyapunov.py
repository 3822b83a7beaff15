"""Unconditional covariances, with the directions that have a unit root set apart."""

from __future__ import annotations

import numpy as np
from attrs import frozen
from scipy import linalg

from equilibrium.errors import SolutionError
from equilibrium.solve.linear.klein import UNIT_BAND, Array


@frozen(eq=False)
class Unconditional:
    """The long-run distribution of ``x = transition @ x(-1)[states] + impact @ e``.

    Attributes
    ----------
    covariance : array
        Of all variables. Only rows and columns that are `stationary` are moments; the others
        leave out the past of the unit roots.
    stationary : array of bool
        False for a variable that a shock moves for ever, and so has no unconditional moments.
    trends : array
        A column for each unit root, whether or not a shock reaches it: together they span the
        deviations that never die out.
    """

    covariance: Array
    stationary: Array
    trends: Array


def lyapunov(transition: Array, noise: Array) -> Array:
    """Solve ``P = transition @ P @ transition.T + noise`` by doubling, for a stable transition."""
    total, power = noise, transition
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(40):
            step = power @ total @ power.T
            total = total + step
            if not np.isfinite(total).all():
                break
            # Variance by variance, so that the variables' units do not matter.
            if np.all(abs(step.diagonal()) <= 1e-16 * abs(total.diagonal())):
                return (total + total.T) / 2
            power = power @ power
    raise SolutionError("There is no unconditional variance: a root has modulus one or more.")


def unconditional(transition: Array, impact: Array, states: Array) -> Unconditional:
    """The long-run distribution of ``x = transition @ x(-1)[states] + impact @ e``.

    The arguments are laid out as in a `DecisionRule`, with `impact` scaled so that the shocks have
    unit variance. Roots of modulus one are accepted.
    """
    motion, shocks = transition[states], impact[states]
    lasting, weights, stationary = trends(transition, shocks, states)
    fading = np.eye(len(motion)) - lasting @ weights
    passing = fading @ shocks
    of_states = lyapunov(fading @ motion, passing @ passing.T)
    covariance = transition @ of_states @ transition.T + impact @ impact.T
    return Unconditional((covariance + covariance.T) / 2, stationary, _product(transition, lasting))


def trends(transition: Array, shocks: Array, states: Array) -> tuple[Array, Array, Array]:
    """The unit roots' basis and coordinates, and which variables no shock moves for ever.

    `transition` has a row for each variable, and `shocks` one for each state.
    """
    lasting, unit_motion, weights = unit_roots(transition[states])
    driven = _reached(unit_motion, _product(weights, shocks))
    return lasting, weights, np.count_nonzero(_product(transition, lasting @ driven), axis=1) == 0


def unit_roots(motion: Array) -> tuple[Array, Array, Array]:
    """A basis of the unit roots' subspace, the motion in it, and the states' coordinates in it."""
    if not motion.size:
        return motion, motion, motion
    form, basis, count = linalg.schur(motion, sort=lambda a, b: np.hypot(a, b) >= 1 - UNIT_BAND)
    unit, weights = form[:count, :count], basis[:, :count].T
    if np.any(abs(np.linalg.eigvals(unit)) > 1 + UNIT_BAND):
        raise SolutionError("There is no unconditional variance: a root is explosive.")
    if 0 < count < len(motion):
        coupling = linalg.solve_sylvester(unit, -form[count:, count:], form[:count, count:])
        weights = weights + coupling @ basis[:, count:].T
    return basis[:, :count], unit, weights


def _product(left: Array, right: Array) -> Array:
    """The product, with exact zeros where it is rounding error."""
    rows, columns = np.linalg.norm(left, axis=1), np.linalg.norm(right, axis=0)
    noise = np.outer(1e-9 * rows + 1e-13 * rows.max(initial=0), columns)
    product = left @ right
    return np.where(abs(product) > noise, product, 0)


def _reached(motion: Array, shocks: Array) -> Array:
    """An orthonormal basis of where the shocks can take the state."""
    shocks = shocks[:, shocks.any(axis=0)]
    if not shocks.size:
        return shocks
    basis = linalg.orth(shocks / np.linalg.norm(shocks, axis=0), 1e-9)
    for _ in range(len(motion) - basis.shape[1]):
        basis, before = linalg.orth(np.hstack([basis, motion @ basis]), 1e-7), basis
        if basis.shape == before.shape:
            break
    return basis
