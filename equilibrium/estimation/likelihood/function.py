"""The likelihood of an economy's parameters: steady state, first-order solution, filter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.declare.composition import Composition
from equilibrium.errors import DataError, SolutionError
from equilibrium.estimation.likelihood import kalman
from equilibrium.estimation.likelihood.steady_branch import Branch
from equilibrium.results.diagnosis.roots import explained
from equilibrium.solve.first_order import FirstOrder, first_order, observed
from equilibrium.solve.steady.state import SteadyState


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
        `scale`, with NaN where a value is missing. With no rows, the log likelihood is zero
        wherever there is a unique solution.
    anchor
        A steady state to follow in place of the economy's own.
    """

    def __init__(
        self,
        economy: Composition,
        parameters: Sequence[str],
        observables: Sequence[str],
        data: Array,
        anchor: SteadyState | None = None,
    ) -> None:
        self.branch = Branch(economy, parameters, anchor)
        self.economy, self.model = economy, self.branch.model
        self.parameters, self.observables = tuple(parameters), tuple(observables)
        self.data = kalman.checked(data, len(self.observables)) if len(data) else data
        if len(data) and np.isnan(self.data).all():
            raise DataError("The data hold no value of any observable.")
        self.model.quantities(self.observables)  # refuses an unknown name

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self.economy, self.parameters, self.observables, self.data
        return Likelihood, (*arguments, self.branch.anchor)

    def around(self, values: Array) -> Likelihood:
        """The same function, following the steady state from `values`, and quickest near them."""
        compiled, anchor = self.branch.at(values)
        if compiled.model is not self.model:  # an anchor must be in the economy's own regime
            return self
        return Likelihood(self.economy, self.parameters, self.observables, self.data, anchor)

    def __call__(self, values: Array, repeated: bool = True) -> float:
        """The log likelihood. If it is `repeated`, each step may compile what makes it faster.

        Raises
        ------
        SolutionError
            Or a subclass, if the values are to be rejected. `state_space` says why at length.
        """
        space = self.measured(values, repeated)
        if not len(self.data):
            return 0.0
        try:
            return kalman.log_likelihood(space, self.data, repeated=repeated)
        except SolutionError as error:
            raise self._named(error, space.measurement_variance) from None

    def measured(self, values: Array, repeated: bool = True) -> kalman.Measured:
        """The least that describes the observables at `values`."""
        compiled, steady = self.branch.at(values, repeated)
        near = self.branch.anchor if repeated and compiled.model is self.model else None
        solution = first_order(compiled.model, steady, series=self.observables, near=near)
        return kalman.Measured(solution, self.error_variances(steady))

    def plain(self, values: Array) -> float:
        """The same for a caller that asks once: slower, but with nothing to compile first."""
        return self(values, repeated=False)

    def first_order(self, values: Array) -> FirstOrder:
        """The solution at `values`, or an error that names the sectors and parameters at fault."""
        compiled, steady = self.branch.at(values)
        try:
            return first_order(compiled.model, steady)
        except SolutionError as error:
            raise explained(error, compiled.model, steady, compiled.inputs) from None

    def state_space(self, values: Array, also: Sequence[str] = ()) -> kalman.StateSpace:
        """The model of the data at `values`, for the smoother and for forecasts.

        Its state is the deviations from the steady state of the model's variables, then of the
        observables, then of the named quantities `also`. Its shocks are the model's.
        """
        first, count = self.first_order(values), len(self.observables)
        matrix, constant, _ = observed(first, (*self.observables, *also))
        rows = np.vstack(
            [np.hstack([first.transition, first.policy.impact]), matrix[: len(constant)]]
        )
        transition = np.zeros((len(rows), len(rows)))
        transition[:, first.states], impact = np.hsplit(rows, [len(first.states)])
        design = np.eye(count, len(rows), len(first.transition))
        noise = self.error_variances(first.steady)
        return kalman.StateSpace(transition, impact, design, constant[:count], noise)

    def error_variances(self, steady: SteadyState) -> Array:
        """The variance of each observable's measurement error; zero if it has none."""
        sizes = self.model.sizes_of_errors(steady.variables, steady.parameters, self.observables)
        return sizes**2

    def _named(self, error: SolutionError, variances: Array) -> SolutionError:
        """The filter knows a series only by its column."""
        if not hasattr(error, "series"):
            return error
        name, size = self.observables[error.series], np.sqrt(variances[error.series])
        cure = "Leave it out, give it a measurement error, or add a shock."
        if size:
            cure = (
                f"Its measurement error, {size:g}, is too small to be told from rounding. Raise "
                f"{name}.error, or leave the series out."
            )
        return SolutionError(
            f"In period {error.period + 1} of the sample, {name} is an exact function of the "
            f"other series and the past. {cure}",
            series=error.series,
            period=error.period,
        )
