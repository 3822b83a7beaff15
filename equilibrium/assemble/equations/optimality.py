"""First-order conditions, derived from a sector's objective, ledger entries and constraints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import symengine

from equilibrium.algebra.derivatives import derivative, gradient
from equilibrium.algebra.expressions import Expression, as_expression, atom, terms, total
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.markets import GROWTH
from equilibrium.declare.regions.scope import scope
from equilibrium.declare.statements import Condition
from equilibrium.errors import AssemblyError


def first_order_conditions(
    declared: Declaration, stated: Mapping[str, Condition]
) -> list[Condition]:
    """One condition for each choice, named after it, as marginal benefits = marginal costs.

    ``stated`` has the constraints by name, as they stand after any override.
    """
    if declared.problem is None:
        return []
    effects = _effects(declared, stated, set(declared.choices))
    if idle := [name for name in declared.choices if name not in effects]:
        raise AssemblyError(
            f"{declared.sector} chooses {', '.join(idle)}, which changes neither its objective, "
            "its budget nor a constraint. Use it there, or declare it with me.variable.",
            sector=declared.sector,
        )
    return [_balanced(name, declared.sector, effects[name]) for name in declared.choices]


def reservation_prices(
    declared: Declaration, stated: Mapping[str, Condition]
) -> dict[str, Expression]:
    """Each first-order condition that the sector would have, solved for the market's price."""
    prices = {}
    for name, price, quantity in declared.reservations:
        gain = total(_effects(declared, stated, {quantity})[quantity] if declared.problem else ())
        earned = derivative(gain, price)
        if earned.is_zero or price.atoms()[0] in earned.atoms():
            raise AssemblyError(
                f"{declared.sector} has no reservation price for {quantity}. It must maximise, "
                f"and what it gains from one more unit must be linear in {price}.",
                sector=declared.sector,
            )
        prices[name] = -Expression(gain.symbolic.xreplace({price.symbolic: 0})) / earned
    return prices


def _effects(
    declared: Declaration, stated: Mapping[str, Condition], choices: set[str]
) -> dict[str, list[Expression]]:
    """The terms of the Lagrangian's derivative in each of ``choices``.

    The Lagrangian is in units of account: utility over the marginal utility of income, plus net
    receipts, plus each constraint times its multiplier. A choice that appears lagged k times adds
    the derivative of k periods ahead, discounted.
    """
    problem = declared.problem
    assert problem is not None
    objective = declared.written_out(problem.objective)
    if problem.multiplier is not None:
        _require_final_use(declared, objective)
        objective = (objective + problem.future) / problem.multiplier
    slack = (
        x * (stated[name].right - stated[name].left) for name, x in declared.constraints.items()
    )
    lagrangian = declared.written_out(
        total([objective, *(e.amount for e in declared.entries), *declared.windfalls, *slack])
    )
    slopes = gradient(
        lagrangian.symbolic, lambda leaf: atom(leaf).kind == "dated" and atom(leaf).name in choices
    )
    effects: dict[str, list[Expression]] = defaultdict(list)
    growth = scope(declared.region).formula(GROWTH)
    for leaf, slope in slopes.items():
        _, name, date = atom(leaf)
        if date > 0:
            raise AssemblyError(
                f"{declared.sector} chooses {name}, but its problem has {name}({date:+d}). A stock "
                "carries the date on which it is chosen: write today's choice undated and the "
                "inherited stock with (-1), or wrap a forecast in given().",
                sector=declared.sector,
            )
        discount = as_expression(1)
        for ahead in range(-date):
            discount *= (problem.discount_factor * growth(+1))(ahead)
        if date:
            effects[name].append(discount * Expression(slope)(-date))
        else:
            effects[name].extend(map(Expression, terms(slope)))
    return effects


def _require_final_use(declared: Declaration, utility: Expression) -> None:
    for purchase in declared.inputs:
        good = purchase.quantity
        if good.symbolic.is_Symbol and good.symbolic in utility.symbolic.free_symbols:
            raise AssemblyError(
                f"{declared.sector} has {good} in its utility, but buys it as an intermediate "
                'input, which GDP leaves out. Give me.buys use="consumption".',
                sector=declared.sector,
            )


def _balanced(name: str, sector: str, effects: list[Expression]) -> Condition:
    def is_cost(effect: Expression) -> bool:
        tree = effect.symbolic
        factor = tree.args[0] if isinstance(tree, symengine.Mul) else tree
        return bool(factor.is_Number and factor.is_negative)

    benefits = total(e for e in effects if not is_cost(e))
    return Condition(name, sector, benefits, total(-e for e in effects if is_cost(e)))
