"""Recipes such as ``demean(dlog(GDPC1))``. They are parsed and walked, never run as Python."""

from __future__ import annotations

import ast
import operator
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from equilibrium.data import transforms
from equilibrium.data.dates.periods import frequency
from equilibrium.data.dates.sample import Sample
from equilibrium.errors import DataError, unknown

MAX_LENGTH = 500

_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_POINTWISE = {"log": np.log, "exp": np.exp}
_FILTERS: dict[str, Callable[..., pd.Series]] = {
    "demean": transforms.demean,
    "detrend": transforms.detrend,
    "hp": transforms.hp,
}
_TO_QUARTERS = {"quarterly": "mean", "quarterly_sum": "sum", "quarterly_last": "last"}
_FUNCTIONS = (*_POINTWISE, "diff", "dlog", "lag", *_FILTERS, *_TO_QUARTERS)
_GRAMMAR = (
    "A recipe has columns, numbers, + - * / ^ and functions, as in demean(dlog(gdp)). "
    "Put quotes round a column's name if it has spaces or signs."
)


@frozen
class Recipes:
    """Evaluates recipes over the columns that `lookup` finds by name.

    Each step is told how many `lags` before the sample later steps will read, so that a value
    with no logarithm is an error only where it matters. Of a series that comes at several
    frequencies, `lookup` is asked for the `preferred` one.
    """

    lookup: Callable[[str, str], pd.Series]
    sample: Sample
    preferred: str = "quarterly"

    def evaluate(self, recipe: str) -> pd.Series:
        """The series that a recipe describes, not yet cut to the sample."""
        if len(recipe) > MAX_LENGTH:
            raise DataError(f"it is longer than {MAX_LENGTH} characters.")
        # As an operator of its own, ^ would bind more loosely than +.
        text = re.sub(r"""("[^"]*"|'[^']*')|\^""", lambda m: m[1] or "**", recipe.strip())
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(text, mode="eval").body
        except (SyntaxError, ValueError):
            raise DataError(f"it cannot be read. {_GRAMMAR}") from None
        try:
            with np.errstate(all="ignore"):
                return self._series(tree, 0)
        except (RecursionError, OverflowError):
            raise DataError("it is nested too deeply, or has too large a number.") from None

    def _series(self, node: ast.expr, lags: int) -> pd.Series:
        value = self._value(node, lags)
        if not isinstance(value, pd.Series):
            raise DataError(f"{ast.unparse(node)} is a number, where a series is needed.")
        return value

    def _value(self, node: ast.expr, lags: int) -> Any:
        match node:
            case ast.Constant(value=str(name)) | ast.Name(id=name):
                return self.lookup(name, self.preferred)
            case ast.Attribute():  # a name with dots
                return self.lookup(ast.unparse(node), self.preferred)
            case ast.Constant(value=int(number) | float(number)):
                return np.float64(number)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return self._value(operand, lags) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                operands = self._value(left, lags), self._value(right, lags)
                return self._apply(_OPERATORS[type(op)], operands, node, lags)
            case ast.Call(func=ast.Name(id=name), args=[_, *_], keywords=[]):
                return self._call(name.casefold(), node, lags)
        raise DataError(f"{ast.unparse(node)} is not allowed. {_GRAMMAR}")

    def _call(self, name: str, node: ast.Call, lags: int) -> Any:
        if name not in _FUNCTIONS:
            raise DataError(str(unknown("function", name, _FUNCTIONS)))
        argument, *rest = node.args
        options = [self._value(option, 0) for option in rest]
        most = int(name in ("diff", "dlog", "lag", "hp"))
        if len(options) > most or any(isinstance(option, pd.Series) for option in options):
            raise DataError(f"{name} takes one series{' and at most one number' * most}.")
        if name in _POINTWISE:
            return self._apply(_POINTWISE[name], (self._value(argument, lags),), node, lags)
        if name in _TO_QUARTERS:
            # A publisher's own quarters need not be the sum of the months, or the last of them.
            inner = self if name == "quarterly" else evolve(self, preferred="monthly")
            series = Recipes._series(inner, argument, 3 * lags)
            return transforms.quarterly(series, _TO_QUARTERS[name])
        if name in _FILTERS:
            series = self._series(argument, 0)
            inside = series[self.sample.covers(series.index)]
            return _FILTERS[name](inside, *options).reindex(series.index)
        periods = options[0] if options else 1
        if not 1 <= periods <= 1000 or periods % 1:
            raise DataError(f"{name} needs a whole number of periods from 1 to 1000.")
        lags += int(periods)
        series = self._series(argument, lags)
        if name == "dlog":
            series = self._apply(np.log, (series,), node, lags)
        return series.shift(int(periods)) if name == "lag" else series.diff(int(periods))

    def _apply(self, function: Any, operands: tuple[Any, ...], node: ast.expr, lags: int) -> Any:
        """Arithmetic in which a missing value stays missing, and no other becomes so."""
        series = [operand for operand in operands if isinstance(operand, pd.Series)]
        kinds = sorted({frequency(s.index) for s in series})
        if len(kinds) > 1:
            raise DataError(
                f"{ast.unparse(node)} mixes {' and '.join(kinds)} series. "
                "Put quarterly(...) round a monthly one."
            )
        result = function(*operands)
        if not series:
            return result
        inputs = span(dict(enumerate(series)))
        result = result.reindex(inputs.index).where(present := inputs.notna().all(axis=1))
        undefined = present & ~np.isfinite(result)
        for period in result.index[undefined & self.sample.covers(result.index, lags)][:1]:
            values = " and ".join(f"{value:g}" for value in inputs.loc[period])
            raise DataError(
                f"{ast.unparse(node)} has no finite value in {period}, where it is given {values}. "
                "A logarithm needs a positive number, and a divisor cannot be zero."
            )
        return result.mask(undefined)


def span(series: dict[Any, pd.Series]) -> pd.DataFrame:
    """Series of one frequency side by side, on every period from the first to the last."""
    first = min(s.index[0] for s in series.values())
    last = max(s.index[-1] for s in series.values())
    if isinstance(first, pd.Period):
        index = pd.period_range(first, last, name="date")
    else:
        index = pd.RangeIndex(first, last + 1, name="period")
    return pd.DataFrame({name: s.reindex(index) for name, s in series.items()}, index=index)
