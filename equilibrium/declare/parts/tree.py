"""The one walk through a tree of parts, which also gives each parameter its name."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import attrs

from equilibrium.declare.parts.fields import (
    REAL,
    Formula,
    NamedParameter,
    ParameterInfo,
    Part,
    SharedFormula,
    altered,
)
from equilibrium.declare.parts.shocks import Shock

T = TypeVar("T")
_LEAVES = (float, str, int)
_ARGUMENT = ParameterInfo("of a formula", REAL, None, None, optional=False, default=None)


class Slot(NamedTuple):
    """Where a value stands in the tree of a sector or market, its ``owner``.

    ``path`` is the name of a parameter that stands there, or the prefix of those inside it.
    ``info`` is set where a parameter stands, and ``entries`` where a table of them does.
    ``market`` is the kind of the markets that the value, or the keys of its table, name.
    """

    owner: str = ""
    path: str = ""
    info: ParameterInfo | None = None
    entries: ParameterInfo | None = None
    market: type[Any] | None = None
    sets_price: bool = False


def children(value: Any, slot: Slot) -> list[tuple[Any, Any, Slot]]:
    """What a part, a dictionary or a list holds directly: each key, value and slot.

    A field that is ``None`` is left out, unless it is a parameter.
    """
    if value is None or isinstance(value, _LEAVES):
        return []
    owner, path = slot.owner, slot.path
    if isinstance(value, Formula):
        path = value.name if isinstance(value, SharedFormula) else path
        return [("arguments", value.arguments, Slot(owner, path, entries=_ARGUMENT))]
    if isinstance(value, NamedParameter):
        return [("value", value.value, Slot(owner, value.name, value.info))]
    if isinstance(value, Part):
        path = value.name if isinstance(value, Shock) else path
        kinds: Any = type(value), slot.market
        return [
            (key, child, of_formula if isinstance(child, Formula) else of_other)
            for key, of_formula, of_other in _slots(owner, path, *kinds)
            if (child := getattr(value, key)) is not None or of_other.info
        ]
    if isinstance(value, tuple | list):
        return [(i, item, Slot(owner, path)) for i, item in enumerate(value)]
    if isinstance(value, Mapping):
        prefix = path if slot.entries else owner
        return [(key, x, Slot(owner, f"{prefix}.{key}", slot.entries)) for key, x in value.items()]
    return []


@lru_cache(maxsize=4096)
def _slots(owner: str, path: str, kind: Any, market: Any) -> list[tuple[str, Slot, Slot]]:
    """Each field's slot if it holds a formula, whose parameters take its name, and otherwise."""
    slots = []
    for field in attrs.fields(kind):
        metadata, named = field.metadata, Slot(owner, f"{path}.{field.name}")
        if "parameter" in metadata:
            named = plain = named._replace(info=metadata["parameter"])
        elif "parameters" in metadata:
            keys = metadata["keys"] and (market or metadata["keys"])
            plain = named._replace(entries=metadata["parameters"], market=keys)
        elif "market" in metadata:
            plain = named._replace(market=metadata["market"], sets_price=metadata["sets_price"])
        else:
            plain = Slot(owner, f"{path}.{metadata['prefix']}" if "prefix" in metadata else path)
        slots.append((field.name, named, plain))
    return slots


def with_children(value: Any, changes: Mapping[Any, Any], validate: bool = True) -> Any:
    """A copy with other children under some keys."""
    if not changes:
        return value
    if isinstance(value, Part):
        return attrs.evolve(value, **changes) if validate else altered(value, changes)
    if isinstance(value, Mapping):
        return {**value, **changes}
    return tuple(changes.get(i, item) for i, item in enumerate(value))


def map_children(
    value: Any, slot: Slot, change: Callable[[Any, Slot], Any], validate: bool = True
) -> Any:
    """A copy with each child changed. If none is, it is the same object."""
    changes = {}
    for key, old, inner in children(value, slot):
        if (new := change(old, inner)) is not old:
            changes[key] = new
    return with_children(value, changes, validate)


def replace_in(value: Any, kind: type[T], change: Callable[[T], Any]) -> Any:
    """A copy of a sector or part in which whatever is of one ``kind`` is changed, however deep.

    ``replace_in(bank, Shock, lambda shock: evolve(shock, sd=0))`` switches a bank's shocks off.
    """
    if isinstance(value, kind):
        return change(value)
    return map_children(value, Slot(), lambda child, _: replace_in(child, kind, change))


def found_in(value: Any, kind: type[T]) -> Iterator[T]:
    """Whatever is of one ``kind``, however deep, ``value`` itself included."""
    if isinstance(value, kind):
        yield value
    for _, child, _ in children(value, Slot()):
        yield from found_in(child, kind)
