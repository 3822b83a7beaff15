"""An economy's steady state, followed as some of its parameters move."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from equilibrium import pipeline
from equilibrium.algebra.expressions import at_rest
from equilibrium.compile.functions import Array, Compiled
from equilibrium.declare.composition import Composition
from equilibrium.declare.statements import Condition
from equilibrium.errors import InputError, NoSteadyStateError, SolutionError, unknown
from equilibrium.pipeline import compile_economy
from equilibrium.results.resting_regime import follow
from equilibrium.results.stages import CompiledEconomy
from equilibrium.solve.steady.failures import PINNED
from equilibrium.solve.steady.state import SteadyState


class Branch:
    """The steady state, with its calibration targets, as a function of some `parameters`.

    Each is followed from one `anchor`, by default the economy's own steady state. So it depends
    on no earlier one, and no sector is declared again on the way.
    """

    def __init__(
        self, economy: Composition, parameters: Sequence[str], anchor: SteadyState | None = None
    ) -> None:
        self.economy, self.parameters = economy, tuple(parameters)
        self.compiled = compiled = compile_economy(economy)
        self.model = compiled.model
        system, index = self.model.system, self.model.parameter_index
        for name in self.parameters:
            if name not in index:
                raise unknown("parameter", name, index)
            if name in system.calibrated:
                raise InputError(
                    f"{name} is solved from a calibration target, so it cannot be estimated too. "
                    "Give it a value, which drops the target, or remove its prior."
                )
        if anchor is not None:
            self.anchor = _shared(anchor)
        self._given = compiled.given
        self._places = np.array([index[name] for name in self.parameters], np.intp)
        self._ranges = [system.parameters[name] for name in self.parameters]
        self._low, self._high = np.reshape([(r.low, r.high) for r in self._ranges], (-1, 2)).T
        self._bounds = [bound for bound in system.bounds if bound.required]
        self._pinned = [c for c in system.conditions if _may_fail(c)]

    def __reduce__(self) -> tuple[Any, ...]:
        return Branch, (self.economy, self.parameters, self.anchor)

    @cached_property
    def anchor(self) -> SteadyState:
        return _shared(pipeline.steady_state(self.economy))

    def steady_state(self, values: Array, repeated: bool = False) -> SteadyState:
        return self.at(values, repeated)[1]

    def at(self, values: Array, repeated: bool = False) -> tuple[CompiledEconomy, SteadyState]:
        """The regime and the steady state at `values`, or a `SolutionError` that says why not."""
        found = follow(self.compiled, self.anchor, self._vector(values), repeated=repeated)
        if self._bounds or self._pinned:
            limits = self._limits.native if repeated else self._limits
            self._require_limits(limits(found[1].point).tolist())
        return found

    @cached_property
    def _limits(self) -> Compiled:
        """The required bounds and then the pinned conditions' gaps, at a steady state."""
        formulas = [*(b.value for b in self._bounds), *(c.residual for c in self._pinned)]
        return self.model.at_rest(map(at_rest, formulas)).values

    def _require_limits(self, limits: list[float]) -> None:
        for bound, value in zip(self._bounds, limits, strict=False):
            if not value > 0:
                raise SolutionError(f"In {bound.owner}, {bound.message}.", sector=bound.owner)
        for condition, gap in zip(self._pinned, limits[len(self._bounds) :], strict=True):
            if not abs(gap) < PINNED:
                raise NoSteadyStateError(
                    f"{condition.name} cannot hold at rest where it is pinned."
                )

    def _vector(self, values: Array) -> Array:
        values = np.asarray(values, float)
        if values.shape != self._places.shape:
            raise InputError(
                f"Expected {self._places.size} values, one for each estimated parameter, "
                f"but found an array of shape {values.shape}."
            )
        if np.count_nonzero((self._low < values) & (values < self._high)) < values.size:
            for name, value, allowed in zip(self.parameters, values, self._ranges, strict=True):
                if value not in allowed:
                    message = f"{name} is {value:g}, outside its range {allowed}."
                    raise SolutionError(message, parameter=name)
        parameters = self._given.copy()
        parameters[self._places] = values
        return parameters


def _may_fail(condition: Condition) -> bool:
    """Whether a steady state, which solves a condition's pin in its place, may yet break it."""
    if condition.pin is None:
        return False
    pin, gap = at_rest(condition.pin).symbolic, at_rest(condition.residual).symbolic
    return bool((gap.subs({pin: 0}) if pin.is_Symbol else gap) != 0)


def _shared(anchor: SteadyState) -> SteadyState:
    """One object for equal anchors, since the solvers keep what they prepare for each object.

    Every thread of a worker unpacks its own copy of a branch.
    """
    return _from_bytes(anchor.variables.tobytes(), anchor.parameters.tobytes())


@lru_cache(maxsize=32)
def _from_bytes(variables: bytes, parameters: bytes) -> SteadyState:
    return SteadyState(np.frombuffer(variables), np.frombuffer(parameters))
