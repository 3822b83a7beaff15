"""Search and matching, written once for jobs and for credit lines."""

from __future__ import annotations

from typing import NamedTuple

from equilibrium import Agent, Expression, Value


class Matching(NamedTuple):
    """Cobb-Douglas matching, among searchers who number 1 with those who are matched.

    Attributes
    ----------
    lasting, kept
        The shares of old matches and of new ones that are not lost.
    delayed
        Whether a match starts next period. If not, those who lose one search again at once.
    """

    efficiency: Value
    vacancy_elasticity: Value
    lasting: Value
    kept: Value = 1
    delayed: bool = False

    def flows(self, me: Agent, name: str, stock: Expression, tightness: Expression) -> Flows:
        """State the law of the ``stock`` of matches. ``tightness`` is vacancies per searcher."""
        old = self.lasting * stock(-1)
        searching = 1 - (stock if self.delayed else old)
        filling = self.efficiency * tightness ** (self.vacancy_elasticity - 1)
        flows = Flows(searching, tightness * searching, filling, tightness * filling)
        new = flows.matches
        me.condition(name, stock, old + self.kept * (new(-1) if self.delayed else new))
        return flows


class Flows(NamedTuple):
    """``filling`` is a vacancy's chance of a match, and ``finding`` a searcher's."""

    searching: Expression
    vacancies: Expression
    filling: Expression
    finding: Expression

    @property
    def matches(self) -> Expression:
        return self.filling * self.vacancies
