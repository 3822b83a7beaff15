"""Klein's method: the stable solution of a linear rational-expectations system by ordered QZ.

The system is ``lead @ E x(+1) + current @ x + lag @ x(-1) + impact @ e = 0``.

A large system goes to doubling first, and to QZ unless it is then clearly determinate.

A successful solution calls LAPACK directly: at fifty variables, SciPy's wrappers cost as much
as the routines that they wrap.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from attrs import frozen
from scipy import linalg
from scipy.linalg import lapack

from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError
from equilibrium.solve.linear.pencil import (
    Array,
    Pencil,
    Scaled,
    direction,
    equilibrate,
    nonzero,
    pencil_of,
    scaled,
    singular,
)

UNIT_BAND = 1e-6
"""A root whose modulus is this close to one is a unit root, and counts as stable."""

_RANK = 1e-10  # smallest singular value of a block of an orthogonal matrix
_INFINITE = 1e10  # larger roots are rounded infinities
_LARGE = 200  # dynamic variables from which doubling is tried before QZ
_ROUNDING = 1e-13  # of a policy's largest entry; a larger error is worth refining
_NEWTON_STEPS = 3


@frozen(eq=False)
class DecisionRule:
    """The solution ``x = transition @ x(-1)[states] + impact @ e``.

    Attributes
    ----------
    states : array of int
        The variables that appear lagged.
    transition, impact : array
        A row for each variable; a column for each state, and for each shock.
    roots : array of complex
        The finite generalized eigenvalues, by increasing modulus.
    factors : pair of matrices, or None
        Their product is `transition`, and the second may be sparse. For a large system they
        are quicker to apply, and for an ill-conditioned one more accurate.
    """

    states: Array
    transition: Array
    impact: Array
    roots: Array
    factors: tuple[Array, Any] | None = None

    @cached_property
    def unit_roots(self) -> int:
        """How many of the `roots` have modulus one."""
        return int(np.count_nonzero(abs(abs(self.roots) - 1) <= UNIT_BAND))


def klein(lead: Array, current: Array, lag: Array, impact: Array) -> DecisionRule:
    """Solve ``lead @ E x(+1) + current @ x + lag @ x(-1) + impact @ e = 0``.

    Raises
    ------
    IndeterminacyError, NoStableSolutionError
        If a Blanchard-Kahn condition fails. The evidence is `condition` ("order" or "rank"),
        `excess` (how many roots are on the wrong side of the unit circle), `root` (the one
        most likely at fault), `direction` (its eigenvector over the variables, in their own
        units: moduli, with the sign of the real part) and `roots`.
    SolutionError
        If the equations do not determine the variables (`condition` is "singular"; `direction`
        is what they leave free and `equations` the combination of them that says nothing), or a
        derivative is not finite (`condition` is "finite"; `equations` marks the rows).
    """
    _require_finite(lead, current, lag, impact)
    if policy := _by_doubling(lead, current, lag, impact):
        return policy
    system = scaled(lead, current, lag)
    pencil = pencil_of(system)
    expected, spectrum = _by_qz(system, pencil)

    # With expectations known, one linear solve gives every variable, static ones included.
    states, units, impact = pencil.states, system.columns[:, None], system.rows[:, None] * impact
    solved = _offsetting(system, pencil, expected, np.hstack([system.lag[:, states], impact]))
    transition, on_shocks, factors = solved[:, : states.size], solved[:, states.size :], None
    # It should give the expectations back. If not, it has magnified their rounding error.
    if abs(transition[pencil.forward] - expected).max(initial=0) > (
        _ROUNDING * abs(expected).max(initial=1)
    ):
        on_memory, remembered, on_shocks = _refined(system, pencil, expected, impact)
        transition = on_memory @ remembered
        factors = units * on_memory, remembered / system.columns[states]
    return DecisionRule(
        states=states,
        transition=units * transition / system.columns[states],
        impact=units * on_shocks,
        roots=spectrum,
        factors=factors,
    )


def _offsetting(system: Scaled, pencil: Pencil, expected: Array, given: Array) -> Array:
    """Today's variables that offset each column of `given`, under the policy `expected`."""
    today = system.current.copy()
    today[:, pencil.states] += system.lead[:, pencil.forward] @ expected
    factors, pivots, info = lapack.dgetrf(today)
    if info:
        raise singular(system)
    return -lapack.dgetrs(factors, pivots, given)[0] if given.size else given


def _refined(
    system: Scaled, pencil: Pencil, expected: Array, impact: Array
) -> tuple[Array, Array, Array]:
    """An ill-conditioned solution, as ``on_memory @ remembered @ x(-1)[states] + on_shocks @ e``.

    An economy may respond steeply to a small difference of large states, such as net worth. A
    transition on the states themselves then loses digits whenever it is applied. So what is
    remembered is each equation's sum of lagged terms, and Newton's method improves the response
    to those for as long as it halves the residual.
    """
    from equilibrium.solve.linear.doubling import discounted_sum  # slow to import

    states, forward = pencil.states, pencil.forward
    rows = np.flatnonzero(system.lag.any(axis=1))
    remembered, lead, count = system.lag[rows][:, states], system.lead[:, forward], rows.size
    given = np.hstack([np.eye(len(impact))[:, rows], impact])

    def residual(trial: Array) -> Array:
        ahead = trial[forward, :count] @ (remembered @ trial[states])
        return lead @ ahead + system.current @ trial + given

    solved = _offsetting(system, pencil, expected, given)
    gap = residual(solved)
    for _ in range(_NEWTON_STEPS):
        direct, on_news = (_offsetting(system, pencil, expected, x) for x in (gap, lead))
        motion = remembered @ solved[states]
        with np.errstate(all="ignore"):
            news = discounted_sum(on_news[forward], direct[forward, :count], motion[:, :count])
            trial = solved + direct + on_news @ (news @ motion)
            trial_gap = residual(trial)
        if not abs(trial_gap).max() < abs(gap).max() / 2:
            break
        solved, gap = trial, trial_gap
    return solved[:, :count], remembered, solved[:, count:]


def roots(lead: Array, current: Array, lag: Array) -> Array:
    """The finite roots of the system by increasing modulus, whether or not it is determinate."""
    _require_finite(lead, current, lag)
    pencil = pencil_of(scaled(lead, current, lag))
    if not pencil.before.size:
        return np.empty(0, complex)
    return _finite(*linalg.eigvals(pencil.before, pencil.after, homogeneous_eigvals=True))


def _require_finite(*matrices: Array) -> None:
    if all(np.isfinite(matrix).all() for matrix in matrices):
        return
    broken = np.any([~np.isfinite(matrix).all(axis=1) for matrix in matrices], axis=0)
    raise SolutionError(
        f"{broken.sum()} equation(s) have no finite derivative at the steady state.",
        condition="finite",
        equations=broken.astype(float),
    )


def _is_stable(alpha: Array, beta: Array) -> Array:
    return abs(alpha) <= (1 + UNIT_BAND) * abs(beta)


def _finite(alpha: Array, beta: Array) -> Array:
    keep = abs(alpha) < _INFINITE * abs(beta)
    spectrum = (alpha[keep] / beta[keep]).astype(complex)
    return spectrum[np.argsort(abs(spectrum), kind="stable")]


def _by_doubling(lead: Array, current: Array, lag: Array, impact: Array) -> DecisionRule | None:
    """The solution of a large system that is clearly determinate; otherwise None."""
    if 2 * len(current) < _LARGE:
        return None
    states, forward = np.flatnonzero(lag.any(axis=0)), np.flatnonzero(lead.any(axis=0))
    if states.size + forward.size < _LARGE or not states.size or not forward.size:
        return None
    from scipy.sparse import csr_array, diags_array  # slow to import

    from equilibrium.solve.linear.doubling import slowest_solution

    dates = [csr_array((m[m != 0], nonzero(m)), m.shape) for m in (lead, current, lag)]
    rows, columns = equilibrate(abs(dates[0]) + abs(dates[1]) + abs(dates[2]))
    lead, current, lag = (diags_array(rows) @ matrix @ diags_array(columns) for matrix in dates)
    candidate = slowest_solution(lead, current, lag, rows[:, None] * impact)
    if candidate is None:
        return None
    on_memory, remembered, on_shocks, own, inverse = candidate
    if not (abs(own).max() <= 1 + UNIT_BAND / 10 and abs(inverse).max() <= 1 - 10 * UNIT_BAND):
        return None
    own = np.append(np.zeros(states.size - own.size), own)
    spectrum = _finite(np.r_[own, np.ones(inverse.size)], np.r_[np.ones(own.size), inverse])
    narrow, flat = columns[:, None] * on_memory, (remembered @ diags_array(1 / columns))[:, states]
    return DecisionRule(
        states=states,
        transition=narrow @ flat,
        impact=columns[:, None] * on_shocks,
        roots=spectrum,
        factors=(narrow, flat),
    )


def _by_qz(system: Scaled, pencil: Pencil) -> tuple[Array, Array]:
    """The forward-looking variables as a function of the lagged states, and the roots."""
    ns, nf = pencil.states.size, pencil.forward.size
    if not ns + nf:
        return np.empty((0, 0)), np.empty(0, complex)
    alpha, beta, z = _ordered_qz(pencil)
    spectrum = _finite(alpha, beta)
    surplus = int(np.count_nonzero(_is_stable(alpha, beta))) - ns
    if surplus:
        raise _order_failure(system, pencil, spectrum, surplus)
    if not ns or not nf:
        return np.zeros((nf, ns)), spectrum
    # The two diagonal blocks of an orthogonal matrix share their small singular values.
    corner = z[:ns, :ns] if ns < nf else z[ns:, ns:]
    missing = int(np.count_nonzero(np.linalg.svd(corner, compute_uv=False) < _RANK))
    if missing:
        raise _rank_failure(system, pencil, spectrum, missing)
    return np.linalg.solve(z[:ns, :ns].T, z[ns:, :ns].T).T, spectrum


def _ordered_qz(pencil: Pencil) -> tuple[Array, Array, Array]:
    """The roots as ``alpha / beta``, the stable ones first, and the right Schur vectors."""
    size = len(pencil.before)
    s, t, _, real, imaginary, beta, _, z, _, failed = lapack.dgges(
        lambda *_: None, pencil.before, pencil.after, jobvsl=0, lwork=72 * size + 16
    )
    if not failed:
        stable = _is_stable(real + 1j * imaginary, beta)
        # The left vectors are not wanted, but the wrapper needs an array in their place.
        _, _, real, imaginary, beta, _, z, *_, failed = lapack.dtgsen(
            stable, s, t, z, z, ijob=0, wantq=0, lwork=4 * size + 16, liwork=1
        )
    if failed:
        raise SolutionError(
            "The stable and the explosive roots are too close to be told apart.",
            condition="separation",
        )
    return real + 1j * imaginary, beta, z


def _backward_roots(pencil: Pencil) -> tuple[Array, Array]:
    """The finite roots, and whether each belongs to equations that hold no expectation."""
    (alpha, beta), left = linalg.eig(
        pencil.before, pencil.after, left=True, right=False, homogeneous_eigvals=True
    )
    keep = abs(alpha) < _INFINITE * abs(beta)
    left = left[:, keep] / linalg.norm(left[:, keep], axis=0)
    expectations = left.conj().T @ pencil.after[:, pencil.states.size :]
    return alpha[keep] / beta[keep], linalg.norm(expectations, axis=1) < 1e-9


def _suspect(pencil: Pencil, *, stable: bool) -> complex:
    """The root most likely to be on the wrong side: the nearest to the unit circle.

    A backward-looking root, such as a shock's persistence, is never wrongly stable, and
    always wrongly explosive.
    """
    spectrum, backward = _backward_roots(pencil)
    side = (abs(spectrum) <= 1 + UNIT_BAND) == stable
    likely = side & (backward != stable)
    candidates = spectrum[likely if likely.any() else side]
    if not candidates.size:
        return complex(np.inf)
    return complex(candidates[np.argmin(abs(abs(candidates) - 1))])


def _order_failure(system: Scaled, pencil: Pencil, spectrum: Array, surplus: int) -> SolutionError:
    root = _suspect(pencil, stable=surplus > 0)
    ns = pencil.states.size
    kind, verdict = (
        (IndeterminacyError, "There are many stable equilibria")
        if surplus > 0
        else (NoStableSolutionError, "There is no stable solution")
    )
    return kind(
        f"{verdict}: {ns + surplus} stable root(s) for {ns} predetermined variable(s). "
        f"The root most likely at fault has modulus {abs(root):.6g}.",
        condition="order",
        excess=abs(surplus),
        root=root,
        direction=direction(system, root),
        roots=spectrum,
    )


def _rank_failure(system: Scaled, pencil: Pencil, spectrum: Array, missing: int) -> SolutionError:
    root = _suspect(pencil, stable=False)
    return NoStableSolutionError(
        "There is no stable solution: the number of stable roots is right, but no forward-looking "
        f"variable can offset the explosive root of modulus {abs(root):.6g} (the rank condition).",
        condition="rank",
        excess=missing,
        root=root,
        direction=direction(system, root),
        roots=spectrum,
    )
