"""Make correlated innovations from independent draws."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations_with_replacement

import networkx as nx

from equilibrium.algebra.expressions import Expression, as_expression, ref, symbol, total
from equilibrium.assemble.block import Block
from equilibrium.declare.parts.fields import POSITIVE, REAL
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.statements import Bound, Condition, Variable
from equilibrium.errors import AssemblyError, listing, unknown

SHOCKS = "shocks"
"""The owner of their variables and conditions."""

_FEW = 6  # shocks that one names. A closed form more than doubles in length with each

Loadings = dict[str, dict[str, Expression]]
"""For each shock, the weight of each independent draw in its innovation."""


def correlated_draws(shocks: Mapping[str, Shock], added: Block) -> dict[str, Expression]:
    """Each shock's innovation, with unit variance. What that takes goes into ``added``.

    A shock that another one names comes first, and is credited with their common part.
    """
    order, draws = _stated_order(shocks), {x: Expression(symbol("innovation", x)) for x in shocks}
    innovations = dict(draws)
    for members in nx.weakly_connected_components(order):
        group = order.subgraph(members)
        loadings: Loadings = {}
        if max(degree for _, degree in group.in_degree) <= _FEW:
            loadings = _cholesky(shocks, list(nx.lexicographical_topological_sort(group)), added)
        # Such a weight would be another if the two shocks had been taken the other way round.
        weights = ((x, name) for name, row in loadings.items() for x in row)
        if not loadings or not all(nx.has_path(group, *pair) for pair in weights):
            loadings = _symmetric(
                shocks, [sorted(x) for x in nx.topological_generations(group)], added
            )
        for name, row in loadings.items():
            innovations[name] = total(weight * draws[other] for other, weight in row.items())
    return innovations


def _stated_order(shocks: Mapping[str, Shock]) -> nx.DiGraph:
    """An edge leads to each shock from those that its correlation names."""
    order = nx.DiGraph()
    for name, shock in shocks.items():
        for other in shock.correlation or ():
            if other not in shocks:
                raise unknown(f"shock in the correlation of {name}:", other, shocks)
            order.add_edge(other, name)
    if not nx.is_directed_acyclic_graph(order):
        circle = ", ".join(name for name, _ in nx.find_cycle(order))
        raise AssemblyError(
            f"The correlations of {circle} go round in a circle. State each pair once, in the "
            "shock that comes later in an order of your choice."
        )
    return order


def _correlation(shocks: Mapping[str, Shock], earlier: str, later: str) -> Expression:
    return as_expression(
        1 if earlier == later else (shocks[later].correlation or {}).get(earlier, 0)
    )


def _covariance(row: Mapping[str, Expression], other: Mapping[str, Expression]) -> Expression:
    return total(row[draw] * other[draw] for draw in row.keys() & other.keys())


def _cholesky(shocks: Mapping[str, Shock], order: list[str], added: Block) -> Loadings:
    loadings: Loadings = {}
    for name in order:
        row = dict[str, Expression]()
        for other, theirs in loadings.items():
            unexplained = _correlation(shocks, other, name) - _covariance(row, theirs)
            if not unexplained.is_zero:
                row[other] = unexplained / theirs[other]
        own = 1 - _covariance(row, row)
        if row:
            message = f"the correlations of {name} contradict those of {', '.join(row)}"
            added.bounds.append(Bound(SHOCKS, own, f"{message}. Make them smaller", required=True))
        loadings[name] = row | {name: own**0.5 if row else own}
    return loadings


def _symmetric(shocks: Mapping[str, Shock], generations: list[list[str]], added: Block) -> Loadings:
    """As ``_cholesky``, but shocks of one generation have the same weight in each other.

    That is a symmetric square root, which has no closed form, so its entries are unknowns.
    """
    rank = {name: i for i, generation in enumerate(generations) for name in generation}
    loadings: Loadings = {name: {} for name in rank}
    solved = {}
    for earlier, later in combinations_with_replacement(rank, 2):
        weight = _correlation(shocks, earlier, later)
        if rank[earlier]:  # the first generation is independent, and needs no unknowns
            name = solved[earlier, later] = f"{later}.loading_on_{earlier.replace('.', '_')}"
            domain, start = (POSITIVE, 1.0) if earlier == later else (REAL, 0.0)
            added.variables.append(Variable(name, SHOCKS, domain, start, "level"))
            weight = ref(name)
        loadings[later][earlier] = weight
        if rank[earlier] == rank[later]:
            loadings[earlier][later] = weight
    for (earlier, later), name in solved.items():
        covariance = _covariance(loadings[earlier], loadings[later])
        added.conditions.append(
            Condition(name, SHOCKS, covariance, _correlation(shocks, earlier, later))
        )
    for peers in (generation for generation in generations[1:] if len(generation) > 1):
        added.notes.append(
            f"No order is stated among the correlated shocks {listing(peers)}, so responses and "
            "variance shares treat them alike. To put one first, name it in the others' "
            "correlation, with 0 if need be."
        )
    return loadings
