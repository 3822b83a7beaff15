"""Assemble what an economy declares into one square system."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

import networkx as nx

from equilibrium.algebra.expressions import (
    Expression,
    as_expression,
    expected,
    from_the_outset,
    from_todays_rest,
    in_one_pass,
    rebased,
    ref,
    steady,
    without_collecting,
)
from equilibrium.assemble import caveats, reporting, statements, zones
from equilibrium.assemble.accounts import gdp as national
from equilibrium.assemble.accounts.books import Books, close_books
from equilibrium.assemble.accounts.identities import identities
from equilibrium.assemble.accounts.regions import DEPRECIATION, RegionMap
from equilibrium.assemble.equations.formula_parameters import derivations, require_known
from equilibrium.assemble.equations.matching import require_square
from equilibrium.assemble.equations.optimality import first_order_conditions, reservation_prices
from equilibrium.assemble.equations.processes import processes
from equilibrium.assemble.equations.standard_form import StandardForm
from equilibrium.assemble.equations.switches import in_usual_regime
from equilibrium.assemble.graph import KEPT, declarations_of, is_traded, nodes
from equilibrium.assemble.names import Names, meaning_of, names_used
from equilibrium.assemble.system import System
from equilibrium.assemble.utilities import utility_of
from equilibrium.declare.declaration import Declaration, Offer
from equilibrium.declare.declarations import Declarations, MarketDeclaration, Zone
from equilibrium.declare.ledger import Ledger
from equilibrium.declare.markets import (
    EXPECTED_INFLATION,
    GROWTH,
    INFLATION,
    REAL_GDP,
    STEADY_GROWTH,
    Goods,
)
from equilibrium.declare.statements import Bound, Condition, Override, Report, overridden
from equilibrium.errors import AssemblyError, unknown


@lru_cache(maxsize=KEPT)
@without_collecting()
def assemble(graph: nx.Graph) -> System:
    """Derive, clear, drop one equation by Walras' law, and match equations to unknowns."""
    declarations, doubts = graph.graph["declared"], graph.graph["notes"]
    sectors, names = declarations_of(graph, "sector"), Names(declarations.paths)
    region_map, trend = RegionMap(declarations), list(zones.trends(declarations.zones))
    region_map.require_trade(graph)
    shocks, markets = processes(declarations), _priced_markets(declarations, graph)
    formulas = derivations(declarations, trend)
    moving = {variable.owner for variable in formulas.variables}
    units = zones.units(declarations.zones, moving)
    owners: list[MarketDeclaration | Declaration] = [*markets, *sectors]
    variables = [*units.variables, *(variable for owner in owners for variable in owner.variables)]
    variables += [*formulas.variables, *shocks.variables]
    books = close_books(graph, sectors, names, region_map)
    ledgers = region_map.ledgers(books.entries, books.stocks)

    definitions = [report for declared in sectors for report in declared.definitions]
    definitions += [*trend, *units.definitions, *formulas.definitions, *books.volumes]
    for variable in variables:
        names.add_variable(variable.name)
    for definition in definitions:
        names.define(definition.name, definition.formula)
    for zone in declarations.zones:
        growth = ref(zone.named(GROWTH))
        names.add_variable(zone.named(EXPECTED_INFLATION))
        names.define(
            zone.named(STEADY_GROWTH), steady(growth) if zone.own("trend") in moving else growth
        )
    names.answer_requests(sectors)
    _define_reservation_prices(declarations, sectors, names)
    usable = statements.StatementFilter(names)
    outputs = list(_outputs(declarations, ledgers, names))
    external = [
        x for zone in declarations.zones for x in region_map.external(zone, ledgers[zone.name])
    ]
    reported = reporting.reports(declarations, outputs, external, usable)
    observed = reporting.observables(declarations, usable)
    require_known(declarations, names)

    dropped = [_dropped(zone.dropped, books) for zone in declarations.zones if zone.dropped]
    written = [c for owner in owners for c in owner.conditions]
    common = [*_matched(sectors), *units.conditions, *formulas.conditions, *shocks.conditions]
    imposed = [condition for condition in books.imposed if all(condition is not x for x in dropped)]
    derived = [name for d in sectors if d.problem is not None for name in d.choices]
    replaceable = [*derived, *(c.name for c in (*written, *common, *imposed))]
    overrides = statements.overrides(declarations, replaceable, usable)
    conditions = [c for market in markets for c in market.conditions]
    for declared in sectors:
        statements.check_constraints(declared, overrides, usable)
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
    real = {zone.named(INFLATION) for zone in declarations.zones} - used
    forecast = _forecast(declarations.zones, real)
    completed = in_one_pass(forecast, rebased)
    stated = [condition.map(completed) for condition in stated]
    variables = [v for v in variables if v.name not in real]
    require_square(variables, stated)
    targets = statements.targets(declarations, usable)
    standard = StandardForm(variables, stated, names, {*rules, *(x.name for x in switches)})

    for_reading = in_one_pass(names.resolve, forecast, standard.merged)
    for_solving = in_one_pass(for_reading, rebased)

    def shown(expression: Expression) -> Expression:
        return standard.shortened(for_reading(expression))

    def final(expression: Expression) -> Expression:
        return standard.shortened(for_solving(expression))

    bounds = [*map(_breach, broken), *(bound for declared in sectors for bound in declared.bounds)]
    bounds += [*units.bounds, *formulas.bounds, *shocks.bounds]
    twins = tuple(f"{twin}." for twin in declarations.twins)
    unshown = {zone.own(DEPRECIATION) for zone in region_map.open if real}  # that takes two moneys
    whole = _finished(region_map.whole(books.entries, books.stocks), final)
    idle = [
        *caveats.unfelt_shocks(shocks.names, (*stated, *reported, *observed)),
        *caveats.costly_payouts(sectors),
        *caveats.unpaid_links(graph),
        *caveats.unenforced(switches),
        *region_map.without_credit(ledgers),
        *caveats.untaxed_overrides(conditions, overrides, declarations.levying, names),
    ]
    return System(
        graph=graph,
        unmerged=tuple(stated),
        derived=frozenset(derived) - overrides.keys(),
        parameters=dict(declarations.ranges),
        shocks=shocks.names,
        targets=tuple(target.map(final) for target in targets),
        overrides=tuple(overrides.values()),
        skipped=tuple(x for x in usable.skipped if not _is_a_twins(x.statement, twins)),
        notes=(*declarations.notes, *usable.notes, *doubts, *idle),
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
        regions={name: _finished(ledgers[name], final) for name in declarations.regions},
        twins=tuple(declarations.twins),
        checks=tuple(check.map(final) for check in checks),
        identities={k: final(x) for k, x in identities(books, checks, region_map, ledgers).items()},
        bounds=tuple(bound.map(final) for bound in bounds),
        foreign=region_map.foreign,
        guesses={name: final(x) for declared in sectors for name, x in declared.guesses.items()},
        switches=tuple(switch.map(final) for switch in switches),
        utilities={
            d.sector: utility_of(d, declarations.derived, names.resolve).map(final)
            for d in sectors
            if d.problem and d.problem.discount is not None and not d.sector.startswith(twins)
        },
        rules=tuple(rules),
        approximations=tuple(caveats.approximations(sectors, names)),
        # Last, because a long lead or lag in any of the above adds an unknown and its equation.
        variables=standard.variables,
        conditions=standard.conditions,
        carried=standard.carried,
    )


def _define_reservation_prices(
    declarations: Declarations, sectors: list[Declaration], names: Names
) -> None:
    overrides = {override.condition: override for override in declarations.overrides}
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


def _priced_markets(declarations: Declarations, graph: nx.Graph) -> list[MarketDeclaration]:
    traded = [graph.nodes[m]["value"] for m in nodes(graph, "market") if is_traded(graph, m)]
    for zone in declarations.zones:
        goods = [m.name for m in traded if m.family is Goods and m.region == zone.name]
        if zone.numeraire is not None and zone.numeraire not in goods:
            others = ", ".join(name.removeprefix(zone.own("")) for name in goods)
            raise AssemblyError(
                f"Nobody trades in {zone.numeraire!r}, the numeraire. Add its producers and "
                f"buyers, or set numeraire= to one of: {others or '(no goods are traded)'}.",
                market=zone.numeraire,
            )
    numeraires = {zone.numeraire for zone in declarations.zones}
    return [market for market in traded if market.name not in numeraires]


def _outputs(
    declarations: Declarations, ledgers: Mapping[str, Ledger], names: Names
) -> Iterator[Report]:
    """Real GDP, in the numeraire or, where the unit of account is money, in a final good."""
    markets = {market.name: market for market in declarations.markets}
    for zone in declarations.zones:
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
