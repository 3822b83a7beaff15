"""Turn an experiment into numbers, and say which parts of it cannot do what they seem to."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral

import numpy as np

from equilibrium.algebra.expressions import atom, atoms, furthest_lead, is_initial, terms
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.composition import no_such_parameter
from equilibrium.declare.experiment import Experiment, SmoothedState, each_a_surprise
from equilibrium.declare.statements import Condition
from equilibrium.errors import InputError, finite_number, listing, unknown
from equilibrium.results.limits import require_periods
from equilibrium.results.paths.conditioning import path_targets
from equilibrium.results.paths.holdings import holdings_of
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.paths.transition import Scenario
from equilibrium.solve.steady.state import SteadyState

_QUEUE = re.compile(r"(.+)\.due_in_(\d+)")


def scenario_of(rest: SteadyEconomy, experiment: Experiment, piecewise: bool = False) -> Scenario:
    model, steady, start, duration = rest.model, rest.steady, experiment.start, experiment.duration
    if isinstance(start, bool) or not isinstance(start, Integral) or int(start) < 0:
        raise InputError(f"start must be a whole number of at least 0, not {start!r}.")
    if isinstance(experiment.surprise, str) and not each_a_surprise(experiment):
        raise InputError(f"surprise is true, false or 'each period', not {experiment.surprise!r}.")
    if duration is not None:
        duration = require_periods(duration, 1, "duration")
    if (steps := require_periods(experiment.phase_in, 1, "phase_in")) > (duration or steps):
        raise InputError(f"phase_in is {steps}, so the change needs a duration of at least that.")
    if not isinstance(experiment.using, Sequence):
        raise InputError(f"using is the name of a shock, or a list, not {experiment.using!r}.")
    if experiment.using and not path_targets(experiment).names:
        raise InputError("using names the shocks that deliver paths or levels, and there are none.")
    return Scenario(
        model=model,
        origin=steady,
        inherited=_inherited(model, steady, experiment.initial),
        parameters=_parameters(rest, experiment),
        innovations=_innovations(model, experiment.shocks),
        start=int(start),
        end=None if duration is None else int(start) + duration,
        phase_in=steps,
        piecewise=piecewise,
    )


def _parameters(rest: SteadyEconomy, experiment: Experiment) -> Array:
    model, steady, values = rest.model, rest.steady, rest.steady.parameters.copy()
    changed = [*experiment.set, *experiment.scale, *experiment.add]
    shared = {path: name for path, name in rest.declarations.paths.items() if path != name}
    for name in changed:
        if name in shared:
            raise InputError(
                f"{name} is the shared parameter {shared[name]}. Change that, or untie the field "
                "first by setting it in with_parameters."
            )
        if name not in model.parameter_index:
            raise no_such_parameter(rest.economy, name)
        if name in (f"{region}.size" for region in rest.declarations.regions):
            raise InputError(
                f"{name} cannot change along a path, since every stock is per head and would "
                "change with it. Compare two steady states, or shock that region's Trend."
            )
        if changed.count(name) > 1:
            raise InputError(f"The experiment changes {name} twice. Use one of set, scale and add.")
        i, what = model.parameter_index[name], f"The change in {name}"
        values[i] = finite_number(what, experiment.set.get(name, values[i]))
        values[i] *= finite_number(what, experiment.scale.get(name, 1))
        values[i] += finite_number(what, experiment.add.get(name, 0))
        rest.declarations.values[name].info.check(name, values[i])
    before, after = (
        model.bounds.values(model.point(steady.variables, p)) for p in (steady.parameters, values)
    )
    for bound, old, new in zip(model.system.bounds, before, after, strict=True):
        if bound.required and old > 0 and not new > 0:
            raise InputError(f"{bound.owner} cannot work after this change: {bound.message}.")
    return values


def _innovations(model: Model, shocks: Mapping[str, float | tuple[float, ...]]) -> Array:
    series = {name: np.ravel(np.array(sizes, object)) for name, sizes in shocks.items()}
    table = np.zeros((max(map(len, series.values()), default=0), len(model.shocks)))
    for name, sizes in series.items():
        if name not in model.shocks:
            raise unknown("shock", name, model.shocks)
        column = [finite_number(f"An innovation to {name}", size) for size in sizes]
        table[: len(sizes), model.shocks.index(name)] = column
    return table


def _inherited(model: Model, steady: SteadyState, initial: Mapping[str, float]) -> Array:
    if isinstance(initial, SmoothedState):
        return np.array(list(map(initial.get, model.variables, steady.variables)))
    lagged = {model.variables[j]: j for j in model.lagged}
    states = {
        name: lagged[atom(tree).name]
        for name, quantity in model.named.items()
        if (tree := quantity.formula.symbolic).is_Symbol
        if atom(tree)[::2] == ("dated", 0) and atom(tree).name in lagged
    }
    for queue in filter(None, map(_QUEUE.fullmatch, list(states))):  # news goes by its own name too
        states.setdefault("{}_news_{}.shock".format(*queue.groups()), states[queue[0]])
    states |= {name: lagged[x] for x, name in _earlier_values(model).items() if x in lagged}
    values, named = steady.variables.copy(), dict[int, str]()
    copied = {f"{twin}.{name}": x for twin in model.twins for name, x in initial.items()}
    stated = {states.get(name) for name in initial}
    for name, value in copied.items():  # a twin inherits what the economy does, unless told
        if name in states and states[name] not in stated:
            values[states[name]] = finite_number(f"The initial {name}", value)
    for name, value in initial.items():
        if name not in states:
            raise unknown("state variable", name, states)
        if initial[first := named.setdefault(states[name], name)] != value:
            raise InputError(f"{first} and {name} are one stock. Give it one initial value.")
        domain = model.system.variables[states[name]].domain
        if finite_number(f"The initial {name}", value) not in domain:
            raise InputError(f"The initial {name} is {value:g}, outside its domain {domain}.")
        values[states[name]] = value
    return values


def _earlier_values(model: Model) -> dict[str, str]:
    """The unknowns that carry long lags, each with what it inherits, such as "x(-2)"."""
    lags: dict[str, tuple[str, int]] = {}
    carriers = [c for c in model.conditions if c.name in model.system.carried]
    before = {c.name: atom(c.right.symbolic) for c in carriers if c.right.symbolic.is_Symbol}
    before = {name: earlier for name, earlier in before.items() if earlier.date == -1}
    for carrier in before:
        name, date = carrier, -1
        while name in before:
            name, date = before[name].name, date - 1
        lags[carrier] = name, date
    return {carrier: f"{name}({date})" for carrier, (name, date) in lags.items()}


def without_effect(scenario: Scenario, experiment: Experiment) -> Iterator[str]:
    model, before, after = scenario.model, scenario.origin.parameters, scenario.parameters
    changed = [*experiment.set, *experiment.scale, *experiment.add]
    felt = set(model.used_over_time)
    if scenario.end is None:  # a pin moves the steady state, from which a rule measures
        pins = (c.pin for c in model.conditions if c.pin is not None and _in_deviations(c))
        felt |= {a.name for pin in pins for a in pin.atoms()}
    moving = {model.shocks[i] for i in np.nonzero(scenario.innovations)[1]}
    still = [shock for shock in model.shocks if shock not in (*moving, *experiment.shocks)]
    felt -= {f"{shock}.sd" for shock in still}
    for name in changed:
        i = model.parameter_index[name]
        aims = [
            t
            for t in model.targets
            if name in {a.name for x in t.formulas().values() for a in x.atoms()}
        ]
        if before[i] == after[i]:
            yield f"The experiment leaves {name} at {before[i]:g}."
        elif name not in felt and aims:
            yield (
                f"{name} has no effect on a path: it is in the target '{aims[0]}', and parameters "
                f"are not calibrated again. Change {aims[0].frees} instead."
            )
        elif name not in felt:
            yield f"{name} has no effect on this path, since no equation along it uses the value."
    sizes = model.sizes_of_shocks(scenario.origin.variables, after)
    for shock in experiment.shocks:
        if not sizes[shock]:
            yield f"The shock {shock} has no effect, since {shock}.sd is zero."
    if experiment.duration is not None and not changed:
        yield "duration has no effect: it is for parameters. Give a shock a number for each period."
    if experiment.phase_in > 1 and not changed:
        yield "phase_in has no effect: it is for parameters. Give a shock a number for each period."


def rewritten_contracts(scenario: Scenario) -> Iterator[str]:
    """A path keeps the number of units that are held, also where it changes what a unit is."""
    contracts = holdings_of(scenario.model).contracts if scenario.changed else {}
    for name in (name for name in scenario.changed if name in contracts):
        yield (
            f"{name} also changes what is already held in {contracts[name]}: holders keep the "
            "number of their units and not their value, and the path includes that gain or loss. "
            "welfare(a, b) passes holdings on at their value."
        )


def _in_deviations(condition: Condition) -> bool:
    return any(a.kind == "steady" for a in condition.residual.atoms())


def _another_history(scenario: Scenario, history: Mapping[str, float]) -> Iterator[str]:
    """Smoothed states are levels, which mean the same only around the same steady state."""
    model = scenario.model
    states = {model.variables[j] for j in model.lagged}
    own = dict(zip(model.parameters, scenario.origin.parameters, strict=True))
    if unshared := [
        *sorted(states - history.keys()),
        *(x for x in history if x not in {*states, *own}),
    ]:
        yield (
            f"The history is that of another economy: only one of the two has "
            f"{listing(unshared, 5)}. States that it lacks start from the steady state, and the "
            "rest pass by name. Smooth the data with this economy."
        )
    elif moved := [
        f"{name} ({history[name]:.5g}, and here {value:.5g})"
        for name, value in own.items()
        if not math.isclose(history.get(name, value), value, rel_tol=1e-6, abs_tol=1e-10)
    ]:
        yield (
            f"The history was smoothed at other values of {listing(moved, 3)}, so the path also "
            "shows a change in those. After an estimate, start from "
            "economy.with_parameters(result.parameters). Put a change that you mean in the "
            "experiment's set."
        )


def unread_initial_values(
    scenario: Scenario, experiment: Experiment, first: Array
) -> Iterator[str]:
    """Initial values that move no equation at the path's ``first`` point, or that data lack."""
    if isinstance(experiment.initial, SmoothedState):
        yield from _another_history(scenario, experiment.initial)
        return
    model = scenario.model
    lags = model.dynamic.cols[abs(model.dynamic.slopes(first)) > 1e-13]
    read = {model.variables[j] for j in lags if j < len(model.variables)}
    for name in (name for name in experiment.initial if name in model.named):
        state = atom(tree) if (tree := model.named[name].formula.symbolic).is_Symbol else None
        if state and state.name not in read:
            yield f"The initial {name} has no effect on the path, since no equation depends on it."


def on_a_still_path(scenario: Scenario, points: Array) -> Iterator[str]:
    size = len(scenario.model.variables)
    if np.allclose(points[:, size : 2 * size], scenario.origin.variables, rtol=1e-12, atol=1e-14):
        yield "No unknown leaves its steady state: the experiment changes nothing that they need."


def on_rebased_output(scenario: Scenario, points: Array) -> Iterator[str]:
    """Real GDP has two sets of prices if a permanent change moves them."""
    model = scenario.model
    base = model.sources[[is_initial(a) for a in model.other_dates]]
    final = points[-1, 3 * len(model.variables) + len(model.shocks) :]
    if not np.allclose(final[base], scenario.origin.point[base], rtol=1e-9):
        yield (
            "output is shown at the prices of the initial steady state. Equations that read it "
            f"use those of the new one from period {scenario.start}, so a rule on its growth sees "
            "a break there."
        )


def undated_parameters(scenario: Scenario, surprise: bool) -> Iterator[str]:
    """A typed condition may use a parameter undated where it means next period's value."""
    if scenario.end is None and scenario.phase_in == 1 and (surprise or not scenario.start):
        return
    model, moved, names = scenario.model, set(scenario.changed), set()
    for typed in (c for c in model.conditions if c.name not in model.system.derived):
        ahead = (term for term in terms(typed.residual.symbolic) if furthest_lead(term) > 0)
        uses = [a for term in ahead for a in atoms(term) if a.kind == "parameter"]
        names |= (moved & {a.name for a in uses}) - {a.name for a in uses if a.date > 0}
    if names:
        yield (
            f"Conditions that look ahead use {listing(sorted(names))} at the value of their own "
            "period. That matters in the period before a change. In a sector of your own that "
            "means next period's value, date the parameter like a variable, with (+1)."
        )
