"""Resolve names: definitions, offered terms and reports become formulas in the unknowns."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from equilibrium.algebra.expressions import (
    Atom,
    Expression,
    Symbolic,
    steady,
    symbol,
    value_at,
)
from equilibrium.declare.statements import TREND_OF, Report, Variable
from equilibrium.errors import AssemblyError, unknown

_NAMES = ("dated", "given", "steady")


def is_internal(name: str) -> bool:
    """The names that the engine makes for itself have a question mark, so that none can clash."""
    return "?" in name


def names_used(formulas: Iterable[Expression]) -> set[str]:
    return {a.name for formula in formulas for a in formula.atoms() if a.kind in _NAMES}


def meaning_of(a: Atom, formula: Expression) -> Symbolic:
    """What a dated use of a name comes to, if the name stands for ``formula``."""
    return value_at(steady(formula) if a.kind == "steady" else formula, a.date).symbolic


class Names:
    """The one namespace of an economy. The ``postponed`` names are left for a later step."""

    trends: Any  # says what the growth of each name's trend is; the assembler sets it

    def __init__(
        self,
        parameters: Mapping[str, str],
        variables: Iterable[Variable],
        definitions: Sequence[Report],
        postponed: Collection[str],
    ) -> None:
        self._parameters = parameters  # by name and by field
        self.variables: dict[str, Variable] = {}
        self.definitions, self._postponed = definitions, postponed
        self._meanings: dict[str, Expression] = {}
        self._resolved: dict[str, Expression] = {}
        self._leaves: dict[Atom, Symbolic | None] = {}
        self._open: list[str] = []
        for variable in variables:
            self._require_new(variable.name)
            self.variables[variable.name] = variable
        for definition in definitions:
            self.define(definition.name, definition.formula)

    def __contains__(self, name: object) -> bool:
        return name in self.variables or name in self._meanings or name in self._parameters

    @property
    def known(self) -> list[str]:
        """The names that a formula may use."""
        names = (*self.variables, *self._meanings, *self._parameters)
        return sorted(name for name in names if not is_internal(name))

    def missing(self, formulas: Iterable[Expression]) -> set[str]:
        used = {name.removesuffix(TREND_OF) for name in names_used(formulas)}
        return {name for name in used if name not in self and name not in self._postponed}

    def define(self, name: str, meaning: Expression) -> None:
        self._require_new(name)
        self._meanings[name] = meaning

    def is_parameter(self, name: str) -> bool:
        return name in self._parameters

    def is_defined(self, name: str) -> bool:
        return name in self._meanings

    def meaning(self, name: str) -> Expression:
        """The formula that a name stands for, as it was written."""
        if name.endswith(TREND_OF):
            return self.trends.growth_of(name.removesuffix(TREND_OF))
        if name not in self._meanings:
            raise unknown("name", name, self.known)
        return self._meanings[name]

    def resolve(self, expression: Expression) -> Expression:
        return expression.rewrite(self._leaf)

    def _leaf(self, a: Atom) -> Symbolic | None:
        if a not in self._leaves:
            self._leaves[a] = self._look_up(a)
        return self._leaves[a]

    def _look_up(self, a: Atom) -> Symbolic | None:
        if a.kind not in _NAMES:
            return None
        if a.name in self.variables or a.name in self._postponed:
            return symbol("dated", a.name, a.date) if a.kind == "given" else None
        if a.name in self._parameters:
            formula = Expression(symbol("parameter", self._parameters[a.name], 0))
        else:
            formula = self._formula(a.name)
        return meaning_of(a, formula)

    def _formula(self, name: str) -> Expression:
        if name not in self._resolved:
            if name in self._open:
                circle = " -> ".join([*self._open[self._open.index(name) :], name])
                raise AssemblyError(
                    f"A name is defined by itself: {circle}. Make one of them a variable."
                )
            self._open.append(name)
            try:
                self._resolved[name] = self.resolve(self.meaning(name))
            finally:
                self._open.pop()
        return self._resolved[name]

    def _require_new(self, name: str) -> None:
        if name in self:
            raise AssemblyError(
                f"The name {name} is declared twice, as a variable, a formula or a parameter. "
                "Rename one of them."
            )
