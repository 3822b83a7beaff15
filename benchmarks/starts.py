"""The likelihood of smets_wouters from a diffuse or a given start, over a stationary one."""

from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measure import Table, timed
from equilibrium.estimation.estimating import pose
from equilibrium.estimation.likelihood.function import Likelihood
from models import smets_wouters

_NAMES = ("technology.persistence", "spending.persistence", "monetary.persistence")
_STATIONARY, _ONE, _THREE = np.array([[0.99, 0.99, 0.99], [1, 0.99, 0.99], [1, 1, 1]])
_CALLS = 100


def measure(table: Table, data: Path) -> None:
    posed = pose(smets_wouters.economy(), data / "smets_wouters_observables.csv").likelihood
    model, gaps = (posed.economy, _NAMES, posed.observables), posed.data.copy()
    gaps[10::20] = np.nan
    whole, broken = Likelihood(*model, posed.data), Likelihood(*model, gaps)
    growth = Likelihood(posed.economy, _NAMES, posed.observables[:4], posed.data[:, :4])
    dynare = Likelihood(*model, posed.data, presample=4, initial_variance=10.0)
    cases = {
        "one unit root": (whole, _ONE, whole, 2),
        "three unit roots": (whole, _THREE, whole, 2),
        "one unit root, and gaps in the data": (broken, _ONE, broken, 2),
        "one unit root that the data never reveal": (growth, _ONE, growth, 2),
        "initial_variance=10, presample=4": (dynare, _STATIONARY, whole, None),
    }
    for name, (likelihood, values, twin, goal) in cases.items():
        # In turns, so that a drift in the machine's speed shows in both.
        pairs = [(timed(likelihood, values)[0], timed(twin, _STATIONARY)[0]) for _ in range(_CALLS)]
        gap = abs(likelihood(values) / likelihood.plain(values) - 1)
        table.row(name, 1e3 * median(own for own, _ in pairs), "ms")
        table.row("  over the stationary twin", median(a / b for a, b in pairs), "x", most=goal)
        table.row("  relative gap to the plain filter", gap, most=1e-8)
