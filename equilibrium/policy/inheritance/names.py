"""Find the sectors and markets that two economies have under different names."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from equilibrium.declare.composition import group_of, placed
from equilibrium.results.paths.holdings import net_worths
from equilibrium.results.stages import SteadyEconomy

SAME = 1e-9  # a relative difference


def new_names(a: SteadyEconomy, b: SteadyEconomy, levels: Mapping[str, float]) -> dict[str, str]:
    """Pair the sectors and markets that only ``a`` has with the likest that only ``b`` has."""
    from scipy.optimize import linear_sum_assignment

    def alone(own: SteadyEconomy, other: SteadyEconomy) -> list[tuple[str, str]]:
        nodes = own.model.system.graph.nodes(data="kind")
        return sorted(node for node in nodes if node[0] not in other.model.system.graph)

    def members(owner: str, values: Mapping[str, float]) -> dict[str, float]:
        stem = f"{owner}."
        return {name.removeprefix(stem): x for name, x in values.items() if name.startswith(stem)}

    old, new, new_levels = alone(a, b), alone(b, a), b.levels.dropna().to_dict() | b.parameters
    old_members = [members(name, levels) for name, _ in old]
    new_members = [members(name, new_levels) for name, _ in new]
    likeness = np.zeros((len(old), len(new)))
    for i, j in np.ndindex(likeness.shape):
        x, y = old_members[i], new_members[j]
        shared = x.keys() & y.keys()
        if old[i][1] == new[j][1] and 2 * len(shared) > len(x.keys() | y.keys()):
            gaps = (abs(x[k] - y[k]) / (abs(x[k]) + abs(y[k]) + SAME) for k in shared)
            likeness[i, j] = sum(2 - gap for gap in gaps)
    # Where a bank is split or joined, its heir is whichever part holds the capital.
    worths = [net_worths(x.model, x.steady.point) for x in (a, b)]
    rows, columns = ([name for name, _ in nodes] for nodes in (old, new))
    for gone, heir in _kin(a, b):
        if worths[0].get(gone, 0) > SAME and worths[1].get(heir, 0) > SAME:
            likeness[rows.index(gone), columns.index(heir)] += len(levels)
    pairs = zip(*linear_sum_assignment(likeness, maximize=True), strict=True)
    return {rows[i]: columns[j] for i, j in pairs if likeness[i, j]}


def from_kin(a: SteadyEconomy, b: SteadyEconomy, levels: Mapping[str, float]) -> dict[str, float]:
    """The ``levels`` of a group's old sectors, under the name of each of its new ones."""
    return {under({x: y}, name): level for x, y in _kin(a, b) for name, level in levels.items()}


def _kin(a: SteadyEconomy, b: SteadyEconomy) -> list[tuple[str, str]]:
    """Each sector that only ``a`` has, with each that only ``b`` has in its group and region."""
    old, new = (
        {n: group_of(n, s) for n, s in placed(x.economy).items() if s.group} for x in (a, b)
    )
    pairs = product(sorted(old.keys() - new.keys()), sorted(new.keys() - old.keys()))
    return [(x, y) for x, y in pairs if old[x] == new[y]]


def under(renamed: Mapping[str, str], name: str) -> str:
    """A name, with the new name of the sector or market that it belongs to."""
    owner = max((old for old in renamed if name.startswith(f"{old}.")), key=len, default=None)
    return name if owner is None else renamed[owner] + name.removeprefix(owner)
