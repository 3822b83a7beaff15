"""Comparisons inside formulas, and the functions that are made of them."""

from __future__ import annotations

import symengine

from equilibrium.algebra.expressions import Expression, Symbolic, Value, symbolic

_RELATIONS = {"<": symengine.Lt, "<=": symengine.Le, "==": symengine.Eq, "!=": symengine.Ne}
_SIGNS = {
    symengine.StrictLessThan: "<",
    symengine.LessThan: "<=",
    symengine.Equality: "==",
    symengine.Unequality: "!=",
}


def indicator(left: Value, sign: str, right: Value) -> Expression:
    """1 where the comparison holds, and else 0. Its slope is taken to be 0 everywhere."""
    if sign in (">", ">="):
        left, sign, right = right, sign.replace(">", "<"), left
    holds = _RELATIONS[sign](symbolic(left), symbolic(right))
    return Expression(symengine.Piecewise((1, holds), (0, True)))


def comparison_in(tree: Symbolic) -> tuple[Symbolic, str, Symbolic] | None:
    """The two sides and the sign, if ``tree`` is an ``indicator``."""
    if not isinstance(tree, symengine.Piecewise):
        return None
    holds = tree.args[1]
    return holds.args[0], _SIGNS[type(holds)], holds.args[1]


def has_kinks(formula: Expression) -> bool:
    return bool(formula.symbolic.atoms(symengine.Piecewise))
