"""The one walk through a tree of parts, which also gives each parameter its name."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar

import attrs

from equilibrium.declare.parts.fields import (
    REAL,
    Formula,
    ParameterInfo,
    Part,
    SharedFormula,
    altered,
)
from equilibrium.declare.parts.shocks import Shock

T = TypeVar("T")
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


def children(value: Any, slot: Slot) -> Iterator[tuple[Any, Any, Slot]]:
    """What a part, a dictionary or a list holds directly: each key, value and slot."""
    owner, path = slot.owner, slot.path
    if isinstance(value, Formula):
        path = value.name if isinstance(value, SharedFormula) else path
        yield "arguments", value.arguments, Slot(owner, path, entries=_ARGUMENT)
    elif isinstance(value, Part):
        path = value.name if isinstance(value, Shock) else path
        kind_of_part: type = type(value)
        for key, metadata in _fields(kind_of_part):
            child, name = getattr(value, key), f"{path}.{key}"
            if "parameters" in metadata:
                kind = metadata["keys"] and (slot.market or metadata["keys"])
                inner = Slot(owner, name, entries=metadata["parameters"], market=kind)
            elif "market" in metadata:
                inner = Slot(owner, name, None, None, metadata["market"], metadata["sets_price"])
            elif "parameter" in metadata or isinstance(child, Formula):
                inner = Slot(owner, name, metadata.get("parameter"))
            else:
                prefix = metadata.get("prefix")
                inner = Slot(owner, path if prefix is None else f"{path}.{prefix}")
            yield key, child, inner
    elif isinstance(value, Mapping):
        prefix = path if slot.entries else owner
        yield from ((k, x, Slot(owner, f"{prefix}.{k}", slot.entries)) for k, x in value.items())
    elif isinstance(value, tuple | list):
        yield from ((i, x, Slot(owner, path)) for i, x in enumerate(value))


@cache
def _fields(kind: type) -> list[tuple[str, dict[str, Any]]]:
    return [(field.name, dict(field.metadata)) for field in attrs.fields(kind)]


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
    pairs = ((key, old, change(old, inner)) for key, old, inner in children(value, slot))
    return with_children(value, {key: new for key, old, new in pairs if new is not old}, validate)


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
