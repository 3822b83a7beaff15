"""What the pattern of a large sparse matrix gives cheaply: factors, eliminations and solves."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.sparse.linalg import splu

from equilibrium.solve.linear.pencil import Array

Sparse = Any

_COLUMNS = 32  # solved for together: with more, SuperLU's work leaves the cache
_PIVOT = 0.1  # the smallest, as a share of its column's largest entry
_FILL = 100  # the most entries that one elimination may add


def narrowest_factors(matrix: Sparse) -> tuple[Sparse, Sparse]:
    """A narrow and a flat matrix with exactly this product, as few lines as its pattern allows.

    The lines are the fewest rows and columns that cover all entries, by Konig's theorem. So many
    lags in one equation make one state, and so does one lag in many equations.
    """
    matrix = sparse.csr_array(matrix)
    partner = maximum_bipartite_matching(matrix, perm_type="column")
    # Follow alternating paths from the unmatched rows. The columns on them cover the rows on them.
    reached, transposed = partner < 0, abs(matrix).T
    while True:
        columns = transposed @ reached > 0
        further = reached | columns[partner]
        if (further == reached).all():
            break
        reached = further
    rows, whole = np.flatnonzero(~reached), np.flatnonzero(columns)
    height, width = (sparse.eye_array(size, format="csr") for size in matrix.shape)
    narrow = sparse.hstack([matrix[:, whole], height[:, rows]], format="csc")
    flat = sparse.vstack([width[whole], matrix[rows].multiply(~columns)], format="csr")
    flat.eliminate_zeros()
    return narrow, flat


def elimination(matrix: Sparse, columns: Array) -> tuple[Sparse, Array, Array]:
    """Combinations of the rows that are free of some `columns`, and the pivots' rows and columns.

    The `columns` must be independent. One stays if removing it would fill the matrix.
    """
    height, width = matrix.shape
    # The identity beside the matrix records what is done to it.
    whole = sparse.hstack([matrix, sparse.eye_array(height)], format="csr")
    places, values = whole.indices.tolist(), whole.data.tolist()
    rows = [dict(zip(places[a:b], values[a:b], strict=True)) for a, b in pairwise(whole.indptr)]
    holders: dict[int, set[int]] = {j: set() for j in columns.tolist()}
    for i, row in enumerate(rows):
        for j in holders.keys() & row.keys():
            holders[j].add(i)
    pivots = {}
    for j in sorted(holders, key=lambda j: len(holders[j])):
        sizes = {i: abs(rows[i][j]) for i in sorted(holders.pop(j))}
        least = _PIVOT * max(sizes.values())
        p = min((i for i in sizes if sizes[i] >= least), key=lambda i: len(rows[i]))
        others, pivot = sizes.keys() - {p}, rows[p]
        if len(others) * len(pivot) > _FILL:
            continue
        pivots[p], diagonal = j, pivot.pop(j)
        for i in others:
            factor = rows[i].pop(j) / diagonal
            for k, value in pivot.items():
                rows[i][k] = rows[i].get(k, 0) - factor * value
        for k in holders.keys() & pivot.keys():
            holders[k].remove(p)
            holders[k].update(others)
    left = [row for i, row in enumerate(rows) if i not in pivots]
    starts = np.cumsum([0, *map(len, left)])
    entries = [x for row in left for x in row.values()], [k for row in left for k in row], starts
    combinations = sparse.csr_array(entries, (len(left), width + height))[:, width:]
    return combinations, np.array(list(pivots), np.intp), np.array(list(pivots.values()), np.intp)


def solved(matrix: Sparse, right: Array) -> Array:
    """``inv(matrix) @ right``"""
    solution = np.empty_like(right)
    if right.size:
        factors = _factorised(matrix)
        for j in range(0, right.shape[1], _COLUMNS):
            solution[:, j : j + _COLUMNS] = factors.solve(right[:, j : j + _COLUMNS])
    return solution


def least_singular_value(matrix: Sparse) -> float:
    """An estimate, by inverse iteration."""
    factors, vector = _factorised(matrix), np.cos(np.arange(1.0, matrix.shape[0] + 1))
    for transposed in "NHNH":
        vector = factors.solve(vector / np.linalg.norm(vector), trans=transposed)
    return float(1 / np.linalg.norm(vector))


def _factorised(matrix: Sparse) -> Any:
    matrix = sparse.csr_array(matrix)
    # SuperLU is not safe on a matrix that is singular by its very pattern.
    if (maximum_bipartite_matching(abs(matrix)) < 0).any():
        raise np.linalg.LinAlgError("Singular matrix")
    try:
        return splu(matrix.tocsc())
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None
