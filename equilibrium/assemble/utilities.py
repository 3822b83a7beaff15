"""Each sector's utility in equilibrium, with a factor on its consumption."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import symengine
from attrs import frozen

from equilibrium.algebra.expressions import (
    Expression,
    Value,
    at_rest,
    atoms,
    furthest_lead,
    symbol,
    symbolic,
)
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.declarations import Derivation
from equilibrium.declare.markets import GROWTH, STEADY_GROWTH
from equilibrium.declare.regions.scope import scope
from equilibrium.declare.statements import Statement

SCALE = Expression(symbol("parameter", "?consumption"))
"""Multiplies a sector's consumption, and its habit, at all dates."""


@frozen
class Utility(Statement):
    """Welfare per head is ``W = flow + discount * W(+1)``. ``heads`` are per head of the region."""

    flow: Expression
    discount: Expression
    heads: Expression
    region: str
    recursive: bool = False

    def scaled(self, factor: Value) -> Utility:
        """With so many times the consumption."""
        return self.map(
            lambda x: Expression(x.symbolic.xreplace({SCALE.symbolic: symbolic(factor)}))
        )


def utility_of(
    declared: Declaration,
    derived: Sequence[Derivation],
    resolve: Callable[[Expression], Expression],
) -> Utility:
    problem, consumed = declared.problem, _consumed(declared)
    assert problem is not None and problem.discount is not None and problem.heads is not None

    # A parameter that is a formula may be one of consumption.
    formulas = {
        x.name: x.formula.symbolic for x in derived if not furthest_lead(x.formula.symbolic)
    }

    def with_scale(formula: Expression) -> Expression:
        opened = formula.rewrite(lambda a: formulas.get(a.name) if a[::2] == ("dated", 0) else None)
        tree = resolve(opened).symbolic
        # A forecast or a long lead becomes an unknown of the economy, which can have no factor.
        if furthest_lead(tree) > 1:
            return Expression(tree)
        forecasts = {x: x for x in tree.atoms(symengine.FunctionSymbol)}
        bought = (symbol(*a) for a in atoms(tree) if a.name in consumed)
        return Expression(tree.xreplace(forecasts | {x: SCALE.symbolic * x for x in bought}))

    flow = with_scale(problem.objective / problem.heads)
    discount = with_scale(_without_anchor(problem.discount))
    return Utility(flow, discount, problem.heads, declared.region, problem.tilted)


def _without_anchor(discount: Expression) -> Expression:
    """Hold at rest what a sector takes as given in its discount, if that cancels out at rest.

    Such a term only draws the economy back to its steady state. Were it to weigh utility, a
    constant in utility would decide welfare, although it changes no choice.
    """
    lasting = {a.name for a in at_rest(discount).atoms()}
    return discount.rewrite(
        lambda a: symbol("steady", a.name) if a.kind == "given" and a.name not in lasting else None
    )


def _consumed(declared: Declaration) -> set[str]:
    """What the sector buys and uses up, and whatever is made of that alone: a bundle, a habit."""
    own, consumed = {variable.name for variable in declared.variables}, set[str]()
    for entry in (entry for entry in declared.entries if entry.flow == "consumption"):
        bought = [a for a in declared.written_out(entry.amount).atoms() if a.name in own]
        if not any(a.date for a in bought):  # what is bought net of last period's stock is durable
            consumed |= {a.name for a in bought}
    names = scope(declared.region)
    trend = {names.formula(x).atoms()[0].name for x in (GROWTH, STEADY_GROWTH)}
    limits = {inequality.name for inequality in declared.inequalities}
    laws = [
        {a.name for a in declared.written_out(c.residual).atoms() if a.kind in ("dated", "given")}
        for c in declared.conditions
        if c.name not in limits
    ]
    for _ in laws:
        others = [law - consumed - trend for law in laws if law & consumed]
        if not (more := own & {name for rest in others if len(rest) == 1 for name in rest}):
            break
        consumed |= more
    return consumed
