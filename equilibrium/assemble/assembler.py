"""Assemble a composition into one square system."""

from __future__ import annotations

from collections import Counter

import networkx as nx
from attrs import evolve

from equilibrium.assemble import reporting
from equilibrium.assemble.books import Books, close_books
from equilibrium.assemble.graph import is_traded, market_graph, nodes
from equilibrium.assemble.matching import require_square
from equilibrium.assemble.names import Names
from equilibrium.assemble.reduction import StandardForm
from equilibrium.assemble.system import System
from equilibrium.declare.composition import Composition, parameter_fields, parameter_table
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.expressions import Expression, as_expression, ref, symbol
from equilibrium.declare.fields import REAL, Shock
from equilibrium.declare.markets import INFLATION, Goods
from equilibrium.declare.optimality import first_order_conditions
from equilibrium.declare.parameters import with_symbols
from equilibrium.declare.statements import Bound, Condition, Override, Report, Target, Variable
from equilibrium.errors import AssemblyError, unknown


def assemble(composition: Composition) -> System:
    """Derive, clear, drop one equation by Walras' law, and match equations to unknowns."""
    graph = market_graph(composition)
    sectors: list[Declaration] = [graph.nodes[name]["value"] for name in nodes(graph, "sector")]
    names = Names({key: p.name for p in parameter_fields(composition) for key in (p.path, p.name)})
    shocks = _shocks(sectors)
    variables, conditions = _unknowns_and_conditions(composition, graph, sectors, shocks)
    books = close_books(graph, sectors, names)

    definitions = [*_definitions(composition, sectors), *books.volumes]
    for variable in variables:
        names.add_variable(variable.name)
    for definition in definitions:
        names.define(definition.name, definition.formula)
    names.answer_requests(sectors)
    reported = reporting.reports(composition, sectors, names)
    observed = reporting.observables(composition, names)

    table = _by_name([*conditions, *books.imposed])
    checks = [_drop(composition, table, books), *books.audited]
    overrides, breaches = _override(composition, table, books, names)
    checks += [c for c in books.imposed if c.name in {o.condition for o in overrides}]
    checks = [_in_money(check, graph) for check in checks]
    stated = [condition.map(names.resolve) for condition in table.values()]
    named = [Report(v.name, ref(v.name), v.unit) for v in variables]
    inflation = INFLATION.atoms()[0].name
    if not any(a.name == inflation for c in stated for a in c.residual.atoms()):
        variables = [v for v in variables if v.name != inflation]
    require_square(variables, stated)

    targets = _targets(composition, sectors, names)
    lapsed = [t for t in composition.targets if str(t) not in map(str, targets)]
    standard = StandardForm(variables, stated)

    def final(expression: Expression) -> Expression:
        return standard(names.resolve(expression))

    bounds = [*breaches, *(bound for declared in sectors for bound in declared.bounds)]
    quantities = [*reported, *observed, *named, *definitions]
    return System(
        graph=graph,
        stated=tuple(stated),
        parameters={name: p.info.range for name, p in parameter_table(composition).items()},
        shocks=tuple(shocks),
        targets=tuple(target.map(standard) for target in targets),
        lapsed=tuple(lapsed),
        overrides=tuple(overrides),
        quantities={q.name: q.map(final) for q in quantities},
        reported=tuple(report.name for report in reported),
        observables=tuple(report.name for report in observed),
        entries=tuple(entry.map(final) for entry in books.entries),
        stocks=tuple(stock.map(final) for stock in books.stocks),
        checks=tuple(check.map(final) for check in checks),
        bounds=tuple(bound.map(final) for bound in bounds),
        foreign=frozenset(declared.sector for declared in sectors if declared.foreign),
        # Last, because a long lead or lag in any of the above adds an unknown and its equation.
        variables=standard.variables,
        conditions=standard.conditions,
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


def _unknowns_and_conditions(
    composition: Composition, graph: nx.Graph, sectors: list[Declaration], shocks: dict[str, Shock]
) -> tuple[list[Variable], list[Condition]]:
    variables, conditions = [Variable("prices.inflation", "prices")], []
    traded = [name for name in nodes(graph, "market") if is_traded(graph, name)]
    numeraire = composition.numeraire
    goods = [name for name in traded if isinstance(graph.nodes[name]["value"], Goods)]
    if numeraire is not None and numeraire not in goods:
        raise AssemblyError(
            f"Nobody trades in {numeraire!r}, the numeraire. Add its producers and buyers, or set "
            f"numeraire= to one of: {', '.join(goods) or '(no goods are traded)'}.",
            market=numeraire,
        )
    for name in traded:
        if name != numeraire:
            variables += graph.nodes[name]["value"].variables()
            conditions += graph.nodes[name]["value"].conditions()
    for declared in sectors:
        variables += declared.variables
        conditions += [*first_order_conditions(declared), *declared.conditions]
    for shock in shocks.values():
        name = f"{shock.name}.shock"
        innovation = shock.sd * Expression(symbol("innovation", shock.name))
        inherited = 0 if shock.persistence is None else shock.persistence * ref(name)(-1)
        variables.append(Variable(name, "shocks", REAL, 0.0, "ratio"))
        # Pinned at zero, so that a random walk has a steady state too.
        conditions.append(Condition(name, "shocks", ref(name), inherited + innovation, ref(name)))
    return variables, conditions


def _definitions(composition: Composition, sectors: list[Declaration]) -> list[Report]:
    definitions = [report for declared in sectors for report in declared.definitions]
    growth = as_expression(1)
    if composition.trend is not None:
        trend = with_symbols(composition.trend)
        growth = growth * trend.productivity * trend.population
    else:
        definitions += [Report("trend.productivity", 1), Report("trend.population", 1)]
    definitions.append(Report("trend.growth", growth))
    if composition.numeraire is not None:
        definitions.append(Report(f"{composition.numeraire}.price", 1))
    return definitions


def _by_name(conditions: list[Condition]) -> dict[str, Condition]:
    table: dict[str, Condition] = {}
    for condition in conditions:
        if table.setdefault(condition.name, condition) is not condition:
            raise AssemblyError(
                f"{condition.owner} has two conditions named {condition.name}. The budget and "
                "the first-order condition of each choice are written for it; remove or rename "
                "the other.",
                sector=condition.owner,
            )
    return table


def _drop(composition: Composition, table: dict[str, Condition], books: Books) -> Condition:
    """By Walras' law, any one budget or clearing condition follows from the others."""
    name = composition.dropped or f"{composition.numeraire}.clearing"
    candidates = [condition.name for condition in books.imposed]
    if name not in candidates:
        raise unknown("budget or clearing condition to drop", name, candidates)
    return table.pop(name)


def _in_money(check: Condition, graph: nx.Graph) -> Condition:
    """A clearing condition in the unit of account, so that its gap compares with GDP."""
    market = graph.nodes[check.owner]["value"]
    return check.map(lambda side: market.price * side) if isinstance(market, Goods) else check


def _override(
    composition: Composition, table: dict[str, Condition], books: Books, names: Names
) -> tuple[list[Override], list[Bound]]:
    def resolve(override: Override) -> Override:
        if override.condition not in table:
            raise unknown("condition to override", override.condition, table)
        return override.map(names.resolve)

    overrides = reporting.surviving(composition, composition.overrides, resolve)
    accounting = {condition.name for condition in books.imposed}
    breaches = []
    for override in overrides:
        old = table[override.condition]
        table[old.name] = Condition(old.name, old.owner, override.left, override.right)
        if old.name in accounting:
            what = "market does not clear" if old.name.endswith(".clearing") else "budget is broken"
            message = (
                f"{old.name} is overridden, so the {old.owner} {what} and the books cannot close. "
                "Remove the override, or force the solution to measure the gap"
            )
            breaches.append(Bound(old.owner, -1, message, required=True))
    return overrides, breaches


def _targets(composition: Composition, sectors: list[Declaration], names: Names) -> list[Target]:
    paths = {key: p.name for p in parameter_fields(composition) for key in (p.path, p.name)}

    def resolve(target: Target) -> Target:
        if target.frees not in paths:
            raise unknown("parameter to calibrate", target.frees, paths)
        return evolve(target.map(names.resolve), frees=paths[target.frees], meaning=str(target))

    targets = [resolve(target) for declared in sectors for target in declared.targets]
    targets = [target for target in targets if target.frees not in composition._released]
    targets += reporting.surviving(composition, composition.targets, resolve)
    for name, count in Counter(target.frees for target in targets).items():
        if count > 1:
            rivals = "; ".join(str(target) for target in targets if target.frees == name)
            raise AssemblyError(
                f"{name} is solved from {count} targets ({rivals}). Keep one, or free another "
                "parameter.",
                parameter=name,
            )
    return targets
