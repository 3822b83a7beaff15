"""The errors of observables: white noise that is added to what the economy does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from equilibrium.compile.functions import Array
from equilibrium.declare.composition import parameter_fields
from equilibrium.results.stages import CompiledEconomy, SteadyEconomy
from equilibrium.solve.steady.state import SteadyState

ERROR = "measurement error"
"""Their part in a decomposition. No shock can have this name."""


def error_parameters(compiled: CompiledEconomy) -> dict[str, str]:
    """For each observable that has an error, its parameter: ``name.error`` unless it is shared."""
    names = {p.path: p.name for p in parameter_fields(compiled.economy)}
    paths = {name: f"{name}.error" for name in compiled.model.observables}
    return {name: names[path] for name, path in paths.items() if path in names}


def error_places(compiled: CompiledEconomy) -> dict[str, int]:
    """Where each of the ``error_parameters`` is among the model's parameters."""
    index = compiled.model.parameter_index
    return {name: index[parameter] for name, parameter in error_parameters(compiled).items()}


def sizes(rest: SteadyEconomy, names: Sequence[str]) -> Array:
    """The standard deviation of each name's error, or zero.

    Like the observable itself, it is in the units of the formula: the data's, times ``scale``.
    """
    return sizes_at(rest.steady, error_places(rest), names)


def sizes_at(steady: SteadyState, places: Mapping[str, int], names: Sequence[str]) -> Array:
    """``sizes`` for a caller that asks at many steady states, and keeps the ``error_places``."""
    return np.array([steady.parameters[places[name]] if name in places else 0.0 for name in names])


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
