"""Which names carry the trend.

Every quantity is written net of the trend, and nobody says which ones were divided by it. That is
worked out as physical dimensions are. Markets say whether their price or their quantity grows,
every payment grows with the economy, rates and ratios do not grow, and the terms of a sum grow
alike.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import networkx as nx
import numpy as np
import symengine
from numpy.typing import NDArray

from equilibrium.algebra.expressions import (
    Atom,
    Expression,
    Symbolic,
    as_expression,
    map_expectations,
    ref,
)
from equilibrium.assemble.block import Block
from equilibrium.assemble.dimensions import Dimensions, Powers
from equilibrium.assemble.equations.optimality import first_order_conditions
from equilibrium.assemble.graph import declarations_of, declared_in, stated_in
from equilibrium.assemble.names import Names, names_used
from equilibrium.assemble.zones import trend_level
from equilibrium.declare.markets import GROWTH, INFLATION, REAL_GDP, Labour, Property
from equilibrium.declare.regions.borders import unit_price
from equilibrium.declare.statements import TREND_OF, Report
from equilibrium.errors import listing
from equilibrium.notes import Note


class Trends:
    """``rates`` are the gross growth rates of the trends that ``Powers`` are of.

    Nothing is worked out until it is asked for, which it never is in most economies.
    """

    def __init__(self, graph: nx.Graph, names: Names, added: Block) -> None:
        self._graph, self._names, self._added = graph, names, added
        self._zones = declared_in(graph).zones
        self.rates = [as_expression(x) for zone in self._zones for x in zone.trend or (1, 1)]
        self._unknown = set[str]()

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def powers(self, name: str) -> Powers | None:
        """``None`` if nothing tells."""
        powers = self._dimensions.of(ref(name).symbolic)
        return None if powers is None else powers.round(9)

    def growth_of(self, name: str) -> Expression:
        """The gross growth of the trend that a name carries."""
        growth = as_expression(1)
        if all(zone.trend is None for zone in self._zones):
            return growth
        if (powers := self.powers(name)) is None:
            self._unknown.add(name)
            return growth
        for rate, power in zip(self.rates, powers.tolist(), strict=True):
            growth *= rate**power
        return growth

    @cached_property
    def moving(self) -> NDArray[np.bool_]:
        """For each of ``rates``, whether it changes over time."""
        return np.array([bool(names_used([self._names.resolve(rate)])) for rate in self.rates])

    def doubts(self, observables: Sequence[str]) -> Iterator[str]:
        if self._unknown:
            yield Note(
                f"Nothing tells whether {listing(sorted(self._unknown))} grows with the trend, so "
                "it is taken not to. Say so where it is declared, as in me.variable(trend=True).",
                "doubt",
                "trend",
            )
        if detrended := [
            name for name in observables if self.moving.any() and self.leaves_out(name)
        ]:
            yield Note(
                f"The observable {listing(detrended)} is net of the trend, which shocks move, but "
                "data are not. Estimates of those shocks will be wrong. Observe true growth, as "
                "log_change(name, trend=True), with deviation() around it for demeaned data.",
                "doubt",
                "trend",
            )

    def leaves_out(self, name: str, powers: Powers | float = 0) -> bool:
        """Whether a model's report or observable is not a true quantity over today's trend.

        One that is, with these ``powers``, stays the same if the trend is drawn along another path
        and all that was divided by it is rescaled to match. That is tried at arbitrary numbers.
        """
        formula, moved = self._written_out(ref(name)), self.moving if self.moving.any() else True
        rates = {a.name: place for place, rate in enumerate(self.rates) for a in rate.atoms()}
        order = sorted({a.name for a in formula.atoms()})

        def level(date: int) -> Powers:
            return 1 + moved * (2 + np.sin(date + np.arange(len(self.rates)))) / 50

        def factor(a: Atom) -> float:
            if a.kind.startswith("steady"):
                return 1
            if a.name in rates:
                return (level(a.date) / level(a.date - 1))[rates[a.name]]
            own = self.powers(a.name) if a.name in self else None
            return 1 if own is None else 1 / np.prod(level(a.date) ** own)

        def value(redrawn: bool) -> complex:
            def number(a: Atom) -> Symbolic:
                arbitrary = 1.5 + np.sin(1 + order.index(a.name)) / 4
                return symengine.RealDouble(float(arbitrary * (factor(a) if redrawn else 1)))

            return complex(formula.rewrite(number).symbolic.n())

        drivers = (x.formula for x in declared_in(self._graph).derived if x.name in rates)
        if names_used([formula]) & (names_used(drivers) - rates.keys()):
            return False  # it adds the trend's own shocks, in a way that cannot be followed here
        if all(factor(a) == 1 for a in formula.atoms() if a.name not in rates):
            return False  # nothing in it was divided by the trend
        return not np.isclose(value(True) * np.prod(level(0) ** powers), value(False), 1e-9, 1e-9)

    def _written_out(self, formula: Expression) -> Expression:
        """With the model's own reports and observables, and all growth rates, in full."""
        declared = declared_in(self._graph)
        own = {x.name for x in (*declared.reports, *declared.observables) if isinstance(x, Report)}
        own |= {zone.named(GROWTH) for zone in self._zones}

        def meaning(a: Atom) -> Symbolic | None:
            if a.kind in ("dated", "given") and (a.name in own or a.name.endswith(TREND_OF)):
                return self._written_out(self._names.meaning(a.name))(a.date).symbolic
            return None

        certain = map_expectations(formula.symbolic, lambda inside, _: inside)
        return Expression(certain).rewrite(meaning)

    @cached_property
    def _dimensions(self) -> Dimensions:
        """The surest evidence comes first, and what contradicts it later is passed over."""
        dimensions = Dimensions(self._names, len(self.rates))
        sectors = declarations_of(self._graph, "sector")
        evidence: list[tuple[Expression, Powers | None]] = [
            (ref(x.name), x.trend * self._of_zone(sector.region).sum(axis=0))
            for sector in sectors
            for x in sector.variables
            if x.trend is not None
        ]
        evidence += self._of_markets()
        flat = (x for x in self._names.variables.values() if x.unit not in ("percent", "level"))
        evidence += [(ref(x.name), dimensions.none) for x in flat]
        evidence += [(ref(x.name), dimensions.none) for x in declared_in(self._graph).derived]
        dimensions.learn(evidence)
        dimensions.insist(evidence)
        for sector in sectors:
            amounts = (*(x.value for x in sector.stocks), *(x.amount for x in sector.entries))
            evidence += [(amount, self._of_zone(sector.region).sum(axis=0)) for amount in amounts]
        dimensions.learn(evidence)
        for conditions in self._conditions():
            evidence += [(condition.residual, None) for condition in conditions]
            dimensions.learn(evidence)
        return dimensions

    def _conditions(self) -> Iterator[list]:
        sectors = declarations_of(self._graph, "sector")
        owners = (*declarations_of(self._graph, "market"), *sectors, self._added)
        yield [condition for owner in owners for condition in owner.conditions]
        stated = {c.name: c for sector in sectors for c in sector.conditions}
        yield [c for sector in sectors for c in first_order_conditions(sector, stated)]

    def _of_zone(self, name: str) -> Powers:
        """The powers of its productivity alone, and of its population alone."""
        place = 2 * [zone.name for zone in self._zones].index(name) if name else 0
        return np.eye(len(self.rates))[place : place + 2]

    def _of_markets(self) -> Iterator[tuple[Expression, Powers | None]]:
        for zone in self._zones:
            first = next(other for other in self._zones if other.twin == zone.twin)
            own, theirs = (self._of_zone(x.name).sum(axis=0) for x in (zone, first))
            yield trend_level(zone, first), theirs - own
            yield ref(zone.named(REAL_GDP)), own
            yield from ((ref(zone.named(INFLATION)), 0 * own), (unit_price(zone.name), 0 * own))
        markets = declarations_of(self._graph, "market")
        # Labour first: where output is simply hours, their trend is still that of hours.
        for market in sorted(markets, key=lambda x: not isinstance(x.market, Labour)):
            productivity, population = self._of_zone(market.region)
            price = 0 * productivity
            if isinstance(market.market, Labour):
                price = productivity
            elif isinstance(market.market, Property):
                price = productivity + population
            yield market.price, price
            quantity = productivity + population - price
            yield from ((ref(f"{market.name}.{x}"), quantity) for x in ("volume", "net_demand"))
            for _, part in stated_in(self._graph, market.name, "participations"):
                if part.role in ("supplies", "demands"):
                    yield part.quantity, quantity
