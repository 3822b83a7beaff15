"""List the parameters of a sector or market, turn them into symbols, or change them."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import attrs

from equilibrium.algebra.expressions import Expression, ref, symbol
from equilibrium.declare.parts.fields import (
    Formula,
    ParameterInfo,
    Part,
    Shared,
    SharedFormula,
    names_in,
)
from equilibrium.declare.parts.priors import InverseGamma1, Prior
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.parts.tree import Slot, found_in, map_children
from equilibrium.errors import AssemblyError, InputError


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
    """A parameter's field that holds no number, but a formula or ``None``.

    As for a ``Parameter``, ``name`` differs from ``path`` if the formula is shared.
    """

    name: str
    path: str
    owner: str
    formula: Expression | Formula | None
    info: ParameterInfo


class Inventory(NamedTuple):
    """What a sector or a market has in its fields, however deep.

    Attributes
    ----------
    symbolic
        ``root`` with symbols for its parameters, which is what ``declare`` sees.
    numberless
        The parameters that are formulas, or are left at ``None``.
    markets
        Each name that a field gives, with its kind, and whether the field sets its price.
    """

    name: str
    root: Any
    symbolic: Any
    parameters: list[Parameter]
    numberless: list[Derived]
    markets: list[tuple[str, type[Any], bool]]

    @property
    def derived(self) -> list[Derived]:
        """The parameters that are formulas."""
        return [field for field in self.numberless if field.formula is not None]


Snapshots = list[tuple[Any, list[Any]]]  # lists and dictionaries, each with what it held
# By the id of the root, which stays unique because the inventory keeps the root alive.
_INVENTORIES: dict[int, tuple[Inventory, Snapshots]] = {}
_KEPT = 1024
_NUMBERS = (float, Real)  # a float is a Real, but far quicker to test for


def inventory(root: Any) -> Inventory:
    """A part is frozen, so its inventory stands unless a list or a dictionary in it has changed."""
    known = _INVENTORIES.get(id(root))
    if known is None or (known[1] and any(_has_changed(*pair) for pair in known[1])):
        if len(_INVENTORIES) >= _KEPT:
            _INVENTORIES.clear()
        known = _INVENTORIES[id(root)] = _listed(root)
    return known[0]


def _listed(root: Any) -> tuple[Inventory, Snapshots]:
    listed, snapshots = Inventory(root.name, root, None, [], [], []), Snapshots()

    def symbolic(value: Any, slot: Slot) -> Any:
        if slot.info is not None and isinstance(value, _NUMBERS):
            name = _name(value, slot)
            listed.parameters.append(
                Parameter(name, slot.path, slot.owner, float(value), slot.info)
            )
            return Expression(symbol("parameter", name, 0))
        if isinstance(value, (list, dict)):
            snapshots.append((value, _items(value)))
        if slot.market is not None and not isinstance(value, Part):
            listed.markets.extend((name, slot.market, slot.sets_price) for name in names_in(value))
        inside = map_children(value, slot, symbolic, validate=False)
        if slot.info is None or not _is_a_parameter(value):
            return inside
        name = _name(value, slot)
        listed.numberless.append(Derived(name, slot.path, slot.owner, inside, slot.info))
        return None if value is None else ref(name)

    return listed._replace(symbolic=symbolic(root, Slot(root.name, root.name))), snapshots


def _is_a_parameter(value: Any) -> bool:
    """A formula's argument may also be a shock, which has parameters of its own."""
    return isinstance(value, Formula) or not isinstance(value, Part)


def _name(value: Any, slot: Slot) -> str:
    return value.name if isinstance(value, (Shared, SharedFormula)) else slot.path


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


def with_values(root: Any, values: Mapping[str, Any]) -> Any:
    """A validated copy of a sector or market. Setting a shared parameter's field unties it."""

    def revalued(value: Any, slot: Slot) -> Any:
        if slot.path not in values and (value is None or type(value) in (float, str)):
            return value  # most fields, so this is a matter of speed
        name = slot.path if slot.path in values else _name(value, slot)
        if slot.info is None or name not in values or not _is_a_parameter(value):
            return map_children(value, slot, revalued)
        slot.info.check(name, new := values[name])
        if new is None:
            raise InputError(f"{name} cannot be set to None. Replace its sector by one without it.")
        if name != slot.path:
            return Shared(name, new)
        return new if isinstance(new, Expression | Formula) else float(new)

    return revalued(root, Slot(root.name, root.name))


def shocks_in(value: Any) -> list[Shock]:
    return list(found_in(value, Shock))
