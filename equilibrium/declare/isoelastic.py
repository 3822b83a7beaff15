"""The power function that becomes the logarithm, for a curvature that is only a symbol."""

from __future__ import annotations

import symengine

from equilibrium.declare.expressions import (
    Expression,
    Symbolic,
    Value,
    given,
    remembered,
    symbolic,
)

_TINY = 1e-100


def isoelastic(quantity: Value, curvature: Value) -> Expression:
    """``(quantity**(1 - curvature) - 1) / (1 - curvature)``, or the log at a curvature of 1."""
    return Expression(_isoelastic(symbolic(quantity), symbolic(curvature)))


@remembered
def _isoelastic(quantity: Symbolic, curvature: Symbolic) -> Symbolic:
    power = symengine.expand(1 - curvature)
    if power.is_Number:
        return (quantity**power - 1) / power if float(power) else symengine.log(quantity)
    # The level is written with sinh(p z) / p, which is even in p and loses no digits near zero.
    size = symengine.sqrt(power**2 + _TINY)
    level = 2 * quantity ** (power / 2) * symengine.sinh(size * symengine.log(quantity) / 2) / size
    # An optimiser sees only the first term, whose slope is plain. The second cancels it afterwards.
    plain = Expression(quantity**power / power)
    return (plain - given(plain) + given(Expression(level))).symbolic


def for_print(expression: Expression) -> Expression:
    """With each ``isoelastic`` as the fraction that a reader expects, which is 0/0 at the log."""
    tree = expression.symbolic
    for call in sorted(tree.atoms(symengine.sinh), key=lambda call: -len(str(call))):
        factors = call.args[0].args
        logs = [x for x in factors if isinstance(x, symengine.log)]
        sizes = [x for x in factors if x.is_Pow and x.args[1] == symengine.Rational(1, 2)]
        if len(logs) == len(sizes) == 1 and (square := sizes[0].args[0] - _TINY).is_Pow:
            quantity, size, power = logs[0].args[0], sizes[0], square.args[0]
            fraction = (quantity**power - 1) / (2 * quantity ** (power / 2))
            tree = tree.xreplace({call: fraction * size / power})
    return expression if tree is expression.symbolic else Expression(tree)
