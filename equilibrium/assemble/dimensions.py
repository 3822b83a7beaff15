"""Dimensional analysis: the powers of some factors in formulas, from those of a few."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
import symengine
from numpy.typing import NDArray

from equilibrium.algebra.expressions import (
    Atom,
    Expression,
    Symbolic,
    atom,
    atoms,
    is_expectation,
)
from equilibrium.assemble.names import Names, names_used
from equilibrium.declare.statements import TREND_OF

Powers = NDArray[np.float64]
"""The power of each zone's productivity, and of its population, by which something was divided."""


class Dimensions:
    """The powers of the trends in formulas, as far as they have been learnt."""

    def __init__(self, names: Names, count: int) -> None:
        self._names, self.none = names, np.zeros(count)
        self._of_name: dict[str, Powers] = {}
        self._of_formula: dict[Symbolic, Powers] = {}
        self._open = set[str]()
        self._meanings: dict[str, Symbolic] = {}

    def learn(self, evidence: Sequence[tuple[Expression, Powers | None]]) -> None:
        """From formulas with their powers. With ``None``, only from the sums in them."""
        trees = [(self._simplified(formula), powers) for formula, powers in evidence]
        known = -1
        while known < (known := len(self._of_name)):
            for tree, powers in sorted(trees, key=lambda pair: not pair[0].is_Symbol):
                self._assume(tree, powers)

    def insist(self, evidence: Sequence[tuple[Expression, Powers | None]]) -> None:
        """Keep the powers of formulas in which a trend is hidden, as in a production function."""
        for formula, powers in evidence:
            tree = self._simplified(formula)
            plain = tree.is_Symbol or self._is_constant(tree)
            if powers is not None and not plain and not _equal(self.of(tree), powers):
                self._of_formula[tree] = powers

    def of(self, tree: Symbolic) -> Powers | None:
        if self._is_constant(tree):
            return self.none
        if tree.is_Symbol:
            return self._of_symbol(atom(tree).name)
        if tree in self._of_formula:
            return self._of_formula[tree]
        if tree.is_Add:
            return self._of_sum(tree)
        if tree.is_Mul or tree.is_Pow:
            return self._of_product(tree)
        return self.of(tree.args[0]) if is_expectation(tree) else self.none

    def _of_symbol(self, name: str) -> Powers | None:
        if name in self._of_name or not self._names.is_defined(name) or name in self._open:
            return self._of_name.get(name)
        self._open.add(name)
        powers = self.of(self._meaning(name))
        self._open.remove(name)
        return powers

    def _of_sum(self, tree: Symbolic) -> Powers | None:
        """Those of most terms. A parameter may stand for any quantity, but a plain 1 does not."""
        moving = map(self.of, (term for term in tree.args if not self._is_constant(term)))
        votes = Counter(tuple(x.round(9)) for x in moving if x is not None).most_common(2)
        if not votes:
            return self.none if any(term.is_Number for term in tree.args) else None
        return np.array(votes[0][0]) if len(votes) == 1 or votes[0][1] > votes[1][1] else None

    def _meaning(self, name: str) -> Symbolic:
        if name not in self._meanings:
            self._meanings[name] = self._names.meaning(name).symbolic  # in case it uses itself
            self._meanings[name] = self._simplified(self._names.meaning(name))
        return self._meanings[name]

    def _simplified(self, formula: Expression) -> Symbolic:
        """With the names that are constants filled in, so that a term that is zero goes."""

        def constant(a: Atom) -> Symbolic | None:
            is_defined = self._names.is_defined(a.name) and a.kind in ("dated", "given", "steady")
            return x if is_defined and self._is_constant(x := self._meaning(a.name)) else None

        return formula.rewrite(constant).symbolic

    def _of_product(self, tree: Symbolic) -> Powers | None:
        """A formula with a hidden trend counts as one factor, if dividing by it takes it out."""
        symbols = set(atoms(tree))
        for whole, known in self._of_formula.items():
            inside = symbols.issuperset(atoms(whole)) and len(atoms(tree / whole)) < len(symbols)
            if inside and (rest := self._of_factors(tree / whole)) is not None:
                return known + rest
        return self._of_factors(tree)

    def _of_factors(self, tree: Symbolic) -> Powers | None:
        powers = self.none
        for factor in tree.args if tree.is_Mul else (tree,):
            base, exponent = _as_power(factor)
            own = self.of(base)
            if own is None or (own.any() and not exponent.is_Number):
                return None
            powers = powers + own * float(exponent) if own.any() else powers
        return powers

    def _assume(self, tree: Symbolic, powers: Powers | None) -> None:
        """Give a formula these powers, if that settles those of a name in it."""
        if self._is_constant(tree):
            return
        if tree.is_Symbol:
            name = atom(tree).name
            if powers is not None and name not in self._of_name and self.of(tree) is None:
                self._of_name[name] = powers
                if self._names.is_defined(name):
                    self._assume(self._meaning(name), powers)
        elif tree.is_Add:
            powers = self.of(tree) if powers is None else powers
            for term in tree.args:
                self._assume(term, powers)
        elif tree.is_Mul or tree.is_Pow:
            factors = tree.args if tree.is_Mul else (tree,)
            open_ = [x for x in factors if self._of_factors(x) is None]
            for factor in factors:
                base, exponent = _as_power(factor)
                left = None
                if powers is not None and open_ == [factor] and exponent in (1, -1):
                    others = self._of_factors(tree / factor)
                    left = None if others is None else (powers - others) / float(exponent)
                self._assume(base, left)
        elif is_expectation(tree):
            self._assume(tree.args[0], powers)

    def _is_constant(self, tree: Symbolic) -> bool:
        used = names_used([Expression(tree)])
        return all(self._names.is_parameter(name) or name.endswith(TREND_OF) for name in used)


def _as_power(factor: Symbolic) -> tuple[Symbolic, Symbolic]:
    return tuple(factor.args) if factor.is_Pow else (factor, symengine.Integer(1))


def _equal(found: Powers | None, wanted: Powers) -> bool:
    return found is not None and np.allclose(found, wanted)
