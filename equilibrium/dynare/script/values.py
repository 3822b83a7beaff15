"""The values that a script assigns, each of which remembers how it was computed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import count

from attrs import field, frozen

from equilibrium.dynare.formulas import FormulaError, Measured, evaluated
from equilibrium.dynare.language.places import Place
from equilibrium.dynare.language.syntax import Call, Name, Node, names_in
from equilibrium.errors import InputError, listing

UNSET = "is given no value"

_CONSTANTS = {"pi": math.pi, "eps": 2.0**-52, "true": 1.0, "false": 0.0}  # MATLAB's
_SERIAL = count()


@frozen(eq=False, repr=False)
class Assigned:
    """One assignment to a name.

    Attributes
    ----------
    formula, uses
        How the value was computed, and from which assignments. A user's value has no formula.
    fault
        Why this assignment has no value, where the reason is its own.
    lacks
        The earlier assignments with a ``fault`` that leave this one without a value too.
    """

    name: str
    place: Place
    value: float = math.nan
    formula: Node | None = None
    uses: Mapping[str, Assigned] = field(factory=dict)
    fault: str = ""
    lacks: tuple[Assigned, ...] = ()
    given: bool = False
    serial: int = field(factory=lambda: next(_SERIAL))

    @property
    def faults(self) -> tuple[Assigned, ...]:
        return (self,) if self.fault else self.lacks


Scope = Mapping[str, Assigned]


def constant(tree: Name | Call) -> Measured | None:
    known = isinstance(tree, Name) and tree.name in _CONSTANTS
    return Measured(_CONSTANTS[tree.name]) if known else None


def assigned(name: str, formula: Node, scope: Scope, place: Place) -> Assigned:
    uses = {used: scope[used] for used in names_in(formula) if used in scope}

    def meaning(tree: Name | Call) -> Measured | None:
        if tree.name not in uses:
            return constant(tree)
        if isinstance(tree, Call):
            raise FormulaError(f"it takes an element of {tree.name}")
        return Measured(uses[tree.name].value)

    try:
        value = float(evaluated(formula, meaning).value)
    except FormulaError as error:
        return Assigned(name, place, fault=f"needs MATLAB, or has a slip: {error}")
    if lacks := tuple(dict.fromkeys(fault for used in uses.values() for fault in used.faults)):
        return Assigned(name, place, lacks=lacks[:100])
    if math.isnan(value):
        return Assigned(name, place, fault="is not a real number")
    return Assigned(name, place, value, formula, uses)


def ancestors(
    of: Iterable[Assigned], stop: Callable[[Assigned], bool] = lambda _: False
) -> list[Assigned]:
    """These and what they were computed from, in the script's order, as far as a ``stop``."""
    waiting = list(of)
    seen = set(waiting)
    while waiting:
        for used in waiting.pop().uses.values():
            if used not in seen:
                seen.add(used)
                waiting += [] if stop(used) else [used]
    return sorted(seen, key=lambda x: x.serial)


def require_values(needed: Iterable[Assigned]) -> None:
    """Refuse a file that leaves one of these without a value, and list all that are to be given."""
    needed = list(needed)
    faults = sorted({fault for x in needed for fault in x.faults}, key=lambda x: x.serial)
    if faults:
        raise _missing(faults)
    for infinite in (x for x in needed if not math.isfinite(x.value)):
        raise infinite.place.refusal(f"{infinite.name} is infinite. Give it a finite value.")


def _missing(faults: list[Assigned]) -> InputError:
    first, names = faults[0], list(dict.fromkeys(fault.name for fault in faults))
    others = f" The same goes for {listing(names[1:], 100)}." if names[1:] else ""
    error = first.place.refusal(
        f"{first.name} {first.fault}. Write its number in the file, or give it with "
        f"--set {first.name}=VALUE (values= in Python).{others}"
    )
    vars(error)["missing"] = names
    return error
