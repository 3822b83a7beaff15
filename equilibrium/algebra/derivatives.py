"""Partial derivatives of formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import symengine

from equilibrium.algebra.expressions import (
    Expression,
    Symbolic,
    Value,
    as_expression,
    atom,
    atoms,
    expectation,
    is_expectation,
    remembered,
    symbol,
    terms,
)
from equilibrium.errors import InputError

_ZERO = symengine.Integer(0)
_LONG = 20  # symbols


def derivative(value: Value, unknown: Expression) -> Expression:
    """The partial derivative of a formula in one dated unknown. What is ``given`` stays fixed."""
    if not (isinstance(unknown, Expression) and unknown.symbolic.is_Symbol):
        raise InputError(f"A derivative is taken in one unknown, and {unknown} is not that.")
    return Expression(_derivative(as_expression(value).symbolic, unknown.symbolic))


@remembered
def _derivative(tree: Symbolic, leaf: Symbolic) -> Symbolic:
    return gradient(tree, lambda other: other == leaf).get(leaf, _ZERO)


def gradient(tree: Symbolic, wanted: Callable[[Symbolic], bool]) -> dict[Symbolic, Symbolic]:
    """The non-zero partial derivatives. Term by term, so that a long sum costs linear time."""
    parts: dict[Symbolic, list[Symbolic]] = {}
    for term in summands(tree):
        symbols = atoms(term)
        slope = _slope_in_expectation if any(a.kind == "clock" for a in symbols) else _slope
        for a in symbols:
            if wanted(leaf := symbol(*a)):
                parts.setdefault(leaf, []).append(slope(term, leaf))
    sums = {leaf: symengine.Add(*x) if len(x) > 1 else x[0] for leaf, x in parts.items()}
    return {leaf: slope for leaf, slope in sums.items() if slope != _ZERO}


def summands(tree: Symbolic) -> Iterator[Symbolic]:
    """The terms, with a long sum that is only scaled, as in ``a - (b + c + ...)``, opened up."""
    for term in terms(tree):
        factors = list(term.args) if term.is_Mul and len(atoms(term)) > _LONG else []
        if len(factors) == 2 and factors[0].is_Number and factors[1].is_Add:
            yield from (factors[0] * inner for inner in summands(factors[1]))
        else:
            yield term


@remembered
def _slope(tree: Symbolic, leaf: Symbolic) -> Symbolic:
    return tree.diff(leaf)


def _slope_in_expectation(tree: Symbolic, leaf: Symbolic) -> Symbolic:
    """The slope of an expectation is the expected slope."""
    expectations = sorted(filter(is_expectation, tree.atoms(symengine.FunctionSymbol)), key=str)
    stand_ins = {x: symengine.Symbol(f"expectation {i}") for i, x in enumerate(expectations)}
    plain = tree.xreplace(stand_ins)
    slope = plain.diff(leaf)
    for x, stand_in in stand_ins.items():
        inside = _slope_in_expectation(x.args[0], leaf)
        if atoms(inside):
            inside = expectation(inside, atom(x.args[1]).date)
        slope += plain.diff(stand_in) * inside
    return slope.xreplace({stand_in: x for x, stand_in in stand_ins.items()})
