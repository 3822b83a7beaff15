"""Walk a tree of parts, to list its parameters, change them, or turn them into symbols."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar

import attrs

from equilibrium.declare.expressions import Expression, symbol
from equilibrium.declare.fields import ParameterInfo, Part, Shared, Shock, names_in
from equilibrium.declare.priors import InverseGamma1, Prior
from equilibrium.errors import AssemblyError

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


Edit = Callable[[Parameter], Any]
_assign = object.__setattr__  # which a frozen class does not refuse


class Survey(NamedTuple):
    """What one walk through a sector or a market finds.

    ``twin`` is ``root`` with symbols for parameters. Each of ``markets`` is a name that a field
    gives, its kind, and whether the field sets its price.
    """

    name: str
    root: Any
    twin: Any
    parameters: list[Parameter]
    markets: list[tuple[str, type[Any], bool]]


Snapshots = list[tuple[Any, list[Any]]]  # lists and dictionaries, each with what it held
_SURVEYED: dict[int, tuple[Survey, Snapshots]] = {}  # a survey keeps its root, and so its id, alive
_KEPT = 256


@cache
def _fields(kind: type) -> list[tuple[str, ParameterInfo | None, Mapping[str, Any]]]:
    return [(f.name, f.metadata.get("parameter"), dict(f.metadata)) for f in attrs.fields(kind)]


class _Walk:
    """Copies a tree of parts. Each parameter becomes what ``edit`` returns, unless that is None."""

    def __init__(self, owner: str, edit: Edit, validate: bool) -> None:
        self._owner, self._edit, self._validate = owner, edit, validate
        self.markets: list[tuple[str, type[Any], bool]] = []
        self.containers: list[Any] = []

    def through(self, value: Any, prefix: str) -> Any:
        if isinstance(value, Part):
            return self._part(value, value.name if isinstance(value, Shock) else prefix)
        self.containers.append(value)
        if isinstance(value, tuple | list):
            items = [self.through(item, prefix) for item in value]
            return value if all(a is b for a, b in zip(items, value, strict=True)) else tuple(items)
        if isinstance(value, Mapping):
            new = {k: self.through(v, f"{self._owner}.{k}") for k, v in value.items()}
            return value if all(new[k] is value[k] for k in value) else new
        return value

    def _part(self, part: Part, prefix: str) -> Part:
        kind: Any = type(part)
        kept, changes = {}, {}
        for key, info, metadata in _fields(kind):
            kept[key] = old = getattr(part, key)
            if old is None:
                continue
            if info is not None:
                path = f"{prefix}.{key}"
                name = old.name if isinstance(old, Shared) else path
                new = self._edit(Parameter(name, path, self._owner, float(old), info))
                if new is not None:
                    changes[key] = new
            elif "market" in metadata:
                terms = metadata["market"], metadata["sets_price"]
                self.containers.append(old)
                self.markets += [(name, *terms) for name in names_in(old)]
            elif not isinstance(old, str | float):
                inner = f"{prefix}.{metadata['prefix']}" if "prefix" in metadata else prefix
                if (new := self.through(old, inner)) is not old:
                    changes[key] = new
        if not changes:
            return part
        if self._validate:
            return attrs.evolve(part, **changes)
        twin = object.__new__(kind)
        if hasattr(part, "__dict__"):
            vars(twin).update(vars(part))
        for key, value in (kept | changes).items():
            _assign(twin, key, value)
        return twin


def survey(root: Any) -> Survey:
    """A part is frozen, so its survey stands unless a list or a dictionary in it has changed."""
    known = _SURVEYED.get(id(root))
    if known is None or (known[1] and any(_has_changed(*pair) for pair in known[1])):
        if len(_SURVEYED) >= _KEPT:
            _SURVEYED.clear()
        known = _SURVEYED[id(root)] = _walked(root)
    return known[0]


def _walked(root: Any) -> tuple[Survey, Snapshots]:
    found: list[Parameter] = []

    def as_symbol(parameter: Parameter) -> Expression:
        found.append(parameter)
        return Expression(symbol("parameter", parameter.name, 0))

    walk = _Walk(root.name, as_symbol, validate=False)
    twin = walk.through(root, root.name)
    mutable = [(x, _items(x)) for x in walk.containers if isinstance(x, list | Mapping)]
    return Survey(root.name, root, twin, found, walk.markets), mutable


def _has_changed(container: Any, items: list[Any]) -> bool:
    now = _items(container)
    return len(now) != len(items) or not all(map(operator.is_, now, items))


def _items(container: Any) -> list[Any]:
    return [*container, *(container.values() if isinstance(container, Mapping) else ())]


def parameters_of(root: Part) -> list[Parameter]:
    return list(survey(root).parameters)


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

    name: str = root.name  # type: ignore[attr-defined]
    return _Walk(name, edit, validate=True).through(root, name)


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
