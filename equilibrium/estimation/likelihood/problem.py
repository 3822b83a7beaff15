"""An economy joined to its data: which series, which parameters, and where to start."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium import pipeline
from equilibrium.assemble.caveats import unenforced
from equilibrium.declare.composition import (
    Composition,
    no_such_parameter,
    parameter_table,
    parameters_of,
)
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.priors import Prior
from equilibrium.declare.region import Region
from equilibrium.errors import DataError, InputError, listing, notes_only, unknown
from equilibrium.estimation.likelihood.columns import (
    match_columns,
    observables_of,
    require_frequency,
)
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.likelihood.function import Likelihood
from equilibrium.estimation.likelihood.sample import require_no_constants, sample_of
from equilibrium.notes import Note
from equilibrium.pipeline import model_of
from equilibrium.results.solution import Solution


def priors_of(economy: Composition) -> dict[str, Prior]:
    """The economy's priors, or else its sectors' defaults. Calibrated parameters have none."""
    parameters, silent = parameter_table(economy), {f"{s}.sd" for s in silent_shocks(economy)}
    given: dict[str, Prior] = {}
    for name, prior in gathered(economy).priors.items():
        if name in silent:
            continue
        if name not in parameters:
            raise no_such_parameter(economy, name, "parameter among the priors")
        if not isinstance(prior, Prior):
            raise InputError(
                f"The prior of {name} is {prior!r}. Give one such as Beta(0.5, 0.2), or none to "
                "keep its value. Only a shock's own sd takes 0, which switches the shock off."
            )
        given[name] = prior
    defaults = {name: p.prior for name, p in parameters.items()}
    if given:
        defaults = {name: defaults[name] for name in _left_to_defaults(economy)}
    priors = given | {name: p for name, p in defaults.items() if p and name not in given}
    calibrated = model_of(economy).calibrated_names
    return {name: p for name, p in priors.items() if name not in (*calibrated, *silent)}


def _left_to_defaults(economy: Composition) -> list[str]:
    """One region's priors say nothing of the parameters outside it. The whole economy's do."""
    if economy.priors:
        return []
    silent = (s for s in economy.sectors if not (isinstance(s, Region) and s.economy.priors))
    return [parameter.name for sector in silent for parameter in parameters_of(sector)]


def unused_priors(economy: Composition) -> list[str]:
    """A note for each prior that the economy states and that `priors_of` must leave out."""
    system, stated = model_of(economy).system, gathered(economy).priors
    return [
        f"The prior of {name} is not used, since that parameter is calibrated to meet the target "
        f"'{target}'. To estimate it, give it a value, which drops the target."
        for name, target in zip(system.calibrated, system.targets, strict=True)
        if isinstance(stated.get(name), Prior)
    ]


def doubts_of_assembly(economy: Composition) -> list[str]:
    """What assembly noted that changes an estimate, such as an observable that omits a trend."""
    return [n for n in model_of(economy).system.notes if isinstance(n, Note) and n.kind == "doubt"]


def structural_priors(economy: Composition) -> dict[str, Prior]:
    """The priors that can bear on stability: not the sizes of shocks, nor the measurement."""
    sizes = {f"{shock}.sd" for shock in model_of(economy).shocks}
    measured = {series.name for series in gathered(economy).observables}
    table = parameter_table(economy)
    return {
        name: prior
        for name, prior in priors_of(economy).items()
        if name not in sizes and table[name].owner not in measured
    }


def silent_shocks(economy: Composition) -> list[str]:
    """The shocks that estimation switches off: those with a 0 in place of a prior on their sd."""
    stated = gathered(economy).priors
    return [shock for shock in model_of(economy).shocks if stated.get(f"{shock}.sd") == 0]


@frozen(eq=False, repr=False)
class Problem:
    """What is estimated. `data` has a column for each observable used, in the file's units.

    It has no rows for a stored run whose data were not kept.
    """

    economy: Composition
    data: pd.DataFrame
    priors: dict[str, Prior]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, economy: Composition, data: pd.DataFrame, fixed: Collection[str] = ()) -> Problem:
        """Match columns to observables, and keep the `fixed` parameters at their values."""
        observables = observables_of(economy)
        if not observables:
            raise InputError(
                f"{economy.title} has no observables, so it cannot meet data. Give it some, as in "
                "observables=[Observable('output_growth', log_change('output'))]."
            )
        require_frequency(economy, data)
        data, on_the_sample = sample_of(economy.estimation, data)
        columns = match_columns(economy, data)
        wanted = {name: series.column or name for name, series in observables.items()}
        if not columns:
            raise DataError(
                "No column of the data is an observable. The economy looks for "
                f"{', '.join(wanted.values())}; the data have "
                f"{', '.join(map(str, data.columns[:25]))}. Rename the columns, or map them with "
                "--column NAME=RECIPE or the `columns` of read_data."
            )
        require_no_constants(economy, columns)
        notes = [*doubts_of_assembly(economy), *economy.estimation.notes, *on_the_sample]
        if absent := [column for name, column in wanted.items() if name not in columns]:
            notes.append(f"Left out, since the data have no values for them: {', '.join(absent)}.")
        if unused := [str(column) for column in data if column not in columns.values()]:
            notes.append(Note(f"Columns that are not used: {listing(unused, 12)}.", "detail"))
        notes += [*unused_priors(economy), *_absent_shocks(economy)]
        notes += unenforced(model_of(economy).switches)
        priors = free_priors(economy, fixed)
        frame = pd.DataFrame({name: data[column] for name, column in columns.items()})
        return cls(economy, frame, priors, tuple(notes))

    @cached_property
    def scales(self) -> pd.Series:
        """What each observable's data are multiplied by in its measurement equation."""
        return pd.Series({name: float(o.scale) for name, o in observables_of(self.economy).items()})

    @cached_property
    def likelihood(self) -> Likelihood:
        scaled = self.data * self.scales[self.data.columns]
        setup = self.economy.estimation
        return Likelihood(
            self.economy,
            list(self.priors),
            list(self.data),
            scaled.to_numpy(),
            presample=setup.presample,
            initial_variance=setup.initial_variance,
        )

    @cached_property
    def density(self) -> Density:
        if not self.priors:
            advice = unused_priors(self.economy) or [
                "Give the economy some, as in priors={'technology.persistence': Beta(0.5, 0.2)}."
            ]
            raise InputError(
                "No parameter has a prior and is free to move, so there is nothing to estimate. "
                + " ".join(advice)
            )
        ranges = self.likelihood.model.ranges
        domains = {
            name: (max(low, ranges[name].low), min(high, ranges[name].high))
            for name, (low, high) in self._bounds.items()
        }
        return Density(self.priors, self.likelihood, domains)

    @property
    def values(self) -> np.ndarray:
        """The economy's own values of the estimated parameters."""
        table = parameter_table(self.economy)
        return np.array([table[name].value for name in self.priors])

    @property
    def start(self) -> np.ndarray:
        """Its own values, but the prior's median for one that the prior all but rules out."""
        density, values = self.density, self.values
        medians = density.quantiles(0.5)
        triples = zip(self.priors.values(), values, medians, strict=True)
        likely = [prior.log_density(x) > prior.log_density(m) - 200 for prior, x, m in triples]
        return np.where(likely & (density.low < values) & (values < density.high), values, medians)

    @property
    def ruled_out(self) -> list[str]:
        """The parameters whose own values lie outside their priors' support."""
        pairs = zip(self.priors, self.values, strict=True)
        return [name for name, value in pairs if self._log_prior(name, value) == -math.inf]

    def log_prior(self, values: np.ndarray) -> float:
        return math.fsum(self._log_prior(*pair) for pair in zip(self.priors, values, strict=True))

    def _log_prior(self, name: str, value: float) -> float:
        low, high = self._bounds[name]
        return self.priors[name].log_density(value) if low <= value <= high else -math.inf

    @cached_property
    def _bounds(self) -> dict[str, tuple[float, float]]:
        stated = self.economy.estimation.bounds
        return {name: stated.get(name, (-math.inf, math.inf)) for name in self.priors}

    def solution(self, values: np.ndarray) -> Solution:
        """The audited solution at `values`, around the steady state that the likelihood uses."""
        with notes_only():
            compiled, steady = self.likelihood.branch.at(values)
            return pipeline.solve_around(compiled.around(steady, force=True))


def free_priors(economy: Composition, fixed: Collection[str]) -> dict[str, Prior]:
    priors = priors_of(economy)
    if isinstance(fixed, Mapping) and not all(isinstance(x, Prior) for x in fixed.values()):
        raise InputError(
            "fixed takes names, not values. Set the values with economy.with_parameters(...), "
            "and list their names in fixed."
        )
    names = [fixed] if isinstance(fixed, str) else list(fixed)
    for name in names:
        if name in priors:
            continue
        if name in model_of(economy).calibrated_names:
            raise InputError(
                f"{name} cannot be fixed while it is solved from a calibration target. Give it a "
                "value, which drops the target."
            )
        raise unknown("estimated parameter", name, priors)
    return {name: prior for name, prior in priors.items() if name not in names}


def _absent_shocks(economy: Composition) -> list[str]:
    """Not an error, since an economy's groups may name shocks that left with a sector."""
    known, notes = model_of(economy).shocks, []
    for label, group in gathered(economy).shock_groups.items():
        shocks = [group] if isinstance(group, str) else group
        if absent := [shock for shock in shocks if shock not in known]:
            notes.append(
                f"The shock group {label!r} goes without {', '.join(absent)}: the economy has no "
                "such shock."
            )
    return notes
