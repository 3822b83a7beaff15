"""The notes that a result draws on: on its economy and steady state, its edits and its dynamics."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from equilibrium.algebra.expressions import total
from equilibrium.assemble.accounts.regions import claims_abroad
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.assemble.planner import PLANNER
from equilibrium.assemble.zones import PRICES
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.composition import group_of, placed
from equilibrium.declare.statements import Bound
from equilibrium.errors import SectoralError, listing, notes_only
from equilibrium.notes import Note, Notes
from equilibrium.results.moments.covariances import covariances, variances_by_shock
from equilibrium.results.notes.unused_input import unused_input
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.steady.solver import steady_solver
from equilibrium.solve.steady.state import SteadyState, steady_state

HOLD = (
    "For a change of policy, hold such parameters: call as_calibrated() before the edit, or give "
    "--hold-calibration."
)

OFTEN = 0.05
"""The share of periods from which a failing inequality is noted."""

_FOR_EVER = 2**20  # periods
_LASTING = 1e-4  # the share of an effect that must remain for it to count as permanent
_YEARS = 10  # how far ahead to look where a unit root leaves no long run
_APART = 1e-4  # the relative difference from which two steady states are not the same one


def on_the_economy(rest: SteadyEconomy) -> list[str]:
    """The economy's own notes, those of its assembly, and which of its input had no effect."""
    system = rest.model.system
    notes = [*own_notes(rest), *system.notes, *(() if _is_planned(rest) else unused_input(rest))]
    if skipped := list(dict.fromkeys(skip.what for skip in system.skipped)):
        text = f"Left out, for a name that went with a sector: {', '.join(skipped)}."
        notes.append(Note(text, "detail"))
    return notes


def _is_planned(rest: SteadyEconomy) -> bool:
    """Under a planner, input and edits are judged by the economy with its rule, and not here."""
    return any(condition.owner == PLANNER for condition in rest.model.conditions)


def own_notes(rest: SteadyEconomy) -> Notes:
    """Those of ``economy.notes`` that are still true, and are news to whoever made the economy.

    That ``as_calibrated`` holds parameters is no news. That setting one ends its target is.
    """
    paths = rest.declarations.paths
    targeted = {target.frees for target in rest.declarations.sectors_targets}
    without_target = set(rest.gathered.held) - targeted
    notes: list[str] = []
    for note in rest.gathered.notes:
        if not isinstance(note, Note) or note.kind not in ("setup", "held", "recalibrated"):
            notes.append(note)
        elif note.kind == "setup":
            notes.append(_on_a_setup(rest, note))
        elif note.kind == "recalibrated":
            if note.about in rest.model.calibrated_names:
                notes.append(note)
        elif note.about in paths and note.about not in without_target:
            value = f"{rest.parameters[paths[note.about]]:.5g}"
            heading = "These calibrated parameters are set, so their targets no longer hold"
            text, item = f"{note} Its value is {value}.", f"{note.about} = {value}"
            notes.append(Note(text, "doubt", note.about, heading, item))
    return Notes(notes)


def _on_a_setup(rest: SteadyEconomy, note: Note) -> Note:
    """The note claims no match once an edit has changed the setup's aims or its steady state."""
    sectors, inputs = placed(rest.economy).items(), rest.inputs
    own = tuple(f"{n}." for n, s in sectors if s.group and group_of(n, s) == note.about)
    earlier = {n: x for n, x in inputs.replaced_by_numbers.items() if n.startswith(own)}
    aims = {a.name for target in rest.declarations.sectors_targets for a in target.value.atoms()}
    freed = (target.frees for target in rest.gathered.targets)
    edited = [n for n in (*inputs.replaced_by_formulas, *freed) if n.startswith(own)]
    if not edited and aims.isdisjoint(earlier) and not (earlier and _moves_with(rest, earlier)):
        return note
    changed = listing([*edited, *earlier], 4)
    text = f"{note.partition('. ')[0]}. With {changed} changed since, they may not match the host."
    return Note(text, "setup", note.about)


def _moves_with(rest: SteadyEconomy, values: Mapping[str, float]) -> bool:
    """Whether these values would change the steady state of any reported name."""
    model, parameters = rest.model, np.array([*(rest.parameters | dict(values)).values()])
    with suppress(SectoralError):
        other = steady_state(model, parameters, along=rest.steady)
        points = rest.point, model.point(other.variables, other.parameters)
        here, there = map(model.quantities(model.reported).values, points)
        return not np.allclose(here, there, equal_nan=True)
    return True


def doubts(rest: SteadyEconomy) -> list[str]:
    """Notes on what should be positive, or finite, in the steady state and is not."""
    model, point = rest.model, rest.point
    broken = [
        on_a_bound(bound, f"{value:.4g} in the steady state")
        for bound, value in zip(model.system.bounds, model.bounds.values(point), strict=True)
        if not bound.required and not value > 0
    ]
    return [*broken, *undefined_at_rest(rest)]


def on_a_bound(bound: Bound, evidence: str) -> Note:
    """The note on an inequality that fails in the result itself, and not just by chance."""
    return Note(f"In {bound.owner}, {bound.message} ({evidence}).", "doubt", bound.owner)


def undefined_at_rest(rest: SteadyEconomy) -> Iterator[str]:
    shown = (*rest.model.reported, *rest.model.observables)
    finite = np.isfinite(rest.model.quantities(shown).values(rest.point))
    if undefined := [name for name, ok in zip(shown, finite, strict=True) if not ok]:
        yield no_value(undefined)


def no_value(names: list[str]) -> str:
    return Note(
        f"{listing(names)} {'has' if len(names) == 1 else 'have'} no finite value in the steady "
        "state, or no finite slope there, and so no responses or moments. Look for a logarithm, a "
        "root or a ratio of something that rests at zero; inflation and rates are net.",
        "doubt",
    )


def on_edits(rest: SteadyEconomy) -> list[str]:
    return [] if _is_planned(rest) else [*_recalibrated(rest), *other_branch(rest)]


def _recalibrated(rest: SteadyEconomy) -> Iterator[str]:
    moved = []
    for target, before in rest.recalibrated():
        after = rest.parameters[target.frees]
        digits = 5 if f"{before:.5g}" != f"{after:.5g}" else 8
        moved.append(f"{target.frees} from {before:.{digits}g} to {after:.{digits}g} ({target})")
    if moved:
        text = f"To keep its targets after the edit, calibration moved {listing(moved, 20)}."
        yield Note(f"{text} {HOLD}", "doubt")


def other_branch(rest: SteadyEconomy) -> Iterator[str]:
    """A note if the steady state before the edits leads to another than the one that was found."""
    other = (
        _reached_from_numbers(rest)
        if rest.inputs.replaced_by_formulas
        else _reached_from_before(rest)
    )
    if other is None:
        return
    gaps = _gaps(rest.steady, other)
    if gaps[j := int(gaps.argmax())] > _APART:
        yield Note(
            f"There is more than one steady state. This one has {rest.model.variables[j]} = "
            f"{rest.steady.variables[j]:.5g}, but the one before the edit leads to "
            f"{round(other.variables[j], 12):.5g}.{_advice_on_start(rest, other)}",
            "doubt",
        )


def _gaps(one: SteadyState, other: SteadyState) -> Array:
    size = np.maximum(abs(one.variables) + abs(other.variables), 1e-3)
    return abs(one.variables - other.variables) / size


def _advice_on_start(rest: SteadyEconomy, other: SteadyState) -> str:
    """A sentence with a short ``start`` that does lead to the ``other`` steady state, if any."""
    model, furthest = rest.model, np.argsort(-_gaps(rest.steady, other), kind="stable")
    values = {model.variables[j]: float(f"{other.variables[j]:.5g}") for j in furthest}
    usable = [(name, x) for name, x in values.items() if name in model.named and abs(x) > 1e-12]
    for count in (1, 2, 4, 8, 16):
        start = dict(usable[:count])
        with suppress(SectoralError):
            if _gaps(steady_state(model, rest.given, start=start), other).max() < _APART:
                return f" For that, give the economy start={start}."
    return ""


def _reached_from_before(rest: SteadyEconomy) -> SteadyState | None:
    if (before := rest.inputs.steady_before_edits()) is None:
        return None
    return steady_solver(rest.model).near(rest.given, before)


def _reached_from_numbers(rest: SteadyEconomy) -> SteadyState | None:
    """Where a formula took a number's place, the unknowns differ, so they are matched by name."""
    numbers = rest.inputs.replaced_by_formulas | rest.inputs.replaced_by_numbers
    try:
        with notes_only():
            levels = rest.inputs.economy_with(numbers).steady_state().to_dict() | numbers
    except SectoralError:
        return None
    present = zip(rest.model.variables, rest.steady.variables, strict=True)
    guess = np.array([levels.get(name, value) for name, value in present])
    return steady_solver(rest.model).from_afar(SteadyState(guess, rest.steady.parameters))


def on_the_dynamics(first: FirstOrder, periods_per_year: int) -> list[str]:
    horizon = math.ceil(_YEARS * periods_per_year)
    return [*unit_roots(first), *_often_broken(first, horizon), *_still_felt(first)]


def _still_felt(first: FirstOrder) -> Iterator[str]:
    """A shock of size zero is still credited with the part that others have in common with it."""
    sizes = first.model.sizes_of_shocks(first.steady.variables, first.steady.parameters)
    felt = zip(sizes.items(), abs(first.policy.impact).sum(axis=0), strict=True)
    if names := [name for (name, size), moves in felt if moves and not size]:
        yield Note(
            f"The shock {listing(names)} has a size of zero, but still moves the shocks that are "
            "correlated with it. To switch it off, set those correlations to 0 too.",
            "doubt",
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
    text = (
        f"The economy has {'a unit root' if count == 1 else f'{count} unit roots'}: shocks have "
        "permanent effects, and what they move for ever has no unconditional moments."
    )
    if pinned:
        text += f" A target pins the steady state of {listing(pinned)}."
    if _foreign_assets_drift(first):
        text += (
            " Foreign assets have a unit root, since nothing draws them back. To remove it, let "
            "their interest rate depend on them (premium), make them costly to hold "
            "(portfolio_cost, or a bank's funding_cost), or let households discount more as they "
            "consume more (impatience)."
        )
    yield Note(text, "doubt")


def _foreign_assets_drift(first: FirstOrder) -> bool:
    """Whether a windfall moves foreign assets for ever, and not just a shock with a unit root."""
    model, system = first.model, first.model.system
    ledgers = (system.ledger(), *system.regions.values())
    assets = [total(s.value for s in claims) for x in ledgers if (claims := claims_abroad(x))]
    if not assets:
        return False
    on_states = first.loadings(model.functions(assets))[0]
    lasting = on_states @ np.linalg.matrix_power(first.transition[first.states], _FOR_EVER)
    endogenous = [system.variables[j].owner not in (SHOCKS, PRICES) for j in first.states]
    return bool(abs(lasting[:, endogenous]).max(initial=0) > _LASTING * abs(on_states).max())


def _often_broken(first: FirstOrder, horizon: int) -> Iterator[str]:
    """One note on all the inequalities that often fail, with the most often failing first."""
    places: dict[str, list[str]] = {}
    for chance, bound, drifts in sorted(_chances(first, horizon), key=lambda row: -row[0]):
        failure, place = _failure_of(bound, first.model)
        when = f"cases, {horizon} periods ahead" if drifts else "periods"
        places.setdefault(failure, []).append(f"{place} in {chance:.0%} of {when}")
    if places:
        failures = "; ".join(f"{failure} ({listing(x, 4)})" for failure, x in places.items())
        yield Note(f"Under shocks of these sizes, {failures}. The solution ignores that.", "bound")


def _failure_of(bound: Bound, model: Model) -> tuple[str, str]:
    """What it means that a bound fails, and where. Constraints all share the same words."""
    for switch in model.switches:
        own_name = switch.name.removeprefix(bound.owner)
        if switch.margin.symbolic == bound.value.symbolic and own_name in bound.message:
            usual, other = ("binding", "slack") if switch.binds else ("slack", "broken")
            return f"a constraint that is solved as {usual} would be {other}", switch.name
    return bound.message, bound.owner


def _chances(first: FirstOrder, horizon: int) -> Iterator[tuple[float, Bound, bool]]:
    """Each bound that often fails under normal shocks: its chance, itself, and whether it drifts.

    One that drifts has no unconditional distribution, so its chance is that at the ``horizon``.
    """
    model, point = first.model, first.point
    if not model.shocks or not model.system.bounds:
        return
    smooth = np.isfinite(model.bounds.jacobian(point)).all(axis=1)
    usable = smooth & (model.bounds.values(point) > 0)
    bounds = [b for b, ok in zip(model.system.bounds, usable, strict=True) if ok and not b.required]
    if not bounds:
        return
    functions = model.functions(bound.value for bound in bounds)
    variances = covariances(first, functions, 0, leading=0).variances
    if (drifting := np.isnan(variances)).any():
        ahead = variances_by_shock(first, functions, horizon).sum(axis=1)
        variances = np.where(drifting, ahead, variances)
    for bound, mean, variance, drifts in zip(
        bounds, functions.values(point), variances, drifting, strict=True
    ):
        if variance > 0 and (chance := math.erfc(mean / math.sqrt(2 * variance)) / 2) >= OFTEN:
            yield chance, bound, drifts
