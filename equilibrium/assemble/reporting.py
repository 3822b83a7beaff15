"""Gather the plain names of an economy, from its sectors and from its model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from equilibrium.algebra.expressions import (
    Expression,
    from_the_outset,
    ref,
    steady,
    symbol,
    total,
    weighted_mean,
)
from equilibrium.assemble.accounts.books import Books
from equilibrium.assemble.accounts.gdp import real_gdp
from equilibrium.assemble.names import Names, names_used
from equilibrium.assemble.statements import StatementFilter
from equilibrium.declare.declaration import Contribution
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.markets import REAL_GDP
from equilibrium.declare.statements import A_YEAR, Report
from equilibrium.errors import AssemblyError


class Shown(NamedTuple):
    """The reported names in their order, and the measurement equations without their errors."""

    reports: list[Report]
    observables: list[Report]


def reports_and_observables(
    declarations: Declarations, books: Books, usable: StatementFilter
) -> Shown:
    """Define and resolve the plain names.

    Where one name is given several times, the model's own report comes first, then what the
    sectors report, and then a region's external accounts, such as its net exports.
    """
    names, own = usable.names, _own(declarations, usable)
    hidden = {name for name, report in own.items() if name not in names_used([report.formula])}
    pooled = _pooled(declarations, list(_outputs(declarations, books, names)), hidden, usable)
    for zone in declarations.zones:
        for report in books.regions.external(zone, books.ledgers[zone.name]):
            pooled.setdefault(report.name, report)
    for name, report in pooled.items():
        if name in own:  # so that a model's report can use the one that it hides
            own[name] = own[name].map(_renaming(name, f"{name}?"))
        if not _is_an_unknown(report, names):
            names.define(f"{name}?" if name in own else name, report.formula)

    observed = set[str]()
    for report in _in_order_of_use([*own.values(), *declarations.observables], names):
        name, is_own = report.name, own.get(report.name) is report
        if _is_an_unknown(report, names) and not is_own:
            observed.add(name)
        elif usable.passes(f"the {'report' if is_own else 'observable'} {name}", report):
            if is_own:
                pooled[name] = report
            elif name in names:
                raise AssemblyError(
                    f"The observable {name} has the name of something else. Rename it, and "
                    f"give column={name!r} if that is its name in the data."
                )
            else:
                observed.add(name)
            names.define(name, report.formula)
        elif is_own and name in pooled:
            names.define(name, pooled[name].formula)
    return Shown(
        [report.map(names.resolve) for report in _as_listed(declarations, pooled, usable)],
        [x.map(names.resolve) for x in declarations.observables if x.name in observed],
    )


def _is_an_unknown(report: Report, names: Names) -> bool:
    """An unknown with a plain name is shown, or observed, under that very name."""
    return report.name in names.variables and report.formula == ref(report.name)


def _in_order_of_use(reports: list[Report], names: Names) -> Iterator[Report]:
    """Each after those that it uses, if it has any such order. The caller defines them in turn."""
    while reports:
        ready = (i for i, x in enumerate(reports) if not names.missing(x.formulas().values()))
        yield reports.pop(next(ready, 0))


def _outputs(declarations: Declarations, books: Books, names: Names) -> Iterator[Report]:
    """Real GDP, in the numeraire or, where the unit of account is money, in a final good."""
    markets = {market.name: market for market in declarations.markets}
    for zone in declarations.zones:
        real, price = real_gdp(books.ledgers[zone.name], markets, zone.name)
        names.define(zone.named(REAL_GDP), real)
        if price is not None:
            counted = real if zone.numeraire is not None else real / steady(price)
            yield Report(zone.own("output"), from_the_outset(counted))


def _as_listed(
    declarations: Declarations, pooled: dict[str, Report], usable: StatementFilter
) -> list[Report]:
    """The model's list first, and then region by region, with the headline leading in each."""
    for name in (r for r in declarations.reports if isinstance(r, str)):
        usable.has(f"the report {name}", name, "reported name", name, pooled)
    listed = [r if isinstance(r, str) else r.name for r in declarations.reports]
    order = dict.fromkeys(
        name for name in (*listed, *declarations.headline, *pooled) if name in pooled
    )
    leading, regions = (
        set(declarations.leading),
        {name: i for i, name in enumerate(declarations.regions)},
    )

    def rank(name: str) -> int:
        return -1 if name in leading else regions.get(name.partition(".")[0], len(regions))

    return [pooled[name] for name in sorted(order, key=rank)]


def _own(declarations: Declarations, usable: StatementFilter) -> dict[str, Report]:
    own: dict[str, Report] = {}
    for report in (r for r in declarations.reports if isinstance(r, Report)):
        if report.name in own:
            usable.notes.append(f"The report {report.name} is given twice, and the last one holds.")
        own[report.name] = report
    return own


def _renaming(old: str, new: str) -> Callable[[Expression], Expression]:
    return lambda x: x.rewrite(lambda a: symbol(a.kind, new, a.date) if a.name == old else None)


def _pooled(
    declarations: Declarations, outputs: Sequence[Report], hidden: set[str], usable: StatementFilter
) -> dict[str, Report]:
    pools: dict[str, list[tuple[str, Contribution]]] = defaultdict(list)
    for declared in declarations.sectors:
        for part in declared.reports:
            pools[part.report.name].append((declared.sector, part))
    pooled = {}
    for output in outputs:
        pooled[output.name] = output
        if (rivals := pools.pop(output.name, None)) and output.name not in hidden:
            usable.notes.append(
                f"{output.name} is real GDP, so what {_who(rivals)} reports under that name is "
                "left out. Choose another name, or redefine it with a Report."
            )
    for name, pool in pools.items():
        if (fault := _clash(pool)) is None:
            pooled[name] = _pool(pool)
        elif name not in hidden:
            raise AssemblyError(
                f"The reports of {name} cannot be pooled: {fault}", sectors=[s for s, _ in pool]
            )
        first = pool[0][1]
        if len(pool) > 1 and first.report.unit == "ratio" and first.weight is None:
            usable.notes.append(f"{name} is the sum of the ratios that {_who(pool)} report.")
    return pooled


def _clash(pool: list[tuple[str, Contribution]]) -> str | None:
    """Why the parts neither add up nor average, if they do not."""
    if len(units := {part.report.unit: sector for sector, part in pool}) > 1:
        conflict = ", and ".join(
            f"{sector} gives it the unit {unit!r}" for unit, sector in units.items()
        )
        return f"{conflict}. Use one unit, or two names."
    plain = [item for item in pool if item[1].weight is None]
    if plain and len(plain) < len(pool):
        weighted = [item for item in pool if item[1].weight is not None]
        return (
            f"{_who(weighted)} gives a weight, for an average, but {_who(plain)} gives none, for "
            "a sum. Give each a weight=, or use two names."
        )
    if len(plain) > 1 and next(iter(units)) in A_YEAR:
        return f"{_who(pool)} each report it, and rates do not add up. Give each a weight=."
    return None


def _pool(pool: list[tuple[str, Contribution]]) -> Report:
    first = pool[0][1].report
    weighted = [(p.report.formula, p.weight) for _, p in pool if p.weight is not None]
    if not weighted:
        return evolve(first, formula=total(part.report.formula for _, part in pool))
    if len({formula.symbolic for formula, _ in weighted}) == 1:
        return first
    return evolve(first, formula=weighted_mean(weighted))


def _who(pool: list[tuple[str, Contribution]]) -> str:
    return ", ".join(dict.fromkeys(sector for sector, _ in pool))
