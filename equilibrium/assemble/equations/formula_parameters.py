"""Parameters that are formulas: substituted if they are constant, and otherwise unknowns."""

from __future__ import annotations

import math
from collections.abc import Iterator

from equilibrium.algebra.derivatives import derivative
from equilibrium.algebra.expressions import Expression, at_rest, furthest_lead, ref
from equilibrium.assemble import zones
from equilibrium.assemble.block import Block
from equilibrium.assemble.names import Names, names_used
from equilibrium.declare.declarations import Declarations, Derivation
from equilibrium.declare.parts.fields import well_inside
from equilibrium.declare.statements import Bound, Condition, Report, Variable
from equilibrium.errors import InputError, unknown

_ROUNDING = 1e-12  # so that a formula may reach a closed end of its range


def block(declared: Declarations) -> Block:
    aliases = declared.aliases.items()
    added = Block(definitions=[Report(field, ref(name), "ratio") for field, name in aliases])
    if not declared.derived:
        return added
    substituted = _constant(declared) | _uncertain_discounts(declared)
    taken = {c.name for sector in declared.sectors for c in sector.conditions}
    taken |= {f"{sector.sector}.budget" for sector in declared.sectors}
    for field in declared.derived:
        name = field.name
        if name in substituted:
            added.definitions.append(Report(name, field.formula, "ratio"))
            added.bounds.extend(_in_range(field))
            continue
        if name in (f"{region}.size" for region in declared.regions):
            raise InputError(
                f"The formula for {name} moves over time, but every stock is per head and would "
                "move with it. Use only parameters there, or shock that region's Trend."
            )
        added.variables.append(
            Variable(name, field.owner, field.info.range, _start(field), "ratio")
        )
        added.guesses[name] = _own_value(field)
        label = f"{name}_formula" if name in taken else name
        added.conditions.append(Condition(label, field.owner, ref(name), field.formula))
    return added


def require_known(declared: Declarations, names: Names) -> None:
    for field in declared.derived:
        if missing := names.missing([field.formula]):
            error = unknown("name", min(missing), names.known)
            error.args = (f"{error} It is used by the formula for {field.name}.",)
            raise error


def _constant(declared: Declarations) -> set[str]:
    """The names that come down to parameters."""
    uses = {field.name: names_used([field.formula]) for field in declared.derived}
    uses |= {report.name: names_used([report.formula]) for report in zones.trends(declared.zones)}
    uses |= {field: {name} for field, name in declared.aliases.items()}
    constant = set(declared.paths)
    while more := {name for name in uses.keys() - constant if uses[name] <= constant}:
        constant |= more
    return constant


def _uncertain_discounts(declared: Declarations) -> set[str]:
    """The formulas through which a discount factor depends on next period's outcome.

    As unknowns they would be today's expectations, and lose their covariance with what they
    discount. One that uses its own name cannot be substituted.
    """
    formulas = {field.name: field.formula for field in declared.derived}

    def reached(formula: Expression) -> set[str]:
        names = names_used([formula]) & formulas.keys()
        while more := (names_used(formulas[name] for name in names) & formulas.keys()) - names:
            names |= more
        return names

    problems = [sector.problem for sector in declared.sectors if sector.problem]
    discounts = {name for problem in problems for name in reached(problem.discount_factor)}
    return {
        name
        for name in discounts
        if name not in (inside := reached(formulas[name]))
        and any(furthest_lead(formulas[other].symbolic) > 0 for other in (name, *inside))
    }


def _in_range(field: Derivation) -> Iterator[Bound]:
    allowed, value = field.info.range, ref(field.name)
    message = f"the formula for {field.name} gives a value outside its range {allowed}"
    for end, sign in ((allowed.low, 1), (allowed.high, -1)):
        if math.isfinite(end):
            room = sign * (value - end) + (_ROUNDING if end in allowed else 0)
            yield Bound(field.owner, room, message, required=True)


def _own_value(field: Derivation) -> Expression:
    """A Newton step on the formula at rest, which is exact if it is linear in its own lags."""
    own, formula = ref(field.name), at_rest(field.formula)
    slope = derivative(formula, own)
    return formula if slope.is_zero or (1 - slope).is_zero else own + (formula - own) / (1 - slope)


def _start(field: Derivation) -> float:
    """Where the search starts if the formula has no value in its range at the others' starts."""
    allowed = field.info.range
    usual = (x for x in (field.info.default, 0.1) if x is not None and x in allowed)
    return next(usual, well_inside(allowed))
