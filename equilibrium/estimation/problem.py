"""An economy joined to its data: which series, which parameters, and where to start."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.compile.model import compiled
from equilibrium.declare.composition import Composition, parameter_table
from equilibrium.declare.priors import Prior
from equilibrium.declare.statements import Observable
from equilibrium.errors import DataError, InputError, unknown
from equilibrium.estimation.density import Density
from equilibrium.estimation.likelihood import Likelihood

_PERIODS_A_YEAR = {"M": 12, "Q": 4, "Y": 1, "A": 1}


def priors_of(economy: Composition) -> dict[str, Prior]:
    """The economy's priors, or else its sectors' defaults. Calibrated parameters have none."""
    parameters, silent = parameter_table(economy), {f"{s}.sd" for s in silent_shocks(economy)}
    given: dict[str, Prior] = {}
    for name, prior in economy.priors.items():
        if name in silent:
            continue
        if name not in parameters:
            raise unknown("parameter among the priors", name, parameters)
        if not isinstance(prior, Prior):
            raise InputError(f"The prior of {name} is {prior!r}. Give one such as Beta(0.5, 0.2).")
        given[name] = prior
    defaults = {name: p.prior for name, p in parameters.items()}
    priors = given or {name: p for name, p in defaults.items() if p is not None}
    calibrated = compiled(economy).system.calibrated
    return {name: p for name, p in priors.items() if name not in (*calibrated, *silent)}


def structural_priors(economy: Composition) -> dict[str, Prior]:
    """The priors that can bear on stability: not the sizes of shocks, nor the measurement."""
    sizes = {f"{shock}.sd" for shock in compiled(economy).shocks}
    measured = {series.name for series in economy.observables}
    return {
        name: prior
        for name, prior in priors_of(economy).items()
        if name not in sizes and parameter_table(economy)[name].owner not in measured
    }


def silent_shocks(economy: Composition) -> list[str]:
    """The shocks that estimation switches off: those with a 0 in place of a prior on their sd."""
    return [shock for shock in compiled(economy).shocks if economy.priors.get(f"{shock}.sd") == 0]


def observables_of(economy: Composition) -> dict[str, Observable]:
    alive = compiled(economy).system.observables
    return {series.name: series for series in economy.observables if series.name in alive}


def match_columns(economy: Composition, data: pd.DataFrame) -> dict[str, str]:
    """For each observable that has values in `data`, the name of its column there."""

    def key(name: object) -> str:
        return str(name).casefold().replace(" ", "_")

    columns = {key(column): column for column in data if data[column].notna().any()}
    return {
        name: columns[found[0]]
        for name, series in observables_of(economy).items()
        if (found := [key(n) for n in (series.column, name) if n and key(n) in columns])
    }


@frozen(eq=False, repr=False)
class Problem:
    """What is estimated. `data` has a column for each observable used, in the file's units."""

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
        _require_frequency(economy, data)
        columns = match_columns(economy, data)
        wanted = {name: series.column or name for name, series in observables.items()}
        if not columns:
            raise DataError(
                "No column of the data is an observable. The economy looks for "
                f"{', '.join(wanted.values())}; the data have "
                f"{', '.join(map(str, data.columns[:25]))}. Rename the columns, or map them with "
                "--column NAME=RECIPE or the `columns` of read_data."
            )
        notes = []
        if absent := [column for name, column in wanted.items() if name not in columns]:
            notes.append(f"Left out, since the data have no values for them: {', '.join(absent)}.")
        if unused := [str(column) for column in data if column not in columns.values()]:
            more = f" and {len(unused) - 12} more" if len(unused) > 12 else ""
            notes.append(f"Columns that are not used: {', '.join(unused[:12])}{more}.")

        priors = priors_of(economy)
        for name in fixed:
            if name not in priors:
                raise unknown("estimated parameter", name, priors)
        priors = {name: prior for name, prior in priors.items() if name not in fixed}
        frame = pd.DataFrame({name: data[column] for name, column in columns.items()})
        return cls(economy, frame, priors, tuple(notes))

    @cached_property
    def scales(self) -> pd.Series:
        """What each observable's data are multiplied by in its measurement equation."""
        return pd.Series({name: float(o.scale) for name, o in observables_of(self.economy).items()})

    @cached_property
    def likelihood(self) -> Likelihood:
        scaled = self.data * self.scales[self.data.columns]
        return Likelihood(self.economy, list(self.priors), list(self.data), scaled.to_numpy())

    @cached_property
    def density(self) -> Density:
        if not self.priors:
            raise InputError(
                "No parameter has a prior, so there is nothing to estimate. Give the economy "
                "some, as in priors={'technology.persistence': Beta(0.5, 0.2)}."
            )
        ranges = compiled(self.economy).system.parameters
        domains = {name: (ranges[name].low, ranges[name].high) for name in self.priors}
        return Density(self.priors, self.likelihood, domains)

    @property
    def values(self) -> np.ndarray:
        """The economy's own values of the estimated parameters."""
        return np.array([parameter_table(self.economy)[name].value for name in self.priors])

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
        pairs = zip(self.priors.items(), self.values, strict=True)
        return [name for (name, prior), value in pairs if prior.log_density(value) == -math.inf]

    def log_prior(self, values: np.ndarray) -> float:
        pairs = zip(self.priors.values(), values, strict=True)
        return math.fsum(prior.log_density(value) for prior, value in pairs)

    @property
    def identity(self) -> dict[str, str]:
        """Digests of everything on which the posterior depends."""
        system = compiled(self.economy).system
        model = [
            [(c.name, c.left, c.right, c.pin) for c in system.conditions],
            [(target.quantity, target.value, target.frees) for target in system.targets],
            [system.quantities[name].formula for name in self.data],
        ]
        given = {
            n: p.value for n, p in parameter_table(self.economy).items() if n not in self.priors
        }
        parts = {
            "data": (list(self.data), str(self.data.index[0]), self.likelihood.data.tolist()),
            "equations": model,
            "parameter values": given,
            "priors": self.priors,
        }
        return {key: hashlib.sha256(repr(x).encode()).hexdigest() for key, x in parts.items()}


def _require_frequency(economy: Composition, data: pd.DataFrame) -> None:
    if isinstance(data.index, pd.PeriodIndex):
        found = _PERIODS_A_YEAR[data.index.freqstr[0]]
        if found != economy.periods_per_year:
            hint = " Convert them with the recipe quarterly(x)." if found == 12 else ""
            raise DataError(
                f"The data have {found} period(s) a year, but the economy has "
                f"{economy.periods_per_year}.{hint}"
            )
