"""Walk a tree of parts, to list its parameters, change them, or turn them into symbols."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar

import attrs

from equilibrium.algebra.expressions import Expression, ref, symbol
from equilibrium.declare.parts.fields import (
    REAL,
    Formula,
    ParameterInfo,
    Part,
    Shared,
    altered,
    names_in,
)
from equilibrium.declare.parts.priors import InverseGamma1, Prior
from equilibrium.declare.parts.shocks import Shock
from equilibrium.errors import AssemblyError, InputError

P = TypeVar("P", bound=Part)


class Parameter(NamedTuple):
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


class Derived(NamedTuple):
    """A parameter's field that holds no number: a formula, or ``None``."""

    name: str
    owner: str
    formula: Expression | Formula | None
    info: ParameterInfo


Edit = Callable[[Parameter], Any]
Derive = Callable[[Derived], Any]
_ARGUMENT = ParameterInfo("of a formula", REAL, None, None, optional=False, default=None)


class Inventory(NamedTuple):
    """What one walk through a sector or a market finds.

    ``symbolic`` is ``root`` with symbols for parameters. Each of ``markets`` is a name that a field
    gives, its kind, and whether the field sets its price.
    """

    name: str
    root: Any
    symbolic: Any
    parameters: list[Parameter]
    derived: list[Derived]
    markets: list[tuple[str, type[Any], bool]]


Snapshots = list[tuple[Any, list[Any]]]  # lists and dictionaries, each with what it held
_INVENTORIES: dict[
    int, tuple[Inventory, Snapshots]
] = {}  # a inventory keeps its root, and so its id, alive
_KEPT = 1024


def _fields(part: Any) -> list[tuple[str, ParameterInfo | None, Mapping[str, Any]]]:
    return _fields_of(part.__class__)


@cache
def _fields_of(kind: type) -> list[tuple[str, ParameterInfo | None, Mapping[str, Any]]]:
    return [(f.name, f.metadata.get("parameter"), dict(f.metadata)) for f in attrs.fields(kind)]


class _Walk:
    """Copies a tree of parts.

    Each number becomes what ``edit`` returns, and each formula or ``None`` in a number's place what
    ``derive`` does.
    """

    def __init__(self, owner: str, edit: Edit, derive: Derive, validate: bool) -> None:
        self._owner, self._edit, self._derive, self._validate = owner, edit, derive, validate
        self.visits_none = False
        self.markets: list[tuple[str, type[Any], bool]] = []
        self.containers: list[Any] = []

    def through(self, value: Any, prefix: str, kind: type[Any] | None = None) -> Any:
        """``kind`` is that of the markets which ``value`` names, if it stands in their field."""
        if isinstance(value, Formula):
            arguments = self._table(value.arguments, prefix, _ARGUMENT)
            return self._changed(value, {"arguments": arguments})
        if isinstance(value, Part):
            return self._part(value, value.name if isinstance(value, Shock) else prefix, kind)
        self.containers.append(value)
        if isinstance(value, tuple | list):
            items = [self.through(item, prefix) for item in value]
            return value if all(a is b for a, b in zip(items, value, strict=True)) else tuple(items)
        if isinstance(value, Mapping):
            new = {k: self.through(v, f"{self._owner}.{k}") for k, v in value.items()}
            return value if all(new[k] is value[k] for k in value) else new
        return value

    def _parameter(self, value: Any, path: str, info: ParameterInfo) -> Any:
        if not isinstance(value, float):
            if value is None or isinstance(value, Expression | Formula):
                return self._derive(Derived(path, self._owner, self.through(value, path), info))
            if isinstance(value, Part):
                return self.through(value, path)
        name = value.name if isinstance(value, Shared) else path
        new = self._edit(Parameter(name, path, self._owner, float(value), info))
        return value if new is None else new

    def _table(self, table: Mapping[Any, Any], prefix: str, info: ParameterInfo) -> Any:
        self.containers.append(table)
        new = {key: self._parameter(x, f"{prefix}.{key}", info) for key, x in table.items()}
        return table if all(new[key] is table[key] for key in table) else new

    def _part(self, part: Part, prefix: str, kind: type[Any] | None) -> Part:
        new = {}
        for key, info, metadata in _fields(part):
            if (old := getattr(part, key)) is None and not (info and self.visits_none):
                continue
            if info is not None:
                new[key] = self._parameter(old, f"{prefix}.{key}", info)
            elif "parameters" in metadata:
                new[key] = self._table(old, f"{prefix}.{key}", metadata["parameters"])
                if metadata["keys"] is not None:
                    self.markets += [(name, kind or metadata["keys"], False) for name in old]
            elif "market" in metadata and isinstance(old, Part):  # a bundle of markets
                new[key] = self.through(old, f"{prefix}.{key}", metadata["market"])
            elif "market" in metadata:
                terms = metadata["market"], metadata["sets_price"]
                self.containers.append(old)
                self.markets += [(name, *terms) for name in names_in(old)]
            elif isinstance(old, Formula):
                new[key] = self.through(old, f"{prefix}.{key}")
            elif not isinstance(old, (str, float, int)):
                inner = f"{prefix}.{metadata['prefix']}" if "prefix" in metadata else prefix
                new[key] = self.through(old, inner)
        return self._changed(part, new)

    def _changed(self, part: P, new: Mapping[str, Any]) -> P:
        changes = {key: value for key, value in new.items() if value is not getattr(part, key)}
        if not changes:
            return part
        return attrs.evolve(part, **changes) if self._validate else altered(part, changes)


def inventory(root: Any) -> Inventory:
    """A part is frozen, so its inventory stands unless a list or a dictionary in it has changed."""
    known = _INVENTORIES.get(id(root))
    if known is None or (known[1] and any(_has_changed(*pair) for pair in known[1])):
        if len(_INVENTORIES) >= _KEPT:
            _INVENTORIES.clear()
        known = _INVENTORIES[id(root)] = _walked(root)
    return known[0]


def _walked(root: Any) -> tuple[Inventory, Snapshots]:
    found, derived = list[Parameter](), list[Derived]()

    def as_symbol(parameter: Parameter) -> Expression:
        found.append(parameter)
        return Expression(symbol("parameter", parameter.name, 0))

    def as_name(field: Derived) -> Expression:
        derived.append(field)
        return ref(field.name)

    walk = _Walk(root.name, as_symbol, as_name, validate=False)
    symbolic = walk.through(root, root.name)
    mutable = [(x, _items(x)) for x in walk.containers if isinstance(x, list | Mapping)]
    return Inventory(root.name, root, symbolic, found, derived, walk.markets), mutable


def _has_changed(container: Any, items: list[Any]) -> bool:
    now = _items(container)
    return len(now) != len(items) or not all(map(operator.is_, now, items))


def _items(container: Any) -> list[Any]:
    return [*container, *(container.values() if isinstance(container, Mapping) else ())]


def distinct(parameters: list[Parameter]) -> dict[str, Parameter]:
    """The parameters by name. Fields that share a name must agree."""
    table: dict[str, Parameter] = {}
    for p in parameters:
        first = table.setdefault(p.name, p)
        if first.value != p.value:
            raise AssemblyError(
                f"{p.name} is {first.value!r} in {first.owner} but {p.value!r} in {p.owner}. "
                "Give both the same value, or different names."
            )
    return table


def with_values(root: P, values: Mapping[str, Any], numberless: bool = False) -> P:
    """A validated copy. Setting a shared parameter by its field unties that field.

    ``numberless`` says that some of the ``values`` may be for fields that are ``None``.
    """

    def checked(name: str, info: ParameterInfo) -> Any:
        info.check(name, value := values[name])
        if value is None:
            raise InputError(f"{name} cannot be set to None. Replace its sector by one without it.")
        return value if isinstance(value, Expression | Formula) else float(value)

    def edit(p: Parameter) -> Any:
        key = p.path if p.path in values else p.name
        if key not in values:
            return None
        new = checked(key, p.info)
        return Shared(key, new) if key != p.path and isinstance(new, float) else new

    def derive(field: Derived) -> Any:
        return checked(field.name, field.info) if field.name in values else field.formula

    name: str = root.name  # type: ignore[attr-defined]
    walk = _Walk(name, edit, derive, validate=True)
    walk.visits_none = numberless
    return walk.through(root, name)


def numberless_in(root: Any) -> list[Derived]:
    """The parameters that are formulas, or are left at ``None``."""
    found = list[Derived]()
    walk = _Walk(root.name, lambda _: None, found.append, validate=False)
    walk.visits_none = True
    walk.through(root, root.name)
    return found


def shocks_in(value: Any) -> list[Shock]:
    return [part for part in parts_of(value) if isinstance(part, Shock)]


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
