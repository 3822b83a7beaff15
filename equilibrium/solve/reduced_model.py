"""A model's derivatives in machine code, joined to their `Reduction`. Using it needs numba."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from equilibrium.algebra.expressions import Expression, Symbolic, at_rest
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.solve.steady.state import SteadyState

if TYPE_CHECKING:
    from equilibrium.solve.linear.reduction import Reduced

Solver = Callable[[SteadyState], "tuple[Reduced, Array] | None"]


@lru_cache(maxsize=8)
def reduced_model(model: Model, series: tuple[str, ...], anchor: SteadyState) -> Solver:
    """A function from a steady state to its `Reduced` solution and the series at rest.

    It returns None where it cannot be sure.
    """
    from equilibrium.solve.linear.reduction import CURRENT, LAG, LEAD, SHOCK, Pattern, Reduction

    row, column, evaluate = _derivatives(model, series)
    n, count = len(model.variables), len(row)
    date = np.minimum(column // n, 3)
    block = np.array([LAG, CURRENT, LEAD, SHOCK])[date]
    pattern = Pattern(block, row, column - date * n, n, len(model.shocks), len(series))
    reduction = Reduction(pattern, evaluate(anchor.point)[:count])

    def solve(steady: SteadyState) -> tuple[Reduced, Array] | None:
        values = evaluate(steady.point)
        if np.count_nonzero(np.isfinite(values)) < values.size:
            return None
        reduced = reduction.solve(values[:count])
        return None if reduced is None else (reduced, values[count:])

    return solve


@lru_cache(maxsize=8)
def _derivatives(
    model: Model, series: tuple[str, ...]
) -> tuple[Array, Array, Callable[[Array], Array]]:
    """Their rows and columns, and a function that gives them, followed by the series at rest."""
    observed, n = model.quantities(series), len(model.variables)
    # At rest, many derivatives cancel to zero and the others become shorter.
    slopes = [*model.dynamic.derivatives, *((n + r, c, s) for r, c, s in observed.derivatives)]
    slopes = [(r, c, rest) for r, c, s in slopes if (rest := _at_rest(s)) != 0]
    formulas = [*(slope for _, _, slope in slopes), *map(_at_rest, observed.formulas)]
    row, column = np.array([(r, c) for r, c, _ in slopes]).T
    return row, column, model.at_rest(map(Expression, formulas)).values.native


def _at_rest(formula: Symbolic) -> Symbolic:
    return at_rest(Expression(formula)).symbolic
