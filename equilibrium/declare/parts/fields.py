"""The fields of sectors and their parts: parameters with ranges, markets, and nested parts."""

from __future__ import annotations

import inspect
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from numbers import Real
from typing import Any, TypeVar

import attrs
from attrs import frozen

from equilibrium.algebra.expressions import Expression, as_expression
from equilibrium.declare.parts.priors import Prior
from equilibrium.errors import InputError

T = TypeVar("T")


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


def well_inside(allowed: Range) -> float:
    """Some value that is not near an end."""
    low, high = allowed.low, allowed.high
    return next((x for x in (1.0, (low + high) / 2, low + 1) if low < x < high), high - 1)


def outside(allowed: Range, values: Any) -> Any:
    """Whether a number, or each of an array, lies beyond an end by more than rounding."""
    return (values < allowed.low - 1e-11) | (values > allowed.high + 1e-11)


class Shared(float):
    """One parameter that several fields have in common, set and estimated under its own name.

    ``Shared("habit", 0.86)`` given to three households is the single parameter ``habit``. The
    value may be a formula, as that of any parameter may.
    """

    name: str

    def __new__(cls, name: str, value: float | Expression | Formula) -> Any:
        if isinstance(value, Expression):
            value = Formula(partial(as_expression, value))
        if isinstance(value, Formula):
            return SharedFormula(value.function, arguments=value.arguments, name=name)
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
        if (value is None and self.optional) or isinstance(value, Expression | Formula):
            return  # a formula's range is checked in the steady state
        what = f"{name} ({self.meaning})" if self.meaning else name
        if callable(value):
            raise InputError(f"{what} is a function. Wrap it: Formula(function).")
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

    Its user may give it a formula instead of a number. An optimiser takes that as given.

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


def parameters(
    default: None, meaning: str = "", *, between: Range = REAL, markets: type[Any] | None = None
) -> Any:
    """Declare a dictionary of parameters, named ``sector.field.key``. A list is numbered from 1.

    With ``markets``, the keys name markets of that kind.
    """
    info = ParameterInfo(meaning, between, None, None, optional=False, default=None)

    def validate(owner: object, field: attrs.Attribute[Any], table: Any) -> None:
        for key, value in (table or {}).items():
            info.check(f"{getattr(owner, 'name', type(owner).__name__)}.{field.name}.{key}", value)

    return attrs.field(
        default=default,
        converter=_as_table,
        validator=validate,
        kw_only=True,
        metadata={"parameters": info, "keys": markets},
    )


def _as_table(values: Any) -> dict[Any, Any] | None:
    if values is None or isinstance(values, Mapping):
        return None if values is None else dict(values)
    return dict(enumerate(values if isinstance(values, Sequence) else [values], 1))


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


Names = str | Sequence[str] | None


def names_in(value: str | Iterable[str] | None) -> tuple[str, ...]:
    """The names that a field or an argument gives, be they one, several or none."""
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
            cls.__doc__ = cls.__doc__ and inspect.cleandoc(cls.__doc__) + _parameters_doc(cls)
            if "attrs" in (cls.__repr__.__doc__ or ""):  # the generated one, with every default
                cls.__repr__ = _short_repr  # type: ignore[method-assign,assignment]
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
        kind: Any = type(self)
        if "__attrs_attrs__" not in vars(kind) and inspect.get_annotations(kind):
            raise InputError(f"{kind.__name__} has fields, so put @frozen(kw_only=True) on it.")
        for name, wanted in _fields_for_parts(kind):
            if isinstance(value := getattr(self, name), int | float):
                raise InputError(
                    f"{kind.__name__}.{name} is {value!r}, but it takes a part. Give "
                    f"{name}={wanted}(...)."
                )

    def __rich_repr__(self) -> Iterator[tuple[str, Any]]:
        """The fields that are not at their defaults."""
        for field in attrs.fields(type(self)):
            value = getattr(self, field.name)
            if field.repr and value is not field.default and repr(value) != repr(field.default):
                yield field.alias, value


@cache
def _fields_for_parts(kind: type) -> list[tuple[str, str]]:
    """The fields that are annotated as one kind of part or ``None``, with the name of that kind."""
    annotated = {}
    for base in reversed(kind.__mro__):
        names = vars(sys.modules[base.__module__]) if base.__module__ in sys.modules else {}
        for field, text in inspect.get_annotations(base).items():
            annotated[field] = names.get(str(text).removesuffix(" | None"))
    return [
        (field, x.__name__)
        for field, x in annotated.items()
        if isinstance(x, type) and issubclass(x, Part) and x is not Formula
    ]


def _short_repr(part: Part) -> str:
    from rich.pretty import pretty_repr

    return pretty_repr(part, max_width=88)


def _parameters_doc(kind: type) -> str:
    """A last section for a class's docstring, so that ``help`` says what its parameters mean."""
    lines = [
        f"{field.name} : {info.range}, by default {field.default}\n    {info.meaning}"
        for field in attrs.fields(kind)
        if (info := field.metadata.get("parameter") or field.metadata.get("parameters"))
    ]
    return "\n".join(["\n\nParameters\n----------", *lines]) if lines else ""


def altered(old: T, changes: Mapping[str, Any]) -> T:
    """A copy of a frozen value with other fields, which are neither converted nor validated."""
    new = object.__new__(type(old))
    if hasattr(old, "__dict__"):
        vars(new).update(vars(old))
    for field in old.__attrs_attrs__:  # type: ignore[attr-defined]
        key = field.name
        object.__setattr__(new, key, changes[key] if key in changes else getattr(old, key))
    return new


def snake_case(kind: type) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", kind.__name__).lower()


@frozen
class NamedParameter(Part):
    """A parameter that is no field of a class, and so brings its own name and meaning."""

    name: str
    value: Any
    info: ParameterInfo


def _defaults(formula: Formula) -> dict[str, Any]:
    if not callable(formula.function) or isinstance(formula.function, Expression):
        raise InputError(
            f"Formula takes a function, such as lambda weight=0.5: ..., not {formula.function!r}. "
            "An expression with no parameters of its own needs no Formula around it."
        )
    arguments = inspect.signature(formula.function).parameters.items()
    return {
        name: argument.default
        for name, argument in arguments
        if isinstance(argument.default, Real | Part) and not isinstance(argument.default, bool)
    }


@frozen
class Formula(Part):
    """A function of your own, where a sector takes a parameter, a utility, a technology or a rule.

    ``Formula(lambda consumption, hours, weight=2: log(consumption) + weight * log(1 - hours))``

    An argument without a default is supplied by the sector. One whose default is a number is a new
    parameter, ``sector.field.argument``. One whose default is a ``Shock`` is that shock's level.
    """

    function: Callable[..., Any]
    arguments: Mapping[str, Any] = attrs.field(
        default=attrs.Factory(_defaults, takes_self=True), kw_only=True
    )

    @property
    def needs(self) -> list[str]:
        """The names of the arguments that have no default, which the sector must supply."""
        arguments = inspect.signature(self.function).parameters.items()
        return [name for name, argument in arguments if argument.default is argument.empty]


@frozen
class SharedFormula(Formula):
    """What ``Shared`` makes of a formula. Its own parameters are ``name.argument``."""

    name: str = attrs.field(kw_only=True)
