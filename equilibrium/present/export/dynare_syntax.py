"""Dynare's language: names, numbers, text, blocks and formulas."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files

import symengine
from attrs import frozen

from equilibrium.algebra.expressions import Expression, Symbolic, at_rest, atom, timeless
from equilibrium.algebra.kinks import comparison_in
from equilibrium.errors import InputError
from equilibrium.present.equations.algebra import is_exponential, signed_terms

# Dynare's own variables start so, and a parameter with the last start turns on a DSGE-VAR.
_RESERVED_STARTS = ("aux_", "mult_", "dsge_prior_weight")
_FUNCTIONS = ("log", "erf", "sin", "cos", "tan", "asin", "acos", "atan")


@frozen
class Formulas:
    """Writes formulas, with Dynare's `names` and `shocks`, and the `constants` as numbers."""

    names: Mapping[str, str]
    shocks: Mapping[str, str]
    constants: Mapping[str, float]

    def dynamic(self, expression: Expression) -> str:
        return self._sum(timeless(expression).symbolic)

    def static(self, expression: Expression) -> str:
        return self._sum(at_rest(expression).symbolic)

    def _sum(self, tree: Symbolic) -> str:
        text = ""
        for negative, above, below in signed_terms(tree):
            plus, minus = (" + ", " - ") if text else ("", "-")
            text += minus if negative else plus
            text += "*".join(map(self._factor, above)) or "1"
            text += "".join(f"/{self._factor(factor)}" for factor in below)
        return text

    def _factor(self, tree: Symbolic) -> str:
        if tree.is_Symbol:
            kind, name, date = atom(tree)
            if kind == "innovation":
                return self.shocks[name]
            if name in self.constants:
                return number(self.constants[name])
            name = self.names[name]
            if kind == "steady":
                return f"steady_state({name})"
            return f"{name}({date:+d})" if date else name
        if not tree.free_symbols and not tree.args:
            digits = number(float(tree))
            return f"({digits})" if digits.startswith("-") else digits
        if is_exponential(tree):
            return f"exp({self._sum(tree.args[1])})"
        if compared := comparison_in(tree):
            return f"({self._sum(compared[0])} {compared[1]} {self._sum(compared[2])})"
        if (function := type(tree).__name__) in _FUNCTIONS:
            return f"{function}({self._sum(tree.args[0])})"
        if isinstance(tree, symengine.sinh):  # Dynare 5 has none, and exp loses digits near zero
            z = f"({self._sum(tree.args[0])})"
            series, closed = f"({z} + {z}^3/6)", f"(exp({z}) - exp(-{z}))/2"
            return f"((abs({z}) < 0.001)*{series} + (abs({z}) >= 0.001)*{closed})"
        if isinstance(tree, symengine.Pow):
            return "^".join(
                f"({self._sum(x)})" if isinstance(x, symengine.Pow) else self._factor(x)
                for x in tree.args
            )
        if isinstance(tree, symengine.Add | symengine.Mul):
            return f"({self._sum(tree)})"
        raise InputError(f"The export to Dynare cannot write {Expression(tree)}.")


@cache
def _reserved() -> frozenset[str]:
    text = files(__package__).joinpath("dynare_reserved.txt").read_text("ascii")
    return frozenset(re.sub("#.*", "", text).lower().split())


def identifier(name: str, taken: set[str], length: int) -> str:
    """The nearest name that Dynare and MATLAB accept, and that is not yet taken."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:length]
    if not stem[:1].isalpha() or stem.lower().startswith(_RESERVED_STARTS):
        stem = f"x_{stem}"[:length]
    candidate, count = stem, 1
    while candidate.lower() in taken or candidate.lower() in _reserved():
        count += 1
        candidate = f"{stem}_{count}"
    taken.add(candidate.lower())
    return candidate


def number(value: float) -> str:
    """Digits that read back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _inert(text: str) -> str:
    """One line that cannot start a macro, which works even in comments."""
    text = re.sub(r"@(?=[{#])", "@ ", " ".join(text.split()))
    return "".join(c if c.isprintable() else "?" for c in text)


def _quoted(text: str) -> str:
    return "'" + _inert(text).replace("'", "`") + "'"


def comment(*paragraphs: str) -> str:
    lines = (line for text in paragraphs for line in textwrap.wrap(_inert(text), 96))
    return "\n".join(f"// {line}" for line in lines)


def wrap(statement: str) -> str:
    lines = textwrap.wrap(statement, 96, break_long_words=False, break_on_hyphens=False)
    return "\n    ".join(lines)


def declare(keyword: str, names: Mapping[str, str]) -> str:
    lines = [f"  {new} (long_name={_quoted(old)})" for old, new in names.items()]
    return "\n".join([keyword, *lines]) + ";" if lines else ""


def block(keyword: str, statements: Iterable[str]) -> str:
    body = textwrap.indent("\n".join(statements), "  ")
    return f"{keyword};\n{body}\nend;" if body else ""


def equation(name: str, left: str, right: str, only: str = "") -> str:
    """`only` is "static" or "dynamic" for an equation that holds in just that model."""
    if only == "dynamic" and any(re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", x) for x in (left, right)):
        # Dynare 6 replaces the variable of `x = 0` by the number, in the static model too.
        left, right = f"2*({left})", f"2*({right})"
    tags = ", ".join(filter(None, [f"name={_quoted(name)}", only]))
    return f"[{tags}]\n" + wrap(f"{left} = {right};")
