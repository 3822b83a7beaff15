"""Move the sellers in one market to another, so that a sector can step in between."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from equilibrium.declare.declaration import Declaration
from equilibrium.declare.parts.tree import Slot, children, with_children
from equilibrium.errors import AssemblyError


def rerouted(
    sector: Any, old: str, new: str, by: str, declare: Callable[[Any], Declaration]
) -> Any:
    """The sector, with ``new`` in just those of its fields through which it sells in ``old``.

    What it buys there it still does. Only its ``declare`` knows which field is for which.
    """
    while sold := _sales(declare(sector), old):
        moved = (x for x in _variants(sector, Slot(), old, new) if _sales(declare(x), old) < sold)
        name, sector = sector.name, next(moved, None)
        if sector is None:
            raise AssemblyError(
                f"{by} needs {name} to sell in {new}, but it sells in {old} under a name that is "
                f"in none of its fields. Give it one, like product: str = market(Goods, {old!r}).",
                sector=name,
                market=old,
            )
    return sector


def sells_in(declared: Declaration, market: str) -> bool:
    return bool(_sales(declared, market))


def _sales(declared: Declaration, market: str) -> int:
    return sum(
        tie.market == market and tie.role in ("supplies", "serves")
        for tie in declared.participations
    )


def _variants(value: Any, slot: Slot, old: str, new: str) -> Iterator[Any]:
    """Copies in which one field that named the market ``old`` names ``new``."""
    if slot.market is not None and isinstance(value, str) and value == old:
        yield new
    for key, child, inner in children(value, slot):
        for other in _variants(child, inner, old, new):
            yield with_children(value, {key: other}, validate=False)
