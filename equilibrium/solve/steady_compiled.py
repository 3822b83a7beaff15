"""The steady state at many parameter values, by compiled Newton steps. Needs numba."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.solve import kernels
from equilibrium.solve.klein import equilibrate
from equilibrium.solve.reduction import elimination_order
from equilibrium.solve.steady import SteadyState, steady_solver

_ROUNDING = 4e-15  # of an equation's terms
_STEPS = 12


class _Layout(NamedTuple):
    """The Jacobian's entries and scales, and the unknowns in their order of elimination."""

    row: Array
    column: Array
    rows: Array
    units: Array
    places: Array
    low: Array
    high: Array


class Tracker:
    """Undamped Newton from one fixed steady state, in the coordinates of `newton.Subsystem`."""

    def __init__(self, model: Model, anchor: SteadyState) -> None:
        static, self._start, n = model.static, anchor.point, len(model.unknowns)
        self._values, self._slopes = static.values.native, static.slopes.native
        self._given = np.setdiff1d(np.arange(len(model.parameters)), model.calibrated)
        self._places = len(model.variables) + self._given
        jacobian, level = abs(static.jacobian(self._start)), abs(self._start[model.unknowns])
        self._rounding = np.maximum(_ROUNDING * jacobian @ level, abs(self._values(self._start)))
        rows, units = equilibrate(jacobian)
        order = elimination_order(static.rows, static.cols, n, np.arange(0))
        low, high = steady_solver(model).domains[order].T.copy()
        column = np.argsort(order)[static.cols]
        self._layout = _Layout(
            static.rows, column, rows, units[order], model.unknowns[order], low, high
        )

    def __call__(self, parameters: Array) -> Array | None:
        """The variables and the parameters, end to end; None if the steps do not keep shrinking."""
        point = self._start.copy()
        point[self._places] = parameters[self._given]
        residuals, last = self._values(point), np.inf
        if (abs(residuals) <= self._rounding).all():
            return point
        for _ in range(_STEPS):
            length = kernels.newton_step(point, residuals, self._slopes(point), self._layout)
            if length < 1e-8:  # convergence is quadratic, so the next step is rounding error
                return point
            if not length < last:
                break
            residuals, last = self._values(point), length
        return None
