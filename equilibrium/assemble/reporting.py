"""Gather the plain names of an economy, from its sectors and from its model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from attrs import evolve

from equilibrium.algebra.expressions import Expression, symbol, total, weighted_mean
from equilibrium.assemble.names import names_used
from equilibrium.assemble.statements import StatementFilter
from equilibrium.declare.declaration import Contribution
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.statements import A_YEAR, Report
from equilibrium.errors import AssemblyError


def reports(
    declarations: Declarations,
    outputs: Sequence[Report],
    external: Sequence[Report],
    usable: StatementFilter,
) -> list[Report]:
    """Define and resolve the reported names.

    A model's report hides the sectors' one, and that hides one of the ``external`` accounts.
    """
    names, own = usable.names, _own(declarations, usable)
    hidden = {name for name, report in own.items() if name not in names_used([report.formula])}
    pooled = _pooled(declarations, outputs, hidden, usable)
    pooled |= {report.name: report for report in external if report.name not in pooled}
    for name, report in pooled.items():
        if name not in own:
            names.define(name, report.formula)
    # In order, so that a model's report can use the earlier ones, and the one that it hides.
    for name, report in own.items():
        if name in pooled:
            names.define(f"{name}?", pooled[name].formula)
            report = report.map(_renaming(name, f"{name}?"))
        if usable.passes(f"the report {name}", report):
            pooled[name] = report
        if name in pooled:
            names.define(name, pooled[name].formula)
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

    return [pooled[name].map(names.resolve) for name in sorted(order, key=rank)]


def observables(declarations: Declarations, usable: StatementFilter) -> list[Report]:
    """Define and resolve the measurement equations, without their errors."""
    found = [o for o in declarations.observables if usable.passes(f"the observable {o.name}", o)]
    for report in found:
        if report.name in usable.names:
            raise AssemblyError(
                f"The observable {report.name} has the name of something else. Rename it, and "
                f"give column={report.name!r} if that is its name in the data."
            )
        usable.names.define(report.name, report.formula)
    return [report.map(usable.names.resolve) for report in found]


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
        said = ", and ".join(
            f"{sector} gives it the unit {unit!r}" for unit, sector in units.items()
        )
        return f"{said}. Use one unit, or two names."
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
