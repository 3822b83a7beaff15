"""One linear system solved at many values of its coefficients, in its smallest form.

What depends only on where the coefficients are is worked out once: the fewest states and
expectations that carry the dynamics, an order of elimination, and a scaling. Each solution
then starts from the policy at one fixed anchor, so none depends on those that came before.
"""

from __future__ import annotations

from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.linalg import lapack

from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError
from equilibrium.solve.linear import kernels
from equilibrium.solve.linear.klein import UNIT_BAND, Array, klein
from equilibrium.solve.linear.pencil import equilibrate

LEAD, CURRENT, LAG, SHOCK = range(4)


class Pattern(NamedTuple):
    """Where the coefficients stand in ``lead @ E x(+1) + current @ x + lag @ x(-1) + impact @ e``.

    `block` says in which of the four matrices. Rows beyond `variables` are not equations that
    equal zero: each is the value of an observable.
    """

    block: Array
    row: Array
    column: Array
    variables: int
    shocks: int
    observables: int


class _Layout(NamedTuple):
    """How the kernel fills its matrix: today's variables, states last; lags; leads; shocks."""

    size: int
    shocks: int
    row: Array
    column: Array
    source: Array  # the index of the coefficient, or -1 for the number one
    scale: Array
    kept: Array  # the states, the forward variables and the observables
    units: Array  # of the observables
    anchor: Array  # the forward variables' policy at the anchor


class Reduced(NamedTuple):
    """``[observables; s] = matrix @ [s(-1); e]``, for a small state ``s = of_unknowns @ x``.

    `lasting` projects the state on its roots of one. It is empty if there are none.
    """

    matrix: Array
    of_unknowns: Array
    lasting: Array


class Reduction:
    """Solves the system of `pattern` for coefficients that may be far from those of `anchor`."""

    def __init__(self, pattern: Pattern, anchor: Array) -> None:
        block, row, column, source, sign = _smallest(pattern).T
        n = max(row.max() + 1, pattern.variables)
        values = sign * np.append(anchor, 1)[source]
        dated = block != SHOCK
        system = np.zeros((3, n, n))
        np.add.at(system, (block[dated], row[dated], column[dated]), values[dated])
        rows, units = equilibrate(np.nan_to_num(abs(system).sum(axis=0), posinf=1))
        states, forward = np.unique(column[block == LAG]), np.unique(column[block == LEAD])
        observed = pattern.variables + np.arange(pattern.observables)

        today = block == CURRENT
        place = np.argsort(elimination_order(row[today], column[today], n, states))
        target, scale = n + states.size + forward.size + column, -sign * rows[row]
        target[today] = place[column[today]]
        target[block == LAG] = n + np.searchsorted(states, column[block == LAG])
        target[block == LEAD] = n + states.size + np.searchsorted(forward, column[block == LEAD])
        scale[dated] *= units[column[dated]]
        scale[today] *= -1
        self._layout = _Layout(
            size=int(n),
            shocks=int(pattern.shocks),
            row=np.ascontiguousarray(row),
            column=target,
            source=np.ascontiguousarray(source),
            scale=scale,
            kept=place[np.concatenate([states, forward, observed])],
            units=units[observed],
            anchor=_anchor_policy(rows[:, None] * system * units, states, forward),
        )

        # A state is a variable, or a sum of variables with the coefficients of their lags.
        self._own = (states[:, None] == np.arange(pattern.variables)) / units[states, None]
        summed = np.isin(row, states[states >= pattern.variables]) & (source >= 0)
        places = np.searchsorted(states, row[summed]) * pattern.variables + column[summed]
        self._sums = places, source[summed], 1 / units[row[summed]]

    def solve(self, coefficients: Array) -> Reduced | None:
        """The solution for these coefficients.

        Returns None where only QZ can tell: at a root on or near the unit circle, unless it is
        one and in no Jordan block; within rounding of the determinacy boundary; in a nearly
        singular system; or if the solution fails the check of its residual.

        Raises
        ------
        IndeterminacyError, NoStableSolutionError
            Where QZ would, but without its diagnosis.
        """
        verdict, matrix, lasting = kernels.first_order(coefficients, self._layout)
        if verdict == kernels.IN_DOUBT:
            verdict = _by_counting(matrix, self._layout.anchor.shape[1])
        if verdict == kernels.MANY:
            raise IndeterminacyError("There are many stable equilibria.", condition="order")
        if verdict == kernels.NONE:
            raise NoStableSolutionError("There is no stable solution.", condition="order")
        if verdict != kernels.UNIQUE:
            return None
        of_unknowns, (places, source, scale) = self._own.copy(), self._sums
        of_unknowns.put(places, scale * coefficients[source])
        return Reduced(matrix, of_unknowns, lasting)


def _by_counting(motion: Array, ns: int) -> int:
    """A clear failure of the order condition, from the roots alone.

    Doubling cannot settle where the surplus root is one of a complex pair, which is common.
    """
    if not motion.size or not abs(motion).max() < 1e6:
        return kernels.IN_DOUBT
    before, after = np.eye(len(motion)), np.eye(len(motion))
    before[:, :ns], after[:, ns:] = motion[:, :ns], -motion[:, ns:]
    before[ns:, ns:] *= -1
    real, imaginary, beta, *_, failed = lapack.dggev(before, after, compute_vl=0, compute_vr=0)
    alpha, edge = np.hypot(real, imaginary), (1 + UNIT_BAND) * abs(beta)
    if failed or (abs(alpha - edge) < 1e-7 * edge + 1e-9).any():
        return kernels.IN_DOUBT
    surplus = np.sum(alpha < edge) - ns
    return kernels.MANY if surplus > 0 else kernels.NONE if surplus < 0 else kernels.IN_DOUBT


def _smallest(pattern: Pattern) -> Array:
    """An equivalent system with the fewest lagged and led variables that its pattern allows.

    Where one equation holds several lags, their sum can be the state. Choosing between equations
    and variables is a minimum vertex cover. Rows are (block, row, column, source, sign).
    """
    triples = zip(
        pattern.block.tolist(), pattern.row.tolist(), pattern.column.tolist(), strict=True
    )
    entries = [[*triple, source, 1] for source, triple in enumerate(triples)]
    n = pattern.variables + pattern.observables
    entries += [[CURRENT, i, i, -1, -1] for i in range(pattern.variables, n)]
    for block in (LEAD, LAG):
        dated = [entry for entry in entries if entry[0] == block]
        graph = nx.Graph([(~row, column) for _, row, column, _, _ in dated])
        variables = {node for node in graph if node >= 0}
        matching = nx.bipartite.hopcroft_karp_matching(graph, variables)
        cover = nx.bipartite.to_vertex_cover(graph, matching, variables)
        sums: dict[int, int] = {}
        for entry in dated:
            if entry[2] not in cover:
                entry[:2] = CURRENT, sums.setdefault(entry[1], n + len(sums))
        for row, total in sums.items():
            entries += [[CURRENT, total, total, -1, -1], [block, row, total, -1, 1]]
        n += len(sums)
    return np.array(entries, np.int64)


def elimination_order(row: Array, column: Array, n: int, last: Array) -> Array:
    """The variables, those in the fewest remaining equations first, so that zeros stay zeros."""
    filled = np.zeros((n, n), bool)
    filled[row, column] = True
    waiting, order = np.setdiff1d(np.arange(n), last).tolist(), []
    while waiting:
        order.append(waiting.pop(int(np.argmin(filled.sum(axis=0)[waiting]))))
        touched = np.flatnonzero(filled[:, order[-1]])
        if touched.size:
            filled[touched] = filled[touched].any(axis=0)
            filled[touched[0]] = False
    return np.array([*order, *last], np.int64)


def _anchor_policy(system: Array, states: Array, forward: Array) -> Array:
    """Any matrix would do; one near the answer keeps the kernel's pivots large."""
    guess = np.zeros((len(system[0]), len(system[0])))
    try:
        policy = klein(system[LEAD], system[CURRENT], system[LAG], guess[:, :0])
        guess[:, policy.states] = policy.transition
    except SolutionError:
        guess += np.random.default_rng(0).normal(scale=0.1, size=guess.shape)
    return np.ascontiguousarray(guess[np.ix_(forward, states)])
