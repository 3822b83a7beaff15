"""What a formula of a file comes to: a number, or an expression in the names that it uses."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import symengine

from equilibrium.algebra.expressions import Expression, Value, symbolic, total
from equilibrium.algebra.kinks import indicator
from equilibrium.algebra.normal import normal_cdf, normal_pdf
from equilibrium.dynare.language.syntax import Call, Chain, Name, Node, Prefixed

LONGEST, DEEPEST = 1_000_000, 150
"""Of a formula, with the ``#`` locals and the temporaries in it written out."""


_LONGEST_CHAIN = {"+": LONGEST, "-": LONGEST, "*": 1000, "/": 1000}


class FormulaError(Exception):
    """The caller knows the statement. ``word`` is the name at fault, if one is."""

    def __init__(self, why: str, word: str = "") -> None:
        super().__init__(why)
        self.word = word


class Measured(NamedTuple):
    """A value, with the size and the depth of its formula."""

    value: Value
    size: int = 1
    depth: int = 1


Meaning = Callable[[Name | Call], Measured | None]
"""What a name stands for, or a call. For a call, ``None`` leaves it to the usual functions."""


def evaluated(tree: Node, meaning: Meaning) -> Measured:
    match tree:
        case float():
            return Measured(tree)
        case Name(name):
            if (known := meaning(tree)) is None:
                raise FormulaError(f"{name} has no value", name)
            return known
        case Call():
            return meaning(tree) or _called(tree, [evaluated(x, meaning) for x in tree.arguments])
        case Prefixed(signs, operand):
            return made_of([evaluated(operand, meaning)], lambda x: _prefixed(signs, x))
        case Chain(first, rest):
            signs_between = [sign for sign, _ in rest]
            if len(rest) > _LONGEST_CHAIN.get(signs_between[0], 20):
                raise FormulaError("a product may have 1,000 factors, and a row of conditions 20")
            operands = [evaluated(x, meaning) for x in (first, *(node for _, node in rest))]
            return made_of(operands, lambda *values: _chained(signs_between, values))
    raise FormulaError("a text is not a number")


def made_of(operands: Sequence[Measured], operation: Callable[..., Value]) -> Measured:
    size, depth = 1 + sum(x.size for x in operands), 1 + max(x.depth for x in operands)
    if size > LONGEST or depth > DEEPEST:
        raise FormulaError(
            f"written out, this formula passes the limit of {LONGEST:,} terms, or that of "
            f"{DEEPEST} inside one another"
        )
    value = operation(*(x.value for x in operands))
    return Measured(value) if isinstance(value, float) else Measured(value, size, depth)


def _applied(on_numbers: Callable[..., Any], on_formulas: Callable[..., Any], *x: Value) -> Value:
    """Numbers stay floats, which overflow as MATLAB's do. Exact ones could fill the memory."""
    numbers = [value for value in x if not isinstance(value, Expression)]
    if len(numbers) == len(x):
        with np.errstate(all="ignore"):
            return float(on_numbers(*map(np.float64, x)))
    if not all(map(math.isfinite, numbers)):
        raise FormulaError("a part of this formula is not a finite number")
    return _plain(on_formulas(*x))


def _plain(value: Value) -> Value:
    """A formula whose names have cancelled is a number."""
    if not isinstance(value, Expression) or not value.symbolic.is_Number:
        return value
    return float(value.symbolic) if value.symbolic.is_real else math.nan


def _prefixed(signs: str, value: Value) -> Value:
    for sign in reversed(signs):
        if sign != "+":
            value = -value if sign == "-" else _compared(value, "==", 0.0)
    return value


def _chained(signs: Sequence[str], values: Sequence[Value]) -> Value:
    if signs[0] in "+-":  # in one step, since a sum may be very long
        terms = [-x if sign == "-" else x for sign, x in zip(["+", *signs], values, strict=True)]
        return _applied(lambda *x: reduce(operator.add, x), lambda *x: total(x), *terms)
    result = values[0]
    for sign, value in zip(signs, values[1:], strict=True):
        result = _joined(result, sign, value)
    return result


def _joined(left: Value, sign: str, right: Value) -> Value:
    if sign in "&|":
        truths = [_compared(side, "!=", 0.0) for side in (left, right)]
        return _compared(truths[0] + truths[1], ">=", 2.0 if sign == "&" else 1.0)
    if sign in _COMPARISONS:
        return _compared(left, sign, right)
    on_numbers, on_formulas = _ARITHMETIC[sign]
    return _applied(on_numbers, on_formulas, left, right)


def _compared(left: Value, sign: str, right: Value) -> Value:
    return _applied(_COMPARISONS[sign], lambda a, b: indicator(a, sign, b), left, right)


def _quotient(above: Value, below: Value) -> Value:
    if isinstance(below, float) and below == 0:
        raise FormulaError("this formula divides by zero")
    return above / below


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(base, float) and base <= 0:
        raise FormulaError(f"{base:g} has no power that is a formula")
    # SymEngine would take the power of the numbers in these exactly, however many digits it has.
    below, above = symbolic(base), symbolic(exponent)
    factor, term = (
        (below.args[0] if below.is_Mul else below),
        (above.args[0] if above.is_Add else above),
    )
    numbers = factor.is_Number and term.is_Number
    if numbers and not abs(float(term) * math.log(abs(float(factor)) or 1)) < 700:
        raise FormulaError("this power overflows")
    return base**exponent


def _called(call: Call, arguments: Sequence[Measured]) -> Measured:
    name, count = call.name.lower(), len(arguments)
    counts, function = (_OF_A_ROW if call.of_a_row else FUNCTIONS).get(name, ((), None))
    if function is None:
        raise FormulaError(f"{call.name.rstrip('()')} is no function that is known here", call.name)
    if counts and count not in counts:
        allowed = " or ".join(map(str, counts))
        raise FormulaError(f"{call.name} takes {allowed} argument(s), not {count}", call.name)
    # A function with a kink repeats its arguments.
    copies = 4 if name in ("max", "min", "abs", "sign", "cbrt") else 1
    return made_of([x._replace(size=copies * x.size) for x in arguments], function)


def _elementary(on_numbers: Callable[..., Any], name: str) -> Callable[[Value], Value]:
    function = getattr(symengine, name)
    return lambda x: _applied(on_numbers, lambda x: Expression(function(symbolic(x))), x)


def _of_numbers(function: Callable[..., Any]) -> Callable[..., Value]:
    def refuse(*_: Value) -> Value:
        raise FormulaError("a function here takes only plain numbers, so write its value")

    return lambda *x: _applied(function, refuse, *x)


def _sign(x: Value) -> Value:
    return _compared(x, ">", 0.0) - _compared(x, "<", 0.0)


def _larger(a: Value, b: Value) -> Value:
    """At a tie, this and ``_smaller`` have the slope of their second argument, as in Dynare."""
    return _applied(np.fmax, lambda a, b: b + indicator(a, ">", b) * (a - b), a, b)


def _smaller(a: Value, b: Value) -> Value:
    return _applied(np.fmin, lambda a, b: b + indicator(a, "<", b) * (a - b), a, b)


def _score(x: Value, mean: Value = 0.0, sd: Value = 1.0) -> Value:
    return _joined(_chained("-", [x, mean]), "/", sd)


def _normal_cdf(*arguments: Value) -> Value:
    return _applied(lambda z: math.erfc(-z / math.sqrt(2)) / 2, normal_cdf, _score(*arguments))


def _normal_pdf(x: Value, mean: Value = 0.0, sd: Value = 1.0) -> Value:
    z = _score(x, mean, sd)
    return _joined(_applied(lambda z: np.exp(-z * z / 2) / math.tau**0.5, normal_pdf, z), "/", sd)


def _normal_quantile(chance: Value, mean: Value = 0.0, sd: Value = 1.0) -> Value:
    from scipy.special import ndtri

    if isinstance(chance, Expression):
        raise FormulaError("norminv cannot stand in an equation: write normcdf on its other side")
    return mean + sd * float(ndtri(chance))


_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_ARITHMETIC = {
    "*": (operator.mul, operator.mul),
    "/": (operator.truediv, _quotient),
    "^": (operator.pow, _power),
}
_log, _exp = _elementary(np.log, "log"), _elementary(np.exp, "exp")
_erf, _sqrt = _elementary(math.erf, "erf"), _elementary(np.sqrt, "sqrt")
_OF_ONE: dict[str, Callable[[Value], Value]] = {
    "log": _log,
    "ln": _log,
    "log10": lambda x: _log(x) / math.log(10),
    "log2": lambda x: _log(x) / math.log(2),
    "exp": _exp,
    "sqrt": _sqrt,
    "cbrt": lambda x: _sign(x) * _joined(x * _sign(x), "^", 1 / 3),
    "abs": lambda x: x * _sign(x),
    "sign": _sign,
    "erf": _erf,
    "erfc": lambda x: _applied(math.erfc, lambda x: 1 - _erf(x), x),
    "sinh": _elementary(np.sinh, "sinh"),
    "cosh": lambda x: (_exp(x) + _exp(-x)) / 2,
    "tanh": lambda x: 1 - 2 / (1 + _exp(2 * x)),
    "asinh": lambda x: _log(x + _sqrt(x * x + 1)),
    "acosh": lambda x: _log(x + _sqrt(x * x - 1)),
    "atanh": lambda x: (_log(1 + x) - _log(1 - x)) / 2,
    "round": _of_numbers(lambda x: np.trunc(x + np.copysign(0.5, x))),
    "floor": _of_numbers(np.floor),
    "ceil": _of_numbers(np.ceil),
    **{name: _elementary(getattr(np, name), name) for name in ("sin", "cos", "tan")},
    **{f"a{x}": _elementary(getattr(np, f"arc{x}"), f"a{x}") for x in ("sin", "cos", "tan")},
}
_Table = dict[str, tuple[tuple[int, ...], Callable[..., Value] | None]]
FUNCTIONS: _Table = {
    **{name: ((1,), function) for name, function in _OF_ONE.items()},
    "power": ((2,), lambda base, exponent: _joined(base, "^", exponent)),
    "max": ((2,), _larger),
    "min": ((2,), _smaller),
    "normcdf": ((1, 3), _normal_cdf),
    "normpdf": ((1, 3), _normal_pdf),
    "norminv": ((1, 3), _normal_quantile),
    "logncdf": ((1, 3), lambda x, *moments: _normal_cdf(_log(x), *moments)),
}
"""By name: how many arguments each may have, and what it gives."""

_OF_A_ROW: _Table = {
    "sum": ((), lambda *row: _chained("+" * len(row), [0.0, *row])),
    "mean": ((), lambda *row: _chained("+" * len(row), [0.0, *row]) / len(row)),
}
