"""What endval, histval and dated shocks ask for, as an experiment. Dynare's period 1 is our 0."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from equilibrium.algebra.expressions import Atom, Value
from equilibrium.declare.experiment import Experiment
from equilibrium.declare.parts.shocks import Shock
from equilibrium.dynare.language.keywords import SIMULATIONS
from equilibrium.dynare.language.syntax import Chain, Name
from equilibrium.dynare.script.running import Stop
from equilibrium.dynare.script.state import Levels
from equilibrium.dynare.script.values import Assigned, ancestors, assigned, require_values
from equilibrium.errors import InputError

SIMULATION = "simulation"

Table = dict[str, Assigned]
_DIFFERENCE = Chain(Name("a"), (("-", Name("b")),))


class Ends(NamedTuple):
    """Where the economy rests, and where its path ends and starts if that is elsewhere."""

    resting: Levels
    final: Levels | None = None
    inherited: Levels | None = None


class Simulation(NamedTuple):
    """Parameters before and after, innovations by period, and the first values of lags."""

    before: Table
    after: Table
    innovations: dict[str, dict[int, Assigned]]
    inherited: Table

    @property
    def values(self) -> list[Assigned]:
        dated = dict.fromkeys(x for path in self.innovations.values() for x in path.values())
        return [*self.before.values(), *self.after.values(), *self.inherited.values(), *dated]


def ends_of(stop: Stop) -> Ends:
    """Without ``steady`` after it, initval gives a path's first values, and no steady state."""
    initial, terminal = stop.state.initial, stop.state.terminal
    simulates = stop.run.keyword in SIMULATIONS if stop.run else terminal is not None
    if not simulates:
        return Ends(terminal or initial)
    if initial.steady_at is not None:
        return Ends(initial, final=terminal or initial)
    return Ends(terminal or initial, inherited=initial)


def shocks_with_levels(stop: Stop, ends: Ends) -> list[str]:
    stated = (levels.values for levels in (ends.resting, ends.final) if levels)
    moved = {name for values in stated for name, x in values.items() if x.value != 0 or x.uses}
    return [name for name in stop.state.names.shocks if name in moved]


def simulation_of(stop: Stop, ends: Ends, atoms: Collection[Atom]) -> Simulation:
    """``atoms`` are those of the equations."""
    final, innovations = ends.final or ends.resting, {}
    for name, dated in stop.state.dated.items():
        _require_numbers(dated)
        gaps = {x: _difference(x, _held(final, name)) for x in dict.fromkeys(dated.values())}
        innovations[name] = {period: gaps[x] for period, x in dated.items()}
    before, after = _changes(stop, ends, {a.name for a in atoms})
    return Simulation(before, after, innovations, _inherited(stop, ends, atoms))


def require_same_calibration(
    stop: Stop,
    ends: Ends,
    simulation: Simulation,
    calibrated: Mapping[str, Assigned],
    used: Collection[str],
) -> None:
    """``calibrated`` values are from steady_state_model, and must hold all along the path."""
    state = stop.state
    changed = {state.parameters.get(name) for name in simulation.before}
    changed |= {x for name, x in ends.resting.values.items() if f"{name}.level" in simulation.after}
    for name, value in calibrated.items():
        if changed.intersection(ancestors([value])):
            raise value.place.refusal(
                f"{name} would be calibrated again at the end of the simulation, and so change "
                "along it. Give it a value of its own, outside this block."
            )
        simulates = stop.run and stop.run.keyword in SIMULATIONS
        if simulates and name in used and not math.isclose(state.scope[name].value, value.value):
            raise value.place.refusal(
                f"Dynare's simulation would not use this value of {name}. Put `steady;` after the "
                "last change to a parameter."
            )


def experiment_of(
    simulation: Simulation, formulas: Mapping[Assigned, Value], shocks: Collection[Shock]
) -> Experiment | None:
    """Its values are ``formulas`` in the parameters, so that they follow a user's new values."""
    before, after, initial = (
        dict[str, Any]((name, formulas[x]) for name, x in table.items())
        for table in (simulation.before, simulation.after, simulation.inherited)
    )
    innovations: dict[str, Any] = {
        name: tuple(formulas[dated[t]] if t in dated else 0.0 for t in range(1, max(dated) + 1))
        for name, dated in simulation.innovations.items()
    }
    if not (after or innovations or initial):
        return None
    # An innovation then is the file's own value, and moves no other shock.
    for shock in shocks:
        if shock.name in innovations:
            before[f"{shock.name}.sd"] = 1.0
        if innovations:
            before |= {f"{shock.name}.correlation.{x}": 0.0 for x in shock.correlation or ()}
    return Experiment(
        meaning="the file's simulation, which ends in the steady state",
        baseline=before,
        set=after,
        shocks=innovations,
        initial=initial,
    )


def on_ends(stop: Stop, ends: Ends) -> Iterator[str]:
    if ends.inherited is not None and stop.state.terminal is not None:
        yield (
            "No `steady` follows initval, so that gives only the simulation's first values. The "
            "steady state, from which changes are measured, is that of endval. To measure them "
            "from initval's, put `steady;` after it."
        )


def _require_numbers(dated: Mapping[int, Assigned]) -> None:
    try:
        require_values(dated.values())
    except InputError as error:
        if any(x.faults and periods > 1 for x, periods in Counter(dated.values()).items()):
            error.args = (
                f"{error} That gives one number for all the periods. For a vector, list its "
                "values after `values`, or put them in a scenario file.",
            )
        raise


def _held(levels: Levels, name: str) -> Assigned:
    require_values([levels.held[name]])
    return levels.held[name]


def _difference(value: Assigned, level: Assigned) -> Assigned:
    return assigned(value.name, _DIFFERENCE, {"a": value, "b": level}, value.place)


def _changes(stop: Stop, ends: Ends, used: set[str]) -> tuple[Table, Table]:
    """The parameters that differ between the two steady states: the old values, and the new."""
    if ends.final is None:
        return {}, {}
    state, earlier = stop.state, ends.resting.steady_at or {}
    # One that is set again to the same value counts too, or it would follow the others.
    before = {n: x for n, x in earlier.items() if n in used and x is not state.parameters[n]}
    after = {name: state.parameters[name] for name in before}
    require_values([*before.values(), *after.values()])
    for name in state.names.shocks:
        old, new = _held(ends.resting, name), _held(ends.final, name)
        if new is not old and (new.value != old.value or new.uses or old.uses):
            after[f"{name}.level"] = new
    return before, after


def _inherited(stop: Stop, ends: Ends, atoms: Collection[Atom]) -> Table:
    """A value for each lag of each name. As in Dynare, one that is not stated is zero."""
    history, names, initial = stop.state.history, stop.state.names, {}
    if history is None and ends.inherited is None:
        return {}
    require_values((history or {}).values())
    longest: dict[str, int] = {}
    for a in sorted(a for a in atoms if a.kind == "dated" and not a.name.endswith(".level")):
        longest.setdefault(a.name, -a.date)
    for own, lags in longest.items():
        name = own.removesuffix(".shock")
        for lag in range(1, lags + 1):
            if history is None:
                value = _held(ends.inherited or ends.resting, name)
            else:
                value = history.get((name, 1 - lag)) or Assigned(name, names.places[name], 0.0)
            if name in names.shocks:
                value = _difference(value, _held(ends.resting, name))
            initial[own if lag == 1 else f"{own}({-lag})"] = value
    return initial
