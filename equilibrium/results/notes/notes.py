"""What a result leans on, and what of its input had no effect."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from equilibrium.algebra.expressions import total
from equilibrium.assemble.accounts.regions import claims_abroad
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.assemble.zones import PRICES
from equilibrium.declare.composition import placed
from equilibrium.declare.regions.scope import scope
from equilibrium.declare.statements import Bound
from equilibrium.errors import NoSteadyStateError, listing
from equilibrium.notes import Note
from equilibrium.results import rounding
from equilibrium.results.measurement import error_parameters
from equilibrium.results.moments.covariances import covariances, variances_by_shock
from equilibrium.results.stages import SteadyEconomy
from equilibrium.results.units import NOTHING
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.steady.state import steady_state

OFTEN = 0.05
"""The share of periods from which a failing inequality is noted."""

LARGE = 10
"""The response, in per cent, from which it is noted. A logarithm is then 5% off its tangent."""

HOLD = (
    "For a change of policy, hold such parameters: call as_calibrated() before the edit, or give "
    "--hold-calibration."
)

_RESPONSE = 40  # periods
_SAME = 1e-6  # a relative difference
_FOR_EVER, _SOME = 2**20, 1e-4  # periods, and a share
_YEARS = 10  # how far ahead to look where a unit root leaves no long run


def on_the_economy(rest: SteadyEconomy) -> list[str]:
    """The economy's own notes, and what became of the things that it says."""
    system = rest.model.system
    skipped = list(dict.fromkeys(skip.what for skip in system.skipped))
    left = (
        [f"Left out, for a name that went with a sector: {', '.join(skipped)}."] if skipped else []
    )
    return [*own_notes(rest), *system.notes, *left, *_idle(rest), *_first_guesses(rest)]


def own_notes(rest: SteadyEconomy) -> Iterator[str]:
    """``economy.notes``. One on a held parameter gets its value, or goes if no target is off."""
    spare = set(rest.gathered.held) - {target.frees for target in rest.declarations.sectors_targets}
    for note in rest.gathered.notes:
        if not isinstance(note, Note) or note.kind != "held":
            yield note
        elif note.about in rest.declarations.values and note.about not in spare:
            yield f"{note} Its value is {rest.parameters[note.about]:.5g}."


def on_edits(rest: SteadyEconomy) -> list[str]:
    """What an edit did besides what it was asked to."""
    return [*_recalibrated(rest), *other_branch(rest)]


def doubts(rest: SteadyEconomy) -> list[str]:
    """What should be positive, or finite, in the steady state and is not."""
    model, point = rest.model, rest.point
    found = [
        on_a_bound(bound, f"{value:.4g} in the steady state")
        for bound, value in zip(model.system.bounds, model.bounds.values(point), strict=True)
        if not bound.required and not value > 0
    ]
    return [*found, *undefined_at_rest(rest)]


def on_a_bound(bound: Bound, evidence: str) -> Note:
    return Note(f"In {bound.owner}, {bound.message} ({evidence}).", "bound", bound.owner)


def undefined_at_rest(rest: SteadyEconomy) -> Iterator[str]:
    shown = (*rest.model.reported, *rest.model.observables)
    finite = np.isfinite(rest.model.quantities(shown).values(rest.point))
    if undefined := [name for name, ok in zip(shown, finite, strict=True) if not ok]:
        yield no_value(undefined)


def no_value(names: list[str]) -> str:
    return (
        f"{listing(names)} {'has' if len(names) == 1 else 'have'} no finite value in the steady "
        "state, or no finite slope there, and so no responses or moments. Look for a logarithm, a "
        "root or a ratio of something that rests at zero; inflation and rates are net."
    )


def on_the_dynamics(first: FirstOrder, periods_per_year: int) -> list[str]:
    return [*unit_roots(first), *_often_broken(first, math.ceil(_YEARS * periods_per_year))]


def too_large(rest: SteadyEconomy, first: FirstOrder, sizes: Mapping[str, float]) -> Iterator[str]:
    """Where innovations of these sizes move a headline quantity further than a line can follow."""
    model, system = rest.model, rest.model.system
    names = [
        name
        for name in rest.gathered.headline
        if name in system.reported
        and system.quantities[name].unit == "percent"
        and system.quantities[name].balance.is_zero
    ]
    if not names or not sizes:
        return
    functions, columns = model.quantities(names), [model.shocks.index(name) for name in sizes]
    innovations = np.zeros((_RESPONSE, len(sizes), len(model.shocks)))
    innovations[0, range(len(sizes)), columns] = list(sizes.values())
    levels = abs(rounding.levels(model, rest.steady, functions))
    with np.errstate(all="ignore"):
        moves = (
            100 * first.paths(functions, innovations) / np.where(levels > NOTHING, levels, np.inf)
        )
    moves[~np.isfinite(moves)] = 0
    found = []
    for (shock, size), paths in zip(sizes.items(), moves.swapaxes(0, 1), strict=True):
        period, k = np.unravel_index(abs(paths).round(6).argmax(), paths.shape)
        if abs(move := paths[period, k]) > LARGE:
            verb = "raises" if move > 0 else "lowers"
            found.append(f"{shock} ({size:g} s.d.) {verb} {names[k]} by {abs(move):.0f}%")
    if found:
        yield (
            f"Too large for a linear solution: the shock {listing(found, 4)}. Trust the direction "
            "and not the size. Use a smaller shock, or a nonlinear transition."
        )


def unit_roots(first: FirstOrder) -> Iterator[str]:
    if not (count := first.policy.unit_roots):
        return
    pinned = [
        c.name
        for c in first.model.conditions
        # A rule in deviations is pinned by its very form, and so is a shock.
        if c.pin is not None and not {"steady", "innovation"} & {a.kind for a in c.residual.atoms()}
    ]
    yield (
        f"The economy has {'a unit root' if count == 1 else f'{count} unit roots'}: shocks have "
        "permanent effects, and what they move for ever has no unconditional moments."
    ) + (f" A target pins the steady state of {listing(pinned)}." if pinned else "")
    if _lies_in_foreign_assets(first):
        yield (
            "Foreign assets have a unit root, since nothing draws them back. To remove it, let "
            "their interest rate depend on them (premium), make them costly to hold "
            "(portfolio_cost, or a bank's funding_cost), or let households discount more as they "
            "consume more (impatience)."
        )


def _lies_in_foreign_assets(first: FirstOrder) -> bool:
    """Whether a windfall moves them for ever. Following a shock or a trend is not that."""
    model, system = first.model, first.model.system
    ledgers = (system.ledger(), *system.regions.values())
    held = [total(s.value for s in claims) for x in ledgers if (claims := claims_abroad(x))]
    if not held:
        return False
    on_states = first.loadings(model.functions(held))[0]
    lasting = on_states @ np.linalg.matrix_power(first.transition[first.states], _FOR_EVER)
    own = [system.variables[j].owner not in (SHOCKS, PRICES) for j in first.states]
    return bool(abs(lasting[:, own]).max(initial=0) > _SOME * abs(on_states).max())


def _often_broken(first: FirstOrder, horizon: int) -> Iterator[str]:
    """Inequalities are solved as if they always held. Under normal shocks, how often would not?"""
    model, point = first.model, first.point
    if not model.shocks or not model.system.bounds:
        return
    usable = (model.bounds.values(point) > 0) & np.isfinite(model.bounds.jacobian(point)).all(
        axis=1
    )
    bounds = [b for b, ok in zip(model.system.bounds, usable, strict=True) if ok and not b.required]
    if not bounds:
        return
    functions = model.functions(bound.value for bound in bounds)
    variances = covariances(first, functions, 0, leading=0).variances
    if (drifts := np.isnan(variances)).any():
        ahead = variances_by_shock(first, functions, horizon).sum(axis=1)
        variances = np.where(drifts, ahead, variances)
    for bound, mean, variance, drifting in zip(
        bounds, functions.values(point), variances, drifts, strict=True
    ):
        if variance > 0 and (chance := math.erfc(mean / math.sqrt(2 * variance)) / 2) >= OFTEN:
            when = f"{chance:.0%} of periods"
            if drifting:
                when = f"{chance:.0%} of cases, {horizon} periods ahead"
            yield on_a_bound(bound, f"under these shocks, in {when}")


def _recalibrated(rest: SteadyEconomy) -> Iterator[str]:
    if not rest.gathered.replaced:
        return
    before, now = rest.calibration_before_edits(), rest.parameters
    moved = [
        f"{t.frees} from {before[t.frees]:.5g} to {now[t.frees]:.5g} ({t})"
        for t in rest.model.targets
        if not math.isclose(before[t.frees], now[t.frees], rel_tol=_SAME, abs_tol=1e-12)
    ]
    if moved:
        yield f"To keep its targets after the edit, calibration moved {listing(moved, 20)}. {HOLD}"


def other_branch(rest: SteadyEconomy) -> Iterator[str]:
    if (before := rest.steady_before_edits()) is None:
        return
    try:
        followed = steady_state(rest.model, rest.given, along=before, briefly=True).variables
    except NoSteadyStateError:
        return
    found = rest.steady.variables
    apart = abs(followed - found) / np.maximum(abs(followed) + abs(found), 1e-3)
    if apart[j := int(apart.argmax())] > 100 * _SAME:
        name = rest.model.variables[j]
        yield (
            f"There is more than one steady state. This one has {name} = {found[j]:.5g}, but the "
            f"one before the edit leads to {followed[j]:.5g}. For that, give the economy "
            f"start={{{name!r}: {followed[j]:.5g}}}."
        )


def _idle(rest: SteadyEconomy) -> Iterator[str]:
    economy, declarations, model = rest.gathered, rest.declarations, rest.model
    used = {*model.used_over_time, *error_parameters(rest).values()}
    used |= {name for name, x in zip(model.parameters, model.moves_steady_state, strict=True) if x}
    aims = (x for target in declarations.sectors_targets for x in target.formulas().values())
    accounted = {a.name for formula in aims for a in formula.atoms()}  # where a target is off
    accounted |= {f"{o.name}.constant" for o in economy.observables}
    idle = [
        name
        for name in declarations.values
        if name not in used
        and (name in economy.replaced or (_was_typed(rest, name) and name not in accounted))
    ]
    if idle:
        yield f"No equation of this economy uses {listing(idle)}, so the value has no effect."
    if alone := [
        market.name for market in economy.markets if market.name not in model.system.graph
    ]:
        yield f"No sector uses {listing(alone)}, though it is listed in markets. Check the name."
    known = {*declarations.values, *(field.name for field in declarations.derived)}
    if absent := [name for name in economy.held if name not in known]:
        yield f"held lists {listing(absent)}, which is no parameter of this economy."
    quantities = model.named
    fixed = [
        name
        for name in rest.start
        if model.unknown_named(name) is None
        and (name not in quantities or not quantities[name].formula.atoms())
    ]
    if fixed:
        yield f"start has {listing(fixed)}, which is not solved for. Use with_parameters."


def _first_guesses(rest: SteadyEconomy) -> Iterator[str]:
    """Values that were typed into a sector, which then solves for them."""
    economy, now = rest.gathered, rest.parameters
    meant = {
        *economy.start,
        *(rest.declarations.paths.get(target.frees) for target in economy.targets),
    }
    for target in rest.model.targets:
        name, given = target.frees, rest.declarations.values[target.frees].value
        # One that agrees with the solution, now or before an edit, has lost nothing.
        near = (now[name], economy.replaced.get(name, now[name]))
        differs = not any(math.isclose(given, x, rel_tol=1e-3) for x in near)
        if differs and name not in meant and _was_typed(rest, name):
            yield (
                f"{name} = {given:g} is only a first guess: it is solved to {now[name]:.5g}, for "
                f"the target '{target}'. To keep the value, set it with with_parameters."
            )


def _was_typed(rest: SteadyEconomy, name: str) -> bool:
    """Whether a value is the user's: neither a default, nor that of a setup chosen by name."""
    economy, parameter = rest.gathered, rest.declarations.values[name]
    fitted = {n.about for n in economy.notes if isinstance(n, Note) and n.kind == "setup"}
    owner, region = placed(economy).get(parameter.owner), parameter.owner.rpartition(".")[0]
    ready_made = owner is not None and scope(region).own(str(owner.group)) in fitted
    return parameter.value != parameter.info.default and not ready_made
