"""Small draws from which economies are put together."""

from __future__ import annotations

from typing import Any, TypeVar

from attrs import frozen
from hypothesis import strategies as st

from equilibrium import Shock

T = TypeVar("T")


@frozen
class Picker:
    """Draws that shrink to their first option, which is always the simplest."""

    draw: st.DrawFn

    def one(self, *options: Any) -> Any:
        return options[self.draw(st.integers(0, len(options) - 1))]

    def maybe(self, value: T) -> T | None:
        return value if self.draw(st.booleans()) else None

    def shock(self, name: str, sd: float = 0.005) -> Shock | None:
        return self.one(None, Shock(name, sd=sd), Shock(name, persistence=0.7, sd=sd))
