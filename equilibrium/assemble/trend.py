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
                "it is taken not to. If it does, multiply it by GROWTH yourself.",
                "doubt",
                "trend",
            )
        if detrended := [name for name in observables if self.leaves_out(name)]:
            yield Note(
                f"The observable {listing(detrended)} is net of the trend, which shocks move, but "
                "data are not. Estimates of those shocks will be wrong. Observe true growth, as "
                "log_change(name, trend=True), with deviation() around it for demeaned data.",
                "doubt",
                "trend",
            )

    def leaves_out(self, name: str) -> bool:
        """Whether a report or an observable depends on where the moving trend is drawn.

        One of true quantities does not: it is the same under any other path of the trend, if each
        detrended quantity is rescaled to match. That is tried at arbitrary numbers.
        """
        if not self.moving.any():
            return False
        formula = self._written_out(ref(name))
        rate_names = [rate.atoms()[0].name if rate.atoms() else "" for rate in self.rates]
        drivers = {x.name: x.formula for x in declared_in(self._graph).derived}
        if names_used([formula]) & names_used(drivers[x] for x in rate_names if x in drivers):
            return False  # it adds the trend's own shocks, in a way that cannot be followed here
        order = sorted({a.name for a in formula.atoms()})

        def level(date: int) -> Powers:
            return 1 + self.moving * (2 + np.sin(date + np.arange(len(self.rates)))) / 50

        def value(a: Atom, redrawn: bool) -> Symbolic:
            number = 1.5 + np.sin(1 + order.index(a.name)) / 4
            if redrawn and a.kind in ("dated", "given"):
                if a.name in rate_names:
                    number *= (level(a.date) / level(a.date - 1))[rate_names.index(a.name)]
                elif (powers := self.powers(a.name)) is not None:
                    number /= np.prod(level(a.date) ** powers)
            return symengine.RealDouble(float(number))

        if not any(self.carries_moving(a.name) for a in formula.atoms()):
            return False
        before = complex(formula.rewrite(lambda a: value(a, False)).symbolic.n())
        after = complex(formula.rewrite(lambda a: value(a, True)).symbolic.n())
        return abs(after - before) > 1e-9 * max(abs(before), 1)

    def carries_moving(self, name: str) -> bool:
        powers = self.powers(name)
        return powers is not None and bool(powers[self.moving].any())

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
        sectors, evidence = declarations_of(self._graph, "sector"), list(self._of_markets())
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
