"""Economies inside an economy: regions, and twins."""

from __future__ import annotations

from typing import Any

from attrs import field, frozen

from equilibrium.declare.parts.fields import POSITIVE, names_in, parameter
from equilibrium.declare.sector import Sector


@frozen(repr=False)
class Region(Sector):
    """An economy as one of several: ``Region("home", economy, size=0.4)``.

    Its sectors, markets, shocks, parameters and reports are named ``home.*``. Quantities are per
    head of the region, and values are in its own unit of account. Inside it, a name is its own
    unless it begins with that of another region. A sector that is listed beside the regions, such
    as ``Trade``, works in all of them.

    Attributes
    ----------
    common
        Shocks and parameters that keep their names, and so are one for all regions that list them.
    """

    name: str
    economy: Any
    size: float = parameter(1.0, "population, beside the other regions'", between=POSITIVE)
    common: tuple[str, ...] = field(default=(), converter=names_in, kw_only=True)

    def __repr__(self) -> str:
        return f"Region({self.name!r}, {self.economy!r}, size={self.size!r})"


@frozen(kw_only=True)
class Twin(Sector):
    """Adds a copy of the whole economy, with the same parameters and shocks, named ``name.*``.

    The copy trades with nobody and is left out of the accounts. It is there for rules and reports
    to read. Subclass it, and say in ``counterpart`` what differs.
    """

    def counterpart(self, sector: Sector) -> Sector:
        """The sector as it is in the copy. It may lose parameters, but not gain or change any."""
        raise NotImplementedError(f"{type(self).__name__} must define counterpart(self, sector).")
