"""The standard normal distribution in formulas."""

from __future__ import annotations

import symengine

from equilibrium.algebra.expressions import Expression, Symbolic, Value, exp, symbolic

_ROOT_TWO = symengine.sqrt(2)
_PHI = symengine.Function("normal_cdf")


def normal_cdf(value: Value) -> Expression:
    """The chance that a standard normal draw is below ``value``, to within 1e-16."""
    return Expression((1 + symengine.erf(symbolic(value) / _ROOT_TWO)) / 2)


def normal_pdf(value: Value) -> Expression:
    """The density of the standard normal distribution."""
    return exp(-(Expression(symbolic(value)) ** 2) / 2) / Expression(
        symengine.sqrt(2 * symengine.pi)
    )


def with_normal_cdf(expression: Expression) -> Expression:
    """For print: each error function as the distribution function that it came from."""
    tree = expression.symbolic
    while calls := tree.atoms(symengine.erf):
        tree = tree.xreplace({x: 2 * _PHI(x.args[0] * _ROOT_TWO) - 1 for x in calls})
    return Expression(tree)


def is_normal_cdf(tree: Symbolic) -> bool:
    return isinstance(tree, symengine.FunctionSymbol) and tree.get_name() == "normal_cdf"
