"""The compiled path of the likelihood: a few calls into machine code for each draw. Needs numba."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from equilibrium.compile.functions import Array, Compiled
from equilibrium.compile.model import Model
from equilibrium.declare.expressions import Expression, Symbolic, at_rest, symbol
from equilibrium.estimation.kalman_kernels import Sample
from equilibrium.solve.reduction import CURRENT, LAG, LEAD, SHOCK, Pattern, Reduction
from equilibrium.solve.steady import SteadyState
from equilibrium.solve.steady_compiled import Tracker


class CompiledLikelihood:
    """Each step returns None where it cannot be sure, and the plain path then decides."""

    def __init__(
        self, model: Model, anchor: SteadyState, observables: tuple[str, ...], data: Array
    ) -> None:
        system, observed, n = model.system, model.quantities(observables), len(model.variables)
        # At rest, many derivatives cancel to zero and the others become shorter.
        slopes = [*model.dynamic.derivatives, *((n + r, c, s) for r, c, s in observed.derivatives)]
        slopes = [(r, c, rest) for r, c, s in slopes if (rest := _at_rest(s)) != 0]
        groups = [
            [slope for _, _, slope in slopes],
            [_at_rest(formula) for formula in observed.formulas],
            [at_rest(bound.value).symbolic for bound in system.bounds if bound.required]
            + [
                1e-18 - at_rest(condition.residual).symbolic ** 2
                for condition in system.conditions
                if condition.pin is not None
            ],
        ]
        leaves = [symbol("dated", name) for name in model.variables]
        leaves += [symbol("parameter", name) for name in model.parameters]
        self._evaluate = Compiled(
            [formula for group in groups for formula in group],
            {leaf: i for i, leaf in enumerate(leaves)},
        ).native
        self._slopes, self._constants = len(slopes), len(slopes) + len(observables)

        row, column = np.array([(r, c) for r, c, _ in slopes]).T
        date = np.minimum(column // n, 3)
        block = np.array([LAG, CURRENT, LEAD, SHOCK])[date]
        pattern = Pattern(block, row, column - date * n, n, len(model.shocks), len(observables))
        self._reduction = Reduction(pattern, self._evaluate(anchor.point)[: self._slopes])
        self._sample = Sample(data)
        self.steady_state = Tracker(model, anchor)

    def __call__(self, point: Array, noise: Array) -> float | None:
        """The log likelihood at a steady state, given the measurement errors' variances."""
        values = self._evaluate(point)
        if not np.isfinite(values).all() or (values[self._constants :] <= 0).any():
            return None
        solution = self._reduction.solve(values[: self._slopes])
        if solution is None:
            return None
        total = self._sample.log_likelihood(solution, values[self._slopes : self._constants], noise)
        return total if -np.inf < total < np.inf else None


def prepared(
    model: Model, anchor: SteadyState, observables: tuple[str, ...], data: Array
) -> CompiledLikelihood:
    """Built once in a process, however often a worker is sent the same likelihood."""
    return _prepared(model, anchor.point.tobytes(), observables, data.tobytes())


@lru_cache(maxsize=8)
def _prepared(
    model: Model, anchor: bytes, observables: tuple[str, ...], data: bytes
) -> CompiledLikelihood:
    steady = SteadyState(*np.split(np.frombuffer(anchor), [len(model.variables)]))
    table = np.frombuffer(data).reshape(-1, len(observables))
    return CompiledLikelihood(model, steady, observables, table)


def _at_rest(formula: Symbolic) -> Symbolic:
    return at_rest(Expression(formula)).symbolic
