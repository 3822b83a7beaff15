"""The solver for a model's steady state."""

from __future__ import annotations

from functools import lru_cache

from equilibrium.compile.model import Model
from equilibrium.solve.steady.given import GivenSolver
from equilibrium.solve.steady.search import SteadySolver


@lru_cache(maxsize=32)
def steady_solver(model: Model, calibrate: bool = True) -> SteadySolver:
    return (GivenSolver if model.as_given else SteadySolver)(model, calibrate)
