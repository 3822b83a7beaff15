"""The equations of the shocks."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs

from equilibrium.algebra.expressions import Expression, as_expression, ref, total
from equilibrium.assemble.block import Block
from equilibrium.assemble.equations.correlations import SHOCKS, correlated_draws
from equilibrium.assemble.names import names_used
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.parts.fields import REAL
from equilibrium.declare.parts.parameters import shocks_in
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.parts.tree import found_in
from equilibrium.declare.statements import Condition, Report, Variable
from equilibrium.errors import AssemblyError

_LAW = ("persistence", "autoregressive", "moving_average", "news", "correlation", "spillover")


def processes(declared: Declarations) -> Block:
    shocks, added, laws = shocks_of(declared), Block(), list[Condition]()
    draws, read = correlated_draws(shocks, added), _names_read(declared, shocks)
    queued = {news.name for shock in shocks.values() for news in _queued(shock, read).values()}
    for name, shock in shocks.items():
        if name in queued:
            added.definitions.append(Report(f"{name}.shock", shock.sd * draws[name], "ratio"))
        else:
            laws += _process(shock, draws[name], read)
    unknowns = [Variable(law.name, SHOCKS, REAL, 0.0, "ratio") for law in laws]
    return Block(unknowns, laws) + added


def shocks_of(declarations: Declarations) -> dict[str, Shock]:
    """By name, with the news of each."""
    shocks: dict[str, Shock] = {}
    for owner, main in declarations.shocks_used:
        for shock in shocks_in(main):
            if (first := shocks.setdefault(shock.name, shock)) is shock:
                continue
            for field in (f for f in _LAW if repr(getattr(first, f)) != repr(getattr(shock, f))):
                raise AssemblyError(
                    f"The shock {shock.name} has another {field} in {owner} than elsewhere. "
                    "Give all sectors the same Shock, or rename one.",
                    sector=owner,
                )
    return shocks


def _names_read(declared: Declarations, shocks: Mapping[str, Shock]) -> set[str]:
    """The names that formulas use or override. A shock's level or innovation may be among them."""
    stated: list[Any] = [*declared.reports, *declared.observables, *declared.overrides]
    others: list[Any] = [field.formula for field in declared.derived]
    if any(shock.news for shock in shocks.values()):  # a slow search, and otherwise needless
        stated += [c for market in declared.markets for c in market.conditions]
        for sector in declared.sectors:
            stated += [*sector.conditions, *sector.entries, *sector.definitions, *sector.bounds]
            stated += [sector.problem, *(part.report for part in sector.reports)]
            others += [*sector.offers, *sector.requests, *sector.participations]
    others += [attrs.astuple(x, recurse=False) for x in stated if attrs.has(type(x))]
    return names_used(found_in(others, Expression)) | {x.condition for x in declared.overrides}


def _queued(shock: Shock, read: Collection[str]) -> dict[int, Shock]:
    """The news that joins the queue of a longer horizon's, and so needs no unknown of its own."""
    news = shock.news or {}
    return {
        horizon: item
        for horizon, item in news.items()
        if horizon < max(news)
        and not any(getattr(item, field) is not None for field in _LAW if field != "correlation")
        and not {f"{item.name}.shock", f"{item.name}.innovation"} & set(read)
    }


def _process(shock: Shock, draw: Expression, read: Collection[str]) -> Iterator[Condition]:
    level, kept, innovation = f"{shock.name}.shock", f"{shock.name}.innovation", shock.sd * draw
    if shock.moving_average or kept in read:  # only an unknown has lags
        yield Condition(kept, SHOCKS, ref(kept), innovation)
    weights = shock.autoregressive or {} if shock.persistence is None else {1: shock.persistence}
    terms = [weight * ref(level)(-lag) for lag, weight in weights.items()]
    terms += [weight * ref(kept)(-lag) for lag, weight in (shock.moving_average or {}).items()]
    # One queue carries all news. At each horizon it gains what is announced for that far ahead.
    queue, waited = as_expression(0), 0
    for horizon, news in sorted((shock.news or {}).items(), reverse=True):
        announced = news.scale * ref(f"{news.name}.shock")
        if waited:
            name = f"{shock.name}.due_in_{horizon}"
            yield Condition(name, SHOCKS, ref(name), queue(horizon - waited) + announced)
            announced = ref(name)
        queue, waited = announced, horizon
    terms.append(queue(-waited))
    if shock.spillover is not None:
        terms.append(shock.spillover)
    # Pinned at zero, so that a random walk has a steady state too.
    yield Condition(level, SHOCKS, ref(level), total([*terms, innovation]), ref(level))
