"""The base class of sectors, and the markets that their fields name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import ClassVar

import attrs
from attrs import frozen

from equilibrium.declare.agent import Agent
from equilibrium.declare.fields import Part, check_name, names_in
from equilibrium.declare.markets import Market
from equilibrium.declare.parameters import parts_of
from equilibrium.errors import AssemblyError, InputError


def _snake_case(sector: object) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", type(sector).__name__).lower()


@frozen(kw_only=True)
class Sector(Part):
    """A frozen attrs class whose fields are its parameters, its parts and its markets' names.

    Attributes
    ----------
    name
        Its variables and parameters are ``name.*``. By default, the name of its class.
    group
        A second key for ``Economy.replace``, common to sectors that are swapped together.
    foreign
        Whether it lies outside the national accounts.
    """

    name: str = attrs.field(default=attrs.Factory(_snake_case, takes_self=True))
    group: ClassVar[str | None] = None
    foreign: ClassVar[bool] = False

    def __attrs_post_init__(self) -> None:
        check_name(self, None, self.name)
        if "__attrs_attrs__" not in vars(type(self)) and vars(type(self)).get("__annotations__"):
            raise InputError(
                f"{type(self).__name__} has fields, so put @frozen(kw_only=True) on it."
            )

    def declare(self, me: Agent) -> None:
        """State the sector's trades, problem and conditions. Parameters are symbols here."""
        raise NotImplementedError(f"{type(self).__name__} must define declare(self, me).")


def market_fields(sector: Sector) -> Iterator[tuple[str, type[Market], bool]]:
    """Each market that a sector or its parts name: name, kind, and if they set its price."""
    for piece in parts_of(sector):
        for field in attrs.fields(type(piece)):
            if "market" in field.metadata:
                for name in names_in(getattr(piece, field.name)):
                    yield name, field.metadata["market"], field.metadata["sets_price"]


def markets_of(sectors: Iterable[Sector], listed: Iterable[Market]) -> tuple[Market, ...]:
    """The listed markets, and a default one for every other name that a sector uses."""
    markets: dict[str, Market] = {}
    for market in listed:
        if markets.setdefault(market.name, market) is not market:
            raise AssemblyError(f"The market {market.name} is listed twice. Keep one.")
    fixed = set(markets)
    for sector in sectors:
        for name, kind, _ in market_fields(sector):
            known = markets.get(name)
            if known is None or (name not in fixed and not isinstance(known, kind)):
                if known is not None and not issubclass(kind, type(known)):
                    raise AssemblyError(
                        f"{sector.name} takes {name} for a market for {kind.__name__}, but another "
                        f"sector takes it for one for {type(known).__name__}. Rename one of them, "
                        "or list the market.",
                        sector=sector.name,
                        market=name,
                    )
                markets[name] = kind(name)
    return tuple(markets.values())
