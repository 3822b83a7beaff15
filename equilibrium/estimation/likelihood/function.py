"""The likelihood of an economy's parameters: steady state, first-order solution, filter."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial
from numbers import Integral
from typing import Any

import numpy as np

from equilibrium.algebra.expressions import Expression, symbol, symbolic
from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.declare.composition import Composition
from equilibrium.errors import DataError, InputError, SolutionError
from equilibrium.estimation.likelihood import kalman
from equilibrium.estimation.likelihood.steady_branch import Branch
from equilibrium.results.diagnosis.roots import explained
from equilibrium.solve.first_order import FirstOrder, Observed, first_order, observed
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
    presample
        So many first periods are filtered, but their terms are left out, as in Dynare.
    initial_variance
        Replaces the filter's exact start; 10 is Dynare's ``lik_init=2``. Before the first period
        is seen, its lagged unknowns and observables are independent, each with this variance
        around the steady state. An observable that is a lagged unknown counts once. The
        `state_space`, and so the smoother, keeps the exact start.
    """

    def __init__(
        self,
        economy: Composition,
        parameters: Sequence[str],
        observables: Sequence[str],
        data: Array,
        anchor: SteadyState | None = None,
        *,
        presample: int = 0,
        initial_variance: float | None = None,
    ) -> None:
        self.branch = Branch(economy, parameters, anchor)
        self.economy, self.model = economy, self.branch.model
        self.parameters, self.observables = tuple(parameters), tuple(observables)
        self.data = kalman.checked(data, len(self.observables)) if len(data) else data
        if len(data) and np.isnan(self.data).all():
            raise DataError("The data hold no value of any observable.")
        self.model.quantities(self.observables)  # refuses an unknown name
        if not isinstance(presample, Integral) or presample < 0:
            raise InputError(f"presample is {presample!r}. Give a number of periods, 0 or more.")
        if len(data) and np.isnan(self.data[presample:]).all():
            raise DataError(
                f"The data hold no value after a presample of {presample} period(s). Shorten it."
            )
        if initial_variance is not None and not 0 < initial_variance < np.inf:
            raise InputError(
                f"initial_variance is {initial_variance!r}. Give a positive number, or None for "
                "the exact start."
            )
        self.presample: int = presample
        self.initial_variance: float | None = initial_variance

    def __reduce__(self) -> tuple[Any, ...]:
        return self._anchored_at(self.branch.anchor), ()

    def _anchored_at(self, anchor: SteadyState) -> partial[Likelihood]:
        arguments = self.economy, self.parameters, self.observables, self.data, anchor
        return partial(
            Likelihood, *arguments, presample=self.presample, initial_variance=self.initial_variance
        )

    def around(self, values: Array) -> Likelihood:
        """The same function, following the steady state from `values`, and quickest near them."""
        compiled, anchor = self.branch.at(values)
        if compiled.model is not self.model:  # an anchor must be in the economy's own regime
            return self
        return self._anchored_at(anchor)()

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
            return kalman.log_likelihood(
                space, self.data, repeated=repeated, presample=self.presample
            )
        except SolutionError as error:
            raise self._named(error, space.measurement_variance) from None

    def measured(self, values: Array, repeated: bool = True) -> kalman.Measured:
        """The least that describes the observables at `values`."""
        compiled, steady = self.branch.at(values, repeated)
        near = self.branch.anchor if repeated and compiled.model is self.model else None
        solution = first_order(compiled.model, steady, series=self.observables, near=near)
        first = None
        if self.initial_variance is not None:
            first = self.initial_variance * _unit_start(compiled.model, self.observables, solution)
        return kalman.Measured(solution, self.error_variances(steady), first)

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
        matrix, constant, *_ = observed(first, (*self.observables, *also))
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


def _unit_start(model: Model, observables: tuple[str, ...], solution: Observed) -> Array:
    """The covariance of ``[y; s]`` if lagged unknowns and observables are standard normal."""
    series = _elements(model, observables)
    rows = np.zeros((len(solution.matrix), series.shape[1]))
    rows[: len(series)] = series
    rows[len(series) :, : len(model.lagged)] = solution.of_unknowns[:, model.lagged]
    return rows @ rows.T


@lru_cache(maxsize=8)
def _elements(model: Model, observables: tuple[str, ...]) -> Array:
    """Picks each observable from the lagged unknowns, followed by the observables themselves."""
    # By symbol, since `Model.unknown_named` would take last period's value for the unknown too.
    lagged = {symbol("dated", model.variables[v], 0): i for i, v in enumerate(model.lagged)}
    formulas = [_moving_part(model.named[name].formula).symbolic for name in observables]
    places = [lagged.get(formula, len(lagged) + i) for i, formula in enumerate(formulas)]
    return np.eye(len(lagged) + len(places))[places]


def _moving_part(formula: Expression) -> Expression:
    """A deviation from the steady state is the same element as its unknown."""
    return formula.rewrite(lambda a: symbolic(0) if a.kind == "steady" else None)
