"""An assembled system as functions of arrays, compiled once for each set of equations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from equilibrium.algebra.expressions import (
    Expression,
    atom,
    atoms,
    ref,
    symbol,
    timeless,
    without_garbage_collection,
)
from equilibrium.assemble.accounts.gdp import gdp
from equilibrium.assemble.equations.matching import Matching
from equilibrium.assemble.equations.standard_form import resting
from equilibrium.assemble.graph import KEPT
from equilibrium.assemble.system import System
from equilibrium.assemble.utilities import SCALE
from equilibrium.compile.functions import Array, Functions
from equilibrium.declare.statements import Statement
from equilibrium.errors import unknown


class Model:
    """What the solvers see, and what results ask about names.

    ``named`` has everything that has a name, with its formula and unit. It and the other lists
    are described in ``System``, which only code that reads the books or the equations needs.

    Dynamic functions take a ``point``, which is these, end to end:

    1. the unknowns last period, this period and next, and the innovations. These are the columns
       of a dynamic Jacobian;
    2. the steady state, and the parameters;
    3. ``other_dates``: the steady-state values and parameters of other periods, which differ from
       today's only on a transition.

    ``static`` takes x and the parameters, end to end. Its rows are the conditions and then the
    targets; its columns are x and then the calibrated parameters. ``unknowns`` are the places of
    those columns in its argument.

    ``lagged`` are the variables that an equation, a named quantity or the books need lagged, and
    ``used_over_time`` the parameters in any of those. ``domains`` are those of the ``unknowns``.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.variables = tuple(v.name for v in system.variables)
        self.parameters, self.shocks = tuple(system.parameters), system.shocks
        self.named, self.reported = system.quantities, system.reported
        self.observables, self.conditions = system.observables, system.conditions
        self.regions, self.twins, self.switches = system.regions, system.twins, system.switches
        self.ranges, self.targets = system.parameters, system.targets
        self.calibrated_names, self.trends = system.calibrated, system.trends
        self.as_given, self.has_accounts = system.as_given, bool(system.entries)
        self.parameter_index = {name: i for i, name in enumerate(self.parameters)}
        self.calibrated = np.array([self.parameter_index[p] for p in system.calibrated], np.intp)
        self.unknowns = np.r_[np.arange(len(self.variables)), len(self.variables) + self.calibrated]
        self.domains = [v.domain for v in system.variables]
        self.closed_domains = [i for i, domain in enumerate(self.domains) if domain.ends != "()"]
        self.domains += [system.parameters[name] for name in system.calibrated]
        moving = [symbol("dated", name, date) for date in (-1, 0, 1) for name in self.variables]
        moving += [symbol("innovation", name) for name in self.shocks]
        fixed = [symbol("steady", name) for name in self.variables]
        fixed += [symbol("parameter", name) for name in self.parameters]
        self._columns = {leaf: i for i, leaf in enumerate(moving)}
        used = {a for x in _formulas(system) for a in x.atoms()} - set(SCALE.atoms())
        self.lagged = np.array(
            sorted(self._columns[symbol(*a)] for a in used if a.kind == "dated" and a.date < 0),
            np.intp,
        )
        self.used_over_time = frozenset(a.name for a in used if "parameter" in a.kind)
        self.other_dates = sorted(
            a for a in used if a.kind == "steady parameter" or (a.kind != "dated" and a.date)
        )
        self._position = {leaf: i for i, leaf in enumerate(moving + fixed)}
        #: Where each of ``other_dates`` is found in the steady state and the parameters.
        self.sources = np.array(
            [self._position[timeless(Expression(symbol(*a))).symbolic] for a in self.other_dates],
            np.intp,
        ) - len(moving)
        size = len(self._position)
        self._position |= {symbol(*a): size + i for i, a in enumerate(self.other_dates)}
        self._named: dict[tuple[str, ...], Functions] = {}
        self._ledgers: dict[str, Functions] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Compiled functions cannot be copied, so a copy compiles its own."""
        return Model, (self.system,)

    def point(self, steady: Array, parameters: Array) -> Array:
        """The argument of a dynamic function in the steady state."""
        quiet, fixed = np.zeros(len(self.shocks)), np.concatenate([steady, parameters])
        return np.concatenate([steady, steady, steady, quiet, fixed, fixed[self.sources]])

    def functions(self, expressions: Iterable[Expression], *more: Expression) -> Functions:
        """Any expressions of the system, as dynamic functions. ``more`` symbols follow a point."""
        position = self._position
        if more:
            position = position | {x.symbolic: len(position) + i for i, x in enumerate(more)}
        return Functions([x.symbolic for x in expressions], position, self._columns)

    def quantities(self, names: Sequence[str]) -> Functions:
        """Named quantities, as dynamic functions."""
        key, known = tuple(names), self.system.quantities
        if key not in self._named:
            for name in key:
                if name not in known:
                    raise unknown("variable", name, known)
            self._named[key] = self.functions(known[name].formula for name in key)
        return self._named[key]

    def unknown_named(self, name: str) -> int | None:
        """The column of ``static`` that a name stands for, if it is just one unknown."""
        if name in self.system.quantities:
            tree = self.system.quantities[name].formula.symbolic
            name = atom(tree).name if tree.is_Symbol else ""
        return self._static_index.get(name)

    @cached_property
    def _static_index(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.static_columns)}

    @cached_property
    def dynamic(self) -> Functions:
        return self.functions(condition.residual for condition in self.system.conditions)

    @cached_property
    def pinned(self) -> tuple[list[str], Functions]:
        """The names and residuals of the conditions for which ``static`` has a pin instead."""
        conditions = [c for c in self.system.conditions if c.pin is not None]
        return [c.name for c in conditions], self.functions(c.residual for c in conditions)

    @cached_property
    def books(self) -> Functions:
        """The gap of each identity, and then GDP."""
        system = self.system
        made = gdp("production", system.entries, system.foreign)
        return self.functions([*system.identities.values(), made])

    def ledger(self, region: str = "") -> Functions:
        """The entries, and then the stocks."""
        if region not in self._ledgers:
            entries, stocks, _ = self.system.ledger(region)
            amounts = [*(e.amount for e in entries), *(s.value for s in stocks)]
            self._ledgers[region] = self.functions(amounts)
        return self._ledgers[region]

    @cached_property
    def balances(self) -> list[str]:
        return [name for name, x in self.system.quantities.items() if not x.balance.is_zero]

    @cached_property
    def prices_of_balances(self) -> Functions:
        return self.functions(self.system.quantities[name].balance for name in self.balances)

    def sizes_of_shocks(self, steady: Array, parameters: Array) -> dict[str, float]:
        """Each shock's standard deviation, be it a parameter of its own, shared or a formula."""
        sizes = self._shock_sizes.values(self.point(steady, parameters))
        return dict(zip(self.shocks, sizes.tolist(), strict=True))

    def sizes_of_errors(self, steady: Array, parameters: Array, names: Sequence[str]) -> Array:
        """The standard deviation of each name's measurement error, or zero."""
        if not self.system.error_sizes:
            return np.zeros(len(names))
        values = self._error_sizes.values(self.point(steady, parameters)).tolist()
        sizes = dict(zip(self.system.error_sizes, values, strict=True))
        return np.array([sizes.get(name, 0.0) for name in names])

    @cached_property
    def _error_sizes(self) -> Functions:
        return self.functions(self.system.error_sizes.values())

    @cached_property
    def _shock_sizes(self) -> Functions:
        return self.functions(self.system.shock_sizes)

    @cached_property
    def trend_rates(self) -> Functions:
        """The gross growth of each zone's productivity, and of its population."""
        return self.functions(self.system.trend_rates)

    @cached_property
    def bounds(self) -> Functions:
        return self.functions(bound.value for bound in self.system.bounds)

    @cached_property
    def utilities(self) -> Functions:
        """The flows and then the discounts. A factor on each one's consumption follows a point."""
        theirs = list(self.system.utilities.values())
        scales = [Expression(symbol("parameter", f"?scale {i}")) for i in range(len(theirs))]
        scaled = [utility.scaled(x) for utility, x in zip(theirs, scales, strict=True)]
        return self.functions([*(x.flow for x in scaled), *(x.discount for x in scaled)], *scales)

    @cached_property
    def margins(self) -> Functions:
        """Of the ``switches``."""
        return self.functions(switch.margin for switch in self.system.switches)

    @cached_property
    def switching(self) -> Array:
        """The rows of ``dynamic`` that belong to the ``switches``."""
        rows = {condition.name: i for i, condition in enumerate(self.system.conditions)}
        return np.array([rows[switch.name] for switch in self.system.switches], np.intp)

    @cached_property
    def static(self) -> Functions:
        system = self.system
        residuals = [
            ref(c.name) - system.carried[c.name]
            if c.name in system.carried
            else resting(c.residual if c.pin is None else c.pin, system.carried)
            for c in system.conditions
        ]
        residuals += [resting(t.quantity - t.value, system.carried) for t in system.targets]
        return self.at_rest(residuals)

    def at_rest(self, residuals: Iterable[Expression]) -> Functions:
        """Expressions without dates, as functions like ``static``."""
        leaves = [symbol("dated", name) for name in self.variables]
        leaves += [symbol("parameter", name) for name in self.parameters]
        return Functions(
            [residual.symbolic for residual in residuals],
            {leaf: i for i, leaf in enumerate(leaves)},
            {leaves[i]: column for column, i in enumerate(self.unknowns)},
        )

    @cached_property
    def guesses(self) -> tuple[list[int | None], Functions]:
        """The unknowns whose starts are formulas, and those as functions like ``static``."""
        guesses, carried = self.system.guesses, self.system.carried
        guesses = {**guesses, **carried} if self.as_given else guesses
        formulas = self.at_rest(resting(guess, carried) for guess in guesses.values())
        return list(map(self.unknown_named, guesses)), formulas

    @cached_property
    def moves_steady_state(self) -> Array:
        """For each parameter, whether ``static`` has it, or a steady state that is given."""
        given = self.guesses[1].formulas if self.as_given else []
        formulas = [*self.static.formulas, *given]
        used = {a.name for x in formulas for a in atoms(x) if a.kind == "parameter"}
        return np.array([name in used for name in self.parameters], bool)

    @cached_property
    def static_matching(self) -> Matching:
        uses: list[list[int]] = [[] for _ in self.static.formulas]
        for row, column, _ in self.static.derivatives:
            uses[row].append(column)
        return Matching(uses, len(self.unknowns))

    @cached_property
    def stages(self) -> list[list[tuple[list[int], list[int]]]]:
        """The block-triangular order of ``static``."""
        return self.static_matching.stages()

    @cached_property
    def static_rows(self) -> tuple[str, ...]:
        names = (condition.name for condition in self.system.conditions)
        return (*names, *(f"the target '{target}'" for target in self.system.targets))

    @cached_property
    def static_columns(self) -> tuple[str, ...]:
        return (*self.variables, *self.system.calibrated)


def _formulas(system: System) -> Iterator[Expression]:
    """Everything that is ever evaluated over time."""
    records: tuple[Statement, ...] = (
        *system.conditions,
        *system.quantities.values(),
        *system.bounds,
    )
    records += (*system.switches, *system.utilities.values())
    yield from (x for record in records for x in record.formulas().values())
    for entries, stocks, _ in (system.ledger(), *system.regions.values()):
        yield from (*(entry.amount for entry in entries), *(stock.value for stock in stocks))
    yield from (*system.identities.values(), *system.trend_rates, *system.shock_sizes)
    yield from system.error_sizes.values()


@lru_cache(maxsize=KEPT)
@without_garbage_collection()
def compile_system(system: System) -> Model:
    """The model of a system. Each of its functions is compiled when it is first used."""
    return Model(system)
