"""Inequalities, as equations that hold in one regime and give way in the other."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve, frozen

from equilibrium.algebra.expressions import Expression
from equilibrium.declare.declaration import Declaration
from equilibrium.declare.statements import Bound, Condition, Statement

_NOT_BINDING = (
    "binding, but its multiplier is not positive, so the sector would rather leave it slack"
)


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
    tentative: bool
    message: str

    @property
    def bound(self) -> Bound:
        """What a result that keeps to the usual regime must say if the margin is not positive."""
        fault = _NOT_BINDING if self.binds else "slack, but is broken"
        usual = f"the constraint {self.name} is solved as {fault}"
        return Bound(self.owner, self.margin, self.message or usual)


def in_usual_regime(
    sectors: Sequence[Declaration], conditions: Sequence[Condition]
) -> tuple[list[Condition], list[Switch]]:
    """The conditions, with a zero multiplier in place of each constraint that is slack at rest."""
    inequalities = {x.name: x for declared in sectors for x in declared.inequalities}
    usual, switches = [], []
    for condition in conditions:
        if (inequality := inequalities.get(condition.name)) is not None:
            margin = inequality.multiplier if inequality.binds else condition.right - condition.left
            regime = inequality.binds, inequality.tentative, inequality.message
            switches.append(Switch(condition.name, condition.owner, margin, *regime))
            if not inequality.binds:
                condition = evolve(condition, left=0, right=inequality.multiplier)
        usual.append(condition)
    return usual, switches
