"""Whether an economy has a second-order solution, and how far that can be trusted."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from equilibrium.compile.model import Model
from equilibrium.errors import InputError, listing
from equilibrium.results.notes.notes import OFTEN
from equilibrium.results.units import ABSOLUTE, display_units
from equilibrium.solve.second_order import SecondOrder, require_room

_LARGE = 1.0  # per cent, or points
# Standard deviations from a constraint, at which it switches in that share of periods.
_NEAR = round(NormalDist().inv_cdf(1 - OFTEN), 3)


def require_second_order(model: Model) -> None:
    """Refuse at once, before anything is solved."""
    require_risk(model, "second-order solution")
    require_room(len(model.variables), len(model.lagged), len(model.shocks))


def require_risk(model: Model, result: str) -> None:
    for sector, why, *_ in (
        approximation for approximation in model.system.approximations if approximation.fatal
    ):
        raise InputError(
            f"This economy has no {result}, because of {sector}: {why}. Use a transition, or "
            f"replace {sector} by a sector that maximises expected utility.",
            sector=sector,
        )


def doubts(second: SecondOrder, periods_per_year: int) -> Iterator[str]:
    """An expansion is sound while its second-order terms are small beside the first-order ones."""
    model, point = second.first.model, second.first.point
    for sector, why, *_ in model.system.approximations:
        yield f"The conditions of {sector} are exact only to first order: {why}."
    names = model.reported or [x for x in model.variables if x in model.named]
    functions = model.quantities(names)
    factors, labels = display_units(
        model, names, functions.values(point), periods_per_year, "percent"
    )
    with np.errstate(invalid="ignore"):
        shown = second.expansion(functions)
        shifts = factors * np.fmax(abs(second.mean(shown)), abs(shown.risk) / 2)
        spreads = factors * second.spread(shown)
    # Where first order moves nothing, as with the dispersion of prices, there is no yardstick.
    large = np.flatnonzero((shifts > np.maximum(_LARGE, spreads)) & (spreads > _LARGE / 100))
    large = large[np.argsort(-shifts[large] / spreads[large])]
    found = [
        f"{names[k]} by {shifts[k]:.3g} {labels[k]} (s.d. {spreads[k]:.3g})"
        for k in large
        if labels[k] not in (ABSOLUTE, "deviation")
    ]
    if found:
        yield (
            "The second-order solution cannot be trusted, for risk alone moves some variables by "
            f"more than their standard deviations: {listing(found, 3)}. Make the largest shocks "
            "smaller, and see whether your conclusion stays."
        )
    if model.switches:
        at_rest = model.margins.values(point)
        margins = second.expansion(model.margins)
        spreads, means = second.spread(margins), at_rest + second.mean(margins)
        for switch, mean, spread in zip(model.switches, means, spreads, strict=True):
            if mean < _NEAR * spread:
                yield (
                    f"Second order takes {switch.name} to {'bind' if switch.binds else 'be slack'} "
                    "always, but under these shocks it often would not. Means and welfare leave "
                    "that out."
                )
