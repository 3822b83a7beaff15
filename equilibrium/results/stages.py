"""An economy on its way to a solution: first compiled, and then in its steady state."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from numbers import Real
from typing import TypeVar

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.assemble.assembler import assemble
from equilibrium.assemble.graph import market_graph
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model, compile_system
from equilibrium.declare.composition import Composition, equation_list_in
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.fields import outside
from equilibrium.declare.statements import Target
from equilibrium.errors import (
    AssemblyError,
    InputError,
    NoSteadyStateError,
    listing,
    unknown,
)
from equilibrium.results.accounts.audit import audit
from equilibrium.results.changes import spelled, swaps_and_holds
from equilibrium.results.diagnosis.inputs import Inputs
from equilibrium.results.diagnosis.no_steady_state import with_advice
from equilibrium.solve.steady.failures import broken_pins
from equilibrium.solve.steady.state import SteadyState, steady_state

Table = TypeVar("Table", pd.DataFrame, pd.Series)
_VISIBLE = 1e-4  # a change in a parameter, as a share of its distance from 0 or 1


@frozen(eq=False, repr=False)
class CompiledEconomy:
    """An economy, its declarations, and the model that was compiled from them."""

    economy: Composition
    declarations: Declarations
    model: Model

    def __attrs_post_init__(self) -> None:
        """Refuse a statement with an unknown name, unless that name left with a sector."""
        for skipped in self.model.system.skipped:
            if mistaken := skipped.missing.difference(self.gathered.departed):
                raise skipped.error(min(mistaken))

    @cached_property
    def gathered(self) -> Composition:
        """The economy's fields, with those of its regions."""
        return gathered(self.economy)

    @property
    def given(self) -> Array:
        """The parameters as given. Calibrated ones are first guesses."""
        return np.array([p.value for p in self.declarations.values.values()])

    @cached_property
    def changes(self) -> list[str]:
        """The edits that the economy remembers, such as "banks=calvo" and "habit=0.3"."""
        changes, values = swaps_and_holds(self.gathered), self.declarations.values
        given = values.keys() - self.model.calibrated_names
        for name, earlier in self.gathered.replaced.items():
            if name in self.inputs.replaced_by_formulas:
                changes.append(f"{name} is a formula")
            elif name in given and values[name].value != earlier:
                changes.append(spelled({name: float(f"{values[name].value:.8g}")}))
        return changes

    def marked(self, table: Table) -> Table:
        """The table, which takes the ``changes``, and a file's names, along to any figure."""
        if self.changes:
            table.attrs["changes"] = list(self.changes)
        if listed := equation_list_in(self.economy):
            table.attrs["labels"] = listed.labels
        return table

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.economy, self.gathered, self.declarations, self.model, self.start)

    @property
    def start(self) -> dict[str, float]:
        """The economy's ``start``, checked, without what left with a sector."""
        model, start = self.model, dict[str, float]()
        for name, value in self.gathered.start.items():
            if name not in model.named and name not in self.declarations.paths:
                if name in self.gathered.departed:
                    continue
                raise unknown("name in start", name, (*model.named, *model.parameters))
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise InputError(f"The start of {name} must be a finite number, not {value!r}.")
            name = self.declarations.paths.get(name, name)
            column = model.unknown_named(name)
            if column is not None and float(value) not in (domain := model.domains[column]):
                raise InputError(
                    f"The start of {name} is {value:g}, outside its domain {domain}. Give a start "
                    "inside it."
                )
            start[name] = float(value)
        copied = {f"{twin}.{name}": x for twin in model.twins for name, x in start.items()}
        return {name: x for name, x in copied.items() if name in model.named} | start

    def require_sense(self, steady: SteadyState | None = None) -> None:
        """Refuse an economy that does not give a sector what it requires.

        Without a ``steady`` state, only requirements on given parameters can be checked.
        """
        model = self.model
        if not (required := [i for i, b in enumerate(model.system.bounds) if b.required]):
            return
        if steady is None:
            unsolved = np.r_[np.zeros(len(model.variables)), self.given]
            unsolved[model.unknowns] = np.nan
            steady, required = SteadyState.of(model, unsolved), _known_before(model, required)
        values = model.bounds.values(model.point(steady.variables, steady.parameters))
        for bound in (model.system.bounds[i] for i in required if not values[i] > 0):
            raise AssemblyError(
                f"{bound.owner} cannot work in this economy: {bound.message}.", sector=bound.owner
            )

    def at_rest(self, force: bool = False) -> SteadyEconomy:
        """Find the steady state. It is not yet audited. ``force`` ignores what sectors require."""
        if not force:
            self.require_sense()
        try:
            return self.around(self.steady_state(), force)
        except NoSteadyStateError as error:
            raise with_advice(error, self.inputs, self.around) from None

    def steady_state(self) -> SteadyState:
        """If the search fails, follow the steady state from the values that edits replaced."""
        try:
            return steady_state(self.model, self.given, start=self.start)
        except NoSteadyStateError:
            if (known := self.inputs.steady_before_edits()) is not None:
                with suppress(NoSteadyStateError):
                    return steady_state(self.model, self.given, along=known)
            raise

    def around(self, steady: SteadyState, force: bool = False) -> SteadyEconomy:
        """The economy at a solution of the steady state's equations, if it can rest there."""
        for column in self.model.closed_domains:  # the solver looks a little beyond their ends
            variable, value = self.model.system.variables[column], steady.variables[column]
            if outside(variable.domain, value):
                raise NoSteadyStateError(
                    f"There is no steady state: {variable.name} would be {value:.3g}, outside its "
                    f"domain {variable.domain}. Check the parameters that it depends on."
                )
        if broken := broken_pins(self.model, steady.variables, steady.parameters):
            raise NoSteadyStateError(
                f"There is no steady state: {listing(broken)} cannot hold at rest where it is "
                "pinned. A rule in deviations must be zero at rest, so give it no constant. A "
                "price level rests only if inflation is zero, and foreign assets that bear no "
                "premium or cost only if borrowers and lenders are equally patient.",
                equations=broken,
            )
        if not force:
            self.require_sense(steady)
        return SteadyEconomy(self.economy, self.declarations, self.model, steady)


@frozen(eq=False, repr=False)
class SteadyEconomy(CompiledEconomy):
    """A compiled economy, and its steady state."""

    steady: SteadyState

    @property
    def point(self) -> Array:
        return self.model.point(self.steady.variables, self.steady.parameters)

    @property
    def parameters(self) -> dict[str, float]:
        """All of them, the calibrated ones as solved."""
        return dict(zip(self.model.parameters, self.steady.parameters.tolist(), strict=True))

    @property
    def levels(self) -> pd.Series:
        """Every named quantity: the reported names, the observables, then ``sector.name``."""
        names = list(self.model.named)
        values = self.model.quantities(names).values(self.point)
        return pd.Series(values + 0.0, pd.Index(names, name="name"), name="value")

    def audited(self) -> SteadyEconomy:
        audit(self.model, self.point[None]).require()
        return self

    def calibration_before_edits(self) -> Mapping[str, float]:
        """What the calibrated parameters were before the economy was edited."""
        model, solved = self.model, self.model.calibrated_names
        known = {name: x for name, x in self.gathered.replaced.items() if name in solved}
        if len(known) == len(solved):
            return known
        earlier = (self.inputs.steady_before_edits() or self.steady).parameters
        return {name: float(earlier[model.parameter_index[name]]) for name in solved} | known

    def recalibrated(self) -> list[tuple[Target, float]]:
        """The targets whose parameters the last edit moved, each with the value before it."""
        if not self.gathered.replaced:
            return []
        before, after = self.calibration_before_edits(), self.parameters
        pairs = ((t, before[t.frees], after[t.frees]) for t in self.model.targets)
        return [
            (target, old)
            for target, old, new in pairs
            if abs(new - old) > _VISIBLE * min(abs(old), abs(old - 1)) + 1e-12
        ]


def _known_before(model: Model, bounds: list[int]) -> list[int]:
    """The bounds that have only parameters which are given."""
    solved = {*model.variables, *model.calibrated_names}
    return [
        i for i in bounds if not any(a.name in solved for a in model.system.bounds[i].value.atoms())
    ]


def compiled_from(economy: Composition, declared: Declarations) -> CompiledEconomy:
    """The economy in the regime that is ``declared``, whether or not its steady state agrees."""
    return CompiledEconomy(economy, declared, compile_system(assemble(market_graph(declared))))
