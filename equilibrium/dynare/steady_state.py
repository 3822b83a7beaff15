"""Check the steady state that a file gives in steady_state_model."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

from equilibrium.algebra.expressions import at_rest, number_at
from equilibrium.dynare.equations import Equations
from equilibrium.dynare.language.statements import Statement
from equilibrium.errors import listing
from equilibrium.solve.steady.given import LOOSE


def require_solution(equations: Equations, values: Mapping[str, float], block: Statement) -> None:
    """Refuse given values that are no steady state. A name that has no value is zero."""
    misses, values = {}, defaultdict(float, values)
    for condition in equations.conditions:
        residual = at_rest(condition.residual if condition.pin is None else condition.pin)
        if not (size := abs(number_at(residual, values))) < LOOSE:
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
