"""What a whole economy has declared. The market graph is made from this alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import field, frozen

from equilibrium.algebra.expressions import Expression, Value
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.markets import Market
from equilibrium.declare.parts.fields import ParameterInfo, Range
from equilibrium.declare.parts.parameters import Parameter
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.statements import Condition, Override, Report, Target, Variable
from equilibrium.errors import InputError


@frozen
class MarketDeclaration:
    """What a market declares. ``family`` is the engine's class that it derives from."""

    name: str
    kind: str
    family: type[Market]
    price: Expression
    variables: Sequence[Variable]
    conditions: Sequence[Condition]
    outside_supply: Expression | None
    market: Market = field(eq=False)  # for tables and drawings
    region: str = ""


class Zone(NamedTuple):
    """An area with one unit of account and one trend: a region, or an economy without regions.

    A ``twin`` has copies of the economy's zones. In the economy and in each twin, one zone names
    the equation that is ``dropped`` by Walras' law.
    """

    name: str
    numeraire: str | None
    trend: tuple[Expression, Expression] | None  # the growth of productivity and of population
    dropped: str | None
    twin: str = ""
    investment: Value = 1  # the growth of the capital that one good makes

    def own(self, name: str) -> str:
        return f"{self.name}.{name}" if self.name else name

    def named(self, common: Expression) -> str:
        """The name here of something that each zone has, such as ``INFLATION``."""
        return self.own(common.atoms()[0].name)


class Derivation(NamedTuple):
    """A parameter that is a formula, and the shocks that it brings."""

    name: str
    owner: str
    formula: Expression
    info: ParameterInfo
    shocks: Sequence[Shock]


@frozen(kw_only=True)
class Declarations:
    """All that decides an economy's equations. Equal declarations share their compiled code.

    It holds no class of the user's and no value: ``values`` is carried along, but not compared.
    """

    sectors: Sequence[Declaration]
    markets: Sequence[MarketDeclaration]
    zones: Sequence[Zone]
    ranges: Sequence[tuple[str, Range]]
    paths: Mapping[str, str]  # each parameter's name, by its name and by its field
    derived: Sequence[Derivation]
    aliases: Mapping[str, str]  # the name of each shared formula, by its field
    levying: frozenset[str]  # the sectors that may levy taxes
    observables: Sequence[Report]
    reports: Sequence[Report | str]
    leading: Sequence[str]  # the reports that are listed, other than by a region
    targets: Sequence[Target]
    regions_targets: Sequence[Target]  # of which those that hold are among ``targets``
    overrides: Sequence[Override]
    held: frozenset[str]
    headline: Sequence[str]
    notes: Sequence[str] = ()
    values: Mapping[str, Parameter] = field(eq=False)

    def same_as(self, other: Declarations) -> bool:
        if self._outline != other._outline:
            return False
        try:
            return self == other
        except InputError:  # formulas in parameters alone refuse to say that they differ
            return False

    @cached_property
    def _outline(self) -> tuple[tuple[str, int], ...]:
        """Equal for equal declarations, and quick to compare."""
        return tuple((sector.sector, len(sector.variables)) for sector in self.sectors)

    @property
    def sectors_targets(self) -> list[Target]:
        """The targets of sectors and regions. One is switched off if its parameter is ``held``."""
        return [*(t for sector in self.sectors for t in sector.targets), *self.regions_targets]

    @property
    def shocks_used(self) -> list[tuple[str, Shock]]:
        """Each shock with a sector or formula that uses it, once for each."""
        used = [(declared.sector, shock) for declared in self.sectors for shock in declared.shocks]
        return used + [(field.owner, shock) for field in self.derived for shock in field.shocks]

    @property
    def regions(self) -> list[str]:
        return [zone.name for zone in self.zones if zone.name and not zone.twin]

    @property
    def twins(self) -> list[str]:
        return list(dict.fromkeys(zone.twin for zone in self.zones if zone.twin))
