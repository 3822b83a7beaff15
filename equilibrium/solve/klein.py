"""Klein's method: the stable solution of a linear rational-expectations system by ordered QZ.

The system is ``lead @ E x(+1) + current @ x + lag @ x(-1) + impact @ e = 0``.

A successful solution calls LAPACK directly: at fifty variables, SciPy's wrappers cost as much
as the routines that they wrap.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import blas, lapack

from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError
from equilibrium.solve.doubling import slowest_manifold

Array = NDArray[Any]

UNIT_BAND = 1e-6
"""A root whose modulus is this close to one is a unit root, and counts as stable."""

_SINGULAR = 1e-13  # reciprocal condition number of an equilibrated matrix
_REGULAR = 1e-7  # the same, so large that no second opinion is needed
_RANK = 1e-10  # smallest singular value of a block of an orthogonal matrix
_INFINITE = 1e10  # larger roots are rounded infinities
_LARGE = 200  # dynamic variables from which doubling is tried before QZ


@frozen(eq=False)
class Policy:
    """The solution ``x = transition @ x(-1)[states] + impact @ e``.

    Attributes
    ----------
    states : array of int
        The variables that appear lagged.
    transition, impact : array
        A row for each variable; a column for each state, and for each shock.
    roots : array of complex
        The finite generalized eigenvalues, by increasing modulus.
    unit_roots : int
        How many of them have modulus one.
    """

    states: Array
    transition: Array
    impact: Array
    roots: Array
    unit_roots: int


class _Pencil(NamedTuple):
    """``after @ w(+1) = before @ w``, with ``w = (x(-1)[states], x[forward])``."""

    before: Array
    after: Array
    states: Array
    forward: Array


class _Scaled(NamedTuple):
    """The system with rows and columns of like size; ``x = columns * scaled x``."""

    lead: Array
    current: Array
    lag: Array
    rows: Array
    columns: Array

    def at(self, root: complex) -> Array:
        """The matrix that is singular where `root` is a root."""
        z = root if root.imag else root.real
        return (self.lead * z + self.current) * z + self.lag if z else self.lag


def klein(lead: Array, current: Array, lag: Array, impact: Array) -> Policy:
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
    system = _scale(lead, current, lag)
    pencil = _pencil(system)
    expected, found = _by_doubling(pencil) or _by_qz(system, pencil)

    # With expectations known, one linear solve gives every variable, static ones included.
    states = pencil.states
    today = system.current.copy()
    today[:, states] += system.lead[:, pencil.forward] @ expected
    given = np.hstack([system.lag[:, states], system.rows[:, None] * impact])
    factors, pivots, info = lapack.dgetrf(today)
    if info:
        raise _singular(system)
    solved = lapack.dgetrs(factors, pivots, given)[0] if given.size else given
    solved = -system.columns[:, None] * solved
    return Policy(
        states=states,
        transition=solved[:, : states.size] / system.columns[states],
        impact=solved[:, states.size :],
        roots=found,
        unit_roots=int(np.count_nonzero(abs(abs(found) - 1) <= UNIT_BAND)),
    )


def roots(lead: Array, current: Array, lag: Array) -> Array:
    """The finite roots of the system by increasing modulus, whether or not it is determinate."""
    _require_finite(lead, current, lag)
    pencil = _pencil(_scale(lead, current, lag))
    if not pencil.before.size:
        return np.empty(0, complex)
    return _finite(*linalg.eigvals(pencil.before, pencil.after, homogeneous_eigvals=True))


def equilibrate(size: Array) -> tuple[Array, Array]:
    """Powers of two for the rows and columns of a non-negative matrix that bring their sums near 1.

    Sinkhorn's iteration: unlike scaling by maxima, its limit does not depend on the units given.
    """
    n = len(size)
    row, column = np.divmod(np.flatnonzero(size != 0), n)
    entries = size[row, column]
    rows, columns = np.ones(n), np.ones(n)
    # A row or a column without entries keeps the scale 1.
    empty_rows, empty_columns = (1.0 * (np.bincount(x, minlength=n) == 0) for x in (row, column))
    for _ in range(200):
        sums = np.bincount(row, entries * columns[column], n) + empty_rows
        balanced = not np.count_nonzero(abs(sums * rows - 1.0) >= 0.1)
        rows = np.reciprocal(sums)
        columns = np.reciprocal(np.bincount(column, entries * rows[row], n) + empty_columns)
        if balanced:
            break
    return np.exp2(np.round(np.log2(rows))), np.exp2(np.round(np.log2(columns)))


def _require_finite(*matrices: Array) -> None:
    if all(np.isfinite(matrix).all() for matrix in matrices):
        return
    broken = np.any([~np.isfinite(matrix).all(axis=1) for matrix in matrices], axis=0)
    raise SolutionError(
        f"{broken.sum()} equation(s) have no finite derivative at the steady state.",
        condition="finite",
        equations=broken.astype(float),
    )


def _scale(lead: Array, current: Array, lag: Array) -> _Scaled:
    rows, columns = equilibrate(abs(lead) + abs(current) + abs(lag))
    scale = rows[:, None] * columns
    return _Scaled(lead * scale, current * scale, lag * scale, rows, columns)


def _pencil(system: _Scaled) -> _Pencil:
    """The first-order form, without the static variables."""
    lagged, led = (np.asarray(m.any(axis=0)) for m in (system.lag, system.lead))
    states, forward = np.flatnonzero(lagged), np.flatnonzero(led)
    ns, size = states.size, states.size + forward.size
    both = np.flatnonzero(lagged & led)

    # Today's value of a variable that is both lagged and led is read from w(+1).
    today = system.current[:, forward] * ~lagged[forward]
    blocks = [system.current[:, states], system.lead[:, forward], -system.lag[:, states], -today]
    dynamic = _eliminate(system, np.flatnonzero(~lagged & ~led), np.hstack(blocks))
    after, before = np.zeros((2, size, size))
    after[: len(dynamic)], before[: len(dynamic)] = dynamic[:, :size], dynamic[:, size:]
    identities = np.arange(len(dynamic), size)
    after[identities, np.searchsorted(states, both)] = 1
    before[identities, ns + np.searchsorted(forward, both)] = 1

    if size and _is_singular(before, after):
        raise _singular(system)
    return _Pencil(before, after, states, forward)


def _is_singular(before: Array, after: Array) -> bool:
    """A singular pencil is singular everywhere, so one arbitrary point tells.

    The point is on the unit circle, where long lags do not spoil the condition. At -1 the
    arithmetic is real and cheap, but -1 may be a root, so it can only acquit.
    """
    probe = before + after
    factors, _, info = lapack.dgetrf(probe)
    if not info and lapack.dgecon(factors, max(1, lapack.dlange("1", probe)))[0] > _REGULAR:
        return False
    probe = before - np.exp(1.234j) * after
    factors, _, info = lapack.zgetrf(probe)
    return bool(info or lapack.zgecon(factors, max(1, linalg.norm(probe, 1)))[0] < _SINGULAR)


def _eliminate(system: _Scaled, static: Array, others: Array) -> Array:
    """The combinations of the rows of `others` in which no static variable appears."""
    m = static.size
    if not m:
        return others
    factors, pivots, info = lapack.dgetrf(system.current[:, static])
    if info or lapack.dtrcon(np.asfortranarray(factors[:m]))[0] < _SINGULAR:
        raise _singular(system)
    if not others.size:
        return others[m:]
    others = lapack.dlaswp(others, pivots)
    top = blas.dtrsm(1.0, factors[:m], others[:m], lower=1, diag=1)
    return others[m:] - factors[m:] @ top


def _is_stable(alpha: Array, beta: Array) -> Array:
    return abs(alpha) <= (1 + UNIT_BAND) * abs(beta)


def _finite(alpha: Array, beta: Array) -> Array:
    keep = abs(alpha) < _INFINITE * abs(beta)
    found = (alpha[keep] / beta[keep]).astype(complex)
    return found[np.argsort(abs(found), kind="stable")]


def _by_doubling(pencil: _Pencil) -> tuple[Array, Array] | None:
    """As `_by_qz`, for a large system that is clearly determinate; otherwise None."""
    ns, nf = pencil.states.size, pencil.forward.size
    if ns + nf < _LARGE or not ns or not nf:
        return None
    candidate = slowest_manifold(pencil.before, pencil.after, ns)
    if candidate is None:
        return None
    expected, own, inverse = candidate
    if abs(own).max() > 1 + UNIT_BAND / 10 or abs(inverse).max() > 1 - 10 * UNIT_BAND:
        return None
    return expected, _finite(np.append(own, np.ones(nf)), np.append(np.ones(ns), inverse))


def _by_qz(system: _Scaled, pencil: _Pencil) -> tuple[Array, Array]:
    """The forward-looking variables as a function of the lagged states, and the roots."""
    ns, nf = pencil.states.size, pencil.forward.size
    if not ns + nf:
        return np.empty((0, 0)), np.empty(0, complex)
    alpha, beta, z = _ordered_qz(pencil)
    found = _finite(alpha, beta)
    surplus = int(np.count_nonzero(_is_stable(alpha, beta))) - ns
    if surplus:
        raise _order_failure(system, pencil, found, surplus)
    if not ns or not nf:
        return np.zeros((nf, ns)), found
    # The two diagonal blocks of an orthogonal matrix share their small singular values.
    corner = z[:ns, :ns] if ns < nf else z[ns:, ns:]
    missing = int(np.count_nonzero(np.linalg.svd(corner, compute_uv=False) < _RANK))
    if missing:
        raise _rank_failure(system, pencil, found, missing)
    return np.linalg.solve(z[:ns, :ns].T, z[ns:, :ns].T).T, found


def _ordered_qz(pencil: _Pencil) -> tuple[Array, Array, Array]:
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


def _backward_roots(pencil: _Pencil) -> tuple[Array, Array]:
    """The finite roots, and whether each belongs to equations that hold no expectation."""
    (alpha, beta), left = linalg.eig(
        pencil.before, pencil.after, left=True, right=False, homogeneous_eigvals=True
    )
    keep = abs(alpha) < _INFINITE * abs(beta)
    left = left[:, keep] / linalg.norm(left[:, keep], axis=0)
    expectations = left.conj().T @ pencil.after[:, pencil.states.size :]
    return alpha[keep] / beta[keep], linalg.norm(expectations, axis=1) < 1e-9


def _suspect(pencil: _Pencil, *, stable: bool) -> complex:
    """The root most likely to be on the wrong side: the nearest to the unit circle.

    A backward-looking root, such as a shock's persistence, is never wrongly stable, and
    always wrongly explosive.
    """
    found, backward = _backward_roots(pencil)
    side = (abs(found) <= 1 + UNIT_BAND) == stable
    likely = side & (backward != stable)
    candidates = found[likely if likely.any() else side]
    if not candidates.size:
        return complex(np.inf)
    return complex(candidates[np.argmin(abs(abs(candidates) - 1))])


def _order_failure(system: _Scaled, pencil: _Pencil, found: Array, surplus: int) -> SolutionError:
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
        direction=_direction(system, root),
        roots=found,
    )


def _rank_failure(system: _Scaled, pencil: _Pencil, found: Array, missing: int) -> SolutionError:
    root = _suspect(pencil, stable=False)
    return NoStableSolutionError(
        "There is no stable solution: the number of stable roots is right, but no forward-looking "
        f"variable can offset the explosive root of modulus {abs(root):.6g} (the rank condition).",
        condition="rank",
        excess=missing,
        root=root,
        direction=_direction(system, root),
        roots=found,
    )


def _singular(system: _Scaled) -> SolutionError:
    matrix = system.at(complex(0.8765))
    return SolutionError(
        "The linearised equations do not determine the variables: one of them follows from the "
        "others, or a variable drops out of all of them.",
        condition="singular",
        direction=_signed(system.columns * _null_vector(matrix)),
        equations=_signed(_null_vector(matrix.T)),
    )


def _direction(system: _Scaled, root: complex) -> Array:
    matrix = system.at(root) if np.isfinite(root) else system.lead
    return _signed(system.columns * _null_vector(matrix))


def _null_vector(matrix: Array) -> Array:
    """By inverse iteration, which costs one factorisation."""
    n = len(matrix)
    (factorise,) = lapack.get_lapack_funcs(["getrf"], [matrix])
    factors, pivots, _ = factorise(matrix)
    tiny = np.flatnonzero(abs(factors.diagonal()) < 1e-15)
    factors[tiny, tiny] = 1e-15
    vector = np.cos(np.arange(1.0, n + 1))
    for transposed in (0, 2, 0):
        vector = linalg.lu_solve((factors, pivots), vector, trans=transposed, check_finite=False)
        vector = vector / abs(vector).max()
    return vector


def _signed(vector: Array) -> Array:
    """Real, with one as its largest entry."""
    vector = vector / vector[np.argmax(abs(vector))]
    return np.copysign(abs(vector), vector.real)
