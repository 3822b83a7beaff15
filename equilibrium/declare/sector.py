"""The base class of sectors, and the markets that their fields name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import ClassVar

import attrs
from attrs import frozen

from equilibrium.declare.markets import Market, Wedge
from equilibrium.declare.parts.fields import Part, check_name, snake_case
from equilibrium.declare.parts.parameters import Inventory
from equilibrium.declare.verbs.agent import Agent
from equilibrium.errors import AssemblyError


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
    regulates
        Whether it makes rules that become part of other sectors' problems. Those find it with
        ``me.regulators``.
    """

    name: str = attrs.field(default=attrs.Factory(lambda s: snake_case(type(s)), takes_self=True))
    group: ClassVar[str | None] = None
    foreign: ClassVar[bool] = False
    regulates: ClassVar[bool] = False

    def __attrs_post_init__(self) -> None:
        check_name(self, None, self.name)
        super().__attrs_post_init__()

    def declare(self, me: Agent) -> None:
        """State the sector's trades, problem and conditions. Parameters are symbols here."""
        raise NotImplementedError(f"{type(self).__name__} must define declare(self, me).")

    def tax_wedges(self, market: Market) -> Iterable[Wedge]:
        """The taxes that the sector levies in a market. It must receive on their link."""
        return ()

    def reroutes(self) -> Mapping[str, str]:
        """The markets that the sector takes over, each with the one where their sellers go.

        With ``{"goods": "own_goods"}``, every other sector that sold ``goods`` sells ``own_goods``
        instead. This one can then buy those, and supply ``goods`` itself.
        """
        return {}


def markets_of(sectors: Iterable[Inventory], listed: Iterable[Market]) -> tuple[Market, ...]:
    """The listed markets, and a default one for every other name that a sector uses."""
    markets: dict[str, Market] = {}
    for market in listed:
        if markets.setdefault(market.name, market) is not market:
            raise AssemblyError(f"The market {market.name} is listed twice. Keep one.")
    fixed = set(markets)
    for sector in sectors:
        for name, kind, _ in sector.markets:
            if isinstance(name, str) and "." in name:  # another region's
                continue
            known = markets.get(name)
            if known is None or (name not in fixed and not _serves_as(type(known), kind)):
                if known is not None and not _serves_as(kind, type(known)):
                    raise AssemblyError(
                        f"{sector.name} takes {name} for a market for {kind.__name__}, but another "
                        f"sector takes it for one for {type(known).__name__}. Rename one of them, "
                        "or list the market.",
                        sector=sector.name,
                        market=name,
                    )
                markets[name] = _default(kind, name)  # type: ignore[arg-type]
    return tuple(markets.values())


def _serves_as(kind: type[Market], wanted: type[Market]) -> bool:
    return issubclass(kind, wanted) or wanted in kind.stands_in_for


@lru_cache(maxsize=512)
def _default(kind: type[Market], name: str) -> Market:
    """The same object each time, so that it is walked once."""
    return kind(name)
