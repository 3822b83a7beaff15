"""An assembled system as functions of arrays, compiled once for each structure."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from equilibrium.assemble.assembler import assemble
from equilibrium.assemble.matching import Matching
from equilibrium.assemble.system import System
from equilibrium.compile.functions import Array, Functions
from equilibrium.declare.composition import Composition
from equilibrium.declare.expressions import Expression, at_rest, atom, symbol
from equilibrium.errors import unknown


class Model:
    """What the solvers see.

    Dynamic functions take ``point(...)``: x(-1), x, x(+1), the innovations, the steady state and
    the parameters, end to end. Their Jacobian's columns are the first four of those.

    ``static`` takes x and the parameters, end to end. Its rows are the conditions and then the
    targets; its columns are x and then the calibrated parameters, found at ``unknowns``.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.variables = tuple(v.name for v in system.variables)
        self.parameters, self.shocks = tuple(system.parameters), system.shocks
        self.parameter_index = {name: i for i, name in enumerate(self.parameters)}
        self.calibrated = np.array([self.parameter_index[p] for p in system.calibrated], np.intp)
        self.unknowns = np.r_[np.arange(len(self.variables)), len(self.variables) + self.calibrated]
        moving = [symbol("dated", name, date) for date in (-1, 0, 1) for name in self.variables]
        moving += [symbol("innovation", name) for name in self.shocks]
        fixed = [symbol("steady", name) for name in self.variables]
        fixed += [symbol("parameter", name) for name in self.parameters]
        self._columns = {leaf: i for i, leaf in enumerate(moving)}
        self._position = {leaf: i for i, leaf in enumerate(moving + fixed)}
        self._named: dict[tuple[str, ...], Functions] = {}

    def point(self, steady: Array, parameters: Array) -> Array:
        """The argument of a dynamic function in the steady state."""
        quiet = np.zeros(len(self.shocks))
        return np.concatenate([steady, steady, steady, quiet, steady, parameters])

    def functions(self, expressions: Iterable[Expression]) -> Functions:
        """Any expressions of the system, as dynamic functions."""
        return Functions([x.symbolic for x in expressions], self._position, self._columns)

    def quantities(self, names: Sequence[str]) -> Functions:
        """Named quantities, as dynamic functions."""
        key, known = tuple(names), self.system.quantities
        if key not in self._named:
            for name in key:
                if name not in known:
                    raise unknown("variable", name, known)
            self._named[key] = self.functions(known[name].formula for name in key)
        return self._named[key]

    @cached_property
    def dynamic(self) -> Functions:
        return self.functions(condition.residual for condition in self.system.conditions)

    @cached_property
    def checks(self) -> Functions:
        return self.functions(check.residual for check in self.system.checks)

    @cached_property
    def bounds(self) -> Functions:
        return self.functions(bound.value for bound in self.system.bounds)

    @cached_property
    def static(self) -> Functions:
        residuals = [c.residual if c.pin is None else c.pin for c in self.system.conditions]
        residuals += [target.quantity - target.value for target in self.system.targets]
        leaves = [symbol("dated", name) for name in self.variables]
        leaves += [symbol("parameter", name) for name in self.parameters]
        return Functions(
            [at_rest(residual).symbolic for residual in residuals],
            {leaf: i for i, leaf in enumerate(leaves)},
            {leaves[i]: column for column, i in enumerate(self.unknowns)},
        )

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

    @cached_property
    def lagged(self) -> Array:
        """The variables that appear lagged in an equation, a named quantity or the books."""
        system = self.system
        expressions = [c.residual for c in (*system.conditions, *system.checks)]
        expressions += [quantity.formula for quantity in system.quantities.values()]
        expressions += [entry.amount for entry in system.entries]
        expressions += [x for s in system.stocks for x in (s.value, s.acquired, s.revalued)]
        leaves = {leaf for x in expressions for leaf in x.symbolic.free_symbols}
        return np.array(sorted(self._columns[x] for x in leaves if atom(x).date < 0), np.intp)


_COMPILED: OrderedDict[Hashable, Model] = OrderedDict()
_KEPT = 32


def compiled(composition: Composition) -> Model:
    """The model of a composition. Compositions that differ only in values share it."""
    key = composition._structure
    model = _COMPILED.pop(key, None) or Model(assemble(composition))
    _COMPILED[key] = model
    if len(_COMPILED) > _KEPT:
        _COMPILED.popitem(last=False)
    return model
