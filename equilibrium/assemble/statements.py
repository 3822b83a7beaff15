"""What a model says about its sectors: overrides and targets, and which of them name nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

from equilibrium.algebra.expressions import Expression, symbol
from equilibrium.assemble.names import Names
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.statements import (
    Condition,
    Override,
    Predetermined,
    Report,
    Target,
    overridden,
)
from equilibrium.errors import AssemblyError, InputError, listing, unknown


class SkippedStatement(NamedTuple):
    """A statement that was set aside, because the economy has no ``missing`` names.

    That is a mistake unless they left with a sector. ``error`` is what to raise if so.
    """

    what: str
    statement: Target | Override | Report | str
    missing: frozenset[str]
    kind: str
    known: Sequence[str]

    def is_a_report_of(self, prefixes: tuple[str, ...]) -> bool:
        return isinstance(self.statement, Report) and self.statement.name.startswith(prefixes)

    def error(self, name: str) -> InputError:
        error = unknown(self.kind, name, self.known)
        if self.kind == "name":
            error.args = (f"{error} It is used by {self.what}.",)
        return error


class StatementFilter:
    """Passes the statements whose names exist, and keeps account of the others."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.skipped: list[SkippedStatement] = []
        self.notes: list[str] = []

    def passes(self, what: str, statement: Target | Override | Report) -> bool:
        if missing := self.names.missing(statement.formulas().values()):
            self.skipped.append(
                SkippedStatement(what, statement, frozenset(missing), "name", self.names.known)
            )
        return not missing

    def has(
        self,
        what: str,
        statement: Target | Override | str,
        kind: str,
        name: str,
        known: Iterable[str],
    ) -> bool:
        """Whether the condition, parameter or report that a statement is about exists."""
        if absent := name not in (known := list(known)):
            self.skipped.append(SkippedStatement(what, statement, frozenset([name]), kind, known))
        return not absent


def overrides(
    declarations: Declarations, conditions: Iterable[str], usable: StatementFilter
) -> dict[str, Override]:
    """By the name of the condition. Their formulas are as they were written."""
    by_condition: dict[str, Override] = {}
    for override in declarations.overrides:
        name, what = override.condition, f"the override of {override.condition}"
        exists = usable.has(what, override, "condition to override", name, conditions)
        if exists and usable.passes(what, override):
            if name in by_condition:
                usable.notes.append(f"{name} is overridden twice, and the last one holds.")
            by_condition[name] = override
    return by_condition


def check_constraints(
    declared: Declaration, overrides: Mapping[str, Override], usable: StatementFilter
) -> None:
    """First-order conditions are derived from an overridden constraint, so choices must show."""
    for old in (
        c for c in declared.conditions if c.name in overrides and c.name in declared.constraints
    ):
        if isinstance(overrides[old.name], Predetermined):
            raise AssemblyError(
                f"{old.name} is a constraint, which must hold whatever happens. Make one of the "
                f"choices of {declared.sector} Predetermined instead.",
                sector=declared.sector,
            )
        new = declared.written_out(overrides[old.name].left - overrides[old.name].right)
        limited = declared.choices_in(new)
        aliases = (a for a in new.atoms() if a.kind == "dated" and a.name not in limited)
        for a in sorted(aliases):
            if inside := declared.choices_in(usable.names.resolve(Expression(symbol(*a)))):
                raise AssemblyError(
                    f"The override of the constraint {old.name} uses {a.name}, which holds the "
                    f"choice {inside[0]}. Name that choice itself if {declared.sector} knows that "
                    f"it moves the constraint, or else write given(ref({a.name!r})).",
                    sector=declared.sector,
                )
        before = declared.choices_in(old.residual)
        if before and not limited:
            raise AssemblyError(
                f"The override of the constraint {old.name} limits none of the choices of "
                f"{declared.sector}. Write it as left <= right, in terms of {', '.join(before)}.",
                sector=declared.sector,
            )
        if limited != before:
            usable.notes.append(
                f"As overridden, the constraint {old.name} enters the first-order conditions of "
                f"{', '.join(limited)}, and not as before of {', '.join(before) or 'none'}."
            )


def targets(declarations: Declarations, usable: StatementFilter) -> list[Target]:
    """The sectors' targets and then the model's, which outrank them."""
    paths, formulas = (
        declarations.paths,
        {*declarations.aliases, *(x.name for x in declarations.derived)},
    )
    for target in (target for target in declarations.targets if target.frees in formulas):
        raise InputError(
            f"The target '{target}' frees {target.frees}, which is a formula. Free a parameter "
            "that the formula depends on, or give it a number.",
            parameter=target.frees,
        )

    def resolved(target: Target) -> Target:
        named = evolve(target, frees=paths[target.frees], meaning=str(target))
        return named.map(usable.names.resolve)

    own = [
        resolved(target)
        for target in declarations.targets
        if usable.has(
            f"the target '{target}'", target, "parameter to calibrate", target.frees, paths
        )
        and usable.passes(f"the target '{target}'", target)
    ]
    in_force = []
    for target in (target for declared in declarations.sectors for target in declared.targets):
        if target.frees in formulas:
            usable.notes.append(f"{target.frees} is a formula, so the target '{target}' is off.")
        elif rivals := [rival for rival in own if rival.frees == target.frees]:
            usable.notes.append(
                f"{target.frees} is solved for '{rivals[0]}', so the target '{target}' no longer "
                "holds."
            )
        elif target.frees not in declarations.held:
            in_force.append(resolved(target))
    in_force += own
    for name, count in Counter(target.frees for target in in_force).items():
        if count > 1:
            both = "; ".join(str(target) for target in in_force if target.frees == name)
            raise AssemblyError(
                f"{name} is solved from {count} targets ({both}). Keep one, or free another "
                "parameter.",
                parameter=name,
            )
    return in_force


def untaxed_overrides(
    conditions: Iterable[Condition],
    overrides: Mapping[str, Override],
    levying: Collection[str],
    names: Names,
) -> Iterator[str]:
    """An override is typed, so a tax that is added later does not reach it."""
    theirs = tuple(f"{sector}." for sector in levying)
    for old in (c for c in conditions if c.name in overrides and c.owner not in levying):
        new = overridden(old, overrides[old.name])
        before, after = ({a.name for a in names.resolve(x.residual).atoms()} for x in (old, new))
        if lost := sorted(name for name in before - after if name.startswith(theirs)):
            yield (
                f"The override of {old.name} leaves out {listing(lost)}, which the sector's own "
                "condition has. A tax is then paid, but does not enter that decision."
            )
