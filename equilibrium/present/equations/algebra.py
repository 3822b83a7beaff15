"""Take a formula apart in the order in which a person would write it."""

from __future__ import annotations

from typing import NamedTuple

import symengine

from equilibrium.algebra.expressions import Symbolic, atom, terms


class Term(NamedTuple):
    """A signed fraction of products. No factor has a negative sign or a negative power."""

    negative: bool
    above: list[Symbolic]
    below: list[Symbolic]


def signed_terms(tree: Symbolic) -> list[Term]:
    """The terms of a sum: additions first, so that ``-1 + x`` reads ``x - 1``."""
    ranked = sorted(terms(tree), key=lambda term: (not term.is_Number, _weight(term), str(term)))
    return sorted(map(_term, ranked), key=lambda term: term.negative)


def is_exponential(tree: Symbolic) -> bool:
    return isinstance(tree, symengine.Pow) and tree.args[0] == symengine.E


def _term(tree: Symbolic) -> Term:
    negative, above, below = False, [], []
    for factor in tree.args if isinstance(tree, symengine.Mul) else (tree,):
        if factor.is_Number:
            negative ^= bool(factor.is_negative)
            top, bottom = abs(factor).get_num_den() if factor.is_Rational else (abs(factor), 1)
            above += [symengine.sympify(top)] * (top != 1)
            below += [symengine.sympify(bottom)] * (bottom != 1)
        elif isinstance(factor, symengine.Pow) and _is_negative_number(factor.args[1]):
            base, power = factor.args
            below.append(base if float(power) == -1 else base**-power)
        elif isinstance(factor, symengine.Add) and all(map(_has_minus, factor.args)):
            negative = not negative
            above.append(symengine.Add(*(-term for term in factor.args)))
        else:
            above.append(factor)
    return Term(negative, sorted(above, key=_place), sorted(below, key=_place))


def _is_negative_number(tree: Symbolic) -> bool:
    return bool(tree.is_Number and tree.is_negative)


def _has_minus(term: Symbolic) -> bool:
    return _is_negative_number(term.args[0] if isinstance(term, symengine.Mul) else term)


def _weight(term: Symbolic) -> tuple[int, int]:
    """Short terms come first, and today's before other dates."""
    leaves = [atom(leaf) for leaf in term.free_symbols]
    return len(leaves), sum(abs(leaf.date) for leaf in leaves)


def _place(factor: Symbolic) -> tuple[int, bool, str]:
    """Numbers, then parameters, then variables; within each, symbols before brackets."""
    kinds = {atom(leaf).kind for leaf in factor.free_symbols}
    return min(len(kinds), 1) + bool(kinds - {"parameter"}), not factor.is_Symbol, str(factor)
