"""The forms of a production function. The factors and their shares are the producer's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from attrs import frozen

from equilibrium import POSITIVE, Agent, Expression, Part, Value, parameter, parameters
from sectors.bundles import ces
from sectors.contracts.markets import ZERO


class Factor(NamedTuple):
    """An input to a ``Technology``: its share of income, and the quantity used."""

    share: Value
    quantity: Expression


@frozen(kw_only=True)
class Technology(Part):
    """The base of the production functions. A new one needs only ``output``."""

    def output(self, me: Agent, factors: Mapping[str, Factor]) -> Expression:
        """From "hours", "capital" and other inputs, each a ``share`` and a ``quantity``."""
        raise NotImplementedError(f"{type(self).__name__} must define output(self, me, factors).")


class CobbDouglas(Technology):
    """The product of ``quantity**share`` over the factors."""

    def output(self, me: Agent, factors: Mapping[str, Factor]) -> Expression:
        return math.prod((x**share for share, x in factors.values()), start=ZERO + 1)


@frozen(kw_only=True)
class CES(Technology):
    """``(sum of share * quantity**k)**(1 / k)``, where ``k = 1 - 1 / elasticity``."""

    elasticity: float = parameter(
        0.5, "elasticity of substitution", between=POSITIVE, symbol="sigma_y"
    )

    def output(self, me: Agent, factors: Mapping[str, Factor]) -> Expression:
        return ces(me, "composite", list(factors.values()), self.elasticity).chosen


@frozen(kw_only=True)
class NormalisedCES(CES):
    """``CES`` in each factor over its base, times ``CobbDouglas`` in the bases.

    The bases are solved to equal the steady state. That, and its shares of income, are then the
    same at any elasticity. ``base_inputs`` needs a first guess for each of the other inputs.
    """

    base_hours: float = parameter(0.5, "solved for", between=POSITIVE)
    base_capital: float = parameter(5.0, "solved for", between=POSITIVE)
    base_inputs: Any = parameters(None, "solved for", between=POSITIVE)

    def output(self, me: Agent, factors: Mapping[str, Factor]) -> Expression:
        bases = {"hours": self.base_hours, "capital": self.base_capital, **(self.base_inputs or {})}
        usual, relative = {}, {}
        for name, (share, quantity) in factors.items():
            if name not in bases:
                me.refuses(f"its NormalisedCES needs a first guess, as base_inputs={{{name!r}: 1}}")
            me.calibrates(bases[name], quantity, bases[name], f"the base of {name}")
            usual[name] = Factor(share, ZERO + bases[name])
            relative[name] = Factor(share, quantity / bases[name])
        return CobbDouglas().output(me, usual) * super().output(me, relative)
