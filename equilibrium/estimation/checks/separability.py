"""Whether the shocks can move the series independently, and which series to give up if not."""

from __future__ import annotations

import shlex

import numpy as np
import pandas as pd

from equilibrium.errors import DataError
from equilibrium.estimation.likelihood.columns import observables_of
from equilibrium.estimation.likelihood.kalman import StateSpace
from equilibrium.estimation.likelihood.problem import Problem

_ERROR = 0.1  # the measurement error that is suggested, as a share of the series' own variation


def require_separable(space: StateSpace, problem: Problem) -> None:
    """Refuse series that share a period, and of which some combination is moved by no shock.

    That is so when the transfer function from shocks to series lacks full row rank. Its rank is
    the same almost everywhere, so one arbitrary complex point tells.
    """
    data = problem.data
    lagged = np.eye(len(space.transition)) - 0.6 * np.exp(1.1j) * space.transition
    transfer = space.design @ np.linalg.solve(lagged, space.impact)
    transfer = np.hstack([transfer, np.diag(np.sqrt(space.measurement_variance))])
    sizes = np.linalg.norm(transfer, axis=1)
    still = sizes < 1e-13
    rows = transfer / np.where(still, 1, sizes)[:, None]

    findings = [f"No shock moves {', '.join(data.columns[still])}."] if still.any() else []
    spare, tied = still.copy(), np.zeros_like(still)
    patterns = np.unique(data.notna().to_numpy(), axis=0)
    for together in sorted(patterns, key=np.sum, reverse=True):
        while (ties := _ties(rows, together & ~spare)).any():
            tied |= ties > 1e-6
            spare[len(ties) - 1 - np.argmax(ties[::-1].round(6))] = True  # the last, of equals
    if tied.any():
        count, shocks = (spare & ~still).sum(), space.impact.any(axis=0).sum()
        verb = "follows" if count == 1 else "follow"
        findings.append(
            f"No shock can separate {', '.join(data.columns[tied])}: in the model, {count} of them "
            f"{verb} exactly from the rest. There are {data.shape[1]} "
            f"series, which the {shocks} shock(s) move in only {(~spare).sum()} independent way(s)."
        )
    if findings:
        names = list(data.columns[spare])
        raise DataError(
            " ".join([*findings, _advice(problem, data[names])]),
            series=list(data.columns[still | tied]),
            spare=names,
        )


def _ties(rows: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Each series' weight in the combinations that nothing moves. The heaviest is least missed."""
    weights = np.zeros(len(rows))
    if among.any():
        vectors, roots, _ = np.linalg.svd(rows[among])
        weights[among] = np.linalg.norm(vectors[:, roots < 1e-9], axis=1)
    return weights


def _advice(problem: Problem, spare: pd.DataFrame) -> str:
    observables = observables_of(problem.economy)
    columns = [observables[name].column or name for name in spare]
    omitted = [f"--omit {shlex.quote(column)}" for column in columns]
    sizes = (_ERROR * spare.std(ddof=0)).where(lambda size: size > 0, 0.001)
    pairs = zip(columns, sizes, strict=True)
    errors = [f"--error {shlex.quote(f'{column}={size:.2g}')}" for column, size in pairs]
    return (
        f"Leave out {', '.join(columns)} ({' '.join(omitted)}), or give each a measurement error, "
        f"such as a tenth of its standard deviation ({' '.join(errors)}), or add shocks."
    )
