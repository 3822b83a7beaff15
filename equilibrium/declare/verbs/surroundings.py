"""What a sector may know of the economy while it declares: the markets, not who is in them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from attrs import Factory, define

from equilibrium.declare.markets import Market, Wedge
from equilibrium.declare.regions.borders import seen_from
from equilibrium.declare.regions.scope import Scope, scope


@define(eq=False)
class Surroundings:
    """One region, an economy that has none, or the place beside the regions, which has no markets.

    Attributes
    ----------
    markets
        By their names in the region.
    administered
        The markets whose price some sector sets.
    levying, regulating
        The sectors that may levy taxes, and those that make rules for others.
    derived
        The parameters that are formulas.
    regions
        All of the economy's, by name.
    opened
        The markets that sectors open while they declare. They are found by name only.
    alone
        For each sector and market that ``alone_in`` was asked about, the answer.
    """

    markets: Mapping[str, Market]
    administered: frozenset[str] = frozenset()
    levying: Sequence[Any] = ()
    regulating: Sequence[Any] = ()
    derived: Collection[str] = ()
    scope: Scope = scope()
    regions: Mapping[str, Surroundings] = Factory(dict)
    opened: dict[str, Market] = Factory(dict)
    alone: dict[tuple[str, str], bool] = Factory(dict)

    @property
    def region(self) -> str:
        return self.scope.prefix

    def find(self, name: str) -> Market | None:
        """One of the region's markets, or another region's by its full name."""
        if not isinstance(name, str):
            return None
        if (market := self.markets.get(name) or self.opened.get(name)) is not None:
            return market
        region, _, rest = name.partition(".")
        if not self.region or region not in self.regions or "." in rest:
            return None
        there = self.regions[region]
        market = there.find(rest)
        if market is None or region == self.region:
            return market
        return seen_from(self.region, market, there.scope)

    def is_administered(self, market: Market) -> bool:
        region, _, name = market.name.rpartition(".")
        return name in (self.regions[region] if region else self).administered

    def wedges(self, market: Market) -> list[Wedge]:
        """The taxes of this region, which fall on its own sectors wherever they trade."""
        return [wedge for sector in self.levying for wedge in sector.tax_wedges(market)]
