"""The errors of observables: white noise that is added to what the economy does."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from equilibrium.analyse.resting import Resting
from equilibrium.compile.functions import Array

ERROR = "measurement error"
"""Their part in a decomposition. No shock can have this name."""


def sizes(rest: Resting, names: Sequence[str]) -> Array:
    """The standard deviation of each name's error, or zero.

    Like the observable itself, it is in the units of the formula: the data's, times ``scale``.
    """
    index, values = rest.model.parameter_index, rest.steady.parameters
    places = {name: index.get(f"{name}.error") for name in rest.model.system.observables}
    return np.array([0.0 if (i := places.get(name)) is None else values[i] for name in names])


def drawn(
    rest: Resting, names: Sequence[str], periods: int, random: np.random.Generator
) -> dict[str, Array]:
    """The errors of those names that have one.

    Each observable has its own stream, so its errors do not depend on what else is asked for.
    """
    noisy = {name: size for name, size in zip(names, sizes(rest, names), strict=True) if size}
    if not noisy:
        return {}
    observables = rest.model.system.observables
    streams = dict(zip(observables, random.spawn(len(observables)), strict=True))
    return {name: size * streams[name].standard_normal(periods) for name, size in noisy.items()}
