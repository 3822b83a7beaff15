"""The part of a Dynare file that estimates, written to give the posterior that Sectoral has."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from equilibrium.declare.composition import parameter_table
from equilibrium.declare.parts.fields import Range
from equilibrium.economy import Economy
from equilibrium.errors import SectoralError, listing, warn
from equilibrium.estimation.estimating import pose
from equilibrium.estimation.likelihood.columns import observables_of
from equilibrium.estimation.likelihood.problem import silent_shocks, unused_priors
from equilibrium.pipeline import model_of
from equilibrium.present.export import dynare_correction, dynare_priors
from equilibrium.present.export.dynare_syntax import (
    Formulas,
    block,
    comment,
    declare,
    equation,
    identifier,
    number,
    wrap,
)

# Each undoes a default of Dynare's that would change the posterior.
_OPTIONS = (
    "prior_trunc=0",  # it cuts the priors' far tails
    "solve_algo=9",  # by blocks, it misses steady states that are far from the first
    "use_univariate_filters_if_singularity_is_detected=0",  # it drops values that cannot happen
)
# No command has an option for these. Dynare would stop updating the filter's gain once it hardly
# moves, and without the `steady` command it would accept a rough steady state.
_SETTINGS = ("options_.riccati_tol = 0;", "options_.solve_tolf = 1e-10;")
_ROUNDING = 1e-9  # by which a steady state may pass a closed end of its range


class Estimation:
    """Unless it is `exact`, Dynare keeps its quicker tolerances and checks no steady state."""

    def __init__(self, economy: Economy, formulas: Formulas, *, exact: bool) -> None:
        self._economy, self._formulas, self._exact = economy, formulas, exact
        self._model, self._names = model_of(economy), formulas.names
        self._observables = observables_of(economy)
        self._errors = {f"{name}.error": name for name in self._observables}
        # What is estimated, and from where, does not depend on the data's values.
        columns = [o.column or name for name, o in self._observables.items()]
        setup = economy.estimation
        rows = np.arange(setup.first_row + max(setup.rows or 0, setup.presample) + 1.0)
        self._problem = pose(economy, pd.DataFrame(dict.fromkeys(columns, rows)))
        self._priors = self._problem.priors
        self._start = self._problem.start if self._priors else np.empty(0)
        self._inexact = [n for n, p in self._priors.items() if dynare_priors.needs_stand_in(p)]

    def text(self, options: str) -> str:
        unit_roots, wandering = self._unit_roots()
        if self._economy.estimation.initial_variance:  # the filter then has no diffuse part
            unit_roots, wandering = False, []
        doubts = list(self._differences(wandering))
        warn(doubts)
        chosen = ["datafile='@{datafile}'", options, *_OPTIONS, *self._sample_options()]
        if unit_roots:
            chosen.append("diffuse_filter")
        columns = (
            f"{self._names[name]} = {o.scale!r} * the series {o.column or name}"
            for name, o in self._observables.items()
        )
        gaps = [*self._prior_gaps(), *(dynare_correction.UNIT_ROOTS if wandering else ())]
        settings = _SETTINGS if self._exact else ()
        parts = [
            """// To estimate, run:  dynare('THIS_FILE', '-Ddatafile="data.csv"')""",
            comment(*doubts, *unused_priors(self._economy)),
            comment(
                "The data need these columns. Fill with NaN any that you lack, and give no more "
                "than there are shocks and measurement errors.",
                *columns,
            ),
            wrap(f"varobs {' '.join(self._names[name] for name in self._observables)};"),
            block("estimated_params", map(self._prior, self._priors, self._start)),
            "@#ifdef datafile",
            *self._sizes(),
            *(self._rejections() if self._exact else ()),
            block("verbatim", [*settings, *dynare_correction.commands(gaps)]),
            wrap(f"estimation({', '.join(filter(None, chosen))});"),
            # Under Octave, an estimation ends by dropping the correction.
            block("verbatim", dynare_correction.SWITCH_ON if gaps else ()),
            "@#endif",
        ]
        return "\n".join(filter(None, parts))

    def _sample_options(self) -> Iterator[str]:
        setup = self._economy.estimation
        options = {
            "first_obs": setup.first_row if setup.first_row > 1 else 0,
            "nobs": setup.rows,
            "prefilter": int(setup.demeaned),
            "presample": setup.presample,
            "lik_init": setup.initial_variance and 2,
        }
        return (f"{name}={value}" for name, value in options.items() if value)

    def _differences(self, wandering: list[str]) -> Iterator[str]:
        """A warning for each part of the posterior that Dynare cannot state directly."""
        if wandering:
            yield (
                f"Dynare's likelihood differs from Sectoral's, since {listing(wandering)} has a "
                "unit root, and Sectoral takes as given the first values that fix its level. The "
                "file adds the difference to the posterior through options_.prior_restrictions."
            )
        if self._inexact:
            yield (
                f"Dynare cannot state the prior of {listing(self._inexact)}, an inverse gamma so "
                "wide or so narrow. The file gives one with the same median, and adds the "
                "difference to the posterior through options_.prior_restrictions. Dynare's tables, "
                "plots and draws of the prior show the stand-in."
            )
        if frozen := [name for name in self._errors if name in self._priors and self._used(name)]:
            yield (
                f"Dynare's likelihood will differ from Sectoral's, since an equation uses "
                f"{listing(frozen)}. Dynare estimates the measurement error, but its equations "
                "keep the present value."
            )
        noisy = (f"{name}.error" for name, o in self._observables.items() if o.error is not None)
        if shared := [name for name in noisy if name not in self._model.ranges]:
            yield (
                f"Dynare's errors cannot be shared or be formulas, so the file leaves out "
                f"{listing(shared)}. Give each observable an error of its own."
            )
        # A column that must be renamed for Dynare is not read by mistake.
        scaled = [
            f"{self._names[name]} by {o.scale:g}"
            for name, o in self._observables.items()
            if o.scale != 1 and self._names[name] == (o.column or name)
        ]
        if scaled:
            yield f"Dynare does not scale data. In its data file, multiply {', '.join(scaled)}."

    def _used(self, parameter: str) -> bool:
        statements = (*self._model.conditions, *self._model.targets)
        formulas = [x for statement in statements for x in statement.formulas().values()]
        formulas += [self._model.named[name].formula for name in self._observables]
        return any(atom.name == parameter for formula in formulas for atom in formula.atoms())

    def _unit_roots(self) -> tuple[bool, list[str]]:
        """Whether there are any where the search starts, and the observables that have them."""
        try:
            space = self._problem.likelihood.state_space(self._start)
        except SectoralError:  # still worth exporting, to be studied there
            return False, []
        trends = space.long_run().trends
        moved = np.linalg.norm(space.design @ trends, axis=1) > 1e-8 * np.linalg.norm(trends)
        return bool(trends.size), list(self._problem.data.columns[moved])

    def _prior(self, name: str, start: float) -> str:
        subject = self._names.get(name) or f"stderr {self._names[self._errors[name]]}"
        density = self._problem.density
        allowed = Range(*(ends[density.names.index(name)] for ends in (density.low, density.high)))
        columns = dynare_priors.columns(name, self._priors[name], allowed)
        return ", ".join([subject, number(start), *columns]) + ";"

    def _prior_gaps(self) -> Iterator[str]:
        for name in self._inexact:
            if name in self._names:
                value = f"M.params(strcmp(M.param_names, '{self._names[name]}'))"
            else:
                place = f"strcmp(options_.varobs, '{self._names[self._errors[name]]}')"
                value = f"sqrt(M.H({place}, {place}))"
            yield from dynare_priors.correction(self._priors[name], value)

    def _sizes(self) -> Iterator[str]:
        """Switch shocks off, and give the measurement errors."""
        before, after = parameter_table(self._economy), parameter_table(self._problem.economy)
        for name, parameter in after.items():
            if parameter.value != before[name].value:
                yield f"set_param_value('{self._names[name]}', {number(parameter.value)});"
        # An innovation lives on in the shocks that are correlated with it.
        shared = {
            atom.name
            for condition in self._model.conditions
            for atom in condition.residual.atoms()
            if atom.kind == "innovation" and condition.name.rpartition(".")[0] != atom.name
        }
        off = [shock for shock in silent_shocks(self._economy) if shock not in shared]
        sizes = {self._formulas.shocks[shock]: 0.0 for shock in off}
        for name, size in self._formulas.constants.items():
            sizes[self._names[self._errors[name]]] = size
        yield block("shocks", (f"var {name}; stderr {number(x)};" for name, x in sizes.items()))

    def _rejections(self) -> Iterator[str]:
        """Dynare rejects a draw at which its static and dynamic models disagree."""
        if not (breaches := list(dict.fromkeys(self._breaches()))):
            return
        taken = {name.lower() for name in (*self._names.values(), *self._formulas.shocks.values())}
        count = identifier("limits_broken", taken, 58)
        yield comment(
            "A draw is rejected if its steady state leaves a range, or breaks what a sector "
            "requires. Dynare then says that the static and dynamic models are inconsistent. Its "
            "warning about the comparisons is harmless, since they are in no dynamic equation."
        )
        yield declare("var", {count: count})
        broken = equation(count, count, " + ".join(breaches), "static")
        yield block("model", [broken, equation(count, count, "0", "dynamic")])

    def _breaches(self) -> Iterator[str]:
        for name, allowed in zip(self._model.static_columns, self._model.domains, strict=True):
            for end, beyond, sign in ((allowed.low, "<=", -1), (allowed.high, ">=", 1)):
                if math.isfinite(end):
                    limit = end + sign * _ROUNDING if end in allowed else end
                    yield f"({self._names[name]}{beyond}{number(limit)})"
        for bound in self._model.system.bounds:
            if bound.required:
                yield f"({self._formulas.static(bound.value)}<=0)"
