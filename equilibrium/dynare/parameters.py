"""A script's values as parameters. One that is computed from others is solved from a target."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from equilibrium.algebra.expressions import Expression, Value, ref
from equilibrium.declare.parts.fields import NamedParameter
from equilibrium.declare.statements import Target
from equilibrium.dynare.following import Formulas, named_parameter
from equilibrium.dynare.script.program import Program
from equilibrium.dynare.script.state import State
from equilibrium.dynare.script.values import Assigned, ancestors, require_values
from equilibrium.errors import listing
from equilibrium.notes import Note

_OF_SHOCKS = ("sd", "error", "correlation")


class Parameters(NamedTuple):
    """All that a file's numbers come to.

    Attributes
    ----------
    moments
        The sizes and correlations of shocks and errors, as numbers or formulas.
    numbers
        The value of each of those and of the ``constants``.
    guesses
        Formulas for the steady state, and for the parameters that have ``targets``.
    calibrated
        The parameters that steady_state_model sets.
    simulated
        The values of the file's simulation, as numbers or formulas.
    copied
        The assignments that use an estimated parameter, each with its name.
    """

    constants: tuple[NamedParameter, ...]
    moments: dict[str, Value]
    numbers: dict[str, float]
    targets: tuple[Target, ...]
    guesses: dict[str, Expression]
    calibrated: dict[str, Assigned]
    simulated: dict[Assigned, Value]
    copied: dict[Assigned, str]
    notes: list[str]


def parameters_of(
    state: State,
    of_shocks: Mapping[str, Assigned],
    program: Program,
    starts: Mapping[str, Assigned],
    simulated: Collection[Assigned],
    used: Collection[str],
    estimated: Collection[str],
) -> Parameters:
    """``used`` are the names in the equations, and ``starts`` the variables' values."""
    calibrated = {name: x for name, x in program.values.items() if name in state.parameters}
    final = state.parameters | calibrated
    wanted = [*(x for name, x in final.items() if name in used), *of_shocks.values()]
    require_values([*wanted, *starts.values()])
    needed = set(ancestors([*wanted, *starts.values(), *simulated]))
    _require_loads_replaced(state, needed)
    values = {name: x for name, x in final.items() if math.isfinite(x.value)} | dict(of_shocks)
    given = [x for x in ancestors([*needed, *state.workspace.values()]) if x.given]
    values |= {x.name: x for x in given if x.name not in values}
    # Every use of a name that the user gave a value is that one parameter.
    named = {x: x.name for x in given if values[x.name].given} | {x: n for n, x in values.items()}

    repeated = set(program.steps)
    formulas = Formulas(named, estimated, repeated, {})
    computed = {
        name: formula
        for name, x in values.items()
        if x in needed and name not in estimated
        if isinstance(formula := formulas.of(x), Expression)
    }
    moments = {name: computed.pop(name, x.value) for name, x in values.items() if _of_a_shock(name)}
    followed = {x: ref(named[x]) if x in named else formulas.of(x) for x in simulated}
    # A variable's formula may name other variables, which keeps it short.
    at_rest = Formulas(
        named | {x: n for n, x in starts.items()}, estimated, repeated, formulas.added
    )
    guesses = {n: y for n, x in starts.items() if isinstance(y := at_rest.of(x), Expression)}

    targets = [
        Target(ref(name), formula, frees=name, meaning=f"computed in {values[name].place}")
        for name, formula in computed.items()
    ]
    constants = [_constant(state, name, x) for name, x in values.items() if name not in moments]
    return Parameters(
        (*constants, *(parameter for parameter, _ in formulas.added.values())),
        moments,
        {name: x.value for name, x in values.items()},
        (*targets, *(target for _, target in formulas.added.values())),
        computed | guesses,
        calibrated,
        followed,
        formulas.copied,
        list(_on_unset([name for name in final if name not in values])),
    )


def _of_a_shock(name: str) -> bool:
    return any(word in _OF_SHOCKS for word in name.split(".")[1:2])


def _constant(state: State, name: str, value: Assigned) -> NamedParameter:
    if declared := state.names.parameters.get(name):
        return named_parameter(name, value.value, declared.long_name, declared.symbol)
    return named_parameter(name, value.value, f"as in {value.place}")


def _require_loads_replaced(state: State, needed: Collection[Assigned]) -> None:
    """A MAT-file may hold anything, so it is passed over only where it is plain what it gives."""
    for load, taken in state.loaded:
        if not any(value in needed for value in taken):
            raise load.refusal(
                "This needs MATLAB, and what it loads might change the model. Remove the line, "
                "and give any values that it loads in the file or with --set."
            )


def on_copies(copied: Mapping[Assigned, str]) -> Iterator[str]:
    if copied:
        uses = [f"{x.name} (from {name}, line {x.place.line})" for x, name in copied.items()]
        yield Note(
            "As in Dynare, what the file computes from an estimated parameter keeps its value in "
            f"the estimation: {listing(uses, 6)}. To have it follow, make it a # local.",
            "doubt",
        )


def _on_unset(names: list[str]) -> Iterator[str]:
    if names:
        text = f"These parameters have no value and no use, and are left out: {listing(names)}."
        yield Note(text, "detail")
