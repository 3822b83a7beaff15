"""The forms of a production function. The factors and their shares are the producer's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen

from equilibrium import POSITIVE, ZERO, Agent, Expression, Part, Value, parameter, steady
from sectors.bundles import ces


class Factor(NamedTuple):
    share: Value
    quantity: Expression


@frozen(kw_only=True)
class Technology(Part):
    """The base of the production functions. A new one needs only ``output``."""

    def output(self, me: Agent, factors: Mapping[str, Factor]) -> Expression:
        """From "hours", "capital" and other inputs, each a ``share`` and a ``quantity``."""
        raise NotImplementedError(f"{type(self).__name__} must define output(self, me, factors).")


@frozen(kw_only=True)
class CobbDouglas(Technology):
    """The product of ``quantity**share`` over the factors."""

    def output(self, me: Agent, factors: Mapping[str, Factor]) -> Expression:
        return math.prod((x**share for share, x in factors.values()), start=ZERO + 1)


@frozen(kw_only=True)
class CES(Technology):
    """``(sum of share * quantity**k)**(1 / k)``, where ``k = 1 - 1 / elasticity``.

    Attributes
    ----------
    normalised
        Measure each factor against its steady state. That steady state and its shares of income
        are then those of ``CobbDouglas``, even after a permanent change, and the elasticity
        shapes only the dynamics.
    """

    elasticity: float = parameter(
        0.5, "elasticity of substitution", between=POSITIVE, symbol="sigma_y"
    )
    normalised: bool = False

    def output(self, me: Agent, factors: Mapping[str, Factor]) -> Expression:
        if not self.normalised:
            return ces(me, "composite", list(factors.values()), self.elasticity).chosen
        relative = [(share, x / steady(x)) for share, x in factors.values()]
        level = steady(CobbDouglas().output(me, factors))
        return level * ces(me, "composite", relative, self.elasticity).chosen
