"""Walk a tree of parts, to list its parameters, change them, or turn them into symbols."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, TypeVar

import attrs
from attrs import frozen

from equilibrium.declare.expressions import Expression, symbol
from equilibrium.declare.fields import ParameterInfo, Part, Shared, Shock
from equilibrium.declare.priors import InverseGamma1, Prior
from equilibrium.errors import AssemblyError

P = TypeVar("P", bound=Part)


@frozen
class Parameter:
    """One parameter of an economy. ``path`` is its field; ``name`` differs if it is shared."""

    name: str
    path: str
    owner: str
    value: float
    info: ParameterInfo

    @property
    def prior(self) -> Prior | None:
        """The default prior. That of a shock's size is centred on its value, whatever its units."""
        if self.info is attrs.fields(Shock).sd.metadata["parameter"] and self.value > 0:
            return InverseGamma1(self.value, degrees_of_freedom=2)
        return self.info.prior


Edit = Callable[[Parameter], Any]


def _edited(value: Any, prefix: str, owner: str, edit: Edit, validate: bool) -> Any:
    """A copy of ``value`` in which each parameter is what ``edit`` returns, unless that is None."""
    if isinstance(value, tuple | list):
        items = [_edited(item, prefix, owner, edit, validate) for item in value]
        return value if all(a is b for a, b in zip(items, value, strict=True)) else tuple(items)
    if isinstance(value, Mapping):
        new = {k: _edited(v, f"{owner}.{k}", owner, edit, validate) for k, v in value.items()}
        return value if all(new[k] is value[k] for k in value) else new
    if not isinstance(value, Part):
        return value
    if isinstance(value, Shock):
        prefix = value.name
    changes = {}
    for field in attrs.fields(type(value)):
        old = getattr(value, field.name)
        if "parameter" not in field.metadata:
            inner = f"{prefix}.{field.metadata['prefix']}" if "prefix" in field.metadata else prefix
            if (replaced := _edited(old, inner, owner, edit, validate)) is not old:
                changes[field.name] = replaced
        elif old is not None:
            path = f"{prefix}.{field.name}"
            name = old.name if isinstance(old, Shared) else path
            found = Parameter(name, path, owner, float(old), field.metadata["parameter"])
            if (replaced := edit(found)) is not None:
                changes[field.name] = replaced
    if not changes:
        return value
    if validate:
        return attrs.evolve(value, **changes)
    twin = copy.copy(value)
    for key, replaced in changes.items():
        object.__setattr__(twin, key, replaced)
    return twin


def _walk(root: Any, edit: Edit, validate: bool = False) -> Any:
    return _edited(root, root.name, root.name, edit, validate)


def parameters_of(root: Part) -> list[Parameter]:
    found: list[Parameter] = []
    _walk(root, found.append)
    return found


def distinct(parameters: list[Parameter]) -> dict[str, Parameter]:
    """The parameters by name. Fields that share a name must agree."""
    table: dict[str, Parameter] = {}
    for p in parameters:
        first = table.setdefault(p.name, p)
        if first.value != p.value:
            raise AssemblyError(
                f"{p.name} is {first.value:g} in {first.owner} but {p.value:g} in {p.owner}. "
                "Give both the same value, or different names."
            )
    return table


def with_values(root: P, values: Mapping[str, float]) -> P:
    """A validated copy. Setting a shared parameter by its field unties that field."""

    def edit(p: Parameter) -> float | None:
        key = p.path if p.path in values else p.name
        if key not in values:
            return None
        p.info.check(key, values[key])
        return float(values[key]) if key == p.path else Shared(key, values[key])

    return _walk(root, edit, validate=True)


def with_symbols(root: P) -> P:
    return _walk(root, lambda p: Expression(symbol("parameter", p.name)))


def parts_of(value: Any) -> Iterator[Part]:
    """``value`` and every part nested in it."""
    if isinstance(value, Part):
        yield value
        value = [getattr(value, field.name) for field in attrs.fields(type(value))]
    elif isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, tuple | list):
        for item in value:
            yield from parts_of(item)


def structure(value: Any) -> Hashable:
    """Everything about ``value`` but its parameters' values: the key of a compiled model."""
    if isinstance(value, tuple | list):
        return tuple(map(structure, value))
    if isinstance(value, Mapping):
        return tuple((key, structure(item)) for key, item in value.items())
    if not isinstance(value, Part):
        return value if isinstance(value, Hashable) else repr(value)
    key: list[Hashable] = [type(value)]
    for field in attrs.fields(type(value)):
        item = getattr(value, field.name)
        if "parameter" in field.metadata:
            key.append(item.name if isinstance(item, Shared) else item is None)
        else:
            key.append(structure(item))
    return tuple(key)
