"""What sectors and models state: unknowns, conditions, targets and reported names."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal, Self, get_args

import attrs
from attrs import field, frozen

from equilibrium.algebra.expressions import (
    Atom,
    Expression,
    Symbolic,
    Value,
    as_expression,
    expected,
    log,
    ref,
    steady,
    symbol,
)
from equilibrium.declare.parts.fields import (
    NON_NEGATIVE,
    POSITIVE,
    Part,
    Range,
    check_name,
    choice,
    parameter,
)
from equilibrium.errors import InputError

Unit = Literal["percent", "rate", "annualised", "ratio", "level"]
"""How a deviation is shown: per cent of the steady state; points a year, for an interest "rate" or
for anything else that is "annualised", such as inflation; points; or as it is."""

UNITS = get_args(Unit)
A_YEAR = ("rate", "annualised")

RATE = Range(-1)
TREND_OF = "?trend growth"
"""After a name, this stands for the gross growth of the trend that the name carries."""


def _formula(value: Value | str) -> Expression:
    return ref(value) if isinstance(value, str) else as_expression(value)


def _price(value: Value | str) -> Expression:
    return _formula(int(value) if isinstance(value, bool) else value)


class Statement:
    """A record whose expressions the assembler rewrites."""

    __slots__ = ()

    def map(self, change: Callable[[Expression], Expression]) -> Self:
        changes = {k: new for k, old in self.formulas().items() if (new := change(old)) is not old}
        return attrs.evolve(self, **changes) if changes else self  # type: ignore[misc]

    def formulas(self) -> dict[str, Expression]:
        fields = self.__attrs_attrs__  # type: ignore[attr-defined]
        return {f.name: x for f in fields if type(x := getattr(self, f.name)) is Expression}


@frozen
class Variable:
    """An unknown, with the domain and the rough start of its steady state."""

    name: str
    owner: str
    domain: Range = POSITIVE
    start: float = 1.0
    unit: Unit = "percent"
    trend: bool | None = None


@frozen
class Condition(Statement):
    """An equation, ``left = right``. ``pin``, if given, replaces it in the steady state."""

    name: str
    owner: str
    left: Expression = field(converter=as_expression)
    right: Expression = field(converter=as_expression)
    pin: Expression | None = None

    @property
    def residual(self) -> Expression:
        return self.left - self.right


@frozen
class Bound(Statement):
    """Something that should be positive in the steady state, and what it means if it is not.

    A ``required`` bound refuses the economy. Any other is a caveat.
    """

    owner: str
    value: Expression = field(converter=as_expression)
    message: str
    required: bool = False


@frozen
class Target(Statement):
    """Calibrate: in the steady state ``quantity`` equals ``value``, which solves for ``frees``.

    All targets are solved together, so it does not matter which parameter goes with which target.
    ``Target("hours", 1 / 3, frees="households.labour_weight")``
    """

    quantity: Expression = field(converter=_formula)
    value: Expression = field(converter=_formula)
    frees: str = field(kw_only=True)
    meaning: str = field(default="", kw_only=True)

    def __str__(self) -> str:
        return self.meaning or f"{self.quantity} = {self.value}"


@frozen
class Override(Statement):
    """Replace one named condition by ``left = right``, where a paper departs from the library."""

    condition: str
    left: Expression = field(converter=_formula)
    right: Expression = field(converter=_formula)
    why: str = field(default="", kw_only=True)


def _whole_periods(_: object, __: object, periods: object) -> None:
    if type(periods) is not int or periods < 1:
        raise InputError(f"Predetermined needs a whole number of periods from 1, not {periods!r}.")


@frozen
class Predetermined(Override):
    """A decision taken ``periods`` ahead, so that its condition holds only as expected then.

    ``Predetermined("households.consumption")`` is for a choice. Any other condition needs the
    quantity that it fixes: ``Predetermined("retailers.price_setting", "inflation")``.
    Under a trend, the quantity itself is fixed, and not its ratio to the trend.
    """

    left: Expression = field(
        default=attrs.Factory(lambda self: self.condition, takes_self=True), converter=_formula
    )
    right: Expression = field(default=as_expression(0), init=False)
    periods: int = field(default=1, validator=_whole_periods, kw_only=True)
    why: str = field(default="the decision is taken in advance", kw_only=True)


def overridden(old: Condition, override: Override) -> Condition:
    """The condition that takes the place of ``old``."""
    if isinstance(override, Predetermined):
        # In expectation this is the old condition, and what remains makes the quantity foreseen.
        fixed = override.left
        if not any(a.name.endswith("trend.growth") for a in fixed.atoms()):  # else it has it
            fixed = _with_trend(fixed, override.periods)
        planned = expected((fixed + old.residual)(override.periods))(-override.periods)
        return attrs.evolve(old, left=fixed, right=planned)
    return attrs.evolve(old, left=override.left, right=override.right, pin=None)


@frozen
class Report(Statement):
    """A plain name for a formula, shown in tables and plots. It leaves when ``sector`` does.

    A ``balance`` is a net flow that may be near zero, such as a deficit. Pages show it in per cent
    of GDP. Give ``True`` if it is in the unit of account, or else the price of its good.
    """

    name: str
    formula: Expression = field(converter=_formula)
    unit: Unit = choice(*UNITS)
    sector: str | None = field(default=None, kw_only=True)
    balance: Expression = field(default=as_expression(0), converter=_price, kw_only=True)


@frozen
class Observable(Part):
    """A measurement equation: ``scale * data[column] = constant + formula + error``.

    ``column`` defaults to the name. ``constant`` and ``error``, the standard deviation of the
    measurement error, are the parameters ``name.constant`` and ``name.error`` if they are given.
    """

    name: str = field(validator=check_name)
    formula: Expression = field(converter=_formula)
    column: str | None = field(default=None, kw_only=True)
    scale: float = field(default=1.0, kw_only=True)
    constant: float | None = parameter(None, "constant of the measurement equation")
    error: float | None = parameter(None, "s.d. of the measurement error", between=NON_NEGATIVE)


def deviation(quantity: Value | str) -> Expression:
    """``x - steady(x)``"""
    return _formula(quantity) - steady(_formula(quantity))


def log_deviation(quantity: Value | str) -> Expression:
    """``log(x / steady(x))``"""
    return log(_formula(quantity) / steady(_formula(quantity)))


def log_change(quantity: Value | str, *, trend: bool = False) -> Expression:
    """``log(x / x(-1))``. With ``trend``, the true growth of ``x``, its trend's included."""
    formula = _formula(quantity)
    return log((_with_trend(formula, 1) if trend else formula) / formula(-1))


def _with_trend(formula: Expression, periods: int) -> Expression:
    """Measured against the trend of so many periods ago, and not against its own."""
    latest = max((a.date for a in formula.atoms() if a.kind in ("dated", "given")), default=0)

    def grown(a: Atom) -> Symbolic | None:
        if a.kind not in ("dated", "given") or a.name.endswith(TREND_OF):
            return None
        growth = [ref(a.name + TREND_OF)(latest - lag) for lag in range(periods)]
        return math.prod(growth, start=Expression(symbol(*a))).symbolic

    return formula.rewrite(grown)
