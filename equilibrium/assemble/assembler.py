"""Assemble what an economy declares into one square system."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import networkx as nx
from attrs import evolve

from equilibrium.assemble import national, reporting, statements
from equilibrium.assemble.books import Books, close_books
from equilibrium.assemble.graph import is_traded, market_graph, nodes
from equilibrium.assemble.identities import identities
from equilibrium.assemble.matching import require_square
from equilibrium.assemble.names import Names, meaning_of, names_used
from equilibrium.assemble.standard_form import StandardForm
from equilibrium.assemble.system import System
from equilibrium.declare.charter import Charter, Venue
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.expressions import (
    Expression,
    as_expression,
    expected,
    from_the_outset,
    in_one_pass,
    rebased,
    ref,
    steady,
    symbol,
    timeless,
)
from equilibrium.declare.fields import REAL, Shock
from equilibrium.declare.markets import EXPECTED_INFLATION, INFLATION, REAL_GDP, Goods
from equilibrium.declare.optimality import first_order_conditions
from equilibrium.declare.statements import Bound, Condition, Override, Report, Variable
from equilibrium.errors import AssemblyError, unknown

_INFLATION, _FORECAST, _GDP = (x.atoms()[0].name for x in (INFLATION, EXPECTED_INFLATION, REAL_GDP))


def assemble(charter: Charter) -> System:
    """Derive, clear, drop one equation by Walras' law, and match equations to unknowns."""
    sectors, doubts = national.with_investment(charter.sectors)
    graph, names = market_graph(sectors, charter.markets), Names(charter.paths)
    foreign = frozenset(declared.sector for declared in sectors if declared.foreign)
    shocks, markets = _shocks(sectors), _priced_markets(charter, graph)
    owners: list[Venue | Declaration] = [*markets, *sectors]
    variables = [Variable(_INFLATION, "prices")]
    variables += [variable for owner in owners for variable in owner.variables]
    variables += [Variable(f"{name}.shock", "shocks", REAL, 0.0, "ratio") for name in shocks]
    books = close_books(graph, sectors, names)

    definitions = [*_definitions(charter), *books.volumes]
    for name in (*(variable.name for variable in variables), _FORECAST):
        names.add_variable(name)
    for definition in definitions:
        names.define(definition.name, definition.formula)
    names.answer_requests(sectors)
    sieve = statements.Sieve(names)
    reported = reporting.reports(charter, _output(charter, books, foreign, names), sieve)
    observed = reporting.observables(charter, sieve)

    dropped = _dropped(charter, books)
    written = [c for owner in owners for c in owner.conditions]
    processes = list(map(_process, shocks.values()))
    imposed = [condition for condition in books.imposed if condition is not dropped]
    derived = [name for d in sectors if d.problem is not None for name in d.choices]
    replaceable = [*derived, *(c.name for c in (*written, *processes, *imposed))]
    overrides = statements.overrides(charter, replaceable, sieve)
    conditions = [c for market in markets for c in market.conditions]
    for declared in sectors:
        statements.check_constraints(declared, overrides, sieve)
        constraints = {c.name: _overridden(c, overrides) for c in declared.conditions}
        conditions += [*first_order_conditions(declared, constraints), *declared.conditions]
    _require_distinct([*conditions, *processes, *books.imposed])
    stated = [
        _overridden(c, overrides).map(names.resolve) for c in (*conditions, *processes, *imposed)
    ]
    broken = [condition for condition in imposed if condition.name in overrides]
    checks = [_in_money(check, graph) for check in (dropped, *books.audited, *broken)]

    named = [Report(v.name, ref(v.name), v.unit) for v in variables]
    nominal = _INFLATION in names_used(side for c in stated for side in (c.left, c.right))
    forecast = _forecast(nominal)
    completed = in_one_pass(forecast, rebased)
    stated = [condition.map(completed) for condition in stated]
    variables = [v for v in variables if nominal or v.name != _INFLATION]
    require_square(variables, stated)
    targets = statements.targets(charter, sieve)
    standard = StandardForm(variables, stated, names)

    for_reading = in_one_pass(names.resolve, forecast, standard.merged)
    for_solving = in_one_pass(for_reading, rebased)

    def shown(expression: Expression) -> Expression:
        return standard.shortened(for_reading(expression))

    def final(expression: Expression) -> Expression:
        return standard.shortened(for_solving(expression))

    bounds = [*map(_breach, broken), *(bound for declared in sectors for bound in declared.bounds)]
    return System(
        graph=graph,
        stated=tuple(condition.map(timeless) for condition in stated),
        derived=frozenset(derived) - overrides.keys(),
        parameters=dict(charter.ranges),
        shocks=tuple(shocks),
        targets=tuple(target.map(final) for target in targets),
        overrides=tuple(overrides.values()),
        lapsed=tuple(sieve.lapsed),
        notes=(*sieve.notes, *doubts),
        quantities={q.name: q.map(shown) for q in (*reported, *observed, *named, *definitions)},
        reported=tuple(report.name for report in reported),
        observables=tuple(report.name for report in observed),
        entries=tuple(entry.map(final) for entry in books.entries),
        stocks=tuple(stock.map(final) for stock in books.stocks),
        checks=tuple(check.map(final) for check in checks),
        identities={key: final(gap) for key, gap in identities(books, checks, foreign).items()},
        bounds=tuple(bound.map(final) for bound in bounds),
        foreign=foreign,
        # Last, because a long lead or lag in any of the above adds an unknown and its equation.
        variables=standard.variables,
        conditions=standard.conditions,
        carried=standard.carried,
    )


def _shocks(sectors: list[Declaration]) -> dict[str, Shock]:
    shocks: dict[str, Shock] = {}
    for declared in sectors:
        for shock in declared.shocks:
            if shocks.setdefault(shock.name, shock).persistence != shock.persistence:
                raise AssemblyError(
                    f"The shock {shock.name} has another persistence in {declared.sector} than "
                    "elsewhere. Give all sectors the same Shock, or rename one.",
                    sector=declared.sector,
                )
    return shocks


def _process(shock: Shock) -> Condition:
    name = f"{shock.name}.shock"
    innovation = shock.sd * Expression(symbol("innovation", shock.name))
    inherited = 0 if shock.persistence is None else shock.persistence * ref(name)(-1)
    # Pinned at zero, so that a random walk has a steady state too.
    return Condition(name, "shocks", ref(name), inherited + innovation, ref(name))


def _priced_markets(charter: Charter, graph: nx.Graph) -> list[Venue]:
    traded = [graph.nodes[m]["value"] for m in nodes(graph, "market") if is_traded(graph, m)]
    goods = [market.name for market in traded if market.family is Goods]
    if charter.numeraire is not None and charter.numeraire not in goods:
        raise AssemblyError(
            f"Nobody trades in {charter.numeraire!r}, the numeraire. Add its producers and buyers, "
            f"or set numeraire= to one of: {', '.join(goods) or '(no goods are traded)'}.",
            market=charter.numeraire,
        )
    return [market for market in traded if market.name != charter.numeraire]


def _definitions(charter: Charter) -> list[Report]:
    definitions = [report for declared in charter.sectors for report in declared.definitions]
    if charter.growth is None:
        definitions += [Report("trend.productivity", 1), Report("trend.population", 1)]
    definitions.append(Report("trend.growth", 1 if charter.growth is None else charter.growth))
    if charter.numeraire is not None:
        definitions.append(Report(f"{charter.numeraire}.price", 1))
    return definitions


def _output(charter: Charter, books: Books, foreign: frozenset[str], names: Names) -> Report | None:
    """Real GDP, in the numeraire or, where the unit of account is money, in a final good."""
    markets = {market.name: market for market in charter.markets}
    real, price = national.real_gdp(books.entries, foreign, markets)
    names.define(_GDP, real)
    if price is None:
        return None
    counted = real if charter.numeraire is not None else real / steady(price)
    return Report("output", from_the_outset(counted))


def _forecast(nominal: bool) -> Callable[[Expression], Expression]:
    """Fills in expected inflation, which by itself does not make inflation an unknown."""
    formula = expected(INFLATION(+1)) if nominal else as_expression(1)
    return lambda x: x.rewrite(lambda a: meaning_of(a, formula) if a.name == _FORECAST else None)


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


def _dropped(charter: Charter, books: Books) -> Condition:
    """By Walras' law, any one budget or clearing condition follows from the others."""
    name = charter.dropped or f"{charter.numeraire}.clearing"
    candidates = {condition.name: condition for condition in books.imposed}
    if name not in candidates:
        raise unknown("budget or clearing condition to drop", name, candidates)
    return candidates[name]


def _in_money(check: Condition, graph: nx.Graph) -> Condition:
    """A clearing condition in the unit of account, so that its gap compares with GDP."""
    owner = graph.nodes[check.owner]["value"]
    priced = isinstance(owner, Venue) and owner.family is Goods
    return check.map(lambda side: owner.price * side) if priced else check


def _overridden(condition: Condition, overrides: Mapping[str, Override]) -> Condition:
    if (new := overrides.get(condition.name)) is None:
        return condition
    return evolve(condition, left=new.left, right=new.right, pin=None)


def _breach(condition: Condition) -> Bound:
    what = "market does not clear" if condition.name.endswith(".clearing") else "budget is broken"
    message = (
        f"{condition.name} is overridden, so the {condition.owner} {what} and the books cannot "
        "close. Remove the override, or force the solution to measure the gap"
    )
    return Bound(condition.owner, -1, message, required=True)
