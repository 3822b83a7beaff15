"""The values of the macro language: numbers, truths, strings, tuples and arrays."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

LONGEST = 100_000
"""Items in an array, however deep, and letters in a string."""

Macro = Any  # a bool, float, str, tuple or list


class MacroError(Exception):
    """The caller knows the line."""


def size_of(value: Macro, depth: int = 0) -> int:
    """Refuses a value that is too large, as soon as that shows."""
    size = len(value) if isinstance(value, str) else 1
    if isinstance(value, list | tuple):
        if depth > 20:
            raise MacroError("Arrays may be nested 20 deep at most.")
        for item in value:
            require_room(size := size + size_of(item, depth + 1))
    require_room(size)
    return size


def require_room(size: float) -> None:
    if not size <= LONGEST:
        raise MacroError(f"A macro value may have {LONGEST:,} items or letters at most.")


def written(value: Macro) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        items = ", ".join(map(written, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    return value if isinstance(value, str) else f"{value:.15g}"


def truth(value: Macro) -> bool:
    if not isinstance(value, bool | float):
        raise MacroError(f"A condition must be true, false or a number, not {_kind(value)}.")
    return bool(value)


def real(value: Macro) -> float:
    if not isinstance(value, float):
        raise MacroError(f"Expected a number, but found {_kind(value)}.")
    return value


def sequence(value: Macro) -> Sequence[Macro]:
    if not isinstance(value, list | tuple):
        raise MacroError(f"Expected an array, such as [1, 2] or 1:3, but found {_kind(value)}.")
    return value


def _kind(value: Macro) -> str:
    kinds = {bool: "true or false", float: "a number", str: "a string", list: "an array"}
    return kinds.get(type(value), "a tuple")


def span(first: float, step: float, last: float) -> list[float]:
    count = (last - first) / step + 1e-10 if step else math.inf
    require_room(count)
    return [first + i * step for i in range(math.floor(max(count, -1)) + 1)]


def picked(whole: Macro, indices: Sequence[Macro]) -> Macro:
    """Indices count from 1. Several of them, or a range, give a part of the same kind."""
    items = whole if isinstance(whole, str) else sequence(whole)
    places = [real(i) for x in indices for i in (x if isinstance(x, list) else [x])]
    for place in (i for i in places if not (i.is_integer() and 1 <= i <= len(items))):
        raise MacroError(f"The index {place:g} is not among 1 to {len(items)}.")
    chosen = [items[int(place) - 1] for place in places]
    if isinstance(whole, str):
        return "".join(chosen)
    return chosen[0] if len(chosen) == 1 else chosen


def combined(left: Macro, sign: str, right: Macro) -> Macro:
    kinds = type(left), type(right)
    if sign in ("==", "!="):
        return (kinds[0] is kinds[1] and left == right) == (sign == "==")
    if kinds == (float, float) and sign in _ON_NUMBERS:
        return _calculated(_ON_NUMBERS[sign], left, right)
    if kinds == (str, str) and sign in ("+", "<", "<=", ">", ">="):
        return _ON_NUMBERS[sign](left, right)
    if kinds == (list, list) and sign in _ON_ARRAYS:
        compared = len(left) + len(right) * (sign == "|")
        require_room(compared * len(right) / (1 if sign == "*" else 100))
        return _ON_ARRAYS[sign](left, right)
    if kinds == (list, float) and sign == "^" and right in range(1, 10):
        return left if right == 1 else combined(combined(left, "^", right - 1), "*", left)
    raise MacroError(f"{sign} cannot join {_kind(left)} and {_kind(right)}.")


def prefixed(sign: str, value: Macro) -> Macro:
    """A sign, a negation, or a cast such as ``(string)``."""
    if sign in "+-":
        return real(value) if sign == "+" else -real(value)
    if sign == "!":
        return not truth(value)
    kind, several = sign.strip("() \t"), isinstance(value, list | tuple)
    if kind in ("array", "tuple"):
        return (list if kind == "array" else tuple)(value if several else [value])
    if kind == "string":
        return written(value)
    if several and len(value) == 1:
        return prefixed(sign, value[0])
    try:
        number = float(value == "true" if value in ("true", "false") else value)
    except (TypeError, ValueError):
        raise MacroError(f"{written(value)[:40]!r} is not one number.") from None
    return number if kind == "real" else bool(number)


def called(name: str, arguments: Sequence[Macro]) -> Macro:
    if name in _FUNCTIONS:
        return _calculated(_FUNCTIONS[name], *map(real, arguments))
    if name not in (*_KINDS, "length", "isempty", "sum") or len(arguments) != 1:
        raise MacroError(f"There is no macro function {name} of {len(arguments)} argument(s).")
    (value,) = arguments
    if name in _KINDS:
        return type(value) is _KINDS[name]
    if name == "sum":
        return sum(map(real, sequence(value)), 0.0)
    length = len(value if isinstance(value, str) else sequence(value))
    return float(length) if name == "length" else not length


def _calculated(function: Callable[..., Any], *numbers: float) -> Macro:
    try:
        value = function(*numbers)
    except (ArithmeticError, TypeError, ValueError):
        raise MacroError(f"This has no value at {', '.join(map(written, numbers))}.") from None
    return value if isinstance(value, bool) else float(value)


def _pairs(left: list[Macro], right: list[Macro]) -> list[Macro]:
    rows = ([x if isinstance(x, tuple) else (x,) for x in side] for side in (left, right))
    return [a + b for a, b in itertools.product(*rows)]


_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": lambda left, right: [x for x in left if x not in right],
    "*": _pairs,
    "|": lambda left, right: left + [x for i, x in enumerate(right) if x not in left + right[:i]],
    "&": lambda left, right: [x for x in right if x in left],
}
_KINDS = {"isboolean": bool, "isreal": float, "isstring": str, "istuple": tuple, "isarray": list}
_AS_IN_PYTHON = "exp log log10 sqrt cbrt sin cos tan asin acos atan floor ceil trunc erf erfc"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in (*_AS_IN_PYTHON.split(), "gamma", "lgamma")},
    "ln": math.log,
    "abs": abs,
    "min": min,
    "max": max,
    "mod": math.fmod,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "normcdf": lambda x, mean=0, sd=1: math.erfc((mean - x) / sd / math.sqrt(2)) / 2,
    "normpdf": lambda x, mean=0, sd=1: math.exp(-(((x - mean) / sd) ** 2) / 2) / sd / math.tau**0.5,
}
