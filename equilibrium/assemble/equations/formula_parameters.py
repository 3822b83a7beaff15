"""Parameters that are formulas: substituted if they are constant, and otherwise unknowns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from equilibrium.algebra.expressions import ref
from equilibrium.assemble.names import Names, names_used
from equilibrium.declare.declarations import Declarations, Derivation
from equilibrium.declare.parts.fields import well_inside
from equilibrium.declare.statements import Bound, Condition, Report, Variable
from equilibrium.errors import unknown

_ROUNDING = 1e-12  # so that a formula may reach a closed end of its range


class Derivations(NamedTuple):
    definitions: list[Report]
    variables: list[Variable]
    conditions: list[Condition]
    bounds: list[Bound]


def derivations(declarations: Declarations, trend: list[Report]) -> Derivations:
    found, constant = Derivations([], [], [], []), _constant(declarations, trend)
    found.definitions.extend(Report(x, ref(y), "ratio") for x, y in declarations.aliases.items())
    for field in declarations.derived:
        if field.name in constant:
            found.definitions.append(Report(field.name, field.formula, "ratio"))
            found.bounds.extend(_in_range(field))
        else:
            domain = field.info.range
            found.variables.append(
                Variable(field.name, field.owner, domain, _start(field), "ratio")
            )
            found.conditions.append(
                Condition(field.name, field.owner, ref(field.name), field.formula)
            )
    return found


def require_known(declarations: Declarations, names: Names) -> None:
    for field in declarations.derived:
        if missing := names.missing([field.formula]):
            error = unknown("name", min(missing), names.known)
            error.args = (f"{error} It is used by the formula for {field.name}.",)
            raise error


def _constant(declarations: Declarations, trend: list[Report]) -> set[str]:
    """The names that come down to parameters."""
    if not declarations.derived:
        return set()
    uses = {field.name: names_used([field.formula]) for field in declarations.derived}
    uses |= {report.name: names_used([report.formula]) for report in trend}
    constant = set(declarations.paths)
    while more := {name for name in uses.keys() - constant if uses[name] <= constant}:
        constant |= more
    return constant


def _in_range(field: Derivation) -> Iterator[Bound]:
    allowed, value = field.info.range, ref(field.name)
    message = f"the formula for {field.name} gives a value outside its range {allowed}"
    ends = ((allowed.low, 1), (allowed.high, -1))
    for end, sign in (pair for pair in ends if math.isfinite(pair[0])):
        room = sign * (value - end) + (_ROUNDING if end in allowed else 0)
        yield Bound(field.owner, room, message, required=True)


def _start(field: Derivation) -> float:
    allowed = field.info.range
    usual = (x for x in (field.info.default, 0.1) if x is not None and x in allowed)
    return next(usual, well_inside(allowed))
