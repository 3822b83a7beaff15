"""Match equations to unknowns: to check that a system is square, and to order it in blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import networkx as nx

from equilibrium.declare.statements import Condition, Variable
from equilibrium.errors import AssemblyError

Block = tuple[list[int], list[int]]
"""Equations, and the unknowns that they determine together."""


class Matching:
    """A maximum matching of ``uses[i]``, the unknowns in equation i, to ``size`` unknowns."""

    def __init__(self, uses: Sequence[Sequence[int]], size: int) -> None:
        self.uses, self.size = uses, size
        graph = nx.Graph()
        graph.add_nodes_from(range(size + len(uses)))
        graph.add_edges_from((size + i, j) for i, row in enumerate(uses) for j in row)
        pairs = nx.bipartite.hopcroft_karp_matching(graph, range(size, size + len(uses)))
        self.unknown_of = {i - size: j for i, j in pairs.items() if i >= size}
        self.equation_of = {j: i for i, j in self.unknown_of.items()}

    @property
    def is_square(self) -> bool:
        return len(self.unknown_of) == len(self.uses) == self.size

    def surplus(self) -> list[int]:
        """The equations of which at least one is too many, nearest to the fault first."""
        found = [i for i in range(len(self.uses)) if i not in self.unknown_of]
        for i in found:
            found += [k for j in self.uses[i] if (k := self.equation_of[j]) not in found]
        return found

    def undetermined(self) -> list[int]:
        """The unknowns of which at least one lacks an equation, nearest to the fault first."""
        found = [j for j in range(self.size) if j not in self.equation_of]
        for j in found:
            rivals = (self.unknown_of[i] for i, row in enumerate(self.uses) if j in row)
            found += [k for k in rivals if k not in found]
        return found

    def stages(self) -> list[list[Block]]:
        """The block-triangular order. Blocks need only those of earlier stages."""
        needs = nx.DiGraph()
        needs.add_nodes_from(range(self.size))
        needs.add_edges_from(
            (j, self.unknown_of[i]) for i, row in enumerate(self.uses) for j in row
        )
        blocks = nx.condensation(needs)
        members = [
            sorted(sorted(blocks.nodes[block]["members"]) for block in stage)
            for stage in nx.topological_generations(blocks)
        ]
        return [[([self.equation_of[j] for j in m], m) for m in stage] for stage in members]


def listing(names: Sequence[str], most: int = 10) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def require_square(variables: Sequence[Variable], conditions: Sequence[Condition]) -> None:
    """Raise unless each unknown can be given an equation of its own."""
    index = {v.name: j for j, v in enumerate(variables)}
    uses = [
        sorted({index[a.name] for a in c.residual.atoms() if a.kind == "dated"}) for c in conditions
    ]
    matching = Matching(uses, len(variables))
    if matching.is_square:
        return
    lines = [f"The economy has {len(conditions)} equations for {len(variables)} unknowns."]
    surplus = [conditions[i].name for i in matching.surplus()]
    lacking = [variables[j].name for j in matching.undetermined()]
    if surplus:
        lines.append(
            f"Too many equations among: {listing(surplus)}. Remove one, or add an unknown."
        )
    if lacking:
        lines.append(f"Too few equations for: {listing(lacking)}. Add a condition or a choice.")
    balance = Counter(c.owner for c in conditions)
    balance.subtract(v.owner for v in variables)
    uneven = [f"{owner} {count:+d}" for owner, count in balance.items() if count]
    lines.append(f"Equations less unknowns, by sector and market: {listing(uneven, 20)}.")
    raise AssemblyError("\n".join(lines), equations=surplus, unknowns=lacking)
