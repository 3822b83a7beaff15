"""Utility is counted net of the trend, so welfare can rank only what leaves the trend alone."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from equilibrium.algebra.expressions import Expression
from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.statements import Variable
from equilibrium.errors import InputError
from equilibrium.solve.second_order import SecondOrder

_PERIODS = 40
_KINDS = ("growth", "productivity", "population")
_WHY = "Utility is counted net of the trend, so welfare cannot rank growth rates."


class GrowthLaw(NamedTuple):
    """The mean and the covariance of a growth rate over time. Neither depends on shocks' names."""

    mean: Array
    covariance: Array


def _trend_names(model: Model, kind: str) -> list[str]:
    names = (*model.named, *model.parameters)
    return [name for name in names if f".{name}".endswith(f".trend.{kind}")]


def causes(model: Model, formula: Expression, formulas: Collection[str] = ()) -> Iterator[Variable]:
    """The shocks and the endogenous variables that move a formula.

    The search looks through trends, carriers and the parameters that are ``formulas``.
    """
    laws = {c.name: c.residual for c in model.conditions}
    variables = {variable.name: variable for variable in model.system.variables}
    waiting, seen = [formula], set[str]()
    while waiting:
        for name in sorted({a.name for a in waiting.pop().atoms() if a.kind == "dated"} - seen):
            seen.add(name)
            owner = variables[name].owner
            passes_on = name in formulas or name in model.system.carried
            if name in laws and (passes_on or owner.rpartition(".")[2] in ("trend", SHOCKS)):
                waiting.append(laws[name])
                if owner != SHOCKS:
                    continue
            yield variables[name]


def require_given_growth(model: Model) -> None:
    """Refuse a trend that anything but shocks can move."""
    for name in _trend_names(model, "growth"):
        for cause in causes(model, model.named[name].formula):
            if cause.owner != SHOCKS:
                raise InputError(
                    f"{name} depends on {cause.name}, and so on policy. {_WHY} Let only shocks "
                    "move the trend, or judge policy by a loss.",
                    sector=cause.owner,
                )


def growth_laws(second: SecondOrder) -> dict[str, GrowthLaw]:
    """The law of each trend's growth, and of its productivity and its population apart."""
    first, model, laws = second.first, second.first.model, {}
    impulses = np.zeros((len(model.shocks), _PERIODS, len(model.shocks)))
    impulses[:, 0] = np.eye(len(model.shocks))
    for name in (name for kind in _KINDS for name in _trend_names(model, kind)):
        mean, responses = np.zeros(_PERIODS), np.zeros((1, _PERIODS))
        if name in model.parameter_index:
            mean += first.steady.parameters[model.parameter_index[name]]
        else:
            rate = model.quantities([name])
            mean += rate.values(first.point)
            if rate.rows.size and model.shocks:
                up, down = (second.paths(rate, x, False)[..., 0] for x in (impulses, -impulses))
                mean, responses = mean + (up + down).sum(axis=0) / 2, (up - down) / 2
        laws[name] = GrowthLaw(mean, responses.T @ responses)
    return laws


def require_same_growth(a: dict[str, GrowthLaw], b: dict[str, GrowthLaw]) -> None:
    for name in (name for name in a if name in b):
        same_mean = np.allclose(a[name].mean, b[name].mean, rtol=0, atol=1e-10)
        if not (same_mean and np.allclose(a[name].covariance, b[name].covariance, 1e-7, 1e-16)):
            raise InputError(
                f"{name} differs between the economies, at rest or after shocks. {_WHY} Give "
                "both the same trend."
            )
