"""What each zone has of its own: inflation, a trend, a numeraire, real GDP, an exchange rate."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

import networkx as nx

from equilibrium.algebra.expressions import (
    Expression,
    as_expression,
    expected,
    log,
    ref,
    steady,
    total,
)
from equilibrium.assemble.block import Block
from equilibrium.assemble.graph import declared_in, is_traded, nodes
from equilibrium.assemble.names import meaning_of
from equilibrium.declare.declarations import MarketDeclaration, Zone
from equilibrium.declare.markets import (
    EXPECTED_INFLATION,
    GROWTH,
    INFLATION,
    INVESTMENT_GROWTH,
    Goods,
)
from equilibrium.declare.regions.borders import unit_price, weight
from equilibrium.declare.statements import Bound, Condition, Report, Variable
from equilibrium.errors import AssemblyError

PRICES = "prices"
"""The owner of inflation and of exchange rates."""

EVERYONE = ref("prices.total_weight")
"""The regions' weights together. It is an unknown, or the world's ledger would repeat the sum."""

_SAME_GROWTH = 1e-10


def trends(zones: Sequence[Zone]) -> Iterator[Report]:
    for zone in zones:
        yield Report(zone.named(INVESTMENT_GROWTH), zone.investment)
        if zone.trend is None:
            for name in ("productivity", "population", "growth"):
                yield Report(zone.own(f"trend.{name}"), 1)
        else:
            yield Report(zone.named(GROWTH), zone.trend[0] * zone.trend[1])


def worlds(zones: Sequence[Zone]) -> Mapping[str, list[Zone]]:
    """The economy's zones under "", and each twin's under its name."""
    twins = dict.fromkeys(zone.twin for zone in zones)
    return {twin: [zone for zone in zones if zone.twin == twin] for twin in twins}


def block(zones: Sequence[Zone], moving: Collection[str]) -> Block:
    """``moving`` are the owners of the formulas that move over time, trends among them."""
    added = Block([Variable(zone.named(INFLATION), PRICES) for zone in zones])
    added.definitions.extend(trends(zones))
    added.definitions.extend(Report(f"{z.numeraire}.price", 1) for z in zones if z.numeraire)
    for first, *others in (world for world in worlds(zones).values() if len(world) > 1):
        added.definitions.append(Report(_name(unit_price(first.name)), 1))
        added.definitions.append(Report(_name(weight(first.name)), size(first)))
        for zone in others:
            added.variables.append(Variable(_name(unit_price(zone.name)), PRICES))
            drifts = any(z.own("trend") in moving for z in (first, zone))
            level = _relative_trend(zone, first, added) if drifts else 1
            added.definitions.append(Report(_name(weight(zone.name)), size(zone) * level))
            if zone.trend or first.trend:
                added.bounds.append(_grows_alike(zone, first))
        if not first.twin:
            name, weights = _name(EVERYONE), (weight(zone.name) for zone in (first, *others))
            added.variables.append(Variable(name, PRICES))
            added.conditions.append(Condition(name, PRICES, EVERYONE, total(weights)))
    return added


def size(zone: Zone) -> Expression:
    return ref(f"{zone.name.removeprefix(f'{zone.twin}.')}.size")


def _name(value: Expression) -> str:
    return value.atoms()[0].name


def trend_level(zone: Zone, first: Zone) -> Expression:
    """The level of a region's trend over that of the first. It exists where either one moves."""
    return ref(zone.own(f"trend.level_beside_{first.name.rpartition('.')[2]}"))


def _relative_trend(zone: Zone, first: Zone, added: Block) -> Expression:
    """A shock to one region's growth changes its weight in the world for ever."""
    name = _name(trend_level(zone, first))
    level, faster = ref(name), ref(zone.named(GROWTH)) / ref(first.named(GROWTH))
    added.variables.append(Variable(name, PRICES))
    added.conditions.append(Condition(name, PRICES, level, level(-1) * faster, log(level)))
    return level


def _grows_alike(zone: Zone, first: Zone) -> Bound:
    gap = steady(ref(zone.named(GROWTH)) - ref(first.named(GROWTH)))
    message = (
        f"its trend grows at another rate than that of {first.name}, so one would come to dwarf "
        "the other. Give all regions the same steady growth, and a spurt as a shock to it"
    )
    return Bound(zone.name, as_expression(_SAME_GROWTH**2) - gap**2, message, required=True)


def priced_markets(graph: nx.Graph) -> list[MarketDeclaration]:
    """The markets whose price is an unknown: all that are traded, but the numeraires."""
    declarations = declared_in(graph)
    traded = [graph.nodes[m]["value"] for m in nodes(graph, "market") if is_traded(graph, m)]
    for zone in declarations.zones:
        goods = [m.name for m in traded if m.family is Goods and m.region == zone.name]
        if zone.numeraire is not None and zone.numeraire not in goods:
            others = ", ".join(name.removeprefix(zone.own("")) for name in goods)
            raise AssemblyError(
                f"Nobody trades in {zone.numeraire!r}, the numeraire. Add its producers and "
                f"buyers, or set numeraire= to one of: {others or '(no goods are traded)'}.",
                market=zone.numeraire,
            )
    numeraires = {zone.numeraire for zone in declarations.zones}
    return [market for market in traded if market.name not in numeraires]


def inflation_forecasts(
    zones: Sequence[Zone], without_inflation: set[str]
) -> Callable[[Expression], Expression]:
    """Fills in expected inflation, which by itself does not make inflation an unknown."""
    formulas = {}
    for zone in zones:
        inflation = zone.named(INFLATION)
        formula = (
            as_expression(1) if inflation in without_inflation else expected(ref(inflation)(+1))
        )
        formulas[zone.named(EXPECTED_INFLATION)] = formula
    return lambda x: x.rewrite(
        lambda a: meaning_of(a, formulas[a.name]) if a.name in formulas else None
    )
