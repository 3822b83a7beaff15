"""The verbs of a sector that works in several regions, or looks across a border."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

from attrs import evolve

from equilibrium.algebra.expressions import Expression, Value, as_expression, ref
from equilibrium.declare.declaration import Declaration, Duty
from equilibrium.declare.markets import INFLATION
from equilibrium.declare.parts.fields import names_in
from equilibrium.declare.regions import borders
from equilibrium.declare.verbs.surroundings import Surroundings
from equilibrium.declare.verbs.trading import M, Place, Trader
from equilibrium.errors import unknown


class Resident(Trader):
    """A sector that is listed beside the regions has no markets or money. Its ``offices`` have.

    A formula means what it does in the region of whoever states it. To pass one from an office to
    another, use ``within`` or ``worth``.
    """

    @property
    def region(self) -> str:
        """Where it lives. That is "" beside the regions, and in an economy that has none."""
        return self._around.region

    @property
    def regions(self) -> tuple[str, ...]:
        """The names of all the economy's regions."""
        return tuple(self._around.regions)

    def offices(self, regions: str | Iterable[str] | None = None) -> list[Self]:
        """The sector as a resident of each region, with a budget there. By default, of them all.

        A sector that is not listed beside regions is its own only office.
        """
        if self.region or not self.regions:
            if regions is not None:
                raise self._error("names regions to work in, so list it beside the Regions")
            return [self]
        chosen = list(dict.fromkeys(self.regions if regions is None else names_in(regions)))
        if not chosen:
            raise self._error("is given no regions to work in")
        offices = []
        for region in chosen:
            around, name = self._there(region), f"{region}.{self.name}"
            office = Declaration(name, self._declared.foreign, region)
            offices.append(
                type(self)(self._declared.offices.setdefault(region, office), around, name)
            )
        return offices

    def head_office(self, region: str) -> Self:
        """The sector itself as a resident of one region. Its names and reports get no prefix."""
        self.offices(region)
        self._declared.region = region
        return type(self)(self._declared, self._there(region), self._prefix)

    def opens(self, market: M) -> M:
        """Add a market to the region, unless it has one of that name."""
        if self._around.find(market.name) is None:
            self._around.opened[market.name] = market
        return self.market(market.name, type(market))

    def takes_charge(self, place: Place, task: str, how: str) -> None:
        """Claim a ``task`` that only one sector can have in a market, as a central bank does.

        If two claim it, the economy is refused. The message puts ``how`` after the sector's name,
        so give a phrase such as "follows its own rule".
        """
        self._declared.duties.append(Duty(self.market(place).name, task, how))

    def within(self, region: str, value: Value) -> Expression:
        """A formula as it reads in a region: ``me.within("home", INFLATION)``."""
        if not self.regions and not region:
            return as_expression(value)
        return self._there(region).scope.formula(as_expression(value))

    def size(self, region: str) -> Expression:
        """A region's population."""
        return ref(f"{self._there(region).region}.size")

    def exchange_rate(self, region: str) -> Expression:
        """The price here of that region's unit of account."""
        return borders.exchange_rate(self._there(region).region, self._here)

    def depreciation(self, region: str) -> Expression:
        """The gross change in the price here of that region's money."""
        rate = self.exchange_rate(region)
        return rate / rate(-1) * self.within(self._here, INFLATION) / self.within(region, INFLATION)

    def worth(self, region: str, value: Value) -> Expression:
        """A value per head of that region and in its units, as one per head here and in these."""
        if region == self.region:
            return as_expression(value)
        return self.within(region, value) * borders.worth(region, self._here)

    @property
    def _here(self) -> str:
        if not self.region:
            raise self._error("needs an exchange rate, but has no money, since it is in no Region")
        return self.region

    def _there(self, region: str) -> Surroundings:
        if region not in self._around.regions:
            raise unknown(f"region in {self.name}:", region, self.regions)
        return evolve(self._around.regions[region], derived=self._around.derived)
