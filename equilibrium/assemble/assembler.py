"""Assemble what an economy declares into one square system."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import networkx as nx

from equilibrium.assemble import caveats, national, reporting, statements
from equilibrium.assemble.books import Books, close_books
from equilibrium.assemble.derived import derivations, require_known
from equilibrium.assemble.graph import is_traded, market_graph, nodes
from equilibrium.assemble.identities import identities
from equilibrium.assemble.matching import require_square
from equilibrium.assemble.names import Names, meaning_of, names_used
from equilibrium.assemble.processes import processes
from equilibrium.assemble.standard_form import StandardForm
from equilibrium.assemble.system import System
from equilibrium.declare.charter import Charter, Venue
from equilibrium.declare.declaration import Declaration, Offer
from equilibrium.declare.expressions import (
    Expression,
    as_expression,
    expected,
    from_the_outset,
    in_one_pass,
    rebased,
    ref,
    steady,
)
from equilibrium.declare.markets import (
    EXPECTED_INFLATION,
    GROWTH,
    INFLATION,
    REAL_GDP,
    STEADY_GROWTH,
    Goods,
)
from equilibrium.declare.optimality import first_order_conditions, reservation_prices
from equilibrium.declare.statements import Bound, Condition, Override, Report, Variable
from equilibrium.errors import AssemblyError, unknown

_INFLATION, _FORECAST, _GDP = (x.atoms()[0].name for x in (INFLATION, EXPECTED_INFLATION, REAL_GDP))
_STEADY_GROWTH = STEADY_GROWTH.atoms()[0].name


def assemble(charter: Charter) -> System:
    """Derive, clear, drop one equation by Walras' law, and match equations to unknowns."""
    sectors, doubts = national.with_investment(charter.sectors)
    graph, names = market_graph(sectors, charter.markets), Names(charter.paths)
    foreign = frozenset(declared.sector for declared in sectors if declared.foreign)
    shocks, markets, trend = processes(charter), _priced_markets(charter, graph), _trend(charter)
    formulas = derivations(charter, trend)
    owners: list[Venue | Declaration] = [*markets, *sectors]
    variables = [Variable(_INFLATION, "prices")]
    variables += [variable for owner in owners for variable in owner.variables]
    variables += [*formulas.variables, *shocks.variables]
    books = close_books(graph, sectors, names)

    definitions = [*_definitions(charter, trend), *formulas.definitions, *books.volumes]
    for name in (*(variable.name for variable in variables), _FORECAST):
        names.add_variable(name)
    for definition in definitions:
        names.define(definition.name, definition.formula)
    names.define(_STEADY_GROWTH, steady(GROWTH) if formulas.moves_trend else GROWTH)
    names.answer_requests(sectors)
    _define_reservation_prices(charter, sectors, names)
    sieve = statements.Sieve(names)
    reported = reporting.reports(charter, _output(charter, books, foreign, names), sieve)
    observed = reporting.observables(charter, sieve)
    require_known(charter, names)

    dropped = _dropped(charter, books)
    written = [c for owner in owners for c in owner.conditions]
    common = [*_matched(sectors), *formulas.conditions, *shocks.conditions]
    imposed = [condition for condition in books.imposed if condition is not dropped]
    derived = [name for d in sectors if d.problem is not None for name in d.choices]
    replaceable = [*derived, *(c.name for c in (*written, *common, *imposed))]
    overrides = statements.overrides(charter, replaceable, sieve)
    conditions = [c for market in markets for c in market.conditions]
    for declared in sectors:
        statements.check_constraints(declared, overrides, sieve)
        constraints = {c.name: _overridden(c, overrides) for c in declared.conditions}
        conditions += [*first_order_conditions(declared, constraints), *declared.conditions]
    _require_distinct([*conditions, *common, *books.imposed])
    stated = [
        _overridden(c, overrides).map(names.resolve) for c in (*conditions, *common, *imposed)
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
    bounds += [*formulas.bounds, *shocks.bounds]
    idle = [
        *caveats.unfelt_shocks(shocks.names, (*stated, *reported, *observed)),
        *caveats.costly_payouts(sectors),
        *caveats.unpaid_links(graph),
        *caveats.untaxed_overrides(conditions, overrides, charter.levying, names),
    ]
    return System(
        graph=graph,
        unmerged=tuple(stated),
        derived=frozenset(derived) - overrides.keys(),
        parameters=dict(charter.ranges),
        shocks=shocks.names,
        targets=tuple(target.map(final) for target in targets),
        overrides=tuple(overrides.values()),
        lapsed=tuple(sieve.lapsed),
        notes=(*sieve.notes, *doubts, *idle),
        quantities={q.name: q.map(shown) for q in (*reported, *observed, *named, *definitions)},
        reported=tuple(report.name for report in reported),
        observables=tuple(report.name for report in observed),
        entries=tuple(entry.map(final) for entry in books.entries),
        stocks=tuple(stock.map(final) for stock in books.stocks),
        checks=tuple(check.map(final) for check in checks),
        identities={key: final(gap) for key, gap in identities(books, checks, foreign).items()},
        bounds=tuple(bound.map(final) for bound in bounds),
        foreign=foreign,
        guesses={name: final(x) for declared in sectors for name, x in declared.guesses.items()},
        # Last, because a long lead or lag in any of the above adds an unknown and its equation.
        variables=standard.variables,
        conditions=standard.conditions,
        carried=standard.carried,
    )


def _define_reservation_prices(charter: Charter, sectors: list[Declaration], names: Names) -> None:
    overrides = {override.condition: override for override in charter.overrides}
    for declared in (declared for declared in sectors if declared.reservations):
        constraints = {c.name: _overridden(c, overrides) for c in declared.conditions}
        for name, price in reservation_prices(declared, constraints).items():
            names.define(name, price)


def _matched(sectors: list[Declaration]) -> Iterator[Condition]:
    """Each sector that matches a term, but the first, has one condition more."""
    first: dict[tuple[str, str], Offer] = {}
    for declared in sectors:
        for own in declared.matches:
            if (lead := first.setdefault((own.market, own.term), own)) is not own:
                name = f"{declared.sector}.{own.term.replace(' ', '_')}"
                yield Condition(name, declared.sector, own.value, lead.value)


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


def _trend(charter: Charter) -> list[Report]:
    if charter.growth is None:
        return [Report(f"trend.{name}", 1) for name in ("productivity", "population", "growth")]
    return [Report("trend.growth", charter.growth)]


def _definitions(charter: Charter, trend: list[Report]) -> list[Report]:
    definitions = [report for declared in charter.sectors for report in declared.definitions]
    definitions += trend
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
    new = overrides.get(condition.name)
    return condition if new is None else new.applied_to(condition)


def _breach(condition: Condition) -> Bound:
    what = "market does not clear" if condition.name.endswith(".clearing") else "budget is broken"
    message = (
        f"{condition.name} is overridden, so the {condition.owner} {what} and the books cannot "
        "close. Remove the override, or force the solution to measure the gap"
    )
    return Bound(condition.owner, -1, message, required=True)
