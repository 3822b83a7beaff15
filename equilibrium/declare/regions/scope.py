"""How the names of a region, or of a twin, appear in the whole economy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, TypeVar

import attrs

from equilibrium.algebra.expressions import Atom, Expression, Symbolic, symbol
from equilibrium.declare.parts.fields import altered
from equilibrium.declare.parts.shocks import Shock

T = TypeVar("T")
_NONE = frozenset[str]()


class Scope:
    """Puts ``prefix`` before each name. Doing so twice changes nothing. ``scope`` makes one.

    Attributes
    ----------
    kept
        Names that stay as they are. One that ends in a full stop keeps all that begin with it.
    regions
        A name that begins with one of these is complete already.
    twins
        A name that begins with one of these takes the prefix after it.
    """

    def __init__(
        self, prefix: str, kept: frozenset[str], regions: frozenset[str], twins: frozenset[str]
    ) -> None:
        self.prefix, self.kept, self.regions, self.twins = prefix, kept, regions, twins
        self.name, self._renamed = cache(self._name), lru_cache(maxsize=2**13)(self._rename)

    def own(self, name: str) -> str:
        """With the prefix, whatever is kept."""
        return f"{self.prefix}.{name}" if self.prefix else name

    def formula(self, value: Expression) -> Expression:
        return self._renamed(value.symbolic) if self.prefix else value

    def record(self, record: T, *names: str) -> T:
        """A statement or a named tuple, with its formulas and the fields ``names`` renamed."""
        fields = getattr(record, "_fields", None) or attrs.fields_dict(type(record))  # type: ignore[arg-type]
        values: dict[str, Any] = {key: getattr(record, key) for key in fields}
        new: dict[str, Any] = {key: self.name(values[key]) for key in names}
        new |= {key: self.formula(x) for key, x in values.items() if type(x) is Expression}
        if isinstance(record, tuple):
            return type(record)(**values | new)
        return altered(record, new)

    def shock_name(self, name: str) -> str:
        return self.name(f"{name}.shock").removesuffix(".shock")

    def shock(self, shock: Shock) -> Shock:
        """Of a shock whose parameters are symbols."""
        new: dict[str, Any] = {"name": self.shock_name(shock.name)}
        for key in ("autoregressive", "moving_average"):
            if weights := getattr(shock, key):
                new[key] = {lag: self.formula(x) for lag, x in weights.items()}
        if shock.correlation:
            others = shock.correlation.items()
            new["correlation"] = {self.shock_name(name): self.formula(x) for name, x in others}
        if shock.news:
            new["news"] = {horizon: self.shock(news) for horizon, news in shock.news.items()}
        return altered(self.record(shock), new)

    def _name(self, name: str) -> str:
        first, _, rest = name.partition(".")
        if rest and first in self.twins:
            return f"{first}.{self.name(rest)}"
        words = name.partition("?")[0].split(".")  # the engine's own names go with their owner's
        stems = (".".join(words[:count]) + "." for count in range(1, len(words) + 1))
        if (rest and first in self.regions) or not self.kept.isdisjoint([name, *stems]):
            return name
        return self.own(name)

    def _rename(self, tree: Symbolic) -> Expression:
        return Expression(tree).rewrite(self._leaf)

    def _leaf(self, a: Atom) -> Symbolic | None:
        return symbol(a.kind, self.name(a.name), a.date) if a.name else None


@lru_cache(maxsize=512)
def scope(
    prefix: str = "",
    kept: frozenset[str] = _NONE,
    regions: frozenset[str] = _NONE,
    twins: frozenset[str] = _NONE,
) -> Scope:
    """The same object each time, so that it remembers what it has renamed."""
    return Scope(prefix, kept, regions, twins)


def names_of_shocks(shocks: Iterable[str]) -> Iterator[str]:
    """What to keep for these shocks. Not their bare names, which a sector or a report may share."""
    words = ("shock", "innovation", *attrs.fields_dict(Shock))
    return (f"{shock}.{word}." for shock in shocks for word in words)
