"""Constant elasticity of substitution, written once for goods, kinds of labour and factors."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from attrs import frozen

from equilibrium import (
    POSITIVE,
    Agent,
    Expression,
    Goods,
    Part,
    Value,
    given,
    isoelastic,
    parameter,
    parameters,
    total,
)


class Composite(NamedTuple):
    """``quantity`` is an unknown. ``chosen`` equals it, and shows an optimiser its inputs."""

    quantity: Expression
    chosen: Expression


def ces(
    me: Agent, name: str, inputs: Sequence[tuple[Value, Expression]], elasticity: Value
) -> Composite:
    """``(sum of weight * x**k)**(1 / k)``, where ``k = 1 - 1 / elasticity``.

    The weights must sum to 1. It is stated implicitly, so that an elasticity of 1 is Cobb-Douglas
    and no division by zero.
    """
    whole = me.variable(name, math.prod(x**weight for weight, x in inputs))
    curvature = 1 / elasticity
    me.condition(name, total(w * isoelastic(x / whole, curvature) for w, x in inputs), 0)
    slopes = (given(w * (whole / x) ** curvature) * (x - given(x)) for w, x in inputs)
    return Composite(whole, whole + total(slopes))


@frozen(kw_only=True)
class Bundle(Part):
    """Several goods, or kinds of labour, as one: ``Bundle(weights={"food": 0.3, "fuel": 0.1})``.

    The demand for each is ``weight * (its price / the bundle's)**-elasticity * bundle``. Weights
    are divided by their sum. An elasticity of 1 is Cobb-Douglas. For a household's work, that is
    its supply, and the exponent is positive.
    """

    weights: Any = parameters(
        None, "share of spending at equal prices", between=POSITIVE, markets=Goods
    )
    elasticity: float = parameter(1.0, "elasticity of substitution", between=POSITIVE, symbol="eta")

    def shares(self, me: Agent) -> dict[str, Expression]:
        if not self.weights or not all(isinstance(key, str) for key in self.weights):
            me.refuses("its Bundle needs weights by market, as in weights={'a': 0.3, 'b': 0.7}")
        whole = total(self.weights.values())
        return {where: weight / whole for where, weight in self.weights.items()}

    def choose(self, me: Agent, name: str) -> tuple[Composite, dict[str, Expression]]:
        """The bundle, as the unknown ``name``, and the amount chosen in each market."""
        shares = self.shares(me)
        amounts = {where: me.chooses(where, 1 / len(shares)) for where in shares}
        inputs = [(share, amounts[where] / share) for where, share in shares.items()]
        return ces(me, name, inputs, self.elasticity), amounts

    def supplied(self, me: Agent, amounts: Mapping[str, Expression]) -> Expression:
        """What it takes to supply these amounts, which is more the more unequal they are."""
        power = 1 + 1 / self.elasticity
        terms = (w * (amounts[where] / w) ** power for where, w in self.shares(me).items())
        return total(terms) ** (1 / power)


def buy_each(
    me: Agent,
    amounts: dict[str, Expression],
    use: Literal["intermediate", "consumption"] = "intermediate",
) -> Expression:
    """Buy an amount in each market. Returns the bill, with its taxes."""
    return total(
        me.after_tax(where, "buyer", use=use) * me.buys(where, amount, use=use)
        for where, amount in amounts.items()
    )
