"""The size and persistence of a shock, as numbers in the steady state."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from equilibrium.algebra.expressions import Value, as_expression, symbolic
from equilibrium.declare.parts.shocks import Shock
from equilibrium.results.solution import Solution


class Process(NamedTuple):
    """A shock's numbers in the steady state. Sectors see it multiplied by ``scale``.

    ``lags`` has the weights of its earlier levels and innovations, by lag.
    """

    sd: float
    scale: float
    scale_as_written: str
    lags: Mapping[tuple[str, int], float]

    @property
    def size(self) -> float:
        return self.sd * self.scale

    def is_like(self, other: Process) -> bool:
        """A scale such as steady spending is the same scale wherever spending comes to rest."""
        as_written = (self.sd, self.scale_as_written) == (other.sd, other.scale_as_written)
        return self.lags == other.lags and (as_written or math.isclose(self.size, other.size))


def process_of(solution: Solution, name: str) -> Process:
    """Where sectors give a shock different scales, the largest counts."""
    rest = solution.rest

    def number(value: Value) -> float:
        known, formula = rest.parameters, as_expression(value)
        if any(atom.name not in known for atom in formula.atoms()):
            known |= rest.levels.to_dict()
        return float(formula.rewrite(lambda a: symbolic(known.get(a.name, 0.0))).symbolic)

    uses = (use for _, main in rest.declarations.shocks_used for use in _with_news(main, 1.0))
    own = [(shock, scale) for shock, scale in uses if shock.name == name]
    shock, scale = max(own, key=lambda use: abs(number(use[1])))
    levels = shock.autoregressive or {} if shock.persistence is None else {1: shock.persistence}
    lags = {("level", lag): number(weight) for lag, weight in levels.items()}
    lags |= {("innovation", lag): number(x) for lag, x in (shock.moving_average or {}).items()}
    weights = {key: weight for key, weight in lags.items() if weight}
    return Process(number(shock.sd), number(scale), str(scale), weights)


def _with_news(shock: Shock, outer_scale: Value) -> Iterator[tuple[Shock, Value]]:
    """A shock and the news of it, each with the scale at which it reaches a sector."""
    yield shock, outer_scale * shock.scale
    for news in (shock.news or {}).values():
        yield from _with_news(news, outer_scale * shock.scale)
