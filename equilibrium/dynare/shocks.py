"""The sizes and correlations of a file's shocks."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from itertools import combinations

import networkx as nx
import numpy as np

from equilibrium.algebra.expressions import Value
from equilibrium.declare.parts.shocks import Shock
from equilibrium.dynare.language.syntax import Call, Chain, Name
from equilibrium.dynare.script.blocks import correlation_name, size_name
from equilibrium.dynare.script.state import State
from equilibrium.dynare.script.values import Assigned, assigned
from equilibrium.errors import InputError, listing

MOST_CORRELATED = 40
"""Shocks in one group."""

ORTHOGONALISED = (
    "The shocks {} are correlated. As in Dynare, responses and variance shares credit the common "
    "part to the one that is declared first."
)


def moments_of(state: State) -> dict[str, Assigned]:
    """Standard deviations and correlations, under their parameters' names."""
    stated = [*state.sizes.values(), *state.covariances.values(), *state.correlations.values()]
    if lacking := {value.name: value for value in stated if not math.isfinite(value.value)}:
        return lacking  # to be refused together with all else that lacks a value
    sizes = {name: _positive(size) for name, size in state.sizes.items()}
    moments = {size_name(state, name): size for name, size in sizes.items()}
    pairs = dict(state.correlations)
    for pair, covariance in state.covariances.items():
        if all(name in sizes and sizes[name].value for name in pair):
            uses = dict(zip("cab", [covariance, *(sizes[name] for name in pair)], strict=True))
            formula = Chain(Name("c"), (("/", Name("a")), ("/", Name("b"))))
            pairs[pair] = assigned(correlation_name(state, pair), formula, uses, covariance.place)
        elif covariance.value:
            raise covariance.place.refusal("A covariance needs a variance for each of the two.")
    for pair, correlation in pairs.items():
        if not pair <= state.names.shocks.keys():  # errors of measurement stop only an estimation
            continue
        # A shock that is off must not go on moving those that are correlated with it.
        if correlation.value and all(name in sizes and sizes[name].value for name in pair):
            moments[correlation_name(state, pair)] = correlation
    return moments


def _positive(size: Assigned) -> Assigned:
    """Dynare squares what it is given."""
    if size.value >= 0:
        return size
    return assigned(size.name, Call("abs", (Name("x"),)), {"x": size}, size.place)


def shocks_of(
    state: State,
    moments: Mapping[str, Assigned],
    values: Mapping[str, Value],
    estimated: Collection[str],
) -> tuple[list[Shock], list[str]]:
    """The shocks, and a note on those that are correlated. ``values`` are those of ``moments``."""
    order, graph = list(state.names.shocks), nx.Graph()
    for name in (name for name in (*moments, *estimated) if ".correlation." in name):
        graph.add_edge(*name.split(".correlation."), name=name)
    correlations: dict[str, dict[str, Value]] = {}
    for members in nx.connected_components(graph):
        group = [name for name in order if name in members]
        _require_possible(state, group, moments)
        # Each pair is stated, if only as zero, so that the order is the file's.
        for earlier, later in combinations(group, 2):
            value = values.get(f"{later}.correlation.{earlier}", 0.0)
            correlations.setdefault(later, {})[earlier] = value
    shocks = []
    for name in order:
        try:
            size = values.get(f"{name}.sd", 0.0)
            shocks.append(Shock(name, sd=size, correlation=correlations.get(name)))  # type: ignore[arg-type]
        except InputError as error:
            raise moments[f"{name}.sd"].place.refusal(str(error)) from None
    linked = [name for name in order if name in graph]
    return shocks, [ORTHOGONALISED.format(listing(linked))] if linked else []


def _require_possible(state: State, group: list[str], moments: Mapping[str, Assigned]) -> None:
    place = state.names.places[group[0]]
    if len(group) > MOST_CORRELATED:
        raise place.refusal(f"At most {MOST_CORRELATED} shocks may be correlated with each other.")
    matrix = np.eye(len(group))
    for (i, earlier), (j, later) in combinations(enumerate(group), 2):
        if correlation := moments.get(f"{later}.correlation.{earlier}"):
            matrix[j, i], place = correlation.value, correlation.place
    if not np.linalg.eigvalsh(matrix).min() > 1e-10:
        raise place.refusal(
            f"The correlations of {listing(group)} are perfect, or contradict one another. Make "
            "them smaller. Where two shocks always move together, use one in the place of both."
        )
