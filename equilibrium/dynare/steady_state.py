"""Check the steady state that a file gives in steady_state_model."""

from __future__ import annotations

import math
from collections.abc import Mapping

import symengine

from equilibrium.algebra.expressions import Expression, at_rest
from equilibrium.dynare.equations import Equations
from equilibrium.dynare.language.statements import Statement
from equilibrium.errors import listing
from equilibrium.solve.steady.given import LOOSE


def _size_at(residual: Expression, values: Mapping[str, float]) -> float:
    try:
        miss = residual.rewrite(lambda a: symengine.RealDouble(values.get(a.name, 0.0)))
        return abs(float(miss.symbolic.n()))
    except (RuntimeError, TypeError):  # SymEngine's, where a part is infinite or complex
        return math.nan


def require_solution(equations: Equations, values: Mapping[str, float], block: Statement) -> None:
    """Refuse given values that are no steady state. A name that has no value is zero."""
    misses = {}
    for condition in equations.conditions:
        residual = at_rest(condition.residual if condition.pin is None else condition.pin)
        if not (size := _size_at(residual, values)) < LOOSE:
            misses[condition.name] = math.inf if math.isnan(size) else size
    if misses:
        worst = sorted(misses, key=lambda name: -misses[name])
        sizes = [
            f"{name} ({equations.statements[name].place}) by {misses[name]:.3g}" for name in worst
        ]
        raise equations.statements[worst[0]].refusal(
            f"The values of steady_state_model, in {block.place}, are no steady state. They miss "
            f"{listing(sizes, 6)}. Correct them or the equation, or give them in initval, as the "
            "start of a search."
        )
