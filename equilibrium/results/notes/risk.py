"""Whether an economy has a second-order solution, and how far that can be trusted."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from equilibrium.compile.model import Model
from equilibrium.errors import InputError, listing
from equilibrium.notes import Note
from equilibrium.results.notes.notes import OFTEN
from equilibrium.results.units import ABSOLUTE, USUAL, display_units
from equilibrium.solve.second_order import SecondOrder, require_room

_LARGE = 1.0  # per cent, or points
# Standard deviations from a constraint, at which it switches in that share of periods.
_NEAR = round(NormalDist().inv_cdf(1 - OFTEN), 3)


def require_second_order(model: Model) -> None:
    """Refuse at once, before anything is solved."""
    require_risk(model, "second-order solution")
    require_room(len(model.variables), len(model.lagged), len(model.shocks))


def require_risk(model: Model, result: str) -> None:
    if fatal := [x for x in model.system.approximations if x.fatal]:
        sector, why = fatal[0].sector, fatal[0].why
        raise InputError(
            f"This economy has no {result}, because of {sector}: {why}. Use a transition, or "
            f"replace {sector} by a sector that maximises expected utility.",
            sector=sector,
        )


def doubts(second: SecondOrder, periods_per_year: int) -> Iterator[str]:
    """The reasons not to trust a second-order solution."""
    model = second.first.model
    texts = (*_approximate(model), *_large_shifts(second, periods_per_year), *_switching(second))
    return (Note(text, "doubt") for text in texts)


def _approximate(model: Model) -> Iterator[str]:
    sectors: dict[str, list[str]] = {}
    for approximation in model.system.approximations:
        sectors.setdefault(approximation.why, []).append(approximation.sector)
    for why, names in sectors.items():
        yield f"The conditions of {listing(names)} are exact only to first order: {why}."


def _large_shifts(second: SecondOrder, periods_per_year: int) -> Iterator[str]:
    """An expansion is sound while its second-order terms are small beside the first-order ones."""
    model, point = second.first.model, second.first.point
    names = model.reported or [x for x in model.variables if x in model.named]
    functions = model.quantities(names)
    factors, labels = display_units(model, names, functions.values(point), periods_per_year, USUAL)
    with np.errstate(invalid="ignore"):
        shown = second.expansion(functions)
        shifts = factors * np.fmax(abs(second.mean(shown)), abs(shown.risk) / 2)
        spreads = factors * second.spread(shown)
    # Where first order moves nothing, as with the dispersion of prices, there is no yardstick.
    large = np.flatnonzero((shifts > np.maximum(_LARGE, spreads)) & (spreads > _LARGE / 100))
    large = large[np.argsort(-shifts[large] / spreads[large])]
    moves = [
        f"{names[k]} by {shifts[k]:.3g} {labels[k]} (s.d. {spreads[k]:.3g})"
        for k in large
        if labels[k] not in (ABSOLUTE, "deviation")
    ]
    if moves:
        yield (
            "The second-order solution cannot be trusted, for risk alone moves some variables by "
            f"more than their standard deviations: {listing(moves, 3)}. Make the largest shocks "
            "smaller, and see whether your conclusion stays."
        )


def _switching(second: SecondOrder) -> Iterator[str]:
    model = second.first.model
    if not model.switches:
        return
    margins = second.expansion(model.margins)
    means = model.margins.values(second.first.point) + second.mean(margins)
    regimes = [
        f"{switch.name} {'binding' if switch.binds else 'slack'}"
        for switch, mean, spread in zip(model.switches, means, second.spread(margins), strict=True)
        if mean < _NEAR * spread
    ]
    if regimes:
        yield (
            f"Second order always keeps {listing(regimes)}, but under these shocks that would "
            "often be wrong. Means and welfare leave that out."
        )
