"""The likelihood of an economy's parameters, by a plain path and by a compiled one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from equilibrium.analyse import solving
from equilibrium.analyse.diagnosis import explained
from equilibrium.compile.functions import Array
from equilibrium.compile.model import compiled
from equilibrium.declare.composition import Composition
from equilibrium.errors import DataError, InputError, NoSteadyStateError, SolutionError, unknown
from equilibrium.estimation import kalman
from equilibrium.solve.first_order import FirstOrder, first_order
from equilibrium.solve.steady_search import SteadyState, steady_solver

if TYPE_CHECKING:
    from equilibrium.estimation.likelihood_compiled import CompiledLikelihood

_BRANCH_ENDS = (
    "The steady state ceases to exist on the way to these parameter values. Try values nearer to "
    "the economy's own."
)


class Likelihood:
    """The log likelihood of `data` as a function of the values of `parameters`.

    Every evaluation follows the steady state, with its calibration targets, from the economy's
    own. It depends on no earlier evaluation, so a resumed chain repeats itself bit for bit.

    Parameters
    ----------
    economy
        Gives the values of all other parameters, measurement errors among them.
    parameters, observables
        Names. An observable may be any named quantity.
    data
        A row for each period and a column for each observable, already multiplied by its
        `scale`, with NaN where a value is missing.
    """

    def __init__(
        self,
        economy: Composition,
        parameters: Sequence[str],
        observables: Sequence[str],
        data: Array,
    ) -> None:
        self.economy, self.model = economy, compiled(economy)
        self.parameters, self.observables = tuple(parameters), tuple(observables)
        self.data = kalman.checked(data, len(self.observables))
        if np.isnan(self.data).all():
            raise DataError("The data hold no value of any observable.")
        self._observed = self.model.quantities(self.observables)
        index = self.model.parameter_index
        for name in self.parameters:
            if name not in index:
                raise unknown("parameter", name, index)
            if name in self.model.system.calibrated:
                raise InputError(
                    f"{name} is solved from a calibration target, so it cannot be estimated too. "
                    "Give it a value, which drops the target, or remove its prior."
                )
        self._given = solving.parameter_vector(economy)
        self._places = np.array([index[name] for name in self.parameters], np.intp)
        self._ranges = [self.model.system.parameters[name] for name in self.parameters]
        self._low, self._high = np.reshape([(r.low, r.high) for r in self._ranges], (-1, 2)).T
        errors = [index.get(f"{name}.error", -1) for name in self.observables]
        self._errors, self._has_error = np.array(errors), np.array(errors) >= 0

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self.economy, self.parameters, self.observables, self.data
        return Likelihood, arguments, {"_anchor": self._anchor}

    def around(self, values: Array) -> Likelihood:
        """The same function, following the steady state from `values`, and quickest near them."""
        twin = Likelihood(self.economy, self.parameters, self.observables, self.data)
        twin._anchor = self._steady_state(values)
        return twin

    def __call__(self, values: Array) -> float:
        """The log likelihood: compiled if numba is installed, and by `plain` when in doubt.

        Raises
        ------
        SolutionError
            Or a subclass, if the values are to be rejected. `state_space` says why at length.
        """
        if self._compiled is not None:
            parameters = self._vector(values)
            point = self._compiled.steady_state(parameters)
            if point is None:
                raise NoSteadyStateError(_BRANCH_ENDS)
            found = self._compiled(point, self._noise(parameters))
            if found is not None:
                return found
        return self.plain(values)

    def plain(self, values: Array) -> float:
        """The same by QZ and NumPy. Slower, but there is nothing to compile first."""
        first = first_order(self.model, self._steady_state(values))
        return kalman.log_likelihood(self._space(first, ()), self.data)

    def first_order(self, values: Array) -> FirstOrder:
        """The solution at `values`, or an error that names the sectors and parameters at fault."""
        steady = self._steady_state(values)
        try:
            return first_order(self.model, steady)
        except SolutionError as error:
            raise explained(error, self.model, steady) from None

    def state_space(self, values: Array, also: Sequence[str] = ()) -> kalman.StateSpace:
        """The model of the data at `values`, for the smoother and for forecasts.

        Its state is the deviations from the steady state of the model's variables, then of the
        observables, then of the named quantities `also`. Its shocks are the model's.
        """
        return self._space(self.first_order(values), also)

    @cached_property
    def _anchor(self) -> SteadyState:
        return solving.steady_state(self.economy)

    @cached_property
    def _compiled(self) -> CompiledLikelihood | None:
        if find_spec("numba") is None:
            return None
        try:
            from equilibrium.estimation.likelihood_compiled import prepared
        except ImportError:  # as when numba does not yet support the installed NumPy
            return None
        return prepared(self.model, self._anchor, self.observables, self.data)

    def _vector(self, values: Array) -> Array:
        values = np.asarray(values, float)
        if values.shape != self._places.shape:
            raise InputError(
                f"Expected {self._places.size} values, one for each estimated parameter, "
                f"but found an array of shape {values.shape}."
            )
        if not ((self._low < values) & (values < self._high)).all():
            for name, value, allowed in zip(self.parameters, values, self._ranges, strict=True):
                if value not in allowed:
                    message = f"{name} is {value:g}, outside its range {allowed}."
                    raise SolutionError(message, parameter=name)
        parameters = self._given.copy()
        parameters[self._places] = values
        return parameters

    def _noise(self, parameters: Array) -> Array:
        return (parameters[self._errors] * self._has_error) ** 2

    def _steady_state(self, values: Array) -> SteadyState:
        model = self.model
        steady = steady_solver(model).follow(self._vector(values), self._anchor)
        if steady is None:
            raise NoSteadyStateError(_BRANCH_ENDS)
        point = model.point(steady.variables, steady.parameters)
        for bound, value in zip(model.system.bounds, model.bounds.values(point), strict=True):
            if bound.required and not value > 0:
                raise SolutionError(f"In {bound.owner}, {bound.message}.", sector=bound.owner)
        gaps = model.dynamic.values(point)
        for condition, gap in zip(model.system.conditions, gaps, strict=True):
            if condition.pin is not None and not abs(gap) < 1e-9:
                raise NoSteadyStateError(
                    f"{condition.name} cannot hold at rest where it is pinned."
                )
        return steady

    def _space(self, first: FirstOrder, also: Sequence[str]) -> kalman.StateSpace:
        rows = [(first.transition, first.policy.impact), first.loadings(self._observed)]
        if len(also):
            rows.append(first.loadings(self.model.quantities(also)))
        on_states, impact = map(np.vstack, zip(*rows, strict=True))
        constant = self._observed.values(first.point)
        if not all(np.isfinite(x).all() for x in (on_states, impact, constant)):
            raise SolutionError(
                "An observable is not defined at the steady state, as when it is the logarithm "
                "of something that is not positive."
            )
        transition = np.zeros((len(impact), len(impact)))
        transition[:, first.states] = on_states
        design = np.eye(len(constant), len(impact), len(first.transition))
        noise = self._noise(first.steady.parameters)
        return kalman.StateSpace(transition, impact, design, constant, noise)
