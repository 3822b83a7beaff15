"""Gather the plain names of an economy, from its sectors and from its model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

from attrs import evolve

from equilibrium.assemble.names import Names
from equilibrium.declare.composition import Composition
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.expressions import Expression, symbol, total
from equilibrium.declare.parameters import with_symbols
from equilibrium.declare.statements import Observable, Override, Report, Target, identity
from equilibrium.errors import AssemblyError, InputError, unknown

S = TypeVar("S", Target, Override, Report, Observable)
R = TypeVar("R")

# Without a model's own order, tables start with what a reader looks for first.
_FIRST = ("output", "consumption", "investment", "hours", "wage", "inflation", "policy_rate")


def surviving(
    composition: Composition, statements: Iterable[S], resolve: Callable[[S], R]
) -> list[R]:
    """Resolve a model's statements. After an edit, those that name what is gone go too."""
    kept = []
    for statement in statements:
        try:
            kept.append(resolve(statement))
        except InputError:
            if identity(statement) not in composition._inherited:
                raise
    return kept


def reports(composition: Composition, sectors: list[Declaration], names: Names) -> list[Report]:
    """Define and resolve the reported names. A model's report hides the sectors' one."""
    pooled = _pooled(sectors)

    def resolve(report: Report) -> Report:
        hidden = f"{report.name}?"
        return (report.map(_renaming(report.name, hidden)) if hidden in names else report).map(
            names.resolve
        )

    own = {r.name: r for r in composition.reports if isinstance(r, Report)}
    for name, report in pooled.items():
        if name not in own:
            names.define(name, report.formula)
    # In order, so that a model's report can use the earlier ones, and the one that it hides.
    for name, report in own.items():
        if name in pooled:
            names.define(f"{name}?", pooled[name].formula)
        for alive in surviving(composition, [report], resolve):
            pooled[name] = alive
        if name in pooled:
            names.define(name, pooled[name].formula)
    listed = [r if isinstance(r, str) else r.name for r in composition.reports]
    for name in (r for r in composition.reports if isinstance(r, str)):
        if name not in pooled and name not in composition._inherited:
            raise unknown("reported name", name, pooled)
    order = dict.fromkeys(name for name in (*listed, *_FIRST, *pooled) if name in pooled)
    return [pooled[name].map(names.resolve) for name in order]


def observables(composition: Composition, names: Names) -> list[Report]:
    """Define and resolve the measurement equations, without their errors."""

    def resolve(observable: Observable) -> Report:
        constant = with_symbols(observable).constant
        formula = observable.formula if constant is None else constant + observable.formula
        return Report(observable.name, names.resolve(formula), "level")

    found = surviving(composition, composition.observables, resolve)
    for report in found:
        if report.name in names:
            raise AssemblyError(
                f"The observable {report.name} has the name of something else. Rename it, and "
                f"give column={report.name!r} if that is its name in the data."
            )
        names.define(report.name, report.formula)
    return found


def _renaming(old: str, new: str) -> Callable[[Expression], Expression]:
    return lambda x: x.rewrite(lambda a: symbol(a.kind, new, a.date) if a.name == old else None)


def _pooled(sectors: list[Declaration]) -> dict[str, Report]:
    pools = defaultdict(list)
    for declared in sectors:
        for report, weight in declared.reports:
            pools[report.name].append((report, weight))
    pooled = {}
    for name, pool in pools.items():
        formula = total(report.formula for report, _ in pool)
        weighted = [(report.formula, weight) for report, weight in pool if weight is not None]
        if 1 < len(weighted) == len(pool):
            formula = total(x * w for x, w in weighted) / total(w for _, w in weighted)
        pooled[name] = evolve(pool[0][0], formula=formula)
    return pooled
