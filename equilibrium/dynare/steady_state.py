"""The steady state that a file gives, in steady_state_model, or the start that it gives for one."""

from __future__ import annotations

import math
import re
from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from equilibrium.algebra.expressions import at_rest, symbolic
from equilibrium.dynare.equations import Equations
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.script.state import State
from equilibrium.dynare.script.values import Assigned
from equilibrium.errors import listing
from equilibrium.solve.steady.given import LOOSE


class Program(NamedTuple):
    """The last value of each name after steady_state_model, and all the assignments there."""

    values: dict[str, Assigned]
    steps: list[Assigned]


def run_program(
    blocks: Sequence[Statement], state: State, levels: Mapping[str, Assigned]
) -> Program:
    """``levels`` has a value for each variable and shock, from which the block starts."""
    own, steps = dict[str, Assigned](), []
    scope = ChainMap(own, dict(levels), state.parameters)
    for statement in (line for block in blocks for line in block.body):
        if re.match(r"\s*\[", statement.text):
            raise statement.refusal(
                "A function of your own needs MATLAB. Write its formulas here, or give starts in "
                "initval in place of this block."
            )
        name, date, formula = statement.parsed("assignment")
        if date is not None or name in state.names.shocks:
            raise statement.refusal(
                "This block sets variables, parameters and temporaries, undated."
            )
        label = f"{name}.start" if name in state.names.variables else name
        own[name] = state.computed(label, formula, scope, statement.place)
        steps.append(own[name])
    _require_repeatable(own, steps, state)
    return Program(own, steps)


def _require_repeatable(own: Mapping[str, Assigned], steps: list[Assigned], state: State) -> None:
    """Dynare runs the block several times, each with the parameters that the last one left."""
    for step in steps:
        for name, used in step.uses.items():
            reset = name in own and used is state.parameters.get(name)
            if reset and not math.isclose(used.value, own[name].value, rel_tol=1e-9, abs_tol=1e-14):
                raise step.place.refusal(
                    f"This line reads {name} before {own[name].place} changes it, so the steady "
                    f"state depends on how often the block is run. Set {name} first, or read a "
                    "parameter of another name."
                )


def require_solution(equations: Equations, values: Mapping[str, float], block: Statement) -> None:
    """Refuse given values that are no steady state. A name that has no value is zero."""
    misses = {}
    for condition in equations.conditions:
        residual = at_rest(condition.residual if condition.pin is None else condition.pin)
        miss = residual.rewrite(lambda a: symbolic(values.get(a.name, 0.0)) * 1.0).symbolic.n()
        size = abs(float(miss)) if miss.is_Number and miss.is_real else math.nan
        if not size < LOOSE:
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
