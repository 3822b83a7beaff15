"""Change whatever is of one kind, however deep in a sector it lies."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import attrs

from equilibrium import Part

T = TypeVar("T")


def rewritten(value: Any, kind: type[T], change: Callable[[T], Any]) -> Any:
    """What holds nothing of that ``kind`` stays the same object."""
    if isinstance(value, kind):
        return change(value)
    if type(value) in (tuple, list):
        items = [rewritten(item, kind, change) for item in value]
        return value if all(map(operator.is_, items, value)) else type(value)(items)
    if isinstance(value, Part):
        old = attrs.asdict(value, recurse=False)
    elif isinstance(value, Mapping):
        old = dict(value)
    else:
        return value
    new = {key: x for key, item in old.items() if (x := rewritten(item, kind, change)) is not item}
    if not new:
        return value
    return attrs.evolve(value, **new) if isinstance(value, Part) else old | new
