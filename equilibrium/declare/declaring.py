"""Let every sector and market declare itself, region by region."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from attrs import evolve, fields

from equilibrium.algebra.expressions import as_expression, ref, without_garbage_collection
from equilibrium.declare import twins
from equilibrium.declare.composition import (
    Composition,
    Contents,
    contents,
    regions_of,
    scope_of,
    twins_of,
)
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.declarations import Declarations, Derivation, MarketDeclaration, Zone
from equilibrium.declare.equation_list import EquationList
from equilibrium.declare.gathering import gathered
from equilibrium.declare.markets import Credit, Goods, Link, Market, Trend
from equilibrium.declare.parts.parameters import Derived, Inventory, distinct, inventory, shocks_in
from equilibrium.declare.region import Region
from equilibrium.declare.regions import renaming
from equilibrium.declare.regions.scope import Scope, names_of_shocks, scope
from equilibrium.declare.rerouting import rerouted, sells_in
from equilibrium.declare.sector import Sector, markets_of
from equilibrium.declare.statements import Report
from equilibrium.declare.verbs.agent import Agent
from equilibrium.declare.verbs.surroundings import Surroundings
from equilibrium.errors import AssemblyError

_RESERVED = ("prices", "trend")
_PER_HEAD = "trend.output_per_head"


class _Place(NamedTuple):
    """A region, or the whole of an economy that has none."""

    economy: Composition
    contents: Contents
    around: Surroundings


@without_garbage_collection()
def declare(composition: Composition) -> Declarations:
    """Call each sector's ``declare`` method, with symbols in place of its parameters.

    This is never cached, since that method may read anything, such as a global in a notebook.
    """
    declarations = _declare(composition)
    for twin in twins_of(composition):
        declarations = twins.with_twin(declarations, composition, twin, _declare)
    return declarations


def _declare(composition: Composition) -> Declarations:
    """Without twins. An economy without regions is one place, and has nothing ``beside`` it."""
    listed, whole, regions = contents(composition), gathered(composition), regions_of(composition)
    beside = [s for s in listed.sectors if regions and not isinstance(s.root, Region)]
    places = _regions(composition, beside) if regions else [_place(composition, listed, scope())]
    sectors = _everyone(places, beside)
    if _found_alone(places, sectors):
        sectors = _everyone(places, beside)
    derived = [x for place in places for x in _derivations(place.contents.derived, place.around)]
    derived += [x for place in places for x in _growth_per_head(place)]
    if regions:
        roots = (*beside, *listed.observables, *map(inventory, regions))
        own = [field for root in roots for field in root.derived]
        derived += _derivations(own, Surroundings({}))
    markets = [market for place in places for market in _declared_markets(place.around)]
    _require_one_in_charge(sectors)
    taken = [*(d.sector for d in sectors), *(m.name for m in markets), *(r.name for r in regions)]
    taken += [place.around.scope.own(name) for place in places for name in _RESERVED]
    _require_distinct(taken, {f"{r.name}.{s.name}" for r in regions for s in beside})

    values = distinct(listed.parameters)
    observables = [x for place in places for x in _observables(place.contents, place.around.scope)]
    return Declarations(
        sectors=sectors,
        markets=markets,
        zones=_zones(composition, places),
        ranges=[(name, p.info.range) for name, p in values.items()],
        paths={key: p.name for p in listed.parameters for key in (p.path, p.name)},
        derived=_once(derived),
        aliases={x.path: x.name for x in listed.derived if x.path != x.name},
        levying=frozenset(p.around.scope.own(s.name) for p in places for s in p.around.levying),
        observables=[*observables, *(_observables(listed, scope()) if regions else ())],
        reports=whole.reports,
        leading=[x if isinstance(x, str) else x.name for x in composition.reports],
        targets=whole.targets,
        regions_targets=[
            renaming.target(target, place.around.scope)
            for place in (places if regions else ())
            for target in place.economy.targets
        ],
        overrides=whole.overrides,
        held=frozenset(whole.held),
        headline=whole.headline,
        values=values,
    )


def _place(
    economy: Composition,
    listed: Contents,
    names: Scope,
    beside: Sequence[Inventory] = (),
    regions: Mapping[str, Surroundings] | None = None,
) -> _Place:
    markets = {market.name: market.symbolic for market in listed.markets}
    sectors = [*listed.sectors, *beside]
    if beside:
        markets = {m.name: m for m in markets_of(sectors, economy.markets)} | markets
    around = Surroundings(
        markets,
        frozenset(name for sector in sectors for name, _, sets in sector.markets if sets),
        [s.symbolic for s in listed.sectors if _levies(s.symbolic)],
        [s.symbolic for s in listed.sectors if s.symbolic.regulates],
        {field.name for field in listed.derived},
        names,
        {} if regions is None else regions,
    )
    return _Place(economy, listed, around)


def _levies(sector: Sector) -> bool:
    return type(sector).tax_wedges is not Sector.tax_wedges


def _regions(composition: Composition, beside: Sequence[Inventory]) -> list[_Place]:
    arounds, places = dict[str, Surroundings](), []
    regions = regions_of(composition)
    _require_distinct([region.name for region in regions])
    for region in regions:
        listed, names = contents(region.economy), scope_of(region, composition)
        places.append(_place(region.economy, listed, names, beside, arounds))
        arounds[region.name] = places[-1].around
        own = {*arounds[region.name].markets, *(s.name for s in listed.sectors), *_RESERVED}
        own |= {shock.name for shock in shocks_in([region.economy.sectors, region.economy.markets])}
        if both := sorted(own & names.regions):
            raise AssemblyError(
                f"{both[0]} is the name of a region, and of something in {region.name}. Rename the "
                "region."
            )
    return places


def _declared(sector: Sector, around: Surroundings) -> Declaration:
    """The ``Agent`` is the sector's ``me``, and writes all that it is told into the record."""
    if isinstance(sector, EquationList):
        if around.region:
            raise AssemblyError(
                f"The region {around.region} is a list of equations, which has no market to trade "
                "in. Port it to sectors first."
            )
        return sector.declaration()
    declared = Declaration(sector.name, sector.foreign)
    sector.declare(Agent(declared, around, sector.name))
    return declared


def _everyone(places: Sequence[_Place], beside: Sequence[Inventory]) -> list[Declaration]:
    sectors = [declared for place in places for declared in _residents(place, beside)]
    return sectors + [x for sector in beside for x in _spanning(sector, places[0].around.regions)]


def _found_alone(places: Sequence[_Place], sectors: Sequence[Declaration]) -> bool:
    """Answer each sector that asked whether it is ``alone_in`` a market. Returns whether any is."""
    for around in (place.around for place in places):
        for sector, market in around.alone:
            others = (d for d in sectors if d.sector != around.scope.name(sector))
            markets = (tie.market for declared in others for tie in declared.participations)
            around.alone[sector, market] = around.scope.name(market) not in markets
    return any(any(place.around.alone.values()) for place in places)


def _residents(place: _Place, beside: Sequence[Inventory]) -> list[Declaration]:
    """The declarations of one region's sectors, after any rerouting, under their full names."""
    around, sectors = place.around, [sector.symbolic for sector in place.contents.sectors]
    declare = partial(_declared, around=around)
    declarations, routes = list(map(declare, sectors)), dict[str, str]()
    for mover in (*sectors, *(sector.symbolic for sector in beside)):
        for old, new in mover.reroutes().items():
            if routes.setdefault(new, mover.name) != mover.name:
                raise AssemblyError(
                    f"Both {routes[new]} and {mover.name} have the sellers of {old} sell in {new}. "
                    "Remove one, or give it a market of another name.",
                    market=new,
                )
            for i, sector in enumerate(sectors):
                if sector.name != mover.name and sells_in(declarations[i], old):
                    sectors[i] = rerouted(sector, old, new, mover.name, declare)
                    declarations[i] = declare(sectors[i])
    if not around.region:
        return declarations
    return [
        renaming.declaration(declared, around.scope, around.region) for declared in declarations
    ]


def _spanning(sector: Inventory, regions: Mapping[str, Surroundings]) -> Iterator[Declaration]:
    """A sector that is listed beside the regions, and its offices."""
    if _levies(sector.symbolic):
        raise AssemblyError(
            f"{sector.name} levies taxes, which only a region's sectors can. Put it in a Region.",
            sector=sector.name,
        )
    shocks = names_of_shocks(shock.name for shock in shocks_in(sector.root))
    kept = frozenset([f"{sector.name}.", *(p.name for p in sector.parameters), *shocks])
    derived, seen = [field.name for field in sector.derived], dict[str, Surroundings]()
    for name, around in regions.items():
        old = around.scope
        names = scope(name, kept | old.kept, old.regions, old.twins)
        seen[name] = evolve(around, scope=names, regions=seen)
    declared = _declared(sector.symbolic, Surroundings({}, derived=derived, regions=seen))
    if home := declared.region:
        yield renaming.declaration(declared, seen[home].scope, home, plain=True)
    else:
        yield evolve(declared, offices={})
    solved = {target.frees for target in declared.targets}
    for name in sorted(declared.offices, key=lambda name: name != home):
        # Offices share their parameters, so each is calibrated once: at the head office, if any.
        office = declared.offices[name]
        targets = [target for target in office.targets if target.frees not in solved]
        solved |= {target.frees for target in targets}
        yield renaming.declaration(evolve(office, targets=targets), seen[name].scope, name)


def _derivations(derived: Sequence[Derived], around: Surroundings) -> Iterator[Derivation]:
    for field in derived:
        assert field.formula is not None
        scratch = Declaration(field.owner)
        formula = Agent(scratch, around, field.owner).evaluates(field.formula)
        derivation = Derivation(field.name, field.owner, formula, field.info, scratch.shocks)
        yield renaming.derivation(derivation, around.scope) if around.region else derivation


def _growth_per_head(place: _Place) -> Iterator[Derivation]:
    """Cheaper capital goods add to growth. One name stands for the sum, as for any other trend."""
    trend, names = place.contents.trend and place.contents.trend.symbolic, place.around.scope
    if trend and trend.investment is not None:
        info = fields(Trend).productivity.metadata["parameter"]
        power = trend.capital_share / (1 - trend.capital_share)
        growth = names.formula(trend.productivity * trend.investment**power)
        yield Derivation(names.own(_PER_HEAD), names.own("trend"), growth, info, ())


def _once(derived: Sequence[Derivation]) -> list[Derivation]:
    """A formula that fields share, or that regions have in common, must be the same in each."""
    first: dict[str, Derivation] = {}
    for field in derived:
        known = first.setdefault(field.name, field)
        if known.formula.symbolic != field.formula.symbolic:
            raise AssemblyError(
                f"{field.name} is {known.formula} in {known.owner} but {field.formula} in "
                f"{field.owner}. Give both the same formula. If regions have it in common, write "
                "its names in full, or list them as common too."
            )
    return list(first.values())


def _observables(listed: Contents, names: Scope) -> Iterator[Report]:
    for series in (observable.symbolic for observable in listed.observables):
        formula = series.formula if series.constant is None else series.constant + series.formula
        yield Report(names.own(series.name), names.formula(formula), "level")


def _zones(composition: Composition, places: list[_Place]) -> list[Zone]:
    """The largest region drops an equation by Walras' law, as a small one would magnify errors."""
    sizes = [x.size if isinstance(x.size, Real) else 0 for x in regions_of(composition)] or [1]
    zones = []
    for i, (economy, listed, around) in enumerate(places):
        names, trend = around.scope, listed.trend and listed.trend.symbolic
        own = names.own(economy.dropped or f"{economy.numeraire}.clearing")
        cheaper = trend and trend.investment
        per_head: Any = trend and (trend.productivity if cheaper is None else ref(_PER_HEAD))
        # Without markets nothing has a price, and Walras' law has nothing to drop.
        trades = bool(around.markets or around.opened or around.region or not economy.sectors)
        numeraire = economy.numeraire if trades else None
        drops = i == sizes.index(max(sizes))
        zones.append(
            Zone(
                around.region,
                numeraire and names.own(numeraire),
                trend and (names.formula(per_head), names.formula(trend.population)),
                (composition.dropped or (own if trades else None)) if drops else None,
                investment=names.formula(as_expression(1 if cheaper is None else cheaper)),
            )
        )
    return zones


def _declared_markets(around: Surroundings) -> Iterator[MarketDeclaration]:
    for market in (*around.markets.values(), *around.opened.values()):
        family = next(kind for kind in (Link, Goods, Credit, Market) if isinstance(market, kind))
        supply: Any = market.outside_supply
        declared = MarketDeclaration(
            market.name,
            type(market).__name__,
            family,
            market.price,
            # A subclass may give a domain and a start to an unknown that its base lists too.
            list({variable.name: variable for variable in market.variables()}.values()),
            market.conditions(),
            None if supply is None else as_expression(supply),
            market,
        )
        yield renaming.market(declared, around.scope, around.region) if around.region else declared


def _require_one_in_charge(sectors: Sequence[Declaration]) -> None:
    claims = defaultdict(list)
    for declared in sectors:
        for market, task, how in declared.duties:
            claims[market, task].append((declared.sector, how))
    for (market, task), rivals in claims.items():
        if len(rivals) > 1:
            raise AssemblyError(
                f"There can be only one {task}, but on {market} there are {len(rivals)}: "
                f"{', and '.join(f'{sector} {how}' for sector, how in rivals)}. Keep one, and "
                "remove the rest.",
                sector=rivals[-1][0],
                market=market,
            )


def _require_distinct(names: list[str], offices: Collection[str] = ()) -> None:
    for name in (name for name, count in Counter(names).items() if count > 1):
        if name in offices:
            raise AssemblyError(
                f"{name} is the region's own, and also the office of a sector listed beside the "
                "regions. Remove one, or give one another name.",
                sector=name,
            )
        raise AssemblyError(
            f"The name {name!r} is taken twice among the sectors and markets ('prices' and "
            "'trend' are reserved). Give each its own name.",
            sector=name,
        )
