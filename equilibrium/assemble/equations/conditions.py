"""Gather every condition, derive the first-order ones, and check that they match the unknowns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx
from attrs import evolve

from equilibrium.algebra.expressions import (
    Expression,
    from_todays_rest,
    in_one_pass,
    in_the_end,
    rebased,
)
from equilibrium.assemble import statements, zones
from equilibrium.assemble.accounts.books import Books
from equilibrium.assemble.block import Block
from equilibrium.assemble.equations.formula_parameters import require_known
from equilibrium.assemble.equations.matching import require_square
from equilibrium.assemble.equations.optimality import first_order_conditions, reservation_prices
from equilibrium.assemble.equations.switches import Switch, in_usual_regime
from equilibrium.assemble.graph import declarations_of, declared_in
from equilibrium.assemble.names import names_used
from equilibrium.declare.declarations import MarketDeclaration
from equilibrium.declare.markets import INFLATION, Goods
from equilibrium.declare.statements import Bound, Condition, Override, Variable, overridden
from equilibrium.errors import AssemblyError, unknown


class Equations(NamedTuple):
    """As many ``conditions`` as ``variables``, with every name resolved.

    Attributes
    ----------
    derived
        The names of the first-order conditions.
    checks
        The equalities that are audited and not imposed. Walras' law has dropped the first.
    bounds
        They refuse an economy in which a budget or a clearing condition is overridden.
    without_inflation
        The names of the inflation rates that no condition uses. They are no unknowns, but 1.
    with_forecasts
        Fills expected inflation into a formula.
    """

    variables: list[Variable]
    conditions: list[Condition]
    derived: frozenset[str]
    overrides: dict[str, Override]
    switches: list[Switch]
    checks: list[Condition]
    bounds: list[Bound]
    without_inflation: set[str]
    with_forecasts: Callable[[Expression], Expression]


def square_system(
    graph: nx.Graph, books: Books, added: Block, usable: statements.StatementFilter
) -> Equations:
    declared, sectors, names = declared_in(graph), declarations_of(graph, "sector"), usable.names
    require_known(declared, names)
    dropped = [_dropped(zone.dropped, books) for zone in declared.zones if zone.dropped]
    imposed = [c for c in books.imposed if all(c is not other for other in dropped)]
    own = [c for market in zones.priced_markets(graph) for c in market.conditions]

    choices = [name for sector in sectors if sector.problem for name in sector.choices]
    written = (*own, *(c for sector in sectors for c in sector.conditions), *added.conditions)
    replaceable = [*choices, *(c.name for c in (*written, *imposed))]
    overrides = statements.overrides(declared, replaceable, usable)
    for sector in sectors:
        statements.check_constraints(sector, overrides, usable)
        constraints = {c.name: _in_force(c, overrides) for c in sector.conditions}
        own += [*first_order_conditions(sector, constraints), *sector.conditions]
    _require_distinct([*own, *added.conditions, *books.imposed])
    usable.notes += statements.untaxed_overrides(own, overrides, declared.levying, names)

    stated = [_in_force(c, overrides).map(from_todays_rest) for c in (*own, *added.conditions)]
    stated += [_in_force(c, overrides) for c in imposed]
    stated, switches = in_usual_regime(sectors, stated)
    stated = [condition.map(names.resolve) for condition in stated]
    cumulated = {name for sector in sectors for name in sector.cumulated} - overrides.keys()
    stated = [_in_every_state(c) if c.name in cumulated else c for c in stated]

    used = names_used(side for c in stated for side in (c.left, c.right))
    without_inflation = {zone.named(INFLATION) for zone in declared.zones} - used
    with_forecasts = zones.inflation_forecasts(declared.zones, without_inflation)
    completed = in_one_pass(with_forecasts, rebased)
    stated = [condition.map(completed) for condition in stated]
    variables = [x for x in names.variables.values() if x.name not in without_inflation]
    require_square(variables, stated)

    broken = [condition for condition in imposed if condition.name in overrides]
    return Equations(
        variables,
        stated,
        frozenset(choices) - overrides.keys(),
        overrides,
        switches,
        [_in_money(check, graph) for check in (*dropped, *books.audited, *broken)],
        [_breach(condition) for condition in broken],
        without_inflation,
        with_forecasts,
    )


def reservations(graph: nx.Graph) -> Iterator[tuple[str, Expression]]:
    """The name that stands for each reservation price, with its derived formula."""
    overrides = {override.condition: override for override in declared_in(graph).overrides}
    for sector in declarations_of(graph, "sector"):
        if sector.reservations:
            constraints = {c.name: _in_force(c, overrides) for c in sector.conditions}
            yield from reservation_prices(sector, constraints).items()


def _in_every_state(law: Condition) -> Condition:
    """Date ``x(+1) = growth * x`` a period back, so that it holds for outcomes and not forecasts.

    If that growth never moves, ``x`` is constant. News of a reform moves it once, at once.
    """
    level = law.left(-1)
    moves = {a.name for a in law.right.atoms() if a.kind == "dated"} != {law.name}
    return evolve(law, left=level, right=law.right(-1) if moves else in_the_end(level))


def _require_distinct(conditions: Sequence[Condition]) -> None:
    table: dict[str, Condition] = {}
    for condition in conditions:
        if table.setdefault(condition.name, condition) is not condition:
            raise AssemblyError(
                f"{condition.owner} has two conditions named {condition.name}. The budget and "
                "the first-order condition of each choice are written for it; remove or rename "
                "the other.",
                sector=condition.owner,
            )


def _dropped(name: str, books: Books) -> Condition:
    """By Walras' law, any one budget or clearing condition follows from the others."""
    candidates = {condition.name: condition for condition in books.imposed}
    if name not in candidates:
        raise unknown("budget or clearing condition to drop", name, candidates)
    return candidates[name]


def _in_money(check: Condition, graph: nx.Graph) -> Condition:
    """A clearing condition in the unit of account, so that its gap compares with GDP."""
    owner = graph.nodes[check.owner]["value"]
    priced = isinstance(owner, MarketDeclaration) and owner.family is Goods
    return check.map(lambda side: owner.price * side) if priced else check


def _in_force(condition: Condition, overrides: Mapping[str, Override]) -> Condition:
    new = overrides.get(condition.name)
    return condition if new is None else overridden(condition, new)


def _breach(condition: Condition) -> Bound:
    what = "market does not clear" if condition.name.endswith(".clearing") else "budget is broken"
    message = (
        f"{condition.name} is overridden, so the {condition.owner} {what} and the books cannot "
        "close. Remove the override, or force the solution to measure the gap"
    )
    return Bound(condition.owner, -1, message, required=True)
