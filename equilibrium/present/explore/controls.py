"""The page's menus and sliders."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from markupsafe import Markup

from equilibrium.declare.composition import parameter_table, placed
from equilibrium.declare.parts.fields import Range
from equilibrium.present import tables
from equilibrium.present.report.page import details, join, tag
from equilibrium.present.style import label
from equilibrium.results.stages import SteadyEconomy

_STEPS = 1000  # about
_NARROW = 100  # a wider range says nothing of the values that are likely


def menu(title: str, key: str, options: Iterable[tuple[str, str]], chosen: str | None) -> Markup:
    """``options`` are values and their texts."""
    items = (
        tag("option", text, value=x, selected="" if x == chosen else None) for x, text in options
    )
    return tag("label", title, tag("select", *items, id=key), class_="menu")


def tick(title: str, checked: bool, **attributes: str) -> Markup:
    box = tag("input", type="checkbox", checked="" if checked else None, **attributes)
    return tag("label", box, title, class_="tick")


def of_economy(rest: SteadyEconomy, shock: str | None, names: Sequence[str]) -> Markup:
    """The shocks, the names and the parameters, which all change with the bank."""
    model, sectors = rest.model, placed(rest.economy)
    every = dict.fromkeys([*names, *model.reported])
    ticks = [tick(label(name), name in names, data_shows=name) for name in every]
    table, values = parameter_table(rest.economy), rest.parameters
    targets = {target.frees: f"solved for: {target}" for target in model.targets}
    groups = tables.grouped(rest.economy, model.shocks, (x for x in table if x in values))
    swappable = (group for group in groups if group in sectors and sectors[group].group)
    first = next(swappable, next(iter(groups), None))
    blocks = [
        menu("Shock", "shock", ((name, label(name)) for name in model.shocks), shock),
        details("Variables", ticks),
        tag("input", type="search", id="find", placeholder="Find a parameter", aria_label="Find"),
    ]
    for group in sorted(groups, key=lambda group: group != first):
        sliders = (
            _slider(x, values[x], model.ranges[x], [table[x].info.meaning, targets.get(x, "")])
            for x in groups[group]
        )
        blocks.append(details(label(group), sliders, shown=group == first))
    return join(blocks)


def _slider(name: str, value: float, allowed: Range, about: Sequence[str]) -> Markup:
    low, high, step = reach(value, allowed)
    ends = {"min": f"{low:.10g}", "max": f"{high:.10g}", "step": f"{step:.10g}"}
    return tag(
        "div",
        tag("span", name),
        tag("input", type="range", **ends, value=f"{value:.10g}", name=name, aria_label=name),
        tag("input", type="number", step="any", value=f"{value:.6g}", aria_label=f"{name}, typed"),
        tag("small", "; ".join(filter(None, about))),
        class_="slider",
        data_parameter=name,
    )


def reach(value: float, allowed: Range) -> tuple[float, float, float]:
    """A slider's ends and its step. It keeps inside the range, and near enough to be of use."""
    if allowed.high - allowed.low <= _NARROW:
        room = min(value - allowed.low, allowed.high - value) or math.inf
        span = min(10 * room, allowed.high - allowed.low)  # so a discount factor keeps near 1
        low, high = value - span, value + span
    else:
        span = abs(value) or 1.0
        if 0 < abs(value - 1) < 0.02:  # a gross rate, most likely
            span = 2 * abs(value - 1)
        low, high = value - (span if allowed.low > -math.inf else 2 * span), value + 2 * span
    low, high = max(low, allowed.low), min(high, allowed.high)
    step = 10.0 ** round(math.log10((high - low) / _STEPS))
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    first += float(f"{first * step:.10g}") not in allowed
    last -= float(f"{last * step:.10g}") not in allowed
    return first * step, last * step, step
