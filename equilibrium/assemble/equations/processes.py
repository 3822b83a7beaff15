"""The equations of the shocks."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import networkx as nx

from equilibrium.algebra.expressions import Expression, as_expression, ref, symbol, total
from equilibrium.assemble.names import names_used
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.parts.fields import REAL
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.statements import Bound, Condition, Report, Variable
from equilibrium.errors import AssemblyError, unknown

SHOCKS = "shocks"
"""The owner of their variables and conditions."""

_LAW = ("persistence", "autoregressive", "moving_average", "news", "correlation", "spillover")


class Processes(NamedTuple):
    names: tuple[str, ...]
    variables: list[Variable]
    conditions: list[Condition]
    bounds: list[Bound]


def processes(declarations: Declarations) -> Processes:
    shocks = _shocks(declarations)
    draws, bounds = _correlated(shocks)
    read = [field.formula for field in declarations.derived]
    read += [report.formula for report in declarations.reports if isinstance(report, Report)]
    named = names_used(read)
    conditions = [c for name, shock in shocks.items() for c in _process(shock, draws[name], named)]
    variables = [Variable(c.name, SHOCKS, REAL, 0.0, "ratio") for c in conditions]
    return Processes(tuple(shocks), variables, conditions, bounds)


def _shocks(declarations: Declarations) -> dict[str, Shock]:
    shocks: dict[str, Shock] = {}
    for owner, main in declarations.shocks_used:
        for shock in _with_news(main):
            if (first := shocks.setdefault(shock.name, shock)) is shock:
                continue
            for field in (f for f in _LAW if repr(getattr(first, f)) != repr(getattr(shock, f))):
                raise AssemblyError(
                    f"The shock {shock.name} has another {field} in {owner} than elsewhere. "
                    "Give all sectors the same Shock, or rename one.",
                    sector=owner,
                )
    return shocks


def _with_news(shock: Shock) -> Iterator[Shock]:
    yield shock
    for news in (shock.news or {}).values():
        yield from _with_news(news)


def _process(shock: Shock, draw: Expression, named: Collection[str]) -> Iterator[Condition]:
    level, kept, innovation = f"{shock.name}.shock", f"{shock.name}.innovation", shock.sd * draw
    if shock.moving_average or kept in named:  # only an unknown has lags
        yield Condition(kept, SHOCKS, ref(kept), innovation)
    weights = shock.autoregressive or {} if shock.persistence is None else {1: shock.persistence}
    terms = [weight * ref(level)(-lag) for lag, weight in weights.items()]
    terms += [weight * ref(kept)(-lag) for lag, weight in (shock.moving_average or {}).items()]
    for horizon, news in (shock.news or {}).items():
        terms.append(news.scale * ref(f"{news.name}.shock")(-horizon))
    if shock.spillover is not None:
        terms.append(shock.spillover)
    # Pinned at zero, so that a random walk has a steady state too.
    yield Condition(level, SHOCKS, ref(level), total([*terms, innovation]), ref(level))


def _correlated(shocks: Mapping[str, Shock]) -> tuple[dict[str, Expression], list[Bound]]:
    """Each shock's draw, of unit variance, from independent ones: a Cholesky factor by rows."""
    draws = {name: Expression(symbol("innovation", name)) for name in shocks}
    order, bounds = _causal_order(shocks), []
    factor: dict[str, dict[str, Expression]] = {}
    for name in order:
        row, stated = dict[str, Expression](), shocks[name].correlation or {}
        for other, theirs in factor.items():
            explained = total(row[k] * theirs[k] for k in row.keys() & theirs.keys())
            if not (rest := as_expression(stated.get(other, 0)) - explained).is_zero:
                row[other] = rest / theirs[other]
        own = 1 - total(weight**2 for weight in row.values())
        if row:
            message = f"the correlations of {name} contradict those of {', '.join(row)}"
            bounds.append(Bound(SHOCKS, own, f"{message}. Make them smaller", required=True))
        factor[name] = row | {name: own**0.5 if row else own}
    mixed = {name: total(w * draws[k] for k, w in row.items()) for name, row in factor.items()}
    return draws | mixed, bounds


def _causal_order(shocks: Mapping[str, Shock]) -> list[str]:
    """The correlated shocks, each after those that it names."""
    graph = nx.DiGraph()
    for name, shock in shocks.items():
        for other in shock.correlation or ():
            if other not in shocks:
                raise unknown(f"shock in the correlation of {name}:", other, shocks)
            graph.add_edge(other, name)
    if not nx.is_directed_acyclic_graph(graph):
        circle = ", ".join(name for name, _ in nx.find_cycle(graph))
        raise AssemblyError(
            f"The correlations of {circle} go round in a circle. State each pair once, in the "
            "shock that comes later in an order of your choice."
        )
    return list(nx.lexicographical_topological_sort(graph))
