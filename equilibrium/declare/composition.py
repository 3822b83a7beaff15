"""The description of an economy, before anything is assembled or solved."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

from attrs import field, frozen

from equilibrium.declare.fields import Part
from equilibrium.declare.markets import Market, Trend
from equilibrium.declare.parameters import Parameter, distinct, parameters_of, structure
from equilibrium.declare.priors import Prior
from equilibrium.declare.sector import Sector, markets_of
from equilibrium.declare.statements import Observable, Override, Report, Target
from equilibrium.errors import InputError


def _flatten(items: Any, kinds: tuple[type, ...]) -> Iterator[Any]:
    if isinstance(items, kinds):
        yield items
    elif isinstance(items, Iterable) and not isinstance(items, str):
        for item in items:
            yield from _flatten(item, kinds)
    else:
        hint = f" Call it: {items.__name__}()." if isinstance(items, type) else ""
        raise InputError(f"Expected a {kinds[0].__name__}, but found {items!r}.{hint}")


def _sectors(items: Any) -> tuple[Sector, ...]:
    return tuple(_flatten(items, (Sector,)))


def _list_of(*kinds: type) -> Any:
    """An optional field that holds a tuple of these types. Nested lists are flattened."""
    return field(default=(), converter=lambda items: tuple(_flatten(items, kinds)), kw_only=True)


@frozen(kw_only=True)
class Experiment:
    """A change of parameters or a sequence of shocks, for a perfect-foresight transition.

    Periods count from 0, when agents learn of the experiment.

    Attributes
    ----------
    set, scale, add
        New values of parameters: as given, as a multiple, or as an increase. Calibrated
        parameters start from their solved values, and are not solved again.
    shocks
        Innovations in standard deviations: one number, or one for each period from ``start``.
    start
        The first period of the change. Later than 0, it is announced, unless ``surprise``.
    duration
        How long new parameter values last. ``None`` is for ever.
    initial
        Inherited values of state variables, where they are not the steady state.
    baseline
        Parameters to set before the economy is calibrated, as in a robustness case.
    """

    meaning: str = ""
    set: Mapping[str, float] = field(factory=dict)
    scale: Mapping[str, float] = field(factory=dict)
    add: Mapping[str, float] = field(factory=dict)
    shocks: Mapping[str, float | tuple[float, ...]] = field(factory=dict)
    start: int = 0
    duration: int | None = None
    surprise: bool = False
    initial: Mapping[str, float] = field(factory=dict)
    baseline: Mapping[str, float] = field(factory=dict)


@frozen(eq=False, repr=False)
class Composition:
    """Sectors, and what a model says about them. ``Economy`` documents the fields."""

    sectors: tuple[Sector, ...] = field(converter=_sectors)
    markets: Sequence[Market] = _list_of(Market)
    numeraire: str | None = field(default="goods", kw_only=True)
    dropped: str | None = field(default=None, kw_only=True)
    trend: Trend | None = field(default=None, kw_only=True)
    periods_per_year: int = field(default=4, kw_only=True)
    targets: Sequence[Target] = _list_of(Target)
    overrides: Sequence[Override] = _list_of(Override)
    start: Mapping[str, float] = field(factory=dict, kw_only=True)
    reports: Sequence[Any] = _list_of(Report, str)
    observables: Sequence[Observable] = _list_of(Observable)
    priors: Mapping[str, Prior | Literal[0]] = field(factory=dict, kw_only=True)
    shock_groups: Mapping[str, tuple[str, ...]] = field(factory=dict, kw_only=True)
    experiments: Mapping[str, Experiment] = field(factory=dict, kw_only=True)
    title: str = field(default="Economy", kw_only=True)
    description: str = field(default="", kw_only=True)
    departures: Sequence[str] = _list_of(str)
    notes: Sequence[str] = _list_of(str)
    # The statements that were there before an edit. They leave if a sector that they name has.
    _inherited: frozenset[Hashable] = field(default=frozenset(), kw_only=True, alias="_inherited")
    # Parameters that the user has set or calibrated anew, so that the sectors' targets lapse.
    _released: frozenset[str] = field(default=frozenset(), kw_only=True, alias="_released")

    @cached_property
    def _structure(self) -> Hashable:
        """Equal for two compositions exactly when they assemble to the same equations."""
        pieces = (self.sectors, self.markets, self.trend, self.observables)
        statements = (self.targets, self.overrides, self.reports)
        settings = (self.numeraire, self.dropped, self._inherited, self._released)
        return structure(pieces), statements, settings


def all_markets(composition: Composition) -> tuple[Market, ...]:
    """The listed markets, and those that the sectors' fields name."""
    return markets_of(composition.sectors, composition.markets)


def parameter_fields(composition: Composition) -> list[Parameter]:
    """Every parameter field, shared ones once for each field."""
    roots: list[Part] = [*composition.sectors, *all_markets(composition), *composition.observables]
    if composition.trend is not None:
        roots.append(composition.trend)
    return [p for root in roots for p in parameters_of(root)]


def parameter_table(composition: Composition) -> dict[str, Parameter]:
    """The parameters by name, in the order of a parameter vector."""
    return distinct(parameter_fields(composition))
