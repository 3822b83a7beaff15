"""Where a linear solution misleads: unit roots, large responses, and inequalities that fail."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from equilibrium.algebra.expressions import total
from equilibrium.assemble.accounts.regions import claims_abroad
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.assemble.zones import PRICES
from equilibrium.compile.model import Model
from equilibrium.declare.statements import Bound
from equilibrium.errors import listing
from equilibrium.notes import Note
from equilibrium.results import rounding
from equilibrium.results.moments.covariances import covariances, variances_by_shock
from equilibrium.results.stages import SteadyEconomy
from equilibrium.results.units import NOTHING
from equilibrium.solve.first_order import FirstOrder

OFTEN = 0.05
"""The share of periods from which a failing inequality is noted."""

LARGE = 10
"""The response, in per cent, from which it is noted. A logarithm is then 5% off its tangent."""

_RESPONSE = 40  # periods of a response that are looked at
_FOR_EVER = 2**20  # periods
_LASTING = 1e-4  # the share of an effect that must remain for it to count as permanent
_YEARS = 10  # how far ahead to look where a unit root leaves no long run


def on_the_dynamics(first: FirstOrder, periods_per_year: int) -> list[str]:
    return [*unit_roots(first), *_often_broken(first, math.ceil(_YEARS * periods_per_year))]


def too_large(rest: SteadyEconomy, first: FirstOrder, sizes: Mapping[str, float]) -> Iterator[str]:
    """A note if shocks of these sizes move a headline quantity too far for a linear solution."""
    model = rest.model
    names = [
        name
        for name in rest.gathered.headline
        if name in model.reported
        and model.named[name].unit == "percent"
        and model.named[name].balance.is_zero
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
    large = []
    for (shock, size), paths in zip(sizes.items(), moves.swapaxes(0, 1), strict=True):
        period, k = np.unravel_index(abs(paths).round(6).argmax(), paths.shape)
        if abs(move := paths[period, k]) > LARGE:
            verb = "raises" if move > 0 else "lowers"
            large.append(f"{shock} ({size:g} s.d.) {verb} {names[k]} by {abs(move):.0f}%")
    if large:
        yield Note(
            f"Too large for a linear solution: the shock {listing(large, 4)}. Trust the direction "
            "and not the size. Use a smaller shock, or a nonlinear transition.",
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
