"""Bring a system to its standard form: no duplicate unknowns, and one lead and one lag at most."""

from __future__ import annotations

import networkx as nx
import symengine
from attrs import evolve

from equilibrium.declare.expressions import Atom, Expression, Symbolic, atom, ref, symbol
from equilibrium.declare.fields import Range
from equilibrium.declare.statements import Condition, Variable


class StandardForm:
    """Call it on each expression, then read ``variables`` and ``conditions``.

    A market with one buyer and one seller says that two unknowns are equal. Merging them shrinks
    the system, and keeps one stock from being two states.
    """

    def __init__(self, variables: list[Variable], conditions: list[Condition]) -> None:
        same = nx.utils.UnionFind(v.name for v in variables)
        kept = []
        for condition in conditions:
            pair = _equated(condition)
            if pair and same[pair[0]] != same[pair[1]]:
                same.union(*pair)
            else:
                kept.append(condition)
        merged: dict[str, Variable] = {}
        for variable in variables:
            merged[same[variable.name]] = _merge(merged.get(same[variable.name]), variable)
        self._alias = {v.name: merged[same[v.name]].name for v in variables}
        self._variables = {v.name: v for v in merged.values()}
        self._carriers: list[Condition] = []
        self._kept = [condition.map(self) for condition in kept]

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(self._variables.values())

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return (*self._kept, *self._carriers)

    def __call__(self, expression: Expression) -> Expression:
        return expression.rewrite(self._leaf)

    def _leaf(self, a: Atom) -> Symbolic | None:
        if a.kind not in ("dated", "steady"):
            return None
        if a.name not in self._alias:  # inflation, in an economy where no equation needs it
            return symengine.Integer(1)
        name = self._alias[a.name]
        if abs(a.date) <= 1:
            return None if name == a.name else symbol(a.kind, name, a.date)
        step = 1 if a.date > 0 else -1
        return symbol("dated", self._carrier(name, a.date - step), step)

    def _carrier(self, name: str, date: int) -> str:
        """An unknown that equals ``name(date)``."""
        carrier = f"{name}_{'lead' if date > 0 else 'lag'}{abs(date)}"
        if carrier not in self._variables:
            original = self._variables[name]
            self._variables[carrier] = evolve(original, name=carrier)
            earlier = self(ref(name)(date))
            self._carriers.append(Condition(carrier, original.owner, ref(carrier), earlier))
        return carrier


def _equated(condition: Condition) -> tuple[str, str] | None:
    sides = condition.left.symbolic, condition.right.symbolic
    if condition.pin is not None or not all(side.is_Symbol for side in sides):
        return None
    left, right = map(atom, sides)
    current = all(a.kind == "dated" and a.date == 0 for a in (left, right))
    return (left.name, right.name) if current else None


def _merge(first: Variable | None, second: Variable) -> Variable:
    if first is None:
        return second
    a, b = first.domain, second.domain
    both = Range(max(a.low, b.low), min(a.high, b.high))
    # A start other than the default of one was given on purpose.
    starts = sorted((v.start for v in (first, second) if v.start in both), key=lambda s: s == 1)
    return evolve(first, domain=both, start=starts[0]) if starts else first
