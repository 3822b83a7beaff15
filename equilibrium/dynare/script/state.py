"""What a script has set so far."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Mapping

from attrs import Factory, define, frozen

from equilibrium.dynare.language.places import Place
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.language.syntax import Node, names_in
from equilibrium.dynare.names import Names
from equilibrium.dynare.script.values import Assigned, Scope, assigned


@frozen
class Levels:
    """What ``initval`` or ``endval`` has left, for each variable and shock.

    Attributes
    ----------
    values
        As they are stated. Those of variables start the search for a steady state.
    held
        As Dynare holds them, which is not known here once ``steady`` has searched for them.
    steady_at
        The parameters, if ``steady`` followed the block.
    """

    values: dict[str, Assigned]
    held: dict[str, Assigned]
    steady_at: dict[str, Assigned] | None = None


@define
class State:
    """The values are those of the script. ``given`` has the user's, for what that cannot compute.

    Attributes
    ----------
    initial, terminal
        There are terminal levels only after ``endval``.
    program, calibrated
        The lines of steady_state_model, and the parameters as its last run left them.
    parameters, workspace
        Dynare's parameters, and MATLAB's variables, among which is a copy of each parameter.
    sizes, correlations, covariances
        Of shocks, and of the errors in observed variables.
    dated
        The values that shocks take, by period from 1.
    history
        The values of ``histval``, by name and period up to 0.
    estimation
        The statements that say what is estimated.
    loaded
        The statements that load a MAT-file, each with the names that were then taken from it.
    """

    names: Names
    given: Mapping[str, float]
    initial: Levels
    program: list[Statement]
    terminal: Levels | None = None
    calibrated: dict[str, Assigned] = Factory(dict)
    parameters: dict[str, Assigned] = Factory(dict)
    workspace: dict[str, Assigned] = Factory(dict)
    history: dict[tuple[str, int], Assigned] | None = None
    sizes: dict[str, Assigned] = Factory(dict)
    correlations: dict[frozenset[str], Assigned] = Factory(dict)
    covariances: dict[frozenset[str], Assigned] = Factory(dict)
    dated: dict[str, dict[int, Assigned]] = Factory(dict)
    dates_stated: int = 0
    groups: dict[str, tuple[str, ...]] = Factory(dict)
    estimation: list[tuple[Statement, Scope]] = Factory(list)
    loaded: list[tuple[Statement, list[Assigned]]] = Factory(list)
    notes: list[str] = Factory(list)

    @property
    def levels(self) -> Levels:
        """Where the script stands."""
        return self.terminal or self.initial

    @levels.setter
    def levels(self, levels: Levels) -> None:
        if self.terminal:
            self.terminal = levels
        else:
            self.initial = levels

    @property
    def scope(self) -> ChainMap[str, Assigned]:
        """What Dynare's own statements see."""
        return ChainMap(self.calibrated, self.parameters, self.levels.held, self.workspace)

    def computed(self, name: str, formula: Node | None, scope: Scope, place: Place) -> Assigned:
        """The assignment of a formula, or the user's value if the file cannot compute one."""
        if formula is None:
            return self.lacking(name, place, "needs MATLAB")
        value = assigned(name, formula, scope, place)
        if value.faults and self.loaded:
            load, taken = self.loaded[-1]
            if any(used not in scope for used in names_in(formula)):
                taken.append(self.lacking(name, place, f"is loaded by MATLAB in {load.place}"))
                return taken[-1]
        is_a_temporary = name.isidentifier() and name not in self.names.places
        return self._or_given(value) if value.faults or is_a_temporary else value

    def lacking(self, name: str, place: Place, fault: str) -> Assigned:
        return self._or_given(Assigned(name, place, math.nan, fault=fault))

    def _or_given(self, value: Assigned) -> Assigned:
        if value.name not in self.given:
            return value
        return Assigned(value.name, value.place, self.given[value.name], given=True)
