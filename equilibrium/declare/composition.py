"""The description of an economy, before anything is assembled or solved."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any, Literal, NamedTuple

from attrs import field, frozen

from equilibrium.declare.equation_list import EquationList
from equilibrium.declare.estimation_setup import EstimationSetup
from equilibrium.declare.experiment import Experiment
from equilibrium.declare.markets import Market, Trend
from equilibrium.declare.parts.parameters import (
    Derived,
    Inventory,
    Parameter,
    distinct,
    inventory,
    shocks_in,
)
from equilibrium.declare.parts.priors import Prior
from equilibrium.declare.region import Region, Twin
from equilibrium.declare.regions.scope import Scope, names_of_shocks, scope
from equilibrium.declare.sector import Sector, markets_of
from equilibrium.declare.statements import Observable, Override, Report, Target
from equilibrium.errors import InputError, unknown


def _flatten(items: Any, kinds: tuple[type, ...]) -> Iterator[Any]:
    if isinstance(items, kinds):
        yield items
    elif isinstance(items, Iterable) and not isinstance(items, str):
        for item in items:
            yield from (item,) if isinstance(item, kinds) else _flatten(item, kinds)
    else:
        hint = f" Call it: {items.__name__}()." if isinstance(items, type) else ""
        raise InputError(f"Expected a {kinds[0].__name__}, but found {items!r}.{hint}")


def sectors_in(items: Any) -> tuple[Sector, ...]:
    return tuple(_flatten(items, (Sector,)))


def sectors_and_markets_in(items: Any) -> tuple[tuple[Sector, ...], tuple[Market, ...]]:
    both = list(_flatten(items, (Sector, Market)))
    sectors = tuple(x for x in both if isinstance(x, Sector))
    return sectors, tuple(x for x in both if isinstance(x, Market))


def _list_of(*kinds: type) -> Any:
    """An optional field that holds a tuple of these types. Nested lists are flattened."""
    return field(default=(), converter=lambda items: tuple(_flatten(items, kinds)), kw_only=True)


def _names(items: Any) -> tuple[str, ...]:
    return tuple(_flatten(items, (str,)))


def _table() -> Any:
    """An optional dictionary. It is copied, so that a later change to the caller's is not felt."""
    return field(factory=dict, converter=dict, kw_only=True)


def _check_year(_: object, __: object, periods: object) -> None:
    if (
        isinstance(periods, bool)
        or not isinstance(periods, Real)
        or not 0 < float(periods) < math.inf
    ):
        raise InputError(f"periods_per_year must be a positive number, not {periods!r}.")


class _Unsaid(int):
    """A default that can be told from the same number typed."""


@frozen(eq=False, repr=False)
class Composition:
    """Sectors, and what a model says about them. ``Economy`` documents the fields."""

    sectors: tuple[Sector, ...] = field(converter=sectors_in)
    markets: Sequence[Market] = _list_of(Market)
    numeraire: str | None = field(default="goods", kw_only=True)
    dropped: str | None = field(default=None, kw_only=True)
    trend: Trend | None = field(default=None, kw_only=True)
    periods_per_year: int = field(default=_Unsaid(4), validator=_check_year, kw_only=True)
    targets: Sequence[Target] = _list_of(Target)
    overrides: Sequence[Override] = _list_of(Override)
    start: Mapping[str, float] = _table()
    reports: Sequence[Any] = _list_of(Report, str)
    observables: Sequence[Observable] = _list_of(Observable)
    priors: Mapping[str, Prior | Literal[0]] = _table()
    shock_groups: Mapping[str, tuple[str, ...]] = _table()
    experiments: Mapping[str, Experiment] = _table()
    estimation: EstimationSetup = field(factory=EstimationSetup, kw_only=True)
    title: str = field(default="Economy", kw_only=True)
    description: str = field(default="", kw_only=True)
    departures: Sequence[str] = _list_of(str)
    notes: Sequence[str] = _list_of(str)
    headline: Sequence[str] = field(
        default=(
            "output",
            "consumption",
            "investment",
            "hours",
            "wage",
            "inflation",
            "policy_rate",
        ),
        converter=_names,
        kw_only=True,
    )
    main_shock: str = field(default="monetary", kw_only=True)
    held: Sequence[str] = _list_of(str)
    departed: Sequence[str] = _list_of(str)
    replaced: Mapping[str, float] = _table()

    def __attrs_post_init__(self) -> None:
        regions = regions_of(self)
        if isinstance(self.periods_per_year, _Unsaid):  # that of its regions, or else quarters
            theirs = (getattr(region.economy, "periods_per_year", 4) for region in regions)
            object.__setattr__(self, "periods_per_year", next(theirs, 4))
        for region in regions:
            if not isinstance(region.economy, Composition):
                raise InputError(
                    f"The region {region.name} is given {region.economy!r}. Give it an economy, "
                    f"as in Region({region.name!r}, Economy([...]))."
                )
            if regions_of(region.economy):
                raise InputError(f"The region {region.name} has regions. List all side by side.")
            if region.economy.periods_per_year != self.periods_per_year:
                other = "the economy" if region is regions[0] else regions[0].name
                raise InputError(
                    f"The region {region.name} has {region.economy.periods_per_year} periods a "
                    f"year, where {other} has {self.periods_per_year}. All need the same."
                )
        if regions and (self.markets or self.trend or self.numeraire != "goods"):
            raise InputError(
                "Each region has its own markets, trend and numeraire. Give them to its economy, "
                "and not to the one that lists the regions."
            )


def regions_of(composition: Composition) -> list[Region]:
    return [sector for sector in composition.sectors if isinstance(sector, Region)]


def equation_list_in(composition: Composition) -> EquationList | None:
    """The equations of an economy that was read from a file."""
    return next((s for s in composition.sectors if isinstance(s, EquationList)), None)


def placed(composition: Composition) -> dict[str, Sector]:
    """The sectors by their full names, with each region's in its place."""
    by_name: dict[str, Sector] = {}
    for sector in composition.sectors:
        if isinstance(sector, Region):
            by_name |= {f"{sector.name}.{s.name}": s for s in sector.economy.sectors}
        else:
            by_name[sector.name] = sector
    return by_name


def group_of(name: str, sector: Sector) -> str:
    """The full name of the group of a sector that is ``placed`` as ``name``, or else its own."""
    return name.removesuffix(sector.name) + (sector.group or sector.name)


def twins_of(composition: Composition) -> list[Twin]:
    """A twin is of the whole economy, so several regions may ask for the same one."""
    by_name: dict[str, Twin] = {}
    for twin in (sector for sector in placed(composition).values() if isinstance(sector, Twin)):
        if by_name.setdefault(twin.name, twin) != twin:
            raise InputError(f"Two twins that differ are both named {twin.name}. Rename one.")
    return list(by_name.values())


def scope_of(region: Region, whole: Composition | None = None) -> Scope:
    """The names of a region's things. Without the ``whole`` economy, only of what it owns."""
    kept = frozenset(_common(region))
    if whole is None:
        return scope(region.name, kept)
    regions, twins = ((x.name for x in group) for group in (regions_of(whole), twins_of(whole)))
    return scope(region.name, kept, frozenset(regions), frozenset(twins))


def sharable(economy: Composition) -> dict[str, list[str]]:
    """The shocks and parameters that a region can have in common, each with the names it keeps."""
    held = contents(economy)
    names = {name: [name] for name in distinct(held.parameters)}
    for name, derived in held.numberless.items():  # a formula's parameters and shocks go with it
        shocks = names_of_shocks(shock.name for shock in shocks_in(derived.formula))
        names[name] = [name, f"{name}.", *shocks]
    for shock in shocks_in([economy.sectors, economy.markets, economy.trend]):
        names[shock.name] = list(names_of_shocks(x.name for x in shocks_in(shock)))
    return names


def _common(region: Region) -> Iterator[str]:
    known = sharable(region.economy) if region.common else {}
    for name in region.common:
        if name not in known:
            raise unknown(f"common shock or parameter in {region.name}:", name, known)
        yield from known[name]


class Contents(NamedTuple):
    """A composition's sectors, all its markets, and what else has parameters."""

    sectors: list[Inventory]
    markets: list[Inventory]
    observables: list[Inventory]
    trend: Inventory | None

    @property
    def parameters(self) -> list[Parameter]:
        """Every parameter field, shared ones once for each field."""
        return [p for root in self._roots for p in root.parameters]

    @property
    def derived(self) -> list[Derived]:
        """The parameters that are formulas, shared ones once for each field."""
        return [field for root in self._roots for field in root.derived]

    @property
    def numberless(self) -> dict[str, Derived]:
        """Those, and the ones that are left at ``None``, by name and by field."""
        return {key: x for root in self._roots for x in root.numberless for key in (x.name, x.path)}

    @property
    def _roots(self) -> list[Inventory]:
        return [*self.sectors, *self.markets, *self.observables, *filter(None, [self.trend])]


def contents(composition: Composition) -> Contents:
    sectors = list(map(inventory_of, composition.sectors))
    markets = () if regions_of(composition) else markets_of(sectors, composition.markets)
    return Contents(
        sectors,
        list(map(inventory, markets)),
        list(map(inventory, composition.observables)),
        None if composition.trend is None else inventory(composition.trend),
    )


def inventory_of(sector: Sector) -> Inventory:
    """A region's parameters are its size and those of its economy."""
    own = inventory(sector)
    if not isinstance(sector, Region):
        return own
    inner, names = contents(sector.economy), scope_of(sector)
    theirs = [names.record(p, "name", "path", "owner") for p in inner.parameters]
    fields = {field.path: field for field in inner.numberless.values()}.values()
    numberless = [names.record(field, "name", "path", "owner") for field in fields]
    return own._replace(
        parameters=[*own.parameters, *theirs], numberless=[*own.numberless, *numberless]
    )


def parameters_of(sector: Sector) -> list[Parameter]:
    return list(inventory_of(sector).parameters)


def all_markets(composition: Composition) -> tuple[Market, ...]:
    """The listed markets, and those that the sectors' fields name. Those of regions are theirs."""
    return tuple(market.root for market in contents(composition).markets)


def parameter_fields(composition: Composition) -> list[Parameter]:
    return contents(composition).parameters


def no_such_parameter(composition: Composition, name: str, kind: str = "parameter") -> InputError:
    listed = contents(composition)
    if name not in listed.numberless:
        return unknown(kind, name, distinct(listed.parameters))
    if listed.numberless[name].formula is None:
        return InputError(f"{name} is None. First give it a value, with with_parameters or --set.")
    own = [p.name for p in listed.parameters if p.path.startswith(f"{name}.")]
    return InputError(
        f"{name} is a formula, so it has no value of its own to change, calibrate or estimate. Use "
        f"{' or '.join(own) or 'a parameter that it depends on'}, or first give it a number with "
        "with_parameters.",
        parameter=name,
    )


def parameter_table(composition: Composition) -> dict[str, Parameter]:
    """The parameters by name, in the order of a parameter vector."""
    return distinct(parameter_fields(composition))
