"""The steady_state_model block, which Dynare runs whenever it needs the steady state."""

from __future__ import annotations

import math
import re
from collections import ChainMap
from collections.abc import Mapping
from typing import NamedTuple

from equilibrium.dynare.script.state import State
from equilibrium.dynare.script.values import Assigned


class Program(NamedTuple):
    """The last value of each name after steady_state_model, and all the assignments there."""

    values: dict[str, Assigned]
    steps: list[Assigned]


def run_program(state: State, levels: Mapping[str, Assigned]) -> Program:
    """``levels`` has a value for each variable and shock, from which the block starts."""
    own, steps = dict[str, Assigned](), []
    scope = ChainMap(own, dict(levels), state.parameters)
    for statement in state.program:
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
