"""What endval, histval and dated shocks ask for, as an experiment. Dynare's period 1 is our 0."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from equilibrium.algebra.expressions import Atom
from equilibrium.declare.experiment import Experiment
from equilibrium.declare.parts.shocks import Shock
from equilibrium.dynare.language.keywords import SIMULATIONS
from equilibrium.dynare.script.running import Stop
from equilibrium.dynare.script.state import Levels
from equilibrium.dynare.script.values import Assigned, ancestors, require_values

SIMULATION = "simulation"


class Ends(NamedTuple):
    """Where the economy rests, and where its path ends and starts if that is elsewhere."""

    resting: Levels
    final: Levels | None = None
    inherited: Levels | None = None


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


def experiment_of(
    stop: Stop,
    ends: Ends,
    shocks: Collection[Shock],
    atoms: Collection[Atom],
    calibrated: Mapping[str, Assigned],
) -> Experiment | None:
    """``atoms`` are those of the equations. ``calibrated`` values are from steady_state_model."""
    state, final = stop.state, ends.final or ends.resting
    used = {a.name for a in atoms}
    before, after = _changes(stop, ends, used)
    changed = {state.parameters.get(name) for name in before}
    changed |= {x for name, x in ends.resting.values.items() if f"{name}.level" in after}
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
    innovations = {}
    for name, dated in state.dated.items():
        require_values(dated.values())
        level, periods = _value(final, name), range(1, max(dated) + 1)
        innovations[name] = tuple(dated[t].value - level if t in dated else 0.0 for t in periods)
    # An innovation then is the file's own value, and moves no other shock.
    for shock in shocks:
        if shock.name in innovations and not (isinstance(shock.sd, float) and shock.sd == 1):
            after[f"{shock.name}.sd"] = 1.0
        if innovations:
            before |= {f"{shock.name}.correlation.{x}": 0.0 for x in shock.correlation or ()}
    initial = _inherited(stop, ends, atoms)
    if not (after or innovations or initial):
        return None
    return Experiment(
        meaning="the file's simulation, which ends in the steady state",
        baseline=before,
        set=after,
        shocks=innovations,
        initial=initial,
    )


def _value(levels: Levels, name: str) -> float:
    require_values([levels.held[name]])
    return levels.held[name].value


def _changes(stop: Stop, ends: Ends, used: set[str]) -> tuple[dict[str, float], dict[str, float]]:
    """The parameters that differ between the two steady states: the old values, and the new."""
    if ends.final is None:
        return {}, {}
    state, earlier = stop.state, ends.resting.steady_at or {}
    pairs = {name: (old, state.parameters[name]) for name, old in earlier.items() if name in used}
    pairs = {name: pair for name, pair in pairs.items() if pair[0] is not pair[1]}
    require_values(value for pair in pairs.values() for value in pair)
    # One that is set again to the same value counts too, or it would follow the others.
    before = {name: old.value for name, (old, _) in pairs.items()}
    after = {name: pairs[name][1].value for name in before}
    for name in state.names.shocks:
        if (level := _value(ends.final, name)) != _value(ends.resting, name):
            after[f"{name}.level"] = level
    return before, after


def _inherited(stop: Stop, ends: Ends, atoms: Collection[Atom]) -> dict[str, float]:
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
        level = _value(ends.resting, name) if name in names.shocks else 0.0
        for lag in range(1, lags + 1):
            if history is None:
                value = _value(ends.inherited or ends.resting, name)
            else:
                value = history[name, 1 - lag].value if (name, 1 - lag) in history else 0.0
            initial[own if lag == 1 else f"{own}({-lag})"] = value - level
    return initial
