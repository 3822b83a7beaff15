"""A piece of a system, which adds to others."""

from __future__ import annotations

from attrs import Factory, define

from equilibrium.algebra.expressions import Expression
from equilibrium.declare.statements import Bound, Condition, Report, Variable


@define
class Block:
    """Unknowns and their equations, named formulas, and what should be positive.

    ``guesses`` are the unknowns' starts, where those are formulas.
    """

    variables: list[Variable] = Factory(list)
    conditions: list[Condition] = Factory(list)
    definitions: list[Report] = Factory(list)
    bounds: list[Bound] = Factory(list)
    guesses: dict[str, Expression] = Factory(dict)
    notes: list[str] = Factory(list)

    def __add__(self, other: Block) -> Block:
        return Block(
            self.variables + other.variables,
            self.conditions + other.conditions,
            self.definitions + other.definitions,
            self.bounds + other.bounds,
            self.guesses | other.guesses,
            self.notes + other.notes,
        )
