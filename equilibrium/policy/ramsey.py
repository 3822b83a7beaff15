"""Optimal policy under commitment."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from attrs import evolve

from equilibrium.algebra.expressions import (
    Expression,
    as_expression,
    symbol,
    timeless,
    total,
    without_garbage_collection,
)
from equilibrium.assemble.planner import PLANNER, with_planner
from equilibrium.compile.model import Model
from equilibrium.declare.parts.fields import names_in
from equilibrium.economy import Economy
from equilibrium.errors import (
    InputError,
    NoSteadyStateError,
    SolutionError,
    finite_number,
    listing,
    unknown,
    warn,
)
from equilibrium.notes import Note
from equilibrium.pipeline import compile_economy, require_order, solve_around
from equilibrium.policy.lifetime import require_utility, weights_of
from equilibrium.results.notes import risk
from equilibrium.results.notes.unused_input import unused_input
from equilibrium.results.solution import Solution
from equilibrium.results.stages import CompiledEconomy, SteadyEconomy
from equilibrium.solve.first_order import linearised
from equilibrium.solve.steady.solver import steady_solver
from equilibrium.solve.steady.state import SteadyState, steady_state

_ROUNDING = 1e-10  # of an equation's terms
_NO_MAXIMUM = (
    "The planner's first-order conditions hold in this steady state, but it is no maximum: making "
    "the instrument swing would raise welfare. The best policy lies elsewhere, perhaps at a limit "
    "such as a zero interest rate. Use optimal_rule, with bounds."
)


def ramsey(
    economy: Economy,
    *,
    weights: Mapping[str, float] | str | None = None,
    discount: float | None = None,
    drop: Sequence[str] | str | None = None,
    order: int = 1,
) -> Solution:
    """Drop the policy rule, and let a planner who keeps its promises maximise welfare.

    The solution is around the planner's own steady state. Calibration is held.

    Parameters
    ----------
    weights
        Of a person's utility in each sector, or one sector's name. By default all count alike.
    discount
        The planner's. By default, that of the most patient sector that counts.
    drop
        The conditions that the planner is free of, if not the economy's policy rules.
    """
    if not isinstance(economy, Economy):
        raise InputError(f"ramsey takes an Economy, not {economy!r}.")
    model = compile_economy(economy).model
    risk.require_risk(model, "optimal policy")
    require_utility(model)
    if recursive := [name for name, x in model.system.utilities.items() if x.recursive]:
        raise InputError(
            f"A planner's promises to {listing(recursive)} never fade under recursive utility, so "
            "it has no steady state. Use optimal_rule, or expected utility.",
            sectors=recursive,
        )
    dropped = _dropped(model, drop)
    ruled = compile_economy(economy.as_calibrated()).at_rest()
    counted = weights_of(
        model, dict.fromkeys(model.system.utilities, 1) if weights is None else weights
    )
    patience, whose = _discount(ruled, list(counted), discount)
    planned = _model(ruled.model, dropped, tuple(counted.items()), patience)
    require_order(planned, order)
    aim = " + ".join(name if x == 1 else f"{x:g} * {name}" for name, x in counted.items())
    note = (
        f"In place of {listing(dropped)}, a planner with commitment maximises the utility of "
        f"{aim}, {whose}. Paths start from its own steady state, past promises included."
    )
    if slack := [switch.name for switch in ruled.model.switches if not switch.binds]:
        note += f" The planner ignores {listing(slack)}."
    doubts = []
    try:
        steady, remarks = _steady_state(planned, ruled, dropped)
        if not _is_maximum(planned, steady, ruled.model.variables, patience):
            doubts = [Note(_NO_MAXIMUM, "doubt")]
        title = f"{economy.title}, under Ramsey policy"
        notes = (*ruled.economy.notes, *unused_input(ruled), note, *remarks, *doubts)
        compiled = CompiledEconomy(
            evolve(ruled.economy, title=title, notes=notes), ruled.declarations, planned
        )
        solution = solve_around(compiled.around(steady), order=order)
    except SolutionError as error:
        # Away from a maximum the roots are upset too, and no parameter that moves them is a cure.
        cause = f"There is no unique stable solution. {_NO_MAXIMUM}" if doubts else error
        error.args = (f"With a planner in place of {listing(dropped)}: {cause}",)
        raise
    warn(doubts)
    return solution


def _dropped(model: Model, drop: Sequence[str] | str | None) -> tuple[str, ...]:
    system = model.system
    names = system.rules if drop is None else names_in(drop)
    if not names:
        raise InputError(
            "The economy has no policy rule for a planner to replace. Add a sector that has one, "
            "or name a condition with drop=."
        )
    known = [c.name for c in system.conditions if c.name not in system.carried]
    if absent := [name for name in names if name not in known]:
        raise unknown("condition to drop", absent[0], known)
    return tuple(dict.fromkeys(names))


def _discount(
    rest: SteadyEconomy, sectors: list[str], given: float | None
) -> tuple[Expression, str]:
    if given is not None:
        if not 0 < finite_number("The planner's discount", given) < 1:
            raise InputError(f"The planner's discount must lie between 0 and 1, not {given!r}.")
        return as_expression(given), f"discounted by {given:g}"
    theirs = {
        name: timeless(rest.model.system.utilities[name].scaled(1).discount) for name in sectors
    }
    values = rest.model.functions(theirs.values()).values(rest.point)
    whose = f"discounted by {values.max():.6g}"
    if np.ptp(values) > 1e-12:
        whose += f" as {sectors[values.argmax()]} does, though others are less patient"
    return theirs[sectors[values.argmax()]], whose


@lru_cache(maxsize=8)
def _model(
    model: Model,
    dropped: tuple[str, ...],
    weights: tuple[tuple[str, float], ...],
    discount: Expression,
) -> Model:
    def heads(region: str) -> Expression:
        if (size := f"{region}.size") in model.named:  # a formula
            return model.named[size].formula
        return Expression(symbol("parameter", size)) if region else as_expression(1)

    utilities = ((weight, model.system.utilities[name]) for name, weight in weights)
    objective = total(
        weight * heads(x.region) * x.heads * x.scaled(1).flow for weight, x in utilities
    )
    with without_garbage_collection():
        return Model(with_planner(model.system, dropped, objective, discount))


def _steady_state(
    model: Model, ruled: SteadyEconomy, dropped: Sequence[str]
) -> tuple[SteadyState, list[str]]:
    """The planner's steady state, and any note on it."""
    for start in _starts(ruled, dropped):
        size = len(start.variables)
        point = np.r_[start.variables, np.zeros(len(model.variables) - size), start.parameters]
        jacobian, added = model.static.jacobian(point), slice(size, len(model.variables))
        if not np.isfinite(jacobian).all():
            continue
        # The multipliers that fit best there: the planner's conditions are linear in them.
        point[added] = np.linalg.lstsq(jacobian[:, added], -model.static.values(point))[0]
        guess = SteadyState(point[: added.stop], ruled.steady.parameters)
        if (steady := steady_solver(model).from_afar(guess)) is not None:
            return steady, []
        terms = 1 + abs(jacobian) @ abs(guess.variables)
        if (abs(model.static.values(guess.point)) <= _ROUNDING * terms).all():
            return guess, ["The planner could rest in many steady states, and keeps the rule's."]
    raise NoSteadyStateError(
        "The planner has no steady state near that of the rule. It may always want to push its "
        "instrument further, as where that moves wealth between sectors at little cost. Try other "
        "weights, or optimal_rule."
    )


def _is_maximum(
    model: Model, steady: SteadyState, chosen: Sequence[str], discount: Expression
) -> bool:
    """The second-order condition: no feasible wave, of any length, may raise the Lagrangian.

    A push on the planner's conditions moves the unknowns along such a wave, and against the push
    if that lowers it. Waves that grow as fast as they are discounted make the form symmetric.
    A discount that varies over time is not checked.
    """
    if any(a.kind == "dated" for a in discount.atoms()):
        return True
    beta = model.functions([discount]).values(model.point(steady.variables, steady.parameters))[0]
    lead, current, lag, _ = linearised(model, steady)
    names = [condition.name for condition in model.conditions]
    pushes = np.eye(len(names))[:, [names.index(f"{PLANNER}.{name}") for name in chosen]]
    for z in np.exp(1j * np.array([0.01, 0.1, 0.5, 1.5, 3])) / np.sqrt(beta):
        with suppress(np.linalg.LinAlgError):  # the solution then fails, and says why
            form = np.linalg.solve(lead * z + current + lag / z, pushes)[: len(chosen)]
            bends = np.linalg.eigvalsh(form + form.conj().T)
            if bends[-1] > 1e-6 * abs(bends[0]):
                return False
    return True


def _starts(ruled: SteadyEconomy, dropped: Sequence[str]) -> Iterator[SteadyState]:
    """The rule's steady state, and then the one at which it would aim by default."""
    yield ruled.steady
    model, usual = ruled.model, ruled.steady.parameters.copy()
    pins = (c.pin for c in model.conditions if c.name in dropped and c.pin is not None)
    for name in (a.name for pin in pins for a in pin.atoms() if a.kind == "parameter"):
        if isinstance(default := ruled.declarations.values[name].info.default, float):
            usual[model.parameter_index[name]] = default
    with suppress(NoSteadyStateError):
        yield steady_state(model, usual, along=ruled.steady)
