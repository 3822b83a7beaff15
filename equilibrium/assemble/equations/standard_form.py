"""Bring a system to its standard form: no duplicate unknowns, and one lead and one lag at most."""

from __future__ import annotations

from collections import deque
from collections.abc import Container, Mapping, Sequence

import networkx as nx
import symengine
from attrs import evolve

from equilibrium.algebra.expressions import (
    Atom,
    Expression,
    Symbolic,
    at_rest,
    atom,
    atoms,
    furthest_lead,
    map_expectations,
    ref,
    symbol,
)
from equilibrium.declare.parts.fields import REAL, Range
from equilibrium.declare.statements import Condition, Variable
from equilibrium.errors import AssemblyError

FURTHEST = 1000
"""The longest lead or lag. Each period of it costs an unknown."""

MOST_CARRIERS = 5000


class StandardForm:
    """Have each expression ``merged`` and ``shortened``, then read the unknowns and conditions.

    A market with one buyer and one seller says that two unknowns are equal. Merging them shrinks
    the system, and keeps one stock from being two states. An expectation, a long lag, or a term
    with a long lead is held by an added unknown: a carrier.

    Attributes
    ----------
    carried
        What each carrier comes to in the steady state, in the other unknowns.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        conditions: Sequence[Condition],
        taken: Container[str],
        apart: Container[str] = (),
    ) -> None:
        """The conditions that are named ``apart`` stay, even if they only equate two unknowns."""
        same = nx.utils.UnionFind(v.name for v in variables)
        kept = []
        for condition in conditions:
            pair = None if condition.name in apart else _equated(condition)
            if pair and same[pair[0]] != same[pair[1]]:
                same.union(*pair)
            else:
                kept.append(condition)
        merged: dict[str, Variable] = {}
        for variable in variables:
            merged[same[variable.name]] = _merge(merged.get(same[variable.name]), variable)
        self._alias = {v.name: merged[same[v.name]].name for v in variables}
        self._variables = {v.name: v for v in merged.values()}
        self.carried: dict[str, Expression] = {}
        self._taken = taken
        self._carrier_of: dict[Symbolic, str] = {}
        self._waiting: deque[tuple[str, Symbolic]] = deque()
        self._carriers: list[Condition] = []
        self._kept = [c.map(lambda x: self.shortened(self.merged(x))) for c in kept]

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(self._variables.values())

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return (*self._kept, *self._carriers)

    def merged(self, expression: Expression) -> Expression:
        return expression.rewrite(self._merged)

    def shortened(self, expression: Expression) -> Expression:
        if _is_short(expression.symbolic):
            return expression
        shortened = self._shortened(map_expectations(expression.symbolic, self._forecast))
        while self._waiting:  # a queue, since a long lag is too deep for recursion
            name, held = self._waiting.popleft()
            owner = self._variables[name].owner
            self._carriers.append(Condition(name, owner, ref(name), self._shortened(held)))
        return shortened

    def _merged(self, a: Atom) -> Symbolic | None:
        if a.kind not in ("dated", "steady"):
            return None
        if a.name not in self._alias:  # inflation, in an economy where no equation needs it
            return symengine.Integer(1)
        if a.kind == "dated" and abs(a.date) > FURTHEST:
            raise AssemblyError(
                f"{a.name}({a.date:+d}) is too far away: leads and lags may reach {FURTHEST} "
                "periods. Write a long sum as a stock that decays, or use longer periods."
            )
        return None if (name := self._alias[a.name]) == a.name else symbol(a.kind, name, a.date)

    def _forecast(self, inside: Symbolic, date: int) -> Symbolic:
        held = Expression(inside)(-date).symbolic
        return symbol("dated", self._carrier(held), date) if furthest_lead(held) > 0 else inside

    def _shortened(self, tree: Symbolic) -> Expression:
        def lag(a: Atom) -> Symbolic | None:
            if a.kind != "dated" or a.date >= -1:
                return None
            return symbol("dated", self._carrier(symbol("dated", a.name, a.date + 1)), -1)

        return Expression(self._with_one_lead(tree)).rewrite(lag)

    def _with_one_lead(self, tree: Symbolic) -> Symbolic:
        """An expectation covers a whole term, so only what is known next period stays outside."""
        if furthest_lead(tree) <= 1:
            return tree
        if isinstance(tree, symengine.Add):
            return symengine.Add(*map(self._with_one_lead, tree.args))
        factors = tree.args if isinstance(tree, symengine.Mul) else (tree,)
        known = symengine.Mul(*(x for x in factors if furthest_lead(x) <= 1))
        later = symengine.Mul(*(x for x in factors if furthest_lead(x) > 1))
        if isinstance(later, symengine.Add):
            return known * self._with_one_lead(later)
        return known * symbol("dated", self._carrier(Expression(later)(-1).symbolic), 1)

    def _carrier(self, held: Symbolic) -> str:
        """An unknown that equals today's expectation of ``held``."""
        if held not in self._carrier_of:
            if len(self.carried) >= MOST_CARRIERS:
                raise AssemblyError(
                    f"Leads, lags and expectations take more than {MOST_CARRIERS:,} unknowns, the "
                    "limit. Write a long sum as a stock that decays, or use longer periods."
                )
            first = min(a for a in atoms(held) if a.kind == "dated")
            name = f"{first.name}_expectation"
            if held.is_Symbol:
                name = f"{first.name}_{'lead' if first.date > 0 else 'lag'}{abs(first.date)}"
            stem, count = name, 1
            while name in self._variables or name in self._taken:
                name = f"{stem}_{(count := count + 1)}"
            self._carrier_of[held] = name
            self._variables[name] = Variable(name, self._variables[first.name].owner, REAL, 0.0)
            self.carried[name] = resting(Expression(held), self.carried)
            self._waiting.append((name, held))
        return self._carrier_of[held]


def _is_short(tree: Symbolic) -> bool:
    return not [a for a in atoms(tree) if not -1 <= a.date <= 1 or a.kind == "clock"]


def resting(expression: Expression, carried: Mapping[str, Expression]) -> Expression:
    """An expression in the steady state, without carriers, which then cannot mislead a solver."""
    return at_rest(expression).rewrite(
        lambda a: carried[a.name].symbolic if a.kind == "dated" and a.name in carried else None
    )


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
    low, high = max(a.low, b.low), min(a.high, b.high)
    both = Range(low, high, "(["[low in a and low in b] + ")]"[high in a and high in b])
    # A start other than the default of one was given on purpose.
    starts = sorted((v.start for v in (first, second) if v.start in both), key=lambda s: s == 1)
    return evolve(first, domain=both, start=starts[0]) if starts else first
