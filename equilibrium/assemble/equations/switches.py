"""Inequalities, as equations that hold in one regime and give way in the other."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve, frozen

from equilibrium.algebra.expressions import Expression
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.statements import Condition, Statement


@frozen
class Switch(Statement):
    """The condition ``name`` holds for as long as ``margin`` is positive.

    Otherwise the margin is zero, and the condition's right side exceeds its left. If the
    constraint ``binds`` at rest, the margin is its multiplier, and if not, the room that it leaves.
    """

    name: str
    owner: str
    margin: Expression
    binds: bool


def in_usual_regime(
    sectors: Sequence[Declaration], conditions: Sequence[Condition]
) -> tuple[list[Condition], list[Switch]]:
    """The conditions, with a zero multiplier in place of each constraint that is slack at rest."""
    inequalities = {x.name: x for declared in sectors for x in declared.inequalities}
    usual, switches = [], []
    for condition in conditions:
        if (inequality := inequalities.get(condition.name)) is not None:
            margin = inequality.multiplier if inequality.binds else condition.right - condition.left
            switches.append(Switch(condition.name, condition.owner, margin, inequality.binds))
            if not inequality.binds:
                condition = evolve(condition, left=0, right=inequality.multiplier)
        usual.append(condition)
    return usual, switches
