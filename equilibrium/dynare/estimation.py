"""What a file says about its estimation. A fault in that stops an estimation, and nothing else."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from equilibrium.declare.estimation_setup import EstimationSetup
from equilibrium.declare.parts.priors import Prior
from equilibrium.dynare.language import keywords
from equilibrium.dynare.language.places import Place, shortened
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.priors import Estimated, estimated_in
from equilibrium.dynare.script.running import Stop, followed
from equilibrium.dynare.script.state import State
from equilibrium.dynare.script.values import Assigned
from equilibrium.dynare.shocks import moments_of
from equilibrium.errors import InputError, listing
from equilibrium.notes import Note

_WIDE = 10.0  # the variance of each state under lik_init=2
_SUFFIXES = ("", ".m", ".mat", ".xls", ".xlsx", ".csv")  # in the order in which Dynare tries them
_NOT_READ = {
    "dsge_var": "Remove it to estimate the model itself.",
    "endogenous_prior": "Remove it to use the stated priors alone.",
    "heteroskedastic_filter": "Remove it, and leave the odd periods out of the data.",
    "loglinear": "Observe variables that are defined as logarithms, and give the data in logs.",
}


class Estimation(NamedTuple):
    """``places`` has the line of each prior."""

    setup: EstimationSetup
    priors: dict[str, Prior]
    places: dict[str, Place]


def estimation_of(statements: Sequence[Statement], first: Stop, folder: Path) -> Estimation:
    try:
        return _estimation(_at_the_estimation(statements, first), first, folder)
    except InputError as error:
        return Estimation(EstimationSetup(refusal=str(error)), {}, {})


def _at_the_estimation(statements: Sequence[Statement], first: Stop) -> Stop:
    """It may come after the first run, and is then of the same model only if nothing changed."""
    kinds = [statement.keyword for statement in statements]
    later = [statement.keyword for statement in first.after]
    if first.run is None or first.run.keyword == "estimation":
        return first
    if "estimation" not in later:
        blocks = [i for i, kind in enumerate(kinds) if kind in keywords.OF_ESTIMATION]
        if keywords.OF_ESTIMATION.isdisjoint(later):
            return first._replace(run=None)
        statements = statements[: blocks[-1] + 1]
    return followed(statements, first.state.names, first.state.given, until=["estimation"])


def _estimation(stop: Stop, first: Stop, folder: Path) -> Estimation:
    estimated, from_calibration = estimated_in(stop.state)
    values = _values(stop.state)
    if stop.state is not first.state:
        _require_same(values, _values(first.state), estimated)
    _require_estimable(stop.state, estimated)
    priors, starts = {name: x.prior(name) for name, x in estimated.items()}, {}
    for name, entry in estimated.items():
        own = values[name].value if from_calibration and name in values else math.nan
        choices = (entry.start, own, entry.stated_mean, priors[name].mean)
        starts[name] = next((x for x in choices if not math.isnan(x)), math.inf)
        if not entry.bounds[0] <= starts[name] <= entry.bounds[1] or math.isinf(starts[name]):
            raise entry.place.refusal(f"{name} starts at {starts[name]:g}, outside its bounds.")
    options = (stop.run.parsed("command")[0] or {}) if stop.run else {}
    setup = EstimationSetup(
        starts=starts,
        bounds={name: entry.bounds for name, entry in estimated.items()},
        notes=tuple(_notes(options, estimated)),
    )
    if stop.run:
        setup = _with_data(
            _with_options(setup, stop.run, options, priors), stop.run, options, folder
        )
    places = {name: entry.place for name, entry in estimated.items()}
    return Estimation(setup, priors, places)


def _require_estimable(state: State, estimated: Mapping[str, Estimated]) -> None:
    for pair, value in (state.covariances | state.correlations).items():
        if value.value and not pair <= state.names.shocks.keys():
            raise value.place.refusal(
                "Errors of measurement cannot be correlated here. Add them as shocks, in equations "
                "for the observed variables."
            )
        if value.value and pair in state.covariances and any(f"{x}.sd" in estimated for x in pair):
            raise value.place.refusal("One of these is estimated. State their corr instead.")
    for line in state.program if estimated else ():
        if (name := line.text.partition("=")[0].strip()) in estimated:
            raise line.refusal(
                f"{name} is estimated, and this undoes each draw. Remove one of the two."
            )


def _values(state: State) -> dict[str, Assigned]:
    return state.parameters | moments_of(state)


def _require_same(
    now: Mapping[str, Assigned], before: Mapping[str, Assigned], estimated: Mapping[str, Estimated]
) -> None:
    for name in (name for name in {**before, **now} if name not in estimated):
        old, new = (repr(values[name].value if name in values else 0.0) for values in (before, now))
        if old != new:
            raise (now.get(name) or before[name]).place.refusal(
                f"{name} changes between the first run and the estimation, and the model is taken "
                "as it stands at the first. Remove the runs before the estimation."
            )


def _with_options(
    setup: EstimationSetup, run: Statement, options: Mapping[str, str], priors: Mapping[str, Prior]
) -> EstimationSetup:
    def whole(name: str, default: int, least: int, most: int = 10**6) -> int:
        text = options.get(name, str(default))
        if not (text.isdecimal() and len(text) < 8 and least <= int(text) <= most):
            allowed = f"{least}" if least == most else f"one whole number from {least} to {most:,}"
            raise run.refusal(
                f"{name}={shortened(text, 30)} is not read. It must be {allowed}.", name
            )
        return int(text)

    for name in options.keys() & _NOT_READ.keys():
        raise run.refusal(f"The option {name} is not read. {_NOT_READ[name]}", name)
    whole("order", 1, 1, 1)
    wide = whole("lik_init", 1, 1, 3) == 2 and "diffuse_filter" not in options
    return evolve(
        setup,
        first_row=whole("first_obs", 1, 1),
        rows=whole("nobs", 1, 1) if "nobs" in options else None,
        demeaned=bool(whole("prefilter", 0, 0, 1)),
        presample=whole("presample", 0, 0),
        initial_variance=_WIDE if wide else None,
        bounds=dict(_without_tails(setup.bounds, priors, run, options.get("prior_trunc", "0"))),
    )


def _without_tails(
    bounds: Mapping[str, tuple[float, float]],
    priors: Mapping[str, Prior],
    run: Statement,
    text: str,
) -> Iterator[tuple[str, tuple[float, float]]]:
    try:
        tail = float(text)
    except ValueError:
        tail = math.nan
    if not 0 <= tail < 0.5:
        raise run.refusal("prior_trunc must be a number from 0 to 0.5.", "prior_trunc")
    for name, (low, high) in bounds.items():
        ends = [float(priors[name].quantile(x)) for x in (tail, 1 - tail)] if tail else [low, high]
        yield name, (max(low, ends[0]), min(high, ends[1]))


def _with_data(
    setup: EstimationSetup, run: Statement, options: Mapping[str, str], folder: Path
) -> EstimationSetup:
    if not (name := options.get("datafile", "").replace("\\", "/")):
        return setup
    candidates = (folder / f"{name}{suffix}" for suffix in _SUFFIXES)
    path, why = next(filter(os.path.isfile, candidates), None), ""
    if path is None:
        why = f"There is no data file {shortened(name)} in {folder}."
    elif path.suffix == ".m":
        why = f"{path.name} is a program, and needs MATLAB. Save its series as .csv or .mat."
    elif "xls_range" in options:
        why = "xls_range is not read. Save the series in that range as a file of their own."
    if why:
        refusal = run.refusal(f"{why} Give the series with --data FILE.", "datafile")
        return evolve(setup, data_refusal=str(refusal))
    return evolve(setup, data=path, sheet=options.get("xls_sheet"))


def _notes(options: Mapping[str, str], estimated: Mapping[str, Estimated]) -> Iterator[str]:
    if flat := [name for name, entry in estimated.items() if not entry.shape]:
        yield Note(
            f"The file gives {listing(flat, 6)} no prior, so each has a flat one between its "
            "bounds. The mode is then the maximum of the likelihood.",
            "doubt",
        )
    if "diffuse_filter" in options or options.get("lik_init") == "3":
        yield (
            "Under a unit root, the likelihood takes as given the first values that fix its level. "
            "Dynare's diffuse filter adds a term for those, so the two may differ by that."
        )
    if own := [x for x in options if x.startswith(("mh_", "mode_", "posterior_sampl", "optim"))]:
        text = f"The search and the sampler are Sectoral's own, and do not use {listing(own)}."
        yield Note(text, "detail")
