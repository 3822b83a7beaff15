"""The fields of sectors and their parts: parameters with ranges, markets, and nested parts."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import attrs
from attrs import frozen

from equilibrium.declare.priors import Beta, Prior
from equilibrium.errors import InputError


@frozen
class Range:
    """An interval. ``ends`` says which bounds belong to it: "()", "[)", "(]" or "[]"."""

    low: float = -math.inf
    high: float = math.inf
    ends: str = attrs.field(default="()", validator=attrs.validators.in_(("()", "[)", "(]", "[]")))

    def __contains__(self, value: float) -> bool:
        above = value >= self.low if self.ends[0] == "[" else value > self.low
        below = value <= self.high if self.ends[1] == "]" else value < self.high
        return above and below and math.isfinite(value)

    def __str__(self) -> str:
        return f"{self.ends[0]}{self.low:g}, {self.high:g}{self.ends[1]}"


REAL = Range()
POSITIVE = Range(0)
NON_NEGATIVE = Range(0, ends="[)")
FRACTION = Range(0, 1, "[)")
SHARE = Range(0, 1, "[]")


def as_range(between: Range | tuple[float, float]) -> Range:
    return between if isinstance(between, Range) else Range(*between)


class Shared(float):
    """One parameter that several fields have in common, set and estimated under its own name.

    ``Shared("habit", 0.86)`` given to three households is the single parameter ``habit``.
    """

    name: str

    def __new__(cls, name: str, value: float) -> Shared:
        self = super().__new__(cls, value)
        self.name = name
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Shared, (self.name, float(self))


@frozen
class ParameterInfo:
    meaning: str
    range: Range
    symbol: str | None
    prior: Prior | None
    optional: bool
    default: float | None

    def check(self, name: str, value: object) -> None:
        if value is None and self.optional:
            return
        what = f"{name} ({self.meaning})" if self.meaning else name
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{what} must be a number in {self.range}, not {value!r}.")
        if float(value) not in self.range:
            raise InputError(
                f"{what} is {float(value):g}, outside its range {self.range}. "
                "Choose a value inside it.",
                parameter=name,
                range=self.range,
            )


def parameter(
    default: float | None,
    meaning: str = "",
    *,
    between: Range | tuple[float, float] = REAL,
    symbol: str | None = None,
    prior: Prior | None = None,
    optional: bool = False,
) -> Any:
    """Declare a numeric field. Inside ``declare`` it is a symbol, so new values never recompile.

    Parameters
    ----------
    between
        The admissible values. A pair is open, except at a bound that is the default.
    symbol
        Its usual symbol, as LaTeX or the name of a Greek letter.
    prior
        The default prior, used where a model gives none.
    optional
        Whether it may be ``None``, as it always may if that is its default.
    """
    if isinstance(between, tuple):
        low, high = between
        between = Range(low, high, "(["[default == low] + ")]"[default == high])
    info = ParameterInfo(meaning, between, symbol, prior, optional or default is None, default)

    def validate(owner: object, field: attrs.Attribute[Any], value: object) -> None:
        info.check(f"{getattr(owner, 'name', type(owner).__name__)}.{field.name}", value)

    return attrs.field(
        default=default, validator=validate, kw_only=True, metadata={"parameter": info}
    )


def market(kind: type[Any], default: Any, *, sets_price: bool = False) -> Any:
    """Declare a field that names a market, several markets, or ``None``.

    A market that the economy does not list is created as ``kind``, with its default contract.
    ``sets_price`` tells the other traders that this sector sets the price for them.
    """
    return attrs.field(default=default, metadata={"market": kind, "sets_price": sets_price})


def part(default: Any, *, prefix: str) -> Any:
    """Declare a nested part whose parameters are named ``sector.prefix.name``.

    A part in an ordinary field lends its parameters to the sector, as ``sector.name``. Parts in a
    dictionary take their key as the prefix.
    """
    return attrs.field(default=default, metadata={"prefix": prefix})


def choice(*options: str) -> Any:
    """Declare a structural choice among words. The first is the default."""

    def validate(owner: object, field: attrs.Attribute[Any], value: object) -> None:
        if value not in options:
            raise InputError(
                f"{type(owner).__name__}.{field.name} is {value!r}; "
                f"choose from {', '.join(map(repr, options))}."
            )

    return attrs.field(default=options[0], validator=validate)


def check_name(owner: object, _: object, name: str) -> None:
    if not isinstance(name, str) or not name.strip() or "." in name or not name.isprintable():
        raise InputError(
            f"{type(owner).__name__} is named {name!r}. A name is printable text with no full stop."
        )


def names_in(value: str | Iterable[str] | None) -> tuple[str, ...]:
    """The markets that a market field names."""
    if value is None:
        return ()
    return (value,) if isinstance(value, str) else tuple(value)


@frozen(kw_only=True)
class Part:
    """A frozen value with parameters: a sector, a market, or a piece of one."""

    def __init_subclass__(cls, **settings: Any) -> None:
        """Refuse a new default that attrs would not see, since it has no annotation."""
        super().__init_subclass__(**settings)
        written = vars(cls)
        if "__attrs_attrs__" in written:  # attrs is remaking a class that has been looked at
            return
        for field in attrs.fields(cls):
            if field.name in written and field.name not in inspect.get_annotations(cls):
                value, default = written[field.name], field.default
                if field.name == "name" and isinstance(default, attrs.Factory):  # type: ignore[arg-type]
                    default = snake_case(cls)
                if value is not default and value != default:
                    raise InputError(
                        f"{cls.__name__} sets {field.name} = {value!r} in a way that would be "
                        f"ignored. Give it where the sector is made, as in "
                        f"{cls.__name__}({field.name}=...). Or put @frozen(kw_only=True) on the "
                        f"class and write a whole field, with its type: {field.name}: "
                        + (
                            "float = parameter(...)."
                            if "parameter" in field.metadata
                            else "... = ..."
                        )
                    )

    def __attrs_post_init__(self) -> None:
        kind = type(self)
        if "__attrs_attrs__" not in vars(kind) and inspect.get_annotations(kind):
            raise InputError(f"{kind.__name__} has fields, so put @frozen(kw_only=True) on it.")


def snake_case(kind: type) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", kind.__name__).lower()


@frozen
class Shock(Part):
    """An exogenous process, ``u = persistence * u(-1) + sd * innovation``, with mean zero.

    Its parameters are ``name.persistence`` and ``name.sd``, and its level is ``name.shock``.
    Sectors that are given the same shock share it. They see ``scale * u``, which lets a model keep
    a paper's units and signs.
    """

    name: str = attrs.field(validator=check_name)
    persistence: float | None = parameter(
        None, "autocorrelation", between=Range(-1, 1, "(]"), symbol="rho", prior=Beta(0.5, 0.2)
    )
    sd: float = parameter(
        0.01,
        "standard deviation of the innovation",
        between=Range(0, 1e6, "[]"),  # far larger ones overflow, and mean a slip in units
        symbol="sigma",
    )
    scale: Any = attrs.field(default=1.0, kw_only=True)
