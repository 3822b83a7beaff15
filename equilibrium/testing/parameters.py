"""Parameter values for hypothesis to draw."""

from __future__ import annotations

import math
from collections.abc import Iterable

from hypothesis import strategies as st

from equilibrium.declare.composition import parameter_table, parameters_of
from equilibrium.declare.parts.fields import Range
from equilibrium.declare.parts.parameters import Parameter, distinct
from equilibrium.declare.sector import Sector
from equilibrium.economy import Economy
from equilibrium.errors import InputError, unknown
from equilibrium.pipeline import model_of

_FROM_AN_END = 0.2  # how far a value on an end of its range moves in, for a reach of 1
_FROM_A_LANDMARK = 0.004  # and one that is exactly 0 or 1, which may be a gross rate
FURTHEST = 30  # in logs: beyond it, a value rounds to the end of its range


def parameter_values(
    subject: Economy | Sector, *, reach: float = 0.5, fixed: Iterable[str] = ()
) -> st.SearchStrategy[dict[str, float]]:
    """Values inside the declared ranges, by name, as ``Economy.with_parameters`` takes them.

    Parameters
    ----------
    reach
        How far to go from the present values. A value's distance from 0, from 1 or from the end of
        its range changes by a factor of up to ``exp(reach)``: at 0.5, a markup of 1.2 lies between
        1.12 and 1.33. With ``math.inf`` it is anywhere in its range, where few economies solve.
    fixed
        Parameters to leave out, as those that an economy calibrates always are.
    """
    return st.fixed_dictionaries(
        {p.name: _values(p, reach) for p in free_parameters(subject, reach, fixed)}
    )


def free_parameters(
    subject: Economy | Sector, reach: float, fixed: Iterable[str]
) -> list[Parameter]:
    if not reach > 0:
        raise InputError(f"reach is {reach}. Give a positive number, or math.inf.")
    if isinstance(subject, Economy):
        table, calibrated = parameter_table(subject), model_of(subject).calibrated_names
    else:
        table, calibrated = distinct(parameters_of(subject)), ()
    fixed = [fixed] if isinstance(fixed, str) else list(fixed)
    for name in fixed:
        if name not in table:
            raise unknown("parameter", name, table)
    return [p for name, p in table.items() if name not in (*fixed, *calibrated)]


def _values(parameter: Parameter, reach: float) -> st.SearchStrategy[float]:
    if math.isinf(reach):
        allowed = parameter.info.range
        return st.floats(
            allowed.low,
            allowed.high,
            exclude_min=allowed.low not in allowed,
            exclude_max=allowed.high not in allowed,
        )
    # In whole steps, so that a failing case shrinks to the present value. From 100 steps on,
    # hypothesis would mix in the numbers of loaded modules, and seeded draws would vary with them.
    return st.integers(-99, 99).map(lambda step: near(parameter, reach * step / 99))


def near(parameter: Parameter, step: float) -> float:
    """The value after a ``step``, as ``parameter_values`` explains for a reach."""
    moved = _moved(parameter.value, parameter.info.range, step)
    return moved if moved in parameter.info.range else parameter.value


def _moved(value: float, allowed: Range, step: float) -> float:
    """``value`` moved by ``step`` in the log, or the logit, between its neighbouring landmarks."""
    if value in (allowed.low, allowed.high):
        inwards = (1 if value == allowed.low else -1) * min(allowed.high - allowed.low, 1)
        return value + inwards * _FROM_AN_END * max(step, 0)
    if value in (0, 1) or not step:
        return value + _FROM_A_LANDMARK * step
    low = max(mark for mark in (allowed.low, 0, 1) if mark < value)
    high = min(mark for mark in (allowed.high, 0, 1) if mark > value)
    factor = math.exp(max(-FURTHEST, min(step, FURTHEST)))
    if math.isinf(high):
        return low + (value - low) * factor
    if math.isinf(low):
        return high - (high - value) / factor
    odds = factor * (value - low) / (high - value)
    return low + (high - low) * odds / (1 + odds)
