"""Dated algebra. ``x(-1)`` is last period's value of ``x`` and ``x(+1)`` next period's."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, Literal, NamedTuple, NoReturn

import symengine

from equilibrium.errors import InputError

Symbolic = Any  # a symengine expression; the package ships no types
Kind = Literal["dated", "given", "steady", "parameter", "innovation"]


class Atom(NamedTuple):
    """What a symbol stands for."""

    kind: Kind
    name: str
    date: int = 0


@cache
def symbol(kind: Kind, name: str, date: int = 0) -> Symbolic:
    return symengine.Symbol(f"{kind}|{date}|{name}")


@cache
def atom(leaf: Symbolic) -> Atom:
    kind, date, name = leaf.name.split("|", 2)
    return Atom(kind, name, int(date))


def symbolic(value: Expression | float) -> Symbolic:
    if isinstance(value, Expression):
        return value.symbolic
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(
            f"{value!r} is neither a number nor an expression. If it is a name, wrap it in ref()."
        ) from None
    # Whole numbers stay exact, so that 1.0 * x and x cancel.
    return symengine.Integer(int(number)) if number.is_integer() else symengine.RealDouble(number)


class Expression:
    """A formula in dated variables and parameters. Call it to move its date."""

    __slots__ = ("symbolic",)

    def __init__(self, tree: Symbolic) -> None:
        self.symbolic = tree

    def __call__(self, periods: int) -> Expression:
        if periods == 0:
            return self
        return self.rewrite(
            lambda a: symbol(a.kind, a.name, a.date + periods) if a.kind in _DATED else None
        )

    def atoms(self) -> list[Atom]:
        return [atom(leaf) for leaf in self.symbolic.free_symbols]

    def rewrite(self, rule: Callable[[Atom], Symbolic | None]) -> Expression:
        """Replace each symbol for which ``rule`` returns something."""
        changes = {
            leaf: new
            for leaf in self.symbolic.free_symbols
            if (new := rule(atom(leaf))) is not None
        }
        return Expression(self.symbolic.xreplace(changes)) if changes else self

    def __add__(self, other: Value) -> Expression:
        return Expression(self.symbolic + symbolic(other))

    def __sub__(self, other: Value) -> Expression:
        return Expression(self.symbolic - symbolic(other))

    def __rsub__(self, other: Value) -> Expression:
        return Expression(symbolic(other) - self.symbolic)

    def __mul__(self, other: Value) -> Expression:
        return Expression(self.symbolic * symbolic(other))

    def __truediv__(self, other: Value) -> Expression:
        return Expression(self.symbolic / symbolic(other))

    def __rtruediv__(self, other: Value) -> Expression:
        return Expression(symbolic(other) / self.symbolic)

    def __pow__(self, other: Value) -> Expression:
        return Expression(self.symbolic ** symbolic(other))

    def __rpow__(self, other: Value) -> Expression:
        return Expression(symbolic(other) ** self.symbolic)

    def __neg__(self) -> Expression:
        return Expression(-self.symbolic)

    __radd__ = __add__
    __rmul__ = __mul__

    def __array_ufunc__(self, function: Any, _: str, *arguments: Value) -> Expression:
        """NumPy's scalars and its elementary functions work on formulas too."""
        if function.__name__ not in _NUMPY:
            raise InputError(f"numpy.{function.__name__} cannot take a formula. {_ALGEBRA}")
        return Expression(_NUMPY[function.__name__](*map(symbolic, arguments)))

    def __xor__(self, _: object) -> NoReturn:
        raise InputError("In Python a power is written x ** 2, not x ^ 2.")

    __rxor__ = __xor__

    def __getitem__(self, _: object) -> NoReturn:
        raise InputError(f"Dates take round brackets: write x(-1), not x[-1], for {self}.")

    @property
    def is_zero(self) -> bool:
        """Whether the formula is zero as written, whatever the values."""
        return bool(self.symbolic == 0)

    def __eq__(self, other: object) -> bool:
        """Whether two formulas are the same as written. Equations are stated with ``condition``."""
        if isinstance(other, float | int) and {a.kind for a in self.atoms()} == {"parameter"}:
            self._no_number()
        return isinstance(other, Expression) and self.symbolic == other.symbolic

    def __hash__(self) -> int:
        return hash(self.symbolic)

    def _no_number(self, *_: object) -> Any:
        raise InputError(
            f"{self} has no value while a sector is declared, so it cannot be tested with `if`, "
            f"compared, or passed to `math`. {_ALGEBRA} Give a constraint its sides apart, as in "
            'me.subject_to("name", left, right). Make a structural choice a field that is not a '
            "parameter."
        )

    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __float__ = _no_number

    def __repr__(self) -> str:
        return str(self.rewrite(lambda a: symengine.Symbol(_spelling(a))).symbolic)


Value = Expression | float
_DATED = ("dated", "given")
_ALGEBRA = "Formulas are made with + - * / **, and log and exp from equilibrium."
_NUMPY: dict[str, Callable[..., Symbolic]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "log": symengine.log,
    "exp": symengine.exp,
    "sqrt": symengine.sqrt,
}


def _spelling(a: Atom) -> str:
    if a.kind == "steady":
        return f"steady({a.name})"
    if a.kind == "innovation":
        return f"{a.name}.innovation"
    return f"{a.name}({a.date:+d})" if a.date else a.name


def as_expression(value: Value) -> Expression:
    return value if isinstance(value, Expression) else Expression(symbolic(value))


def ref(name: str) -> Expression:
    """A variable, parameter or reported name of the economy, for use in a model's formulas."""
    return Expression(symbol("dated", name))


def log(value: Value) -> Expression:
    """The natural logarithm."""
    return Expression(symengine.log(symbolic(value)))


def exp(value: Value) -> Expression:
    """The exponential."""
    return Expression(symengine.exp(symbolic(value)))


def total(values: Iterable[Value]) -> Expression:
    """The sum, built in one step however many terms it has."""
    return Expression(symengine.Add(*map(symbolic, values)))


def steady(value: Value) -> Expression:
    """The steady-state value of an expression."""
    return as_expression(value).rewrite(
        lambda a: symbol("steady", a.name) if a.kind in _DATED else None
    )


def given(value: Value) -> Expression:
    """An expression that an optimiser takes as given, such as an external habit."""
    return as_expression(value).rewrite(
        lambda a: symbol("given", a.name, a.date) if a.kind == "dated" else None
    )


def at_rest(value: Expression) -> Expression:
    """The expression with every date the same and no innovations."""

    def rule(a: Atom) -> Symbolic | None:
        if a.kind == "innovation":
            return symengine.Integer(0)
        return None if a.kind == "parameter" else symbol("dated", a.name)

    return value.rewrite(rule)


def terms(tree: Symbolic) -> tuple[Symbolic, ...]:
    return tuple(tree.args) if isinstance(tree, symengine.Add) else (tree,)


def gradient(tree: Symbolic, wanted: Callable[[Symbolic], bool]) -> dict[Symbolic, Symbolic]:
    """The non-zero partial derivatives. Term by term, so that a long sum costs linear time."""
    parts: dict[Symbolic, list[Symbolic]] = {}
    for term in terms(tree):
        for leaf in term.free_symbols:
            if wanted(leaf):
                parts.setdefault(leaf, []).append(term.diff(leaf))
    sums = {leaf: symengine.Add(*pieces) for leaf, pieces in parts.items()}
    return {leaf: slope for leaf, slope in sums.items() if slope != 0}
