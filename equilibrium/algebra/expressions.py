"""Dated algebra. ``x(-1)`` is last period's value of ``x`` and ``x(+1)`` next period's."""

from __future__ import annotations

import gc
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from numbers import Integral
from typing import Any, Literal, NamedTuple, NoReturn

import symengine

from equilibrium.errors import InputError

Symbolic = Any  # a symengine expression; the package ships no types
Kind = Literal["dated", "given", "steady", "parameter", "steady parameter", "innovation", "clock"]

# Every solution declares its sectors again, so the same algebra recurs. It is looked up instead.
remembered = lru_cache(maxsize=2**15, typed=True)


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the garbage collector, which would spend a fifth of the time on algebra's objects."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _operation(function: Any) -> Callable[..., Expression]:
    """Of trees and plain numbers."""

    @remembered
    def apply(*operands: Symbolic) -> Expression:
        return Expression(function(*(_number(x) if type(x) is float else x for x in operands)))

    return apply


def _key(value: Value) -> Symbolic:
    return float(value) if type(value) in (int, float) else symbolic(value)


_add, _subtract, _negate = map(_operation, (operator.add, operator.sub, operator.neg))
_multiply, _divide, _power = map(_operation, (operator.mul, operator.truediv, operator.pow))
_sum, _log, _exp = map(_operation, (symengine.Add, symengine.log, symengine.exp))


class Atom(NamedTuple):
    """What a symbol stands for.

    Parameters and steady states have dates too, which matter on a path along which they change. A
    "clock" is the date at which an expectation is formed.
    """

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
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"{value!r} is neither a number nor an expression. If it is a name, wrap it in ref()."
        ) from None
    return _number(number)


@remembered
def _number(value: float) -> Symbolic:
    # Whole numbers stay exact, so that 1.0 * x and x cancel.
    return symengine.Integer(int(value)) if value.is_integer() else symengine.RealDouble(value)


class Expression:
    """A formula in dated variables and parameters. Call it to move its date."""

    __slots__ = ("symbolic",)

    def __init__(self, tree: Symbolic) -> None:
        self.symbolic = tree

    def __call__(self, periods: int) -> Expression:
        if isinstance(periods, bool) or not isinstance(periods, (int, Integral)):
            raise InputError(f"A date is a whole number of periods, but {self} has {periods!r}.")
        return Expression(_shifted(self.symbolic, int(periods))) if periods else self

    def atoms(self) -> list[Atom]:
        return list(atoms(self.symbolic))

    def rewrite(self, rule: Callable[[Atom], Symbolic | None]) -> Expression:
        """Replace each symbol for which ``rule`` returns something."""
        tree = _rewritten(self.symbolic, rule)
        return self if tree is self.symbolic else Expression(tree)

    def __add__(self, other: Value) -> Expression:
        return _add(self.symbolic, other.symbolic if type(other) is Expression else _key(other))

    def __sub__(self, other: Value) -> Expression:
        return _subtract(
            self.symbolic, other.symbolic if type(other) is Expression else _key(other)
        )

    def __rsub__(self, other: Value) -> Expression:
        return _subtract(_key(other), self.symbolic)

    def __mul__(self, other: Value) -> Expression:
        return _multiply(
            self.symbolic, other.symbolic if type(other) is Expression else _key(other)
        )

    def __truediv__(self, other: Value) -> Expression:
        return _divide(self.symbolic, other.symbolic if type(other) is Expression else _key(other))

    def __rtruediv__(self, other: Value) -> Expression:
        return _divide(_key(other), self.symbolic)

    def __pow__(self, other: Value) -> Expression:
        return _power(self.symbolic, other.symbolic if type(other) is Expression else _key(other))

    def __rpow__(self, other: Value) -> Expression:
        return _power(_key(other), self.symbolic)

    def __neg__(self) -> Expression:
        return _negate(self.symbolic)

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
        return bool(self.symbolic.is_Number and self.symbolic == _number(0.0))

    def __eq__(self, other: object) -> bool:
        """Whether two formulas are the same as written. Equations are stated with ``condition``."""
        if isinstance(other, Expression) and other.symbolic is self.symbolic:
            return True
        if not isinstance(other, (Expression, float, int)):
            return False
        if (tree := symbolic(other)) == self.symbolic:
            return True
        # Two parameters that are written differently may well be equal.
        if {a.kind for a in (*atoms(self.symbolic), *atoms(tree))} == {"parameter"}:
            self._no_number()
        return False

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
        tree = map_expectations(self.symbolic, _spelt_expectation)
        return str(_rewritten(tree, lambda a: symengine.Symbol(_spelling(a))))


Value = Expression | float
_MOVING = ("dated", "given")
_LONG_AGO = -(10**9)  # a date that no lead can bring onto a path
_EXPECTED = symengine.Function("expected")
_ALGEBRA = "Formulas are made with + - * / **, and log, exp, normal_cdf and normal_pdf."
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
    if a.kind == "innovation":
        return f"{a.name}.innovation"
    name = a.name.replace("?", ".").replace(" ", "_") if "?" in a.name else a.name  # the engine's
    name = f"steady({name})" if a.kind.startswith("steady") else name
    return f"{name}({a.date:+d})" if a.date else name


def _spelt_expectation(inside: Symbolic, date: int) -> Symbolic:
    return symengine.Symbol(f"dated|{date}|expected({Expression(_shifted(inside, -date))})")


@remembered
def atoms(tree: Symbolic) -> tuple[Atom, ...]:
    return tuple(map(atom, tree.free_symbols))


def _rewritten(tree: Symbolic, rule: Callable[[Atom], Symbolic | None]) -> Symbolic:
    changes = {symbol(*a): new for a in atoms(tree) if (new := rule(a)) is not None}
    if not changes:
        return tree
    return next(iter(changes.values())) if tree.is_Symbol else tree.xreplace(changes)


@remembered
def _shifted(tree: Symbolic, periods: int) -> Symbolic:
    return _rewritten(
        tree, lambda a: None if a.kind == "innovation" else symbol(a.kind, a.name, a.date + periods)
    )


def in_one_pass(*steps: Callable[[Expression], Expression]) -> Callable[[Expression], Expression]:
    """Several substitutions of symbols as one. Each symbol goes through them only once."""

    @cache
    def rule(a: Atom) -> Symbolic | None:
        leaf = result = Expression(symbol(*a))
        for step in steps:
            result = step(result)
        return None if result is leaf else result.symbolic

    @cache
    def whole(tree: Symbolic) -> Expression | None:
        return None if (new := _rewritten(tree, rule)) is tree else Expression(new)

    return lambda expression: expression if (new := whole(expression.symbolic)) is None else new


def as_expression(value: Value) -> Expression:
    if isinstance(value, Expression):
        return value
    return _whole(value) if type(value) is int else Expression(symbolic(value))


@remembered
def _whole(number: int) -> Expression:
    return Expression(symbolic(number))


@remembered
def ref(name: str) -> Expression:
    """A variable, parameter or reported name of the economy, for use in a model's formulas."""
    return Expression(symbol("dated", name))


def log(value: Value) -> Expression:
    """The natural logarithm."""
    return _log(symbolic(value))


def exp(value: Value) -> Expression:
    """The exponential."""
    return _exp(symbolic(value))


def total(values: Iterable[Value]) -> Expression:
    """The sum, built in one step however many terms it has."""
    return _sum(*[x.symbolic if type(x) is Expression else symbolic(x) for x in values])


def weighted_mean(pairs: Sequence[tuple[Expression, Expression]]) -> Expression:
    """Of values, each with its weight."""
    return total(x * weight for x, weight in pairs) / total(weight for _, weight in pairs)


def steady(value: Value) -> Expression:
    """The steady-state value of an expression."""
    return Expression(_steady(symbolic(value)))


@remembered
def _steady(tree: Symbolic) -> Symbolic:
    def rule(a: Atom) -> Symbolic | None:
        if a.kind == "innovation" or is_initial(a):
            return None
        return symbol("steady parameter" if "parameter" in a.kind else "steady", a.name)

    return _rewritten(_certain(tree), rule)


def from_the_outset(value: Expression) -> Expression:
    """The expression with its steady-state values held at those from which a path sets out."""
    return value.rewrite(
        lambda a: symbol(a.kind, a.name, _LONG_AGO) if a.kind.startswith("steady") else None
    )


def in_the_end(value: Expression) -> Expression:
    """The steady state to which a path leads, even before the change that moves it begins."""
    return steady(value).rewrite(lambda a: symbol(a.kind, a.name, -_LONG_AGO))


def is_initial(a: Atom) -> bool:
    return a.date < _LONG_AGO / 2


def rebased(value: Expression) -> Expression:
    """Undo ``from_the_outset``, which matters only on a transition to a new steady state.

    An equation that kept the old steady-state values would not hold in the new one.
    """
    return value.rewrite(lambda a: symbol(a.kind, a.name) if is_initial(a) else None)


def from_todays_rest(value: Expression) -> Expression:
    """The expression with its lags measured from today's steady state, as a rule measures them.

    Otherwise, on a transition, a new steady state would pass straight through a smoothed rule.
    """
    return value.rewrite(
        lambda a: symbol(a.kind, a.name) if a.kind.startswith("steady") and a.date < 0 else None
    )


def given(value: Value) -> Expression:
    """An expression that an optimiser takes as given, such as an external habit."""
    return Expression(_given(symbolic(value)))


@remembered
def _given(tree: Symbolic) -> Symbolic:
    return _rewritten(
        tree, lambda a: symbol("given", a.name, a.date) if a.kind == "dated" else None
    )


def expected(value: Value) -> Expression:
    """Today's expectation of an expression, as a value of its own.

    An equation holds in expectation, so most leads need no more. Use this inside a function, as in
    ``1 / expected(x(+1))``, or for an earlier forecast: ``expected(x(+1))(-1)``.
    """
    tree = symbolic(value)
    return Expression(expectation(tree, 0) if atoms(tree) else tree)


def expectation(inside: Symbolic, date: int) -> Symbolic:
    return _EXPECTED(inside, symbol("clock", "", date))


def is_expectation(tree: Symbolic) -> bool:
    return isinstance(tree, symengine.FunctionSymbol) and tree.get_name() == "expected"


def map_expectations(tree: Symbolic, change: Callable[[Symbolic, int], Symbolic]) -> Symbolic:
    """Replace each expectation, innermost first, by ``change(what is expected, when)``."""
    if not any(a.kind == "clock" for a in atoms(tree)):
        return tree
    expectations = sorted(filter(is_expectation, tree.atoms(symengine.FunctionSymbol)), key=str)
    return tree.xreplace(
        {x: change(map_expectations(x.args[0], change), atom(x.args[1]).date) for x in expectations}
    )


def _certain(tree: Symbolic) -> Symbolic:
    return map_expectations(tree, lambda inside, _: inside)


@remembered
def furthest_lead(tree: Symbolic) -> int:
    return max((a.date for a in atoms(tree) if a.kind in _MOVING), default=0)


def value_at(formula: Expression, date: int) -> Expression:
    """The value of a name at a date. Its earlier values hold what was expected then."""
    looks_ahead = date < 0 and furthest_lead(formula.symbolic) > 0
    return (expected(formula) if looks_ahead else formula)(date)


def at_rest(value: Expression) -> Expression:
    """The expression with every date the same and no innovations."""
    return Expression(_at_rest(value.symbolic))


@remembered
def _at_rest(tree: Symbolic) -> Symbolic:
    def rule(a: Atom) -> Symbolic | None:
        if a.kind == "innovation":
            return symengine.Integer(0)
        if a.kind in ("dated", "parameter") and not a.date:
            return None
        return symbol("parameter" if "parameter" in a.kind else "dated", a.name)

    return _rewritten(_certain(tree), rule)


def timeless(value: Expression) -> Expression:
    """The expression where parameters and steady states never change."""

    def rule(a: Atom) -> Symbolic | None:
        if a.kind == "steady parameter" or (a.kind in ("parameter", "steady") and a.date):
            return symbol("steady" if a.kind == "steady" else "parameter", a.name)
        return None

    return value.rewrite(rule)


@remembered
def terms(tree: Symbolic) -> tuple[Symbolic, ...]:
    return tuple(tree.args) if isinstance(tree, symengine.Add) else (tree,)


def number_at(formula: Expression, values: Mapping[str, float]) -> float:
    """Its number, with these values at every date. It is NaN if a part is infinite or complex."""
    try:
        return float(formula.rewrite(lambda a: symengine.RealDouble(values[a.name])).symbolic.n())
    except (RuntimeError, TypeError):  # SymEngine's
        return math.nan
