"""Random formulas, printed and parsed, keep their values."""

import math
import operator

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from equilibrium.algebra.expressions import as_expression, ref, symbolic
from equilibrium.dynare.formulas import Measured, evaluated
from equilibrium.dynare.language.syntax import Name, dynare_parser

VALUES = {"x": 0.71, "X": 1.37, "lambda": -2.23, "e1": 0.43}
COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM = range(6)
OPERATORS = {
    "<": (COMPARISON, operator.lt),
    ">=": (COMPARISON, operator.ge),
    "+": (SUM, operator.add),
    "-": (SUM, operator.sub),
    "*": (PRODUCT, operator.mul),
    "/": (PRODUCT, operator.truediv),
    "^": (POWER, math.pow),
}
OF_ONE = {"exp": math.exp, "log": math.log, "sqrt": math.sqrt, "abs": abs, "atan": math.atan}
FUNCTIONS = OF_ONE | {"max": max, "min": min}


def branches(trees):
    return st.one_of(
        st.tuples(st.sampled_from([*OPERATORS]), trees, trees),
        st.tuples(st.sampled_from([*"+-*/^", "max", "min"]), trees, trees),
        st.tuples(st.sampled_from(["-", "+", "-", *OF_ONE]), trees),
    )


LEAVES = st.sampled_from([*VALUES, *VALUES, "2", "3.", ".5", "1.25", "1e-1", "2.5D+0"])
TREES = branches(st.recursive(LEAVES, branches, max_leaves=6))


def value_of(tree):
    if isinstance(tree, str):
        return VALUES.get(tree) or float(tree.replace("D", "e"))
    head, parts = tree[0], [value_of(part) for part in tree[1:]]
    if head == "^" and parts[0] <= 0 and not (isinstance(tree[2], str) and parts[1] in (2, 3)):
        raise ValueError("the power is real only by chance")
    if head in ("<", ">=") and math.isclose(*parts, abs_tol=1e-6):
        raise ValueError("rounding would decide")
    if head in FUNCTIONS:
        value = FUNCTIONS[head](*parts)
    else:
        value = float(OPERATORS[head][1](*[0.0, *parts][-2:]))
    if value and not 1e-4 < abs(value) < 1e4:
        raise ValueError("rounding would show")
    return value


def printed(tree, redundant, least=COMPARISON):
    """With brackets only where the tree binds less tightly than ``least``, or else everywhere."""
    if isinstance(tree, str):
        rank, text = ATOM, tree
    elif tree[0] in FUNCTIONS:
        rank, text = ATOM, f"{tree[0]}({', '.join(printed(x, redundant) for x in tree[1:])})"
    elif len(tree) == 2:
        rank, text = SIGN, tree[0] + printed(tree[1], redundant, SIGN)
    elif tree[0] == "^":
        base, exponent = (printed(x, redundant, ATOM) for x in tree[1:])
        if tree[2][0] == "-" and len(tree[2]) == 2 and not redundant:
            exponent = "-" + printed(tree[2][1], redundant, ATOM)
        rank, text = POWER, f"{base}^{exponent}"
    else:
        rank = OPERATORS[tree[0]][0]
        text = printed(tree[1], redundant, rank) + tree[0] + printed(tree[2], redundant, rank + 1)
    return f"( {text} )" if redundant or rank < least else text


@settings(derandomize=True, deadline=None, max_examples=3 * settings.default.max_examples)
@given(TREES)
def test_a_printed_formula_parses_to_the_same_value(tree):
    try:
        expected = pytest.approx(value_of(tree), rel=1e-9, abs=1e-9)
    except (ArithmeticError, ValueError):
        assume(False)
    for redundant in (False, True):
        syntax = dynare_parser().parse(printed(tree, redundant), "expression")
        assert meaning(syntax, VALUES.get) == expected
        formula = as_expression(meaning(syntax, ref))
        assert float(formula.rewrite(lambda a: symbolic(VALUES[a.name])).symbolic.n()) == expected


def meaning(syntax, of_a_name):
    return evaluated(
        syntax, lambda x: Measured(of_a_name(x.name)) if isinstance(x, Name) else None
    ).value


def test_the_printer_leaves_out_the_brackets_that_precedence_gives():
    tree = ("-", ("-", ("^", "x", ("-", "2"))), ("-", ("/", ("/", "x", "2"), "X"), "2"))
    assert printed(tree, redundant=False) == "-x^-2-( x/2/X-2 )"
