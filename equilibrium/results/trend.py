"""Put a moving trend back into results, or say that they are net of it.

With the trend put back, a quantity is measured from the path on which it would have grown steadily.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.errors import listing, warn
from equilibrium.notes import Note
from equilibrium.solve.steady.state import SteadyState

_STILL = 1e-12  # a change in a trend's growth rate


def powers(model: Model, names: Sequence[str]) -> Array:
    """The power of each trend in each name. A row is zero where it cannot be put back."""
    table = np.zeros((len(names), len(model.system.trend_rates)))
    for row, name in zip(table, names, strict=True):
        # An observable is in the units of the data, whatever its formula leaves out.
        if name in model.trends and name not in model.observables and not _stays_net(model, name):
            row[:] = 0 if (own := model.trends.powers(name)) is None else own
    return table


def slopes(model: Model, names: Sequence[str], point: Array) -> Array:
    """What one unit more of each trend's growth, in one period, adds to each name for ever."""
    if not is_moving(model):
        return np.zeros((len(names), len(model.system.trend_rates)))
    levels = model.quantities(names).values(point)
    return levels[:, None] * powers(model, names) / model.trend_rates.values(point)


def is_moving(model: Model) -> bool:
    """Whether anything but a change of parameters can move a trend."""
    return bool(model.trend_rates.rows.size)


def moving_rates(model: Model) -> dict[str, int]:
    """The names of the growth rates that can move, each with its place in ``trend_rates``."""
    places = np.unique(model.trend_rates.rows).tolist()
    return {model.trends.rates[place].atoms()[0].name: place for place in places}


def put_back(deviations: Array, levels: Array, exponents: Array, growth: Array) -> Array:
    """``deviations`` from the steady ``levels``, with the trends' ``growth`` cumulated in them.

    ``growth`` is gross, and relative to steady growth. Time is the last axis but one.
    """
    return (levels + deviations) * np.exp(np.log(growth).cumsum(axis=-2) @ exponents.T) - levels


def described(
    model: Model, names: Sequence[str], moved: Array, trend: bool | None
) -> tuple[str, ...]:
    """What a table of these names must say, where the trends were ``moved`` by these amounts.

    That is a warning too, unless the caller said whether it wants the ``trend``.
    """
    moving = np.nan_to_num(abs(moved)).reshape(-1, moved.shape[-1]).max(axis=0, initial=0) > _STILL
    if not moving.any():
        return ()
    rows = powers(model, names)[:, moving]
    growing = [name for name, row in zip(names, rows, strict=True) if row.any()]
    stuck = [name for name in names if name not in model.observables and _stays_net(model, name)]
    done, doubts = [], []
    if trend and growing:
        done.append(Note(f"The trend is put back in {listing(growing)}.", "detail", "trend"))
    if trend and stuck:
        doubts.append(f"The trend cannot be put back in {listing(stuck)}, which may be net of it.")
    if not trend and (growing or stuck):
        doubts.append(
            f"The trend moves here, and is left out of {listing([*growing, *stuck], 6)}: a fall "
            "may only be a lag behind it. To put it back, give trend=True, or --trend."
        )
    warn(() if trend is False else doubts)
    return (*(Note(doubt, "doubt", "trend") for doubt in doubts), *done)


def _stays_net(model: Model, name: str) -> bool:
    """Whether nothing tells a name's trend, or it is a lag, a change or a gap of what has one."""
    if name not in model.trends:  # a planner's multiplier, or a carrier of a lead or a lag
        return False
    if (own := model.trends.powers(name)) is None:
        return model.named[name].unit in ("percent", "level")
    return model.trends.leaves_out(name, own)


def on_the_solution(model: Model) -> list[str]:
    if not is_moving(model):
        return []
    text = (
        "Shocks move the trend. Charts of responses have it put back. Other results are net of it "
        "unless they say otherwise: irf, moments and the like take trend=True, or --trend."
    )
    return [Note(text, "doubt", "trend")]


def on_a_path(model: Model, origin: SteadyState, points: Array) -> list[str]:
    steady = model.trend_rates.values(model.point(origin.variables, origin.parameters))
    if np.allclose(model.trend_rates.values(points), steady, rtol=0, atol=_STILL):
        return []
    text = (
        "The trend moves on this path, and what grows with it is net of it unless a table says "
        "otherwise. To put it back, give changes_in trend=True, or --trend."
    )
    return [Note(text, "doubt", "trend")]


def restarted() -> tuple[str, ...]:
    """For a path that sets out from the end of a history. This warns, too."""
    text = (
        "The trend is counted from the start of this path. A history and its forecast count it "
        "from the start of the data, so their levels differ from these by what it gained there."
    )
    warn([text])
    return (Note(text, "doubt", "trend"),)
