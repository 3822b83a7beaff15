"""The power function that becomes the logarithm, for a curvature that is only a symbol."""

from __future__ import annotations

import symengine

from equilibrium.algebra.expressions import (
    Expression,
    Symbolic,
    Value,
    atoms,
    given,
    remembered,
    symbolic,
    terms,
)

_TINY = 1e-100


def isoelastic(quantity: Value, curvature: Value) -> Expression:
    """``(quantity**(1 - curvature) - 1) / (1 - curvature)``, or the log at a curvature of 1."""
    return Expression(_isoelastic(symbolic(quantity), symbolic(curvature)))


@remembered
def _isoelastic(quantity: Symbolic, curvature: Symbolic) -> Symbolic:
    power = symengine.expand(1 - curvature)
    # A whole power of a negative number exists, and would let a solver find negative leisure.
    factors = quantity.args if quantity.is_Mul else ()
    moving = [x for x in factors if any(a.kind == "dated" for a in atoms(x))]
    guarded = quantity.is_Add or len(moving) > 1
    raised = symengine.exp(power * symengine.log(quantity)) if guarded else quantity**power
    if power.is_Number:
        return (raised - 1) / power if float(power) else symengine.log(quantity)
    # The level is written with sinh(p z) / p, which is even in p and loses no digits near zero.
    size = symengine.sqrt(power**2 + _TINY)
    level = 2 * quantity ** (power / 2) * symengine.sinh(size * symengine.log(quantity) / 2) / size
    # An optimiser sees only the first term, whose slope is plain. The second cancels it afterwards.
    plain = Expression(raised / power)
    return (plain - given(plain) + given(Expression(level))).symbolic


def for_print(expression: Expression) -> Expression:
    """With each ``isoelastic`` as the fraction that a reader expects, which is 0/0 at the log."""
    if not expression.symbolic.atoms(symengine.log):
        return expression
    return Expression(_with_powers(_with_fractions(expression.symbolic)))


def _with_powers(tree: Symbolic) -> Symbolic:
    changes = {}
    for call in (x for x in tree.atoms(symengine.Pow) if x.args[0] == symengine.E):
        product = symengine.Integer(1)
        for term in terms(call.args[1]):
            logs = [x for x in term.args if isinstance(x, symengine.log)] if term.is_Mul else []
            product *= (
                logs[0].args[0] ** (term / logs[0]) if len(logs) == 1 else symengine.exp(term)
            )
        changes[call] = product
    return tree.xreplace(changes) if changes else tree


def _with_fractions(tree: Symbolic) -> Symbolic:
    for call in sorted(tree.atoms(symengine.sinh), key=lambda call: -len(str(call))):
        factors = call.args[0].args
        logs = [x for x in factors if isinstance(x, symengine.log)]
        sizes = [x for x in factors if x.is_Pow and x.args[1] == symengine.Rational(1, 2)]
        if len(logs) == len(sizes) == 1 and (square := sizes[0].args[0] - _TINY).is_Pow:
            quantity, size, power = logs[0].args[0], sizes[0], square.args[0]
            fraction = (quantity**power - 1) / (2 * quantity ** (power / 2))
            tree = tree.xreplace({call: fraction * size / power})
    return tree
