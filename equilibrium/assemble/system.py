"""The assembled economy: as many equations as unknowns, and the books that audit them."""

from __future__ import annotations

from collections.abc import Mapping

import networkx as nx
from attrs import frozen

from equilibrium.declare.fields import Range
from equilibrium.declare.ledger import Entry, Stock
from equilibrium.declare.statements import Bound, Condition, Override, Report, Target, Variable


@frozen(eq=False, repr=False, kw_only=True)
class System:
    """A square system in levels. It holds no parameter values.

    Every expression has only ``variables`` (dated -1, 0 or +1, or at their steady state),
    ``parameters`` and the innovations of ``shocks``.

    Attributes
    ----------
    variables, conditions
        The unknowns and their equations. Unknowns that an equation merely equates are merged.
    stated
        The equations as sectors and markets stated them, before that merging, for reading.
    quantities
        Everything that has a name: variables (merged ones too), definitions, reports, observables.
    reported, observables
        The plain names that tables show, and those of the measurement equations.
    checks
        Equalities that are not imposed and must hold. The first is the one dropped by Walras' law.
    foreign
        The sectors outside the national accounts.
    """

    graph: nx.Graph
    variables: tuple[Variable, ...]
    conditions: tuple[Condition, ...]
    stated: tuple[Condition, ...]
    parameters: Mapping[str, Range]
    shocks: tuple[str, ...]
    targets: tuple[Target, ...]
    overrides: tuple[Override, ...]
    quantities: Mapping[str, Report]
    reported: tuple[str, ...]
    observables: tuple[str, ...]
    entries: tuple[Entry, ...]
    stocks: tuple[Stock, ...]
    checks: tuple[Condition, ...]
    bounds: tuple[Bound, ...]
    foreign: frozenset[str]
    lapsed: tuple[Target, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"The target '{target}' left with a sector." for target in self.lapsed)

    @property
    def calibrated(self) -> tuple[str, ...]:
        """The parameters that are solved with the steady state."""
        return tuple(target.frees for target in self.targets)
