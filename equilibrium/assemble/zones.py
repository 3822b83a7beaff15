"""What each zone has of its own: inflation, a trend, a numeraire, real GDP, an exchange rate."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from equilibrium.algebra.expressions import Expression, as_expression, log, ref, total
from equilibrium.declare.declarations import Zone
from equilibrium.declare.markets import GROWTH, INFLATION, STEADY_GROWTH
from equilibrium.declare.regions.borders import unit_price, weight
from equilibrium.declare.statements import Bound, Condition, Report, Variable

PRICES = "prices"
"""The owner of inflation and of exchange rates."""

EVERYONE = ref("prices.total_weight")
"""The regions' weights together. It is an unknown, or the world's ledger would repeat the sum."""

_SAME_GROWTH = 1e-10


class Units(NamedTuple):
    variables: list[Variable]
    definitions: list[Report]
    conditions: list[Condition]
    bounds: list[Bound]


def trends(zones: Sequence[Zone]) -> Iterator[Report]:
    for zone in zones:
        if zone.growth is None:
            for name in ("productivity", "population", "growth"):
                yield Report(zone.own(f"trend.{name}"), 1)
        else:
            yield Report(zone.named(GROWTH), zone.growth)


def worlds(zones: Sequence[Zone]) -> Mapping[str, list[Zone]]:
    """The economy's zones under "", and each twin's under its name."""
    twins = dict.fromkeys(zone.twin for zone in zones)
    return {twin: [zone for zone in zones if zone.twin == twin] for twin in twins}


def units(zones: Sequence[Zone], moving: Collection[str]) -> Units:
    """``moving`` are the owners of the formulas that move over time, trends among them."""
    found = Units([Variable(zone.named(INFLATION), PRICES) for zone in zones], [], [], [])
    found.definitions.extend(Report(f"{z.numeraire}.price", 1) for z in zones if z.numeraire)
    for first, *others in (world for world in worlds(zones).values() if len(world) > 1):
        found.definitions.append(Report(_name(unit_price(first.name)), 1))
        found.definitions.append(Report(_name(weight(first.name)), size(first)))
        for zone in others:
            found.variables.append(Variable(_name(unit_price(zone.name)), PRICES))
            drifts = any(z.own("trend") in moving for z in (first, zone))
            level = _relative_trend(zone, first, found) if drifts else 1
            found.definitions.append(Report(_name(weight(zone.name)), size(zone) * level))
            if zone.growth is not None or first.growth is not None:
                found.bounds.append(_grows_alike(zone, first))
        if not first.twin:
            name, weights = _name(EVERYONE), (weight(zone.name) for zone in (first, *others))
            found.variables.append(Variable(name, PRICES))
            found.conditions.append(Condition(name, PRICES, EVERYONE, total(weights)))
    return found


def size(zone: Zone) -> Expression:
    return ref(f"{zone.name.removeprefix(f'{zone.twin}.')}.size")


def _name(value: Expression) -> str:
    return value.atoms()[0].name


def _relative_trend(zone: Zone, first: Zone, found: Units) -> Expression:
    """A shock to one region's growth changes its weight in the world for ever."""
    name = zone.own(f"trend.level_beside_{first.name.rpartition('.')[2]}")
    level, faster = ref(name), ref(zone.named(GROWTH)) / ref(first.named(GROWTH))
    found.variables.append(Variable(name, PRICES))
    found.conditions.append(Condition(name, PRICES, level, level(-1) * faster, log(level)))
    return level


def _grows_alike(zone: Zone, first: Zone) -> Bound:
    gap = ref(zone.named(STEADY_GROWTH)) - ref(first.named(STEADY_GROWTH))
    message = (
        f"its trend grows at another rate than that of {first.name}, so one would come to dwarf "
        "the other. Give all regions the same steady growth, and a spurt as a shock to it"
    )
    return Bound(zone.name, as_expression(_SAME_GROWTH**2) - gap**2, message, required=True)
