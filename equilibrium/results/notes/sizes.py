"""Notes on responses and paths that are too large to be believed."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.declare.statements import A_YEAR
from equilibrium.errors import listing
from equilibrium.notes import Note
from equilibrium.results import rounding
from equilibrium.results.stages import SteadyEconomy
from equilibrium.results.units import ABSOLUTE, NOTHING, PER_CENT, USUAL, display_units
from equilibrium.solve.first_order import FirstOrder
from equilibrium.solve.steady.state import SteadyState

LARGE = 10
"""The move that is noted, in per cent or points a year. A logarithm is then 5% off its tangent."""

_RESPONSE = 40  # periods of a response that are looked at


def too_large(rest: SteadyEconomy, first: FirstOrder, sizes: Mapping[str, float]) -> Iterator[str]:
    """A note if shocks of these sizes move a headline quantity too far for a linear solution."""
    model, names = rest.model, _headline(rest, ("percent",))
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


def extreme(
    rest: SteadyEconomy, origin: SteadyState, points: Array, chosen: Collection[str] = ()
) -> Iterator[str]:
    """A note if a nonlinear path goes far beyond where it starts and where it ends.

    A move straight to a new steady state is what the user asked for, and so is a ``chosen`` path.
    But the first name of the headline, as a rule output, is measured from the start alone.
    """
    model = rest.model
    # Besides the headline: inflation, spreads and rates of default, which are seldom volatile.
    others = (name for name in model.reported if model.named[name].unit == "annualised")
    watched = dict.fromkeys([*_headline(rest, ("percent", *A_YEAR)), *others])
    if not (names := [name for name in watched if name not in chosen]):
        return
    functions = model.quantities(names)
    start, path = rounding.levels(model, origin, functions), functions.values(points)
    factors, units = display_units(model, names, start, rest.economy.periods_per_year, USUAL)
    moves = np.nan_to_num(factors * (path - start), posinf=0, neginf=0)
    leading = [name.rpartition(".")[2] for name in rest.gathered.headline[:1]]  # in any region
    ends = np.where([name.rpartition(".")[2] in leading for name in names], 0, moves[-1])
    beyond = abs(moves - np.clip(moves, np.minimum(ends, 0), np.maximum(ends, 0)))
    large = []
    for k, period in enumerate(beyond.round(6).argmax(axis=0)):
        if beyond[period, k] > LARGE and units[k] != ABSOLUTE:
            verb = "rises" if moves[period, k] > 0 else "falls"
            unit = "%" if units[k] == PER_CENT else f" {units[k]}"
            large.append(f"{names[k]} {verb} by {abs(moves[period, k]):.0f}{unit}")
    if large:
        yield (
            f"The path is extreme: {listing(large, 4)}. It solves the equations, but few models "
            "are right so far from ordinary times. Check its size against the evidence, or make "
            "the change smaller or slower."
        )


def _headline(rest: SteadyEconomy, units: Collection[str]) -> list[str]:
    """The headline's names in these units, but for balances, which may rest near zero."""
    model = rest.model
    shown = (model.named[name] for name in rest.gathered.headline if name in model.reported)
    return [x.name for x in shown if x.unit in units and x.balance.is_zero]
