"""Put together the economy that a file's statements describe."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from equilibrium.algebra.expressions import Value
from equilibrium.algebra.kinks import has_kinks
from equilibrium.declare.equation_list import EquationList, Listing
from equilibrium.declare.parts.fields import REAL
from equilibrium.declare.statements import Observable, Variable
from equilibrium.dynare.equations import SECTOR, Equations, equations_in
from equilibrium.dynare.estimation import Estimation, estimation_of
from equilibrium.dynare.experiment import (
    SIMULATION,
    ends_of,
    experiment_of,
    on_ends,
    require_same_calibration,
    shocks_with_levels,
    simulation_of,
)
from equilibrium.dynare.language.keywords import SIMULATIONS
from equilibrium.dynare.language.places import shortened
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.parameters import Parameters, on_copies, parameters_of
from equilibrium.dynare.script.program import run_program
from equilibrium.dynare.script.running import Stop, what_came_after
from equilibrium.dynare.script.state import State
from equilibrium.dynare.script.values import UNSET, Assigned
from equilibrium.dynare.shocks import moments_of, shocks_of
from equilibrium.dynare.steady_state import require_solution
from equilibrium.economy import Economy
from equilibrium.errors import InputError, listing
from equilibrium.notes import Note

_NOT_READ = {"partial_information", "lmmcp", "linear_approximation"}
_ASKED_FOR = {
    "order": "--order 2 (for irf and moments)",
    "hp_filter": "--filter hp",
    "loglinear": "--units percent",
    "relative_irf": "--size",
}


def economy_from(
    path: Path, statements: Sequence[Statement], stop: Stop, notes: list[str]
) -> Economy:
    state, ends = stop.state, ends_of(stop)
    model, program = _blocks(path, statements)
    moved = shocks_with_levels(stop, ends)
    equations = equations_in(model, state.names, moved)
    estimation = estimation_of(statements, stop, path.parent)
    moments = moments_of(state)
    _fill_with_starts(stop, moments, estimation)
    levels = ends.resting.values
    steady = run_program(state, levels)
    moments |= {f"{name}.level": levels[name] for name in moved}
    starts = {name: steady.values.get(name, levels[name]) for name in state.names.variables}
    atoms = equations.atoms
    used = {a.name for a in atoms}
    simulation = simulation_of(stop, ends, atoms)
    parameters = parameters_of(
        state, moments, steady, starts, simulation.values, used, estimation.priors
    )
    if program:
        values = parameters.numbers | {name: start.value for name, start in starts.items()}
        require_solution(equations, values, program[0])
    shocks, correlated = shocks_of(state, moments, parameters.moments, estimation.priors)
    require_same_calibration(stop, ends, simulation, parameters.calibrated, used)
    experiment = experiment_of(simulation, parameters.simulated, shocks)
    listing_ = _listing(state, equations, starts, parameters)
    sector = EquationList(
        name=SECTOR, constants=parameters.constants, shocks=tuple(shocks), listing=listing_
    )
    options, shown = _run_options(stop)
    active = [name for name in state.names.shocks if parameters.numbers.get(f"{name}.sd")]
    wanted = options.get("irf_shocks", "").strip("( )").replace(",", " ").split()
    observables = _observables(state, parameters.moments)
    setup = estimation.setup
    return Economy(
        [sector],
        reports=list(state.names.variables),
        headline=[name for name in shown if name in starts] or state.names.observed,
        main_shock=next((name for name in (*wanted, *active) if name in active), ""),
        observables=observables,
        priors=estimation.priors,
        estimation=evolve(setup, notes=(*setup.notes, *on_copies(parameters.copied))),
        shock_groups=state.groups,
        experiments={} if experiment is None else {SIMULATION: experiment},
        title=shortened(path.stem),
        description=f"The model of the Dynare file {shortened(path.name)}, in its own units.",
        notes=[
            *notes,
            *state.notes,
            *parameters.notes,
            *correlated,
            *on_ends(stop, ends),
            *_on_kinks(equations),
            *what_came_after(stop),
            *_on_options(stop, options),
        ],
    )


def _blocks(path: Path, statements: Sequence[Statement]) -> list[list[Statement]]:
    """Those of the model, and those of its steady state."""
    words = ("model", "steady_state_model")
    model, program = ([x for x in statements if x.keyword == word] for word in words)
    if not model:
        raise InputError(f"{path} has no model block. Name the file that includes it, if any does.")
    for block in (*model, *program):
        if block.parsed("command")[1:]:
            raise block.refusal(f"Syntax error: {block.keyword} needs a semicolon after it.")
    if (own := path.with_name(f"{path.stem}_steadystate.m")).exists():
        raise model[0].refusal(
            f"The steady state comes from {own.name}, which needs MATLAB. Write it as a "
            "steady_state_model block, or give starts in initval and the parameters that it sets "
            "with --set. Then move that file away."
        )
    return [model, program]


def _fill_with_starts(stop: Stop, moments: dict[str, Assigned], estimation: Estimation) -> None:
    """What is estimated and has no value takes its start. To a simulation, a shock's is zero."""
    state, simulates = stop.state, stop.run and stop.run.keyword in ("stoch_simul", *SIMULATIONS)
    for name, start in estimation.setup.starts.items():
        filled = Assigned(name, estimation.places[name], start)
        if name in state.parameters:
            if state.parameters[name].fault == UNSET:
                state.parameters[name] = filled
        elif name.endswith(".error") or not simulates:
            moments.setdefault(name, filled)


def _listing(
    state: State, equations: Equations, starts: Mapping[str, Assigned], parameters: Parameters
) -> Listing:
    declared = [*state.names.variables.values(), *state.names.shocks.values()]
    return Listing(
        variables=tuple(Variable(n, SECTOR, REAL, x.value, "level") for n, x in starts.items()),
        conditions=tuple(equations.conditions),
        shown=tuple(starts),
        guesses=parameters.guesses,
        targets=parameters.targets,
        long_names={x.name: shortened(x.long_name, 200) for x in declared if x.long_name},
        symbols={x.name: x.symbol for x in declared if x.symbol},
        sources=equations.sources,
    )


def _run_options(stop: Stop) -> tuple[dict[str, str], list[str]]:
    """The options of the first run, and the variables that it lists."""
    options, *shown = stop.run.parsed("command") if stop.run else list[Any]([None])
    if stop.run and (odd := (options or {}).keys() & _NOT_READ):
        raise stop.run.refusal(f"The option {min(odd)} is not read. Remove it.", min(odd))
    return options or {}, shown


def _observables(state: State, moments: Mapping[str, Value]) -> list[Observable]:
    for name, size in state.sizes.items():
        if name in state.names.variables and name not in state.names.observed:
            raise size.place.refusal(f"{name} is no shock. For an error in it, list it in varobs.")
    errors: Mapping[str, Any] = moments
    return [Observable(x, x, error=errors.get(f"{x}.error")) for x in state.names.observed]


def _on_kinks(equations: Equations) -> Iterator[str]:
    if kinked := [c.name for c in equations.conditions if has_kinks(c.residual)]:
        yield Note(
            f"There is a kink in {listing(kinked, 4)}, from max, min, abs or a comparison. As in "
            "Dynare, responses, moments and the likelihood keep to the side of it on which the "
            "steady state lies. A transition crosses it.",
            "detail",
        )


def _on_options(stop: Stop, options: Mapping[str, str]) -> Iterator[str]:
    """Options of a run choose what it shows, and here the user's command does that."""
    if stop.run is None or stop.run.keyword != "stoch_simul":
        return
    odd = {k: x for k, x in options.items() if k in _ASKED_FOR and (k, x) != ("order", "1")}
    if odd:
        theirs = [f"{name}={value}".rstrip("=") for name, value in odd.items()]
        yield (
            f"The file's run has {shortened(', '.join(theirs))}. Here the command chooses that, "
            f"with {' and '.join(_ASKED_FOR[name] for name in odd)}."
        )
