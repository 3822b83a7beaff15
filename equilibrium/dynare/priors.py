"""The blocks that say what is estimated: priors, bounds and starts."""

from __future__ import annotations

import math
from collections.abc import Sequence

from attrs import define

from equilibrium.declare.parts.priors import (
    Beta,
    Gamma,
    InverseGamma1,
    InverseGamma2,
    Normal,
    Prior,
    Shifted,
    Uniform,
)
from equilibrium.dynare.language.places import Place
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.language.syntax import Name, Node
from equilibrium.dynare.script.blocks import correlation_name, options_of, size_name
from equilibrium.dynare.script.state import State
from equilibrium.dynare.script.values import Scope, assigned
from equilibrium.errors import InputError

_SHAPES: dict[str, type] = {
    "beta_pdf": Beta,
    "gamma_pdf": Gamma,
    "normal_pdf": Normal,
    "uniform_pdf": Uniform,
    "inv_gamma_pdf": InverseGamma1,
    "inv_gamma1_pdf": InverseGamma1,
    "inv_gamma2_pdf": InverseGamma2,
}


@define
class Estimated:
    """One line of estimated_params. NaN is a field that was left empty."""

    place: Place
    start: float
    low: float
    high: float
    shape: str
    columns: Sequence[float]

    @property
    def bounds(self) -> tuple[float, float]:
        return _or(self.low, -math.inf), _or(self.high, math.inf)

    @property
    def stated_mean(self) -> float:
        return self.columns[0] if self.columns else math.nan

    def prior(self, name: str) -> Prior:
        try:
            return self._prior(name)
        except (InputError, ArithmeticError) as error:
            raise self.place.refusal(f"{error}") from None

    def _prior(self, name: str) -> Prior:
        if not self.shape:
            if not all(map(math.isfinite, self.bounds)):
                raise InputError(f"Give {name} a prior, or else two bounds for a flat one.")
            return Uniform(*self.bounds)
        if (family := _SHAPES.get(self.shape)) is None:
            raise InputError(f"{self.shape} is not read. Choose from {', '.join(_SHAPES)}.")
        mean, sd, low, high = [*self.columns, *[math.nan] * 4][:4]
        if family is Uniform:
            reach = math.sqrt(3) * sd
            return (
                Uniform(mean - reach, mean + reach)
                if math.isnan(low + high)
                else Uniform(low, high)
            )
        origin = 0.0 if family is Normal else _or(low, 0.0)
        width = _or(high, 1.0) - origin if family is Beta else 1.0
        if not 0 < width < math.inf:
            raise InputError(f"The prior of {name} needs two finite ends, the lower one first.")
        # Dynare gives an inverse gamma its mean first, and moves it afterwards.
        moved = 0.0 if family in (InverseGamma1, InverseGamma2) else origin
        standard = family((mean - moved) / width, sd / width)
        return standard if (origin, width) == (0, 1) else Shifted(standard, origin, width)


def _or(value: float, default: float) -> float:
    return default if math.isnan(value) else value


def estimated_in(state: State) -> tuple[dict[str, Estimated], bool]:
    """By the name of the parameter, and whether those without a start take their own values."""
    estimated: dict[str, Estimated] = {}
    calibrated = False
    for block, scope in state.estimation:
        if block.keyword == "estimated_params":
            if estimated and "overwrite" not in options_of(block, "overwrite"):
                raise block.refusal(
                    "Versions of Dynare differ over a second such block. Join them."
                )
            estimated = {}
        elif block.keyword == "estimated_params_init":
            calibrated |= bool(options_of(block, "use_calibration"))
        elif block.keyword != "estimated_params_bounds":
            raise block.refusal(
                "This changes the posterior, and is not read. Say the same in estimated_params, "
                "in the options of estimation, in the equations or in the data, or remove it."
            )
        for line in block.body:
            name, fields = _subject(line, state)
            if block.keyword == "estimated_params":
                if name in estimated:
                    raise line.refusal(f"{name} is estimated twice. Keep one line.")
                estimated[name] = _entry(line, fields, scope)
            else:
                _amend(estimated.get(name), line, _numbers(line, fields, scope), block.keyword)
    return estimated, calibrated


def _subject(line: Statement, state: State) -> tuple[str, list[Node | None]]:
    kind = line.split().keyword
    fields = (line.split() if kind in ("stderr", "corr") else line).parsed("fields")
    count = 2 if kind == "corr" else 1
    names = [field.name for field in fields[:count] if isinstance(field, Name)]
    if len(names) < count or len(set(names)) < count:
        raise line.refusal("Syntax error: begin with a parameter, stderr SHOCK or corr ONE, OTHER.")
    kinds = {"stderr": ("shock", "variable"), "corr": ("shock",)}.get(kind, ("parameter",))
    for name in names:
        state.names.require(name, line, *kinds)
    if kind == "corr":
        return correlation_name(state, frozenset(names)), fields[2:]
    if names[0] in state.names.variables and names[0] not in state.names.observed:
        raise line.refusal(f"{names[0]} has an error of measurement, so list it in varobs.")
    return size_name(state, names[0]) if kind == "stderr" else names[0], fields[1:]


def _numbers(line: Statement, fields: Sequence[Node | None], scope: Scope) -> list[float]:
    numbers = []
    for field in fields:
        if field is None or isinstance(field, float):
            numbers.append(math.nan if field is None else field)
        elif (value := assigned("", field, scope, line.place)).faults:
            raise line.refusal(
                "A field of this line has no value without MATLAB. Write its number."
            )
        else:
            numbers.append(value.value)
    return numbers


def _entry(line: Statement, fields: Sequence[Node | None], scope: Scope) -> Estimated:
    shapes = {
        place: field.name.lower()
        for place, field in enumerate(fields)
        if isinstance(field, Name) and field.name.lower().endswith("_pdf")
    }
    place = min(shapes, default=len(fields))
    before, columns = (_numbers(line, x, scope) for x in (fields[:place], fields[place + 1 :]))
    if len(before) not in (0, 1, 3) or len(columns) > 5:
        raise line.refusal(
            "Syntax error: the fields are a start, two bounds, a shape such as beta_pdf, its mean "
            "and its standard deviation. The start, or the bounds, may be left out."
        )
    start, low, high = [*before, *[math.nan] * 3][:3]
    return Estimated(line.place, start, low, high, shapes.get(place, ""), columns)


def _amend(entry: Estimated | None, line: Statement, numbers: list[float], block: str) -> None:
    if entry is None:
        raise line.refusal("This is not among the estimated_params before it.")
    if block == "estimated_params_init" and len(numbers) == 1:
        entry.start = numbers[0]
    elif block == "estimated_params_bounds" and len(numbers) == 2:
        entry.low, entry.high = numbers
    else:
        raise line.refusal("Syntax error: give one start, or two bounds.")
