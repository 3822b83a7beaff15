"""Let every sector and market declare itself. Assembly reads the result, and nothing else."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import field, frozen

from equilibrium.declare.agent import Agent
from equilibrium.declare.composition import Composition, contents
from equilibrium.declare.declaration import Declaration, Surroundings
from equilibrium.declare.expressions import Expression, as_expression
from equilibrium.declare.fields import ParameterInfo, Range
from equilibrium.declare.markets import Credit, Goods, Link, Market
from equilibrium.declare.parameters import Derived, Parameter, distinct
from equilibrium.declare.sector import Sector
from equilibrium.declare.shocks import Shock
from equilibrium.declare.statements import Condition, Override, Report, Target, Variable
from equilibrium.errors import AssemblyError, InputError


@frozen
class Venue:
    """What a market declares. ``family`` is the engine's class that it derives from."""

    name: str
    kind: str
    family: type[Market]
    price: Expression
    variables: Sequence[Variable]
    conditions: Sequence[Condition]
    outside_supply: Expression | None


class Derivation(NamedTuple):
    """A parameter that is a formula, and the shocks that it brings."""

    name: str
    owner: str
    formula: Expression
    info: ParameterInfo
    shocks: Sequence[Shock]


@frozen(kw_only=True)
class Charter:
    """All that decides an economy's equations. Equal charters share their compiled code.

    It holds no class of the user's and no value: ``values`` is carried along, but not compared.
    """

    sectors: Sequence[Declaration]
    markets: Sequence[Venue]
    ranges: Sequence[tuple[str, Range]]
    paths: Mapping[str, str]  # each parameter's name, by its name and by its field
    derived: Sequence[Derivation]
    levying: frozenset[str]  # the sectors that may levy taxes
    growth: Expression | None
    observables: Sequence[Report]
    reports: Sequence[Report | str]
    targets: Sequence[Target]
    overrides: Sequence[Override]
    held: frozenset[str]
    headline: Sequence[str]
    numeraire: str | None
    dropped: str | None
    values: Mapping[str, Parameter] = field(eq=False)

    @property
    def outline(self) -> tuple[tuple[str, int], ...]:
        """Equal for equal charters, and cheap to look up."""
        return tuple((sector.sector, len(sector.variables)) for sector in self.sectors)

    def same_as(self, other: Charter) -> bool:
        try:
            return self == other
        except InputError:  # formulas in parameters alone refuse to say that they differ
            return False

    @property
    def sectors_targets(self) -> list[Target]:
        return [target for sector in self.sectors for target in sector.targets]


def declare(composition: Composition) -> Charter:
    """Run each ``declare`` now. It may read anything, so no earlier run can stand in for it."""
    found = contents(composition)
    _require_distinct(
        [*(root.name for root in (*found.sectors, *found.markets)), "prices", "trend"]
    )
    fields = found.parameters
    values = distinct(fields)
    markets = {market.name: market.twin for market in found.markets}
    administered = (name for sector in found.sectors for name, _, sets in sector.markets if sets)
    derived, sectors = found.derived, []
    levying = [s.twin for s in found.sectors if type(s.twin).tax_wedges is not Sector.tax_wedges]
    wedges = {name: [w for s in levying for w in s.tax_wedges(m)] for name, m in markets.items()}
    around = Surroundings(markets, frozenset(administered), wedges, derived.keys())
    for sector in found.sectors:
        sectors.append(Declaration(sector.name, sector.twin.foreign))
        sector.twin.declare(Agent(sectors[-1], around, sector.name))
    measured = (series.twin for series in found.observables)
    return Charter(
        sectors=sectors,
        markets=list(map(_venue, markets.values())),
        ranges=[(name, p.info.range) for name, p in values.items()],
        paths={key: p.name for p in fields for key in (p.path, p.name)},
        derived=[_derivation(field, around) for field in derived.values()],
        levying=frozenset(sector.name for sector in levying),
        growth=found.trend and found.trend.twin.productivity * found.trend.twin.population,
        observables=[
            Report(o.name, o.formula if o.constant is None else o.constant + o.formula, "level")
            for o in measured
        ],
        reports=composition.reports,
        targets=composition.targets,
        overrides=composition.overrides,
        held=frozenset(composition.held),
        headline=composition.headline,
        numeraire=composition.numeraire,
        dropped=composition.dropped,
        values=values,
    )


def _derivation(field: Derived, around: Surroundings) -> Derivation:
    assert field.formula is not None
    scratch = Declaration(field.owner)
    formula = Agent(scratch, around, field.owner).evaluates(field.formula)
    return Derivation(field.name, field.owner, formula, field.info, scratch.shocks)


def _venue(market: Market) -> Venue:
    family = next(kind for kind in (Link, Goods, Credit, Market) if isinstance(market, kind))
    supply = market.outside_supply
    return Venue(
        market.name,
        type(market).__name__,
        family,
        market.price,
        market.variables(),
        market.conditions(),
        None if supply is None else as_expression(supply),
    )


def _require_distinct(names: list[str]) -> None:
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise AssemblyError(
            f"The name {twice[0]!r} is taken twice among the sectors and markets ('prices' and "
            "'trend' are reserved). Give each its own name.",
            sector=twice[0],
        )
