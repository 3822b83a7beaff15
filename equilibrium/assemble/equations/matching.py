"""Match equations to unknowns: to check that a system is square, and to order it in blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import networkx as nx

from equilibrium.assemble.zones import PRICES
from equilibrium.declare.statements import Condition, Variable
from equilibrium.errors import AssemblyError, listing

Block = tuple[list[int], list[int]]
"""Equations, and the unknowns that they determine together."""

_FEW = 6  # equations or unknowns that are worth listing in full
_TOO_MANY = (
    "Remove one, or add an unknown. The ledger writes budgets and clearing conditions, so a law of "
    "motion that you state may repeat one."
)
_TOO_FEW = (
    "Each me.variable needs a me.condition, and so does each choice, unless the sector calls "
    "me.maximises."
)
_NO_ANCHOR = (
    "If the economy has no monetary policy, nothing in it can be nominal: make all pricing "
    'flexible, and list each debt in markets= with contract="real".'
)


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
        equations = [i for i in range(len(self.uses)) if i not in self.unknown_of]
        for i in equations:
            equations += [k for j in self.uses[i] if (k := self.equation_of[j]) not in equations]
        return equations

    def undetermined(self) -> list[int]:
        """The unknowns of which at least one lacks an equation, nearest to the fault first."""
        unknowns = [j for j in range(self.size) if j not in self.equation_of]
        for j in unknowns:
            rivals = (self.unknown_of[i] for i, row in enumerate(self.uses) if j in row)
            unknowns += [k for k in rivals if k not in unknowns]
        return unknowns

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


def require_square(variables: Sequence[Variable], conditions: Sequence[Condition]) -> None:
    """Raise unless each unknown can be given an equation of its own."""
    index = {v.name: j for j, v in enumerate(variables)}
    uses = [
        sorted({index[a.name] for a in c.residual.atoms() if a.kind == "dated"}) for c in conditions
    ]
    matching = Matching(uses, len(variables))
    if matching.is_square:
        return
    surplus = [conditions[i] for i in matching.surplus()]
    lacking = [variables[j] for j in matching.undetermined()]
    lines = [f"The economy has {len(conditions)} equations for {len(variables)} unknowns."]
    count = _Count(variables, conditions)
    over, under = count.suspects()
    sectors: list[str] = []
    faults: tuple[tuple[Sequence[Condition | Variable], list[str], str, str], ...] = (
        (surplus, over, "Too many equations among", _TOO_MANY),
        (lacking, under, "Too few equations for", _TOO_FEW),
    )
    for involved, suspects, complaint, advice in faults:
        if not involved:
            continue
        owners = list(dict.fromkeys(item.owner for item in involved))
        suspects = [owner for owner in suspects if owner in owners]
        # In general equilibrium most equations hang together, and then the list tells nothing.
        if len(involved) <= _FEW or not suspects:
            lines.append(f"{complaint}: {listing([item.name for item in involved])}. {advice}")
            sectors += owners
        else:
            lines += [*map(count.describe, suspects), advice]
            sectors += suspects
    if any(variable.owner == PRICES for variable in lacking):
        lines.append(_NO_ANCHOR)
    raise AssemblyError(
        "\n".join(lines),
        equations=[condition.name for condition in surplus],
        unknowns=[variable.name for variable in lacking],
        sectors=[owner for owner in sectors if owner != PRICES],
    )


class _Count:
    """Equations against unknowns, for each sector and market, to find the one that is out of line.

    A sound economy has imbalances too, but they pair off: a union's extra equation determines its
    members' hours, and one sector's extra equation determines inflation, which is nobody's own.
    """

    def __init__(self, variables: Sequence[Variable], conditions: Sequence[Condition]) -> None:
        self._balance = Counter(c.owner for c in conditions)
        self._balance.subtract(v.owner for v in variables)
        self._place = {v.owner: j for j, v in enumerate(variables)}
        # A condition with the name of an unknown, as a first-order condition has, accounts for it.
        paired = {v.name for v in variables} & {c.name for c in conditions}
        self._unknowns = [v for v in variables if v.name not in paired]
        self._conditions = [c for c in conditions if c.name not in paired]
        self._rules = [c for c in self._conditions if c.name != f"{c.owner}.budget"]
        self._stating = {c.owner for c in conditions}
        # Tying a market's rate to the policy rate is what determines inflation.
        rates = {f"{v.owner}.rate": v.owner for v in variables if v.unit == "rate"}
        self._rate_setters = {
            c.owner
            for c in self._rules
            if any(rates.get(a.name, c.owner) != c.owner for a in c.left.atoms())
        }

    def suspects(self) -> tuple[list[str], list[str]]:
        """Who may have an equation too many, and who one too few. The last added come first."""
        over, under = list((+self._balance).elements()), list((-self._balance).elements())
        reaches = {owner: self._reaches(owner) for owner in over}
        uses = [[j for j, other in enumerate(under) if other in reaches[owner]] for owner in over]
        matching = Matching(uses, len(under))
        too_many = {over[i] for i in matching.surplus()}
        too_few = {under[j] for j in matching.undetermined()}
        if too_few & self._stating:  # a sector that is short is a likelier cause than inflation
            too_few.discard(PRICES)

        def age(owner: str) -> tuple[int, str]:
            return -self._place.get(owner, 0), owner

        return sorted(too_many, key=age), sorted(too_few, key=age)

    def describe(self, owner: str) -> str:
        if owner == PRICES:
            return (
                "Nothing is left to determine inflation. One sector must have an equation more "
                "than it has unknowns. Usually that is the banks: a rule for each of their rates, "
                "and a balance sheet."
            )
        count = self._balance[owner]
        equations = [c.name for c in self._conditions if c.owner == owner]
        unknowns = [v.name for v in self._unknowns if v.owner == owner]
        amount = "one equation" if abs(count) == 1 else f"{abs(count)} equations"
        text = (
            f"{owner} has {amount} {'more' if count > 0 else 'fewer'} than it has unknowns: "
            f"{listing(equations) or 'there is none'} for {listing(unknowns) or 'nothing'}."
        )
        usual = count > 0 and owner in self._rate_setters
        return f"{text} One more is usual in a sector that sets interest rates." if usual else text

    def _reaches(self, owner: str) -> set[str]:
        """The others whose unknowns an extra equation of ``owner`` could determine."""
        used = {a.name for c in self._rules if c.owner == owner for a in c.residual.atoms()}
        others = {v.owner for v in self._unknowns if v.name in used} - {PRICES}
        return others | {PRICES} if owner in (self._rate_setters or {owner}) else others
