"""The errors of observables: white noise that is added to what the economy does."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.results.stages import SteadyEconomy

ERROR = "measurement error"
"""Their part in a decomposition. No shock can have this name."""


def sizes(rest: SteadyEconomy, names: Sequence[str]) -> Array:
    """The standard deviation of each name's error, or zero.

    Like the observable itself, it is in the units of the formula: the data's, times ``scale``.
    """
    return rest.model.sizes_of_errors(rest.steady.variables, rest.steady.parameters, names)


def drawn(
    rest: SteadyEconomy, names: Sequence[str], periods: int, random: np.random.Generator
) -> dict[str, Array]:
    """The errors of those names that have one.

    Each observable has its own stream, so its errors do not depend on what else is asked for.
    """
    noisy = {name: size for name, size in zip(names, sizes(rest, names), strict=True) if size}
    if not noisy:
        return {}
    observables = rest.model.observables
    streams = dict(zip(observables, random.spawn(len(observables)), strict=True))
    return {name: size * streams[name].standard_normal(periods) for name, size in noisy.items()}
