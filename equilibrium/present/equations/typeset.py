"""Set an economy's equations in LaTeX, in lines that fit a page.

The printers of SymEngine and SymPy neither break a long equation nor name its brackets. Pages get
their MathML from this LaTeX, through a library.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import symengine

from equilibrium.algebra.expressions import Symbolic, atom, is_expectation, terms
from equilibrium.algebra.kinks import comparison_in
from equilibrium.algebra.normal import is_normal_cdf
from equilibrium.assemble.graph import nodes
from equilibrium.economy import Economy
from equilibrium.pipeline import model_of
from equilibrium.present.equations.algebra import Term, is_exponential, signed_terms
from equilibrium.present.equations.notation import Notation, Symbol
from equilibrium.present.style import GREEK
from equilibrium.present.tables import overridden

LINE = 72.0
"""The width of a line, in letters."""

_SCRIPT = 0.72
_SIGNS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne"}


class Box(NamedTuple):
    """A piece of a formula, with its rough width in letters."""

    latex: str
    width: float
    tall: bool = False


class Equation(NamedTuple):
    """``terms`` may be broken across lines. ``where`` defines the abbreviations that are new."""

    name: str
    terms: list[Box]
    where: list[list[Box]]
    remark: str


class Typesetter:
    """The equations as they were stated. A bracket too long for a line is given a name."""

    def __init__(self, economy: Economy) -> None:
        self._economy, self.notation = economy, Notation(economy)
        self._abbreviations: dict[Symbolic, Box] = {}
        self._new: list[list[Box]] = []

    def equations(self) -> dict[str, list[Equation]]:
        """The equations of each sector, then of the markets, and then of the shocks."""
        system = model_of(self._economy).system
        sectors = nodes(system.graph, "sector")
        remarks = {o.condition: overridden(o) for o in system.overrides}
        groups: dict[str, list[Equation]] = {name: [] for name in (*sectors, "markets", "shocks")}
        for group, equations in groups.items():
            for c in system.stated:
                if group == (c.owner if c.owner in groups else "markets"):
                    boxes = self._equation(c.left.symbolic, c.right.symbolic)
                    name = c.name.removeprefix(f"{group}.")
                    equations.append(Equation(name, boxes, self._new, remarks.get(c.name, "")))
                    self._new = []
        return {group: equations for group, equations in groups.items() if equations}

    def variables(self) -> dict[str, Box]:
        return {name: _symbol(s, "t") for name, s in self.notation.variables.items()}

    def parameters(self) -> dict[str, Box]:
        return {name: _symbol(s) for name, s in self.notation.parameters.items()}

    def _equation(self, left: Symbolic, right: Symbolic) -> list[Box]:
        if right == 0:  # a budget reads better as receipts = payments
            entries = [(x, signed_terms(x)[0].negative) for x in _entries(left)]
            right = symengine.Add(*(-x for x, negative in entries if negative))
            left = symengine.Add(*(x for x, negative in entries if not negative))
        before = self._terms(left)
        first, *rest = self._terms(right)
        return [*before, _row([_operator("="), first]), *rest]

    def _terms(self, tree: Symbolic, small: bool = False) -> list[Box]:
        boxes: list[Box] = []
        for term in signed_terms(tree):
            sign = [_operator("-" if term.negative else "+")] if boxes else [_MINUS] * term.negative
            boxes.append(_row([*sign, self._term(term, small)]))
        return boxes

    def _term(self, term: Term, small: bool) -> Box:
        if not small and [x.is_Number for x in term.below] == [True] and term.above[-1:]:
            top = [x for x in term.above if x.is_Number]  # one half of a cost stands before it
            if rest := term.above[len(top) :]:
                share = self._term(Term(False, top, term.below), small)
                return _row([share, self._product(rest, small, bare=False)], _THIN)
        above = self._product(term.above, small, bare=bool(term.below) and not small)
        if not term.below:
            return above
        below = self._product(term.below, small, bare=not small)
        if small:  # a fraction in an exponent would be too small to read
            return _row([above, _SLASH, _brackets(below) if len(term.below) > 1 else below])
        return Box(
            rf"\frac{{{above.latex}}}{{{below.latex}}}",
            max(above.width, below.width) + 0.6,
            tall=True,
        )

    def _product(self, factors: Sequence[Symbolic], small: bool, bare: bool) -> Box:
        boxes = [self._factor(factor, small, bare and len(factors) == 1) for factor in factors]
        compound = [i for i, factor in enumerate(factors) if factor.free_symbols and factor.args]
        for i in sorted(compound, key=lambda i: -boxes[i].width):
            if _row(boxes, _THIN).width > LINE - 4:
                boxes[i] = self._abbreviate(factors[i])
        return _row(boxes, _THIN) if boxes else _number(1)

    def _factor(self, tree: Symbolic, small: bool, bare: bool = False) -> Box:
        if tree in self._abbreviations:
            return self._abbreviations[tree]
        if tree.is_Symbol:
            return self._leaf(tree)
        if not tree.args and not tree.is_negative:
            return _number(float(tree))
        if is_exponential(tree):
            if (power := _row(self._terms(tree.args[1], small=True))).width < 14:
                return _scripts(_letters("e"), above=power)
            return _function("exp", self._enclosed(tree.args[1], small))
        if is_expectation(tree):
            inside, clock = tree.args
            operator = _symbol(Symbol("E"), _date(atom(clock).date))
            return _row([operator, _brackets(self._enclosed(inside, small, bare=True))], _THIN)
        if is_normal_cdf(tree):
            return _row([_letters("Phi"), self._enclosed(tree.args[0], small)], _THIN)
        if compared := comparison_in(tree):
            left, right = (self._enclosed(x, small, bare=True) for x in compared[::2])
            inside = _row([left, _operator(_SIGNS[compared[1]]), right])
            return _row([Box(r"\mathbf{1}", 1.2), _brackets(inside)])
        if isinstance(tree, symengine.Function):
            name = re.sub("^a(?=sin|cos|tan)", "arc", type(tree).__name__)
            return _function(name, self._enclosed(tree.args[0], small))
        if isinstance(tree, symengine.Pow):
            base, exponent = tree.args
            power = _row(self._terms(exponent, small=True))
            if base.is_Symbol and not self.notation[atom(base)].above:
                return self._leaf(base, power)
            box = (
                self._enclosed(base, small)
                if base.args or base.is_Symbol
                else self._factor(base, small)
            )
            return _scripts(box, above=power)
        return self._enclosed(tree, small, bare)

    def _leaf(self, tree: Symbolic, power: Box | None = None) -> Box:
        leaf = atom(tree)
        date = _date(leaf.date)
        timeless = leaf.kind in ("parameter", "steady")
        return _symbol(self.notation[leaf], "" if timeless else date, leaf.kind == "steady", power)

    def _enclosed(self, tree: Symbolic, small: bool, bare: bool = False) -> Box:
        if tree not in self._abbreviations:
            inside = _row(self._terms(tree, small))
            if inside.width < 0.66 * LINE:
                return inside if bare else _brackets(inside)
        return self._abbreviate(tree)

    def _abbreviate(self, tree: Symbolic) -> Box:
        if tree not in self._abbreviations:
            first, *rest = self._terms(tree)
            count = len(self._abbreviations) + 1
            letter = Box(r"\mathcal{A}", 1.6)
            name = self._abbreviations[tree] = _scripts(letter, below=_number(count))
            self._new.append([name, _row([_operator("="), first]), *rest])
        return self._abbreviations[tree]


def _date(periods: int) -> str:
    return f"t{periods:+d}" if periods else "t"


def _entries(tree: Symbolic) -> Iterator[Symbolic]:
    """The terms of a sum, with those that are only bracketed, or negated, taken out."""
    for term in terms(tree):
        negative, above, below = signed_terms(term)[0]
        if not below and len(above) == 1 and isinstance(above[0], symengine.Add):
            yield from (-x if negative else x for x in _entries(above[0]))
        else:
            yield term


def lines(boxes: Sequence[Box]) -> list[list[Box]]:
    """Terms gathered into lines. If one is not enough, the right-hand side starts its own."""
    gathered: list[list[Box]] = [[]]
    broken = _row(boxes).width > LINE + 8
    for box in boxes:
        second_side = broken and box.latex.startswith("=") and _row(gathered[-1]).width > 12
        if gathered[-1] and (second_side or _row([*gathered[-1], box]).width > LINE + 8):
            gathered.append([])
        gathered[-1].append(box)
    return gathered


_NOTHING = Box("", 0)
_THIN = Box(r"\,", 0.35)
_MINUS = Box("-", 1.5)
_SLASH = Box("/", 1)
_COMMA = Box(",", 0.6)


def _row(boxes: Sequence[Box], between: Box = _NOTHING) -> Box:
    if len(boxes) == 1:
        return boxes[0]
    return Box(
        f"{between.latex} ".join(box.latex for box in boxes),
        sum(box.width for box in boxes) + between.width * (len(boxes) - 1),
        any(box.tall for box in boxes),
    )


def _operator(sign: str) -> Box:
    return Box(sign, 2.4)


def _number(value: float) -> Box:
    digits, _, exponent = f"{value:.6g}".partition("e")
    box = Box(digits, len(digits))
    if not exponent:
        return box
    power = _row([_MINUS] * (int(exponent) < 0) + [_number(abs(int(exponent)))])
    return _brackets(_row([box, _operator(r"\times"), _scripts(_number(10), above=power)]))


def _letters(text: str) -> Box:
    if text in GREEK:
        return Box(f"\\{text}", 1.25)
    width = sum(1.5 if c.isupper() or c in "mw" else 1.05 for c in text)
    return Box(text if len(text) == 1 else rf"\mathrm{{{text}}}", width)


def _symbol(symbol: Symbol, date: str = "", barred: bool = False, power: Box | None = None) -> Box:
    base = _letters(symbol.letter)
    if barred:
        base = Box(rf"\overline{{{base.latex}}}", base.width)
    below = [*map(_letters, symbol.below)]
    if date:
        below.append(Box(date, 1.2 * len(date)))
    above = [power] if power else [*map(_letters, symbol.above)]
    return _scripts(base, *(_row(side, _COMMA) if side else None for side in (below, above)))


def _scripts(base: Box, below: Box | None = None, above: Box | None = None) -> Box:
    given = {mark: box for mark, box in (("_", below), ("^", above)) if box is not None}
    if not given:
        return base
    return Box(
        base.latex + "".join(f"{mark}{{{box.latex}}}" for mark, box in given.items()),
        base.width + 0.2 + _SCRIPT * max(box.width for box in given.values()),
        base.tall,
    )


def _brackets(inside: Box) -> Box:
    left, right = (r"\left(", r"\right)") if inside.tall else ("(", ")")
    width = inside.width + (3.4 if inside.tall else 1.6)
    return Box(f"{left}{inside.latex}{right}", width, inside.tall)


def _function(name: str, argument: Box) -> Box:
    return _row([Box(f"\\{name}", 3.2), argument], _THIN)
