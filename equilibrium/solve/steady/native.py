"""The steady state at many parameter values, by compiled Newton steps. Needs numba."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.compile.model import Model
from equilibrium.solve.linear import kernels
from equilibrium.solve.linear.pencil import equilibrate
from equilibrium.solve.linear.reduction import elimination_order
from equilibrium.solve.steady.search import SteadyState
from equilibrium.solve.steady.solver import steady_solver

_ROUNDING = 4e-15  # of an equation's terms
_LONGEST_STEP = 3.0  # in logs; a longer one might land on another steady state
_STEPS, _STAGES = 15, 100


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
    """Newton from one fixed steady state, moving the parameters in stages if it is far away."""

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
        """The variables and the parameters, end to end; None if the branch was lost."""
        point, goal = self._start.copy(), parameters[self._given]
        point[self._places] = goal
        residuals = self._values(point)
        if np.count_nonzero(abs(residuals) <= self._rounding) == residuals.size:
            return point
        known, origin, done, reach = self._start, self._start[self._places], 0.0, 1.0
        for _ in range(_STAGES):
            # Convergence is quadratic, so the step after one of 1e-8 is rounding error.
            if not self._converges(point, residuals, 1e-8 if reach == 1 else 0.05):
                reach = done + (reach - done) / 3
                if reach - done < 1e-4:
                    break
            elif reach == 1:
                return point
            else:
                known, done, reach = point, reach, min(1.0, reach + 2 * (reach - done))
            point = known.copy()
            point[self._places] = goal if reach == 1 else origin + reach * (goal - origin)
            residuals = self._values(point)
        return None

    def _converges(self, point: Array, residuals: Array, tolerance: float) -> bool:
        for _ in range(_STEPS):
            length = kernels.newton_step(point, residuals, self._slopes(point), self._layout)
            if not tolerance <= length < _LONGEST_STEP:
                break
            residuals = self._values(point)
        return length < tolerance
