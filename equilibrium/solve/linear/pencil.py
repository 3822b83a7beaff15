"""A linear rational-expectations system in like units and in first-order form, for `klein`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import blas, lapack

from equilibrium.errors import SolutionError

Array = NDArray[Any]

_SINGULAR = 1e-13  # reciprocal condition number of an equilibrated matrix
_REGULAR = 1e-7  # the same, so large that no second opinion is needed


class Pencil(NamedTuple):
    """``after @ w(+1) = before @ w``, with ``w = (x(-1)[states], x[forward])``."""

    before: Array
    after: Array
    states: Array
    forward: Array


class Scaled(NamedTuple):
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


def equilibrate(size: Any) -> tuple[Array, Array]:
    """Powers of two for the rows and columns of a non-negative matrix that bring their sums near 1.

    Sinkhorn's iteration: unlike scaling by maxima, its limit does not depend on the units given.
    """
    n = size.shape[0]
    row, column = nonzero(size) if isinstance(size, np.ndarray) else size.nonzero()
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


def nonzero(matrix: Array) -> tuple[Array, Array]:
    """As ``np.nonzero``, which is several times slower."""
    return np.divmod(np.flatnonzero(matrix != 0), matrix.shape[1])


def scaled(lead: Array, current: Array, lag: Array) -> Scaled:
    rows, columns = equilibrate(abs(lead) + abs(current) + abs(lag))
    scale = rows[:, None] * columns
    return Scaled(lead * scale, current * scale, lag * scale, rows, columns)


def pencil_of(system: Scaled) -> Pencil:
    """The first-order form, without the static variables."""
    lagged, led = (np.asarray(m.any(axis=0)) for m in (system.lag, system.lead))
    states, forward = np.flatnonzero(lagged), np.flatnonzero(led)
    ns, size = states.size, states.size + forward.size
    both = np.flatnonzero(lagged & led)

    # Today's value of a variable that is both lagged and led is read from w(+1).
    today = np.where(lagged[forward], 0.0, system.current[:, forward])
    blocks = [system.current[:, states], system.lead[:, forward], -system.lag[:, states], -today]
    dynamic = _eliminate(system, np.flatnonzero(~lagged & ~led), np.hstack(blocks))
    after, before = np.zeros((2, size, size))
    after[: len(dynamic)], before[: len(dynamic)] = dynamic[:, :size], dynamic[:, size:]
    identities = np.arange(len(dynamic), size)
    after[identities, np.searchsorted(states, both)] = 1
    before[identities, ns + np.searchsorted(forward, both)] = 1

    if size and _is_singular(before, after):
        raise singular(system)
    return Pencil(before, after, states, forward)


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


def _eliminate(system: Scaled, static: Array, others: Array) -> Array:
    """The combinations of the rows of `others` in which no static variable appears."""
    m = static.size
    if not m:
        return others
    factors, pivots, info = lapack.dgetrf(system.current[:, static])
    if info or lapack.dtrcon(np.asfortranarray(factors[:m]))[0] < _SINGULAR:
        raise singular(system)
    if not others.size:
        return others[m:]
    others = lapack.dlaswp(others, pivots)
    top = blas.dtrsm(1.0, factors[:m], others[:m], lower=1, diag=1)
    return others[m:] - factors[m:] @ top


def singular(system: Scaled) -> SolutionError:
    """The error for a system that leaves something free, with its evidence."""
    matrix = system.at(complex(0.8765))
    return SolutionError(
        "The linearised equations do not determine the variables: one of them follows from the "
        "others, or a variable drops out of all of them.",
        condition="singular",
        direction=_signed(system.columns * _null_vector(matrix)),
        equations=_signed(_null_vector(matrix.T)),
    )


def direction(system: Scaled, root: complex) -> Array:
    """The eigenvector of a root over the variables, in their own units."""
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
