"""Assemble what an economy declares into one square system."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import networkx as nx

from equilibrium.assemble import caveats, national, reporting, statements, zones
from equilibrium.assemble.books import Books, close_books
from equilibrium.assemble.derived import derivations, require_known
from equilibrium.assemble.graph import is_traded, market_graph, nodes
from equilibrium.assemble.identities import identities
from equilibrium.assemble.matching import require_square
from equilibrium.assemble.names import Names, meaning_of, names_used
from equilibrium.assemble.processes import processes
from equilibrium.assemble.regions import DEPRECIATION, Atlas
from equilibrium.assemble.standard_form import StandardForm
from equilibrium.assemble.switches import in_usual_regime
from equilibrium.assemble.system import System
from equilibrium.assemble.utilities import utility_of
from equilibrium.declare.charter import Charter, Venue, Zone
from equilibrium.declare.declaration import Declaration, Offer
from equilibrium.declare.expressions import (
    Expression,
    as_expression,
    expected,
    from_the_outset,
    from_todays_rest,
    in_one_pass,
    rebased,
    ref,
    steady,
)
from equilibrium.declare.ledger import Ledger
from equilibrium.declare.markets import (
    EXPECTED_INFLATION,
    GROWTH,
    INFLATION,
    REAL_GDP,
    STEADY_GROWTH,
    Goods,
)
from equilibrium.declare.optimality import first_order_conditions, reservation_prices
from equilibrium.declare.statements import Bound, Condition, Override, Report, overridden
from equilibrium.errors import AssemblyError, unknown


def assemble(charter: Charter) -> System:
    """Derive, clear, drop one equation by Walras' law, and match equations to unknowns."""
    sectors, doubts = national.with_investment(charter.sectors)
    graph, names = market_graph(sectors, charter.markets), Names(charter.paths)
    atlas, trend = Atlas(charter), list(zones.trends(charter.zones))
    atlas.require_trade(graph)
    shocks, markets = processes(charter), _priced_markets(charter, graph)
    formulas = derivations(charter, trend)
    moving = {variable.owner for variable in formulas.variables}
    units = zones.units(charter.zones, moving)
    owners: list[Venue | Declaration] = [*markets, *sectors]
    variables = [*units.variables, *(variable for owner in owners for variable in owner.variables)]
    variables += [*formulas.variables, *shocks.variables]
    books = close_books(graph, sectors, names, atlas)
    ledgers = atlas.ledgers(books.entries, books.stocks)

    definitions = [report for declared in sectors for report in declared.definitions]
    definitions += [*trend, *units.definitions, *formulas.definitions, *books.volumes]
    for variable in variables:
        names.add_variable(variable.name)
    for definition in definitions:
        names.define(definition.name, definition.formula)
    for zone in charter.zones:
        growth = ref(zone.named(GROWTH))
        names.add_variable(zone.named(EXPECTED_INFLATION))
        names.define(
            zone.named(STEADY_GROWTH), steady(growth) if zone.own("trend") in moving else growth
        )
    names.answer_requests(sectors)
    _define_reservation_prices(charter, sectors, names)
    sieve = statements.Sieve(names)
    outputs = list(_outputs(charter, ledgers, names))
    external = [x for zone in charter.zones for x in atlas.external(zone, ledgers[zone.name])]
    reported = reporting.reports(charter, outputs, external, sieve)
    observed = reporting.observables(charter, sieve)
    require_known(charter, names)

    dropped = [_dropped(zone.dropped, books) for zone in charter.zones if zone.dropped]
    written = [c for owner in owners for c in owner.conditions]
    common = [*_matched(sectors), *units.conditions, *formulas.conditions, *shocks.conditions]
    imposed = [condition for condition in books.imposed if all(condition is not x for x in dropped)]
    derived = [name for d in sectors if d.problem is not None for name in d.choices]
    replaceable = [*derived, *(c.name for c in (*written, *common, *imposed))]
    overrides = statements.overrides(charter, replaceable, sieve)
    conditions = [c for market in markets for c in market.conditions]
    for declared in sectors:
        statements.check_constraints(declared, overrides, sieve)
        constraints = {c.name: _in_force(c, overrides) for c in declared.conditions}
        conditions += [*first_order_conditions(declared, constraints), *declared.conditions]
    _require_distinct([*conditions, *common, *books.imposed])
    typed = [_in_force(c, overrides).map(from_todays_rest) for c in (*conditions, *common)]
    usual, switches = in_usual_regime(
        sectors, [*typed, *(_in_force(c, overrides) for c in imposed)]
    )
    stated, rules = [c.map(names.resolve) for c in usual], [x for d in sectors for x in d.rules]
    broken = [condition for condition in imposed if condition.name in overrides]
    checks = [_in_money(check, graph) for check in (*dropped, *books.audited, *broken)]

    named = [Report(v.name, ref(v.name), v.unit) for v in variables]
    used = names_used(side for c in stated for side in (c.left, c.right))
    real = {zone.named(INFLATION) for zone in charter.zones} - used
    forecast = _forecast(charter.zones, real)
    completed = in_one_pass(forecast, rebased)
    stated = [condition.map(completed) for condition in stated]
    variables = [v for v in variables if v.name not in real]
    require_square(variables, stated)
    targets = statements.targets(charter, sieve)
    standard = StandardForm(variables, stated, names, {*rules, *(x.name for x in switches)})

    for_reading = in_one_pass(names.resolve, forecast, standard.merged)
    for_solving = in_one_pass(for_reading, rebased)

    def shown(expression: Expression) -> Expression:
        return standard.shortened(for_reading(expression))

    def final(expression: Expression) -> Expression:
        return standard.shortened(for_solving(expression))

    bounds = [*map(_breach, broken), *(bound for declared in sectors for bound in declared.bounds)]
    bounds += [*units.bounds, *formulas.bounds, *shocks.bounds]
    twins = tuple(f"{twin}." for twin in charter.twins)
    unshown = {zone.own(DEPRECIATION) for zone in atlas.open if real}  # that takes two moneys
    whole = _finished(atlas.whole(books.entries, books.stocks), final)
    idle = [
        *caveats.unfelt_shocks(shocks.names, (*stated, *reported, *observed)),
        *caveats.costly_payouts(sectors),
        *caveats.unpaid_links(graph),
        *caveats.unenforced(switches),
        *atlas.without_credit(ledgers),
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
        lapsed=tuple(x for x in sieve.lapsed if not _is_a_twins(x.statement, twins)),
        notes=(*charter.notes, *sieve.notes, *doubts, *idle),
        quantities={
            q.name: q.map(shown)
            for q in (*reported, *observed, *named, *definitions)
            if "prices?" not in q.name
        },
        reported=tuple(
            x.name for x in reported if x.name not in unshown and not x.name.startswith(twins)
        ),
        observables=tuple(report.name for report in observed),
        entries=tuple(whole.entries),
        stocks=tuple(whole.stocks),
        regions={name: _finished(ledgers[name], final) for name in charter.regions},
        twins=tuple(charter.twins),
        checks=tuple(check.map(final) for check in checks),
        identities={k: final(x) for k, x in identities(books, checks, atlas, ledgers).items()},
        bounds=tuple(bound.map(final) for bound in bounds),
        foreign=atlas.foreign,
        guesses={name: final(x) for declared in sectors for name, x in declared.guesses.items()},
        switches=tuple(switch.map(final) for switch in switches),
        utilities={
            d.sector: utility_of(d, charter.derived, names.resolve).map(final)
            for d in sectors
            if d.problem and d.problem.discount is not None and not d.sector.startswith(twins)
        },
        rules=tuple(rules),
        shortcuts=tuple(caveats.shortcuts(sectors, names)),
        # Last, because a long lead or lag in any of the above adds an unknown and its equation.
        variables=standard.variables,
        conditions=standard.conditions,
        carried=standard.carried,
    )


def _define_reservation_prices(charter: Charter, sectors: list[Declaration], names: Names) -> None:
    overrides = {override.condition: override for override in charter.overrides}
    for declared in (declared for declared in sectors if declared.reservations):
        constraints = {c.name: _in_force(c, overrides) for c in declared.conditions}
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
    for zone in charter.zones:
        goods = [m.name for m in traded if m.family is Goods and m.region == zone.name]
        if zone.numeraire is not None and zone.numeraire not in goods:
            others = ", ".join(name.removeprefix(zone.own("")) for name in goods)
            raise AssemblyError(
                f"Nobody trades in {zone.numeraire!r}, the numeraire. Add its producers and "
                f"buyers, or set numeraire= to one of: {others or '(no goods are traded)'}.",
                market=zone.numeraire,
            )
    numeraires = {zone.numeraire for zone in charter.zones}
    return [market for market in traded if market.name not in numeraires]


def _outputs(charter: Charter, ledgers: Mapping[str, Ledger], names: Names) -> Iterator[Report]:
    """Real GDP, in the numeraire or, where the unit of account is money, in a final good."""
    markets = {market.name: market for market in charter.markets}
    for zone in charter.zones:
        real, price = national.real_gdp(ledgers[zone.name], markets, zone.name)
        names.define(zone.named(REAL_GDP), real)
        if price is not None:
            counted = real if zone.numeraire is not None else real / steady(price)
            yield Report(zone.own("output"), from_the_outset(counted))


def _forecast(charted: Sequence[Zone], real: set[str]) -> Callable[[Expression], Expression]:
    """Fills in expected inflation, which by itself does not make inflation an unknown."""
    formulas = {}
    for zone in charted:
        inflation = zone.named(INFLATION)
        formula = as_expression(1) if inflation in real else expected(ref(inflation)(+1))
        formulas[zone.named(EXPECTED_INFLATION)] = formula
    return lambda x: x.rewrite(
        lambda a: meaning_of(a, formulas[a.name]) if a.name in formulas else None
    )


def _finished(ledger: Ledger, final: Callable[[Expression], Expression]) -> Ledger:
    entries, stocks, foreign = ledger
    return Ledger([x.map(final) for x in entries], [x.map(final) for x in stocks], foreign)


def _is_a_twins(statement: object, twins: tuple[str, ...]) -> bool:
    """A twin does without a report of something that only the economy has."""
    return isinstance(statement, Report) and statement.name.startswith(twins)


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
    priced = isinstance(owner, Venue) and owner.family is Goods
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
