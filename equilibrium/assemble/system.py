"""The assembled economy: as many equations as unknowns, and the books that audit them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import networkx as nx
from attrs import frozen

from equilibrium.algebra.expressions import Expression, timeless
from equilibrium.algebra.isoelastic import for_print
from equilibrium.algebra.normal import with_normal_cdf
from equilibrium.assemble.accounts.identities import Key
from equilibrium.assemble.equations.switches import Switch
from equilibrium.assemble.statements import SkippedStatement
from equilibrium.assemble.trend import Trends
from equilibrium.assemble.utilities import Utility
from equilibrium.declare.declaration import Approximation
from equilibrium.declare.ledger import Entry, Ledger, Stock
from equilibrium.declare.parts.fields import Range
from equilibrium.declare.statements import Bound, Condition, Override, Report, Target, Variable


@frozen(eq=False, repr=False, kw_only=True)
class System:
    """A square system in levels. It holds no parameter values.

    Every expression has only ``variables`` (dated -1, 0 or +1, or at their steady state),
    ``parameters`` and the innovations of ``shocks``. Parameters and steady states may have any
    date, except in ``stated``.

    Attributes
    ----------
    variables, conditions
        The unknowns and their equations. Unknowns that an equation merely equates are merged.
    unmerged
        The equations as sectors and markets stated them, before that merging.
    quantities
        Everything that has a name: variables (merged ones too), definitions, reports, observables.
    reported, observables
        The plain names that tables show, and those of the measurement equations.
    checks
        Equalities that are not imposed and must hold. The first is the one dropped by Walras' law.
    identities
        The gap of every accounting identity, ``checks`` among them.
    derived
        The names of the first-order conditions.
    guesses
        The starts that are formulas of other starts.
    as_given
        Whether the starts are a steady state to accept if it holds, even as one of many.
    approaches
        Values of parameters at which the steady state is found first, and then followed.
    carried
        The unknowns that only hold an expectation, a lead or a lag, with their values at rest.
    switches, utilities, rules, approximations
        The inequalities, each sector's utility, the names of the policy rules, and what is not
        exact at second order.
    shock_sizes, error_sizes
        The standard deviation of each shock, and of each observable's error if it has one.
    trends, trend_rates
        Which names carry which trend, and each trend's gross growth.
    skipped, notes
        The model's statements that name something absent, and what else assembly has to say.
    entries, stocks, foreign
        The ledger, per head of all regions, and the sectors outside the national accounts.
    regions
        Each one's own ledger.
    twins
        The names of the economy's twins, which are in no ledger.
    """

    graph: nx.Graph
    variables: tuple[Variable, ...]
    conditions: tuple[Condition, ...]
    unmerged: tuple[Condition, ...]
    parameters: Mapping[str, Range]
    shocks: tuple[str, ...]
    shock_sizes: tuple[Expression, ...]
    error_sizes: Mapping[str, Expression]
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
    regions: Mapping[str, Ledger]
    twins: tuple[str, ...]
    identities: Mapping[Key, Expression]
    derived: frozenset[str]
    guesses: Mapping[str, Expression]
    as_given: bool
    approaches: Mapping[str, float]
    carried: Mapping[str, Expression]
    switches: tuple[Switch, ...]
    utilities: Mapping[str, Utility]
    rules: tuple[str, ...]
    approximations: tuple[Approximation, ...]
    skipped: tuple[SkippedStatement, ...]
    notes: tuple[str, ...]
    trends: Trends
    trend_rates: tuple[Expression, ...]

    @cached_property
    def stated(self) -> tuple[Condition, ...]:
        """``unmerged``, for reading."""
        return tuple(c.map(timeless).map(for_print).map(with_normal_cdf) for c in self.unmerged)

    def ledger(self, region: str = "") -> Ledger:
        return self.regions[region] if region else Ledger(self.entries, self.stocks, self.foreign)

    @property
    def consumers(self) -> list[str]:
        """The residents that buy something to consume."""
        buyers = (e.sector for e in self.entries if e.flow == "consumption")
        return [sector for sector in dict.fromkeys(buyers) if sector not in self.foreign]

    @property
    def calibrated(self) -> tuple[str, ...]:
        """The parameters that are solved with the steady state."""
        return tuple(target.frees for target in self.targets)
