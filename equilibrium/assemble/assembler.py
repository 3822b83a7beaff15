"""From the market graph to one square system of equations."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import networkx as nx

from equilibrium.algebra.expressions import (
    Expression,
    in_one_pass,
    rebased,
    ref,
    without_garbage_collection,
)
from equilibrium.assemble import caveats, terms, zones
from equilibrium.assemble.accounts.books import Books, close_books
from equilibrium.assemble.accounts.identities import identities
from equilibrium.assemble.block import Block
from equilibrium.assemble.equations import formula_parameters
from equilibrium.assemble.equations.conditions import Equations, reservations, square_system
from equilibrium.assemble.equations.processes import processes, shocks_of
from equilibrium.assemble.equations.standard_form import StandardForm
from equilibrium.assemble.graph import KEPT, declarations_of, declared_in
from equilibrium.assemble.names import Names, is_internal
from equilibrium.assemble.reporting import Shown, reports_and_observables
from equilibrium.assemble.statements import StatementFilter, targets
from equilibrium.assemble.system import System
from equilibrium.assemble.trend import Trends
from equilibrium.assemble.utilities import utility_of
from equilibrium.declare.ledger import Ledger
from equilibrium.declare.markets import EXPECTED_INFLATION
from equilibrium.declare.statements import Report


@lru_cache(maxsize=KEPT)
@without_garbage_collection()
def assemble(graph: nx.Graph) -> System:
    """Each step needs only the results of those above it."""
    books = close_books(graph)  # the other side of each payment; budgets and market clearing
    added = _implied(graph)  # inflation, exchange rates, formulas and shocks
    names = _namespace(graph, books, added)  # what every name and every asked term stands for
    usable = StatementFilter(names)  # sets aside statements that name something absent
    shown = reports_and_observables(declared_in(graph), books, usable)
    equations = square_system(graph, books, added, usable)  # with the first-order conditions
    return _in_standard_form(graph, books, added, shown, equations, usable)


def _implied(graph: nx.Graph) -> Block:
    """The unknowns and equations that no sector or market states, but that they imply."""
    declared = declared_in(graph)
    formulas = formula_parameters.block(declared)
    moving = {variable.owner for variable in formulas.variables}
    prices = zones.block(declared.zones, moving)
    return terms.matched(graph) + prices + formulas + processes(declared)


def _namespace(graph: nx.Graph, books: Books, added: Block) -> Names:
    declared, sectors = declared_in(graph), declarations_of(graph, "sector")
    # The solver's results depend on the order of the unknowns by rounding, so it is fixed here.
    prices = [variable for variable in added.variables if variable.owner == zones.PRICES]
    stated = [x for owner in (*zones.priced_markets(graph), *sectors) for x in owner.variables]
    variables = [*prices, *stated, *added.variables[len(prices) :]]
    named = [report for sector in sectors for report in sector.definitions]
    named += [*added.definitions, *books.definitions]
    # Expected inflation is filled in by square_system, which knows if inflation is an unknown.
    forecasts = {zone.named(EXPECTED_INFLATION) for zone in declared.zones}
    names = Names(declared.paths, variables, named, forecasts)
    for name, meaning in (*books.totals.items(), *terms.answers(graph), *reservations(graph)):
        names.define(name, meaning)
    names.trends = Trends(graph, names, added)
    return names


def _in_standard_form(
    graph: nx.Graph,
    books: Books,
    added: Block,
    shown: Shown,
    equations: Equations,
    usable: StatementFilter,
) -> System:
    """Write everything in the unknowns alone, with one lead and one lag at most."""
    declared, sectors, names = declared_in(graph), declarations_of(graph, "sector"), usable.names
    calibration = targets(declared, usable)
    rules = [rule for sector in sectors for rule in sector.rules]
    kept_apart = {*rules, *(switch.name for switch in equations.switches)}
    kept_apart |= {c.name for sector in sectors if sector.as_given for c in sector.conditions}
    standard = StandardForm(equations.variables, equations.conditions, names, kept_apart)
    for_reading = in_one_pass(names.resolve, equations.with_forecasts, standard.merged)
    for_solving = in_one_pass(for_reading, rebased)

    def readable(expression: Expression) -> Expression:
        return standard.shortened(for_reading(expression))

    def final(expression: Expression) -> Expression:
        return standard.shortened(for_solving(expression))

    def final_ledger(ledger: Ledger) -> Ledger:
        entries, stocks, foreign = ledger
        return Ledger([x.map(final) for x in entries], [x.map(final) for x in stocks], foreign)

    twins, regions = tuple(f"{twin}." for twin in declared.twins), books.regions
    whole = final_ledger(regions.whole(books.entries, books.stocks))
    unknowns = [Report(x.name, ref(x.name), x.unit) for x in names.variables.values()]
    quantities = (*shown.reports, *shown.observables, *unknowns, *names.definitions)
    unshown = regions.without_money(equations.without_inflation)
    bounds = [*equations.bounds]
    bounds += [x.bound for x in equations.switches if not x.owner.startswith(twins)]
    bounds += [*(x for sector in sectors for x in sector.bounds), *added.bounds]
    guesses = added.guesses | {name: x for sector in sectors for name, x in sector.guesses.items()}
    guesses = {k: x for k, x in guesses.items() if all(k != t.frees for t in declared.targets)}
    shocks, observables = shocks_of(declared), tuple(x.name for x in shown.observables)
    return System(
        graph=graph,
        unmerged=tuple(equations.conditions),
        derived=equations.derived,
        parameters=dict(declared.ranges),
        shocks=tuple(shocks),
        shock_sizes=tuple(final(ref(f"{name}.sd")) for name in shocks),
        error_sizes={x: final(ref(f"{x}.error")) for x in observables if f"{x}.error" in names},
        targets=tuple(target.map(final) for target in calibration),
        overrides=tuple(equations.overrides.values()),
        # A twin does without a report of something that only the economy has.
        skipped=tuple(x for x in usable.skipped if not x.is_a_report_of(twins)),
        notes=tuple(_notes(graph, books, added, shown, equations, usable)),
        quantities={x.name: x.map(readable) for x in quantities if not is_internal(x.name)},
        reported=tuple(
            x.name for x in shown.reports if x.name not in unshown and not x.name.startswith(twins)
        ),
        observables=observables,
        entries=tuple(whole.entries),
        stocks=tuple(whole.stocks),
        regions={name: final_ledger(books.ledgers[name]) for name in declared.regions},
        twins=tuple(declared.twins),
        checks=tuple(check.map(final) for check in equations.checks),
        identities={key: final(gap) for key, gap in identities(books, equations.checks).items()},
        bounds=tuple(bound.map(final) for bound in bounds),
        foreign=regions.foreign,
        guesses={name: final(guess) for name, guess in guesses.items()},
        as_given=any(sector.as_given for sector in sectors),
        approaches={name: x for sector in sectors for name, x in sector.approaches.items()},
        switches=tuple(switch.map(final) for switch in equations.switches),
        utilities={
            d.sector: utility_of(d, declared.derived, names.resolve).map(final)
            for d in sectors
            if d.problem and d.problem.discount is not None and not d.sector.startswith(twins)
        },
        rules=tuple(rules),
        approximations=tuple(caveats.approximations(sectors, names)),
        trends=names.trends,
        trend_rates=tuple(final(rate) for rate in names.trends.rates),
        # Last, because a long lead or lag in any of the above adds an unknown and its equation.
        variables=standard.variables,
        conditions=standard.conditions,
        carried=standard.carried,
    )


def _notes(
    graph: nx.Graph,
    books: Books,
    added: Block,
    shown: Shown,
    equations: Equations,
    usable: StatementFilter,
) -> Iterator[str]:
    """What assembly can see to have less effect than was asked for, or another one."""
    declared, trends = declared_in(graph), usable.names.trends
    yield from (*declared.notes, *usable.notes, *graph.graph["notes"], *added.notes)
    resolved: list[Any] = [*equations.conditions, *shown.reports, *shown.observables]
    yield from caveats.unfelt_shocks(list(shocks_of(declared)), resolved)
    yield from caveats.moving_sizes(list(shocks_of(declared)), usable.names)
    yield from caveats.costly_payouts(declarations_of(graph, "sector"))
    yield from caveats.unpaid_links(graph)
    yield from caveats.idle_markets(graph)
    yield from terms.unheard(graph)
    yield from caveats.unenforced(equations.switches)
    yield from books.regions.without_credit(books.ledgers)
    yield from trends.doubts([report.name for report in shown.observables])
