"""Partial derivatives of formulas."""

from __future__ import annotations

from collections.abc import Callable

import symengine

from equilibrium.declare.expressions import (
    Symbolic,
    atom,
    atoms,
    expectation,
    is_expectation,
    remembered,
    symbol,
    terms,
)

_ZERO = symengine.Integer(0)


def gradient(tree: Symbolic, wanted: Callable[[Symbolic], bool]) -> dict[Symbolic, Symbolic]:
    """The non-zero partial derivatives. Term by term, so that a long sum costs linear time."""
    parts: dict[Symbolic, list[Symbolic]] = {}
    for term in terms(tree):
        for a in atoms(term):
            if wanted(leaf := symbol(*a)):
                parts.setdefault(leaf, []).append(_slope(term, leaf))
    sums = {leaf: symengine.Add(*x) if len(x) > 1 else x[0] for leaf, x in parts.items()}
    return {leaf: slope for leaf, slope in sums.items() if slope != _ZERO}


@remembered
def _slope(tree: Symbolic, leaf: Symbolic) -> Symbolic:
    """The slope of an expectation is the expected slope."""
    if not any(a.kind == "clock" for a in atoms(tree)):
        return tree.diff(leaf)
    found = sorted(filter(is_expectation, tree.atoms(symengine.FunctionSymbol)), key=str)
    stand_ins = {x: symengine.Symbol(f"expectation {i}") for i, x in enumerate(found)}
    plain = tree.xreplace(stand_ins)
    slope = plain.diff(leaf)
    for x, stand_in in stand_ins.items():
        inside = _slope(x.args[0], leaf)
        if atoms(inside):
            inside = expectation(inside, atom(x.args[1]).date)
        slope += plain.diff(stand_in) * inside
    return slope.xreplace({stand_in: x for x, stand_in in stand_ins.items()})
