"""What changes when an amount crosses from one region into another."""

from __future__ import annotations

from functools import cache
from typing import Any

import attrs

from equilibrium.algebra.expressions import Expression, ref
from equilibrium.declare.markets import Asset, Market
from equilibrium.declare.regions.scope import Scope


def unit_price(region: str) -> Expression:
    """The price of the region's unit of account, in that of the first region."""
    return ref(f"{region}.prices.exchange_rate")


def weight(region: str) -> Expression:
    """The region's size, times the level of its trend beside the first region's."""
    return ref(f"{region}.prices?weight")


def exchange_rate(of: str, to: str) -> Expression:
    return unit_price(of) / unit_price(to)


def heads(of: str, to: str) -> Expression:
    """Turns a quantity per head of one region into one per head of another."""
    return weight(of) / weight(to)


def worth(of: str, to: str) -> Expression:
    """The same for a value, which also changes its unit of account."""
    return heads(of, to) * exchange_rate(of, to)


def is_a_claim(market: Market) -> bool:
    """Whether quantities in a market are sums of money, and not things."""
    return isinstance(market, Asset) and market.financial


def seen_from(region: str, market: Market, there: Scope) -> Market:
    """Another region's market, as a sector in ``region`` needs it: in that sector's own units."""
    view: Any = object.__new__(_abroad(type(market)))  # type: ignore[arg-type]
    renamed = there.record(market, "name")
    state = {key: getattr(renamed, key) for key in attrs.fields_dict(type(market))}
    state |= {"rate_of_exchange": exchange_rate(there.prefix, region), "there": there}
    for key, value in state.items():
        object.__setattr__(view, key, value)
    return view


class _ForeignThing:
    """Its price is converted."""

    @property
    def price(self: Any) -> Expression:
        return super().price * self.rate_of_exchange  # type: ignore[misc]


class _ForeignClaim:
    """It is counted at today's exchange rate, whose changes then act as inflation does."""

    @property
    def deflator(self: Any) -> Expression:
        rate = self.rate_of_exchange
        return self.there.formula(super().deflator) * rate(-1) / rate  # type: ignore[misc]


@cache
def _abroad(kind: type[Market]) -> type[Market]:
    """A subclass, so that any contract works across a border with no code of its own."""
    claim = issubclass(kind, Asset) and kind.financial
    return type(kind.__name__, (_ForeignClaim if claim else _ForeignThing, kind), {})
