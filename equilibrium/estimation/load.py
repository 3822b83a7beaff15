"""Open a stored run. Nothing is drawn or written, and nothing in the folder is run."""

from __future__ import annotations

import json
from collections.abc import Collection
from contextlib import suppress

import pandas as pd

from equilibrium.economy import Economy
from equilibrium.errors import InputError, listing, warn
from equilibrium.estimation.checks.solution import check_mode
from equilibrium.estimation.estimating import Path, as_estimated, pose
from equilibrium.estimation.likelihood.columns import observables_of
from equilibrium.estimation.likelihood.problem import (
    Problem,
    doubts_of_assembly,
    free_priors,
    priors_of,
)
from equilibrium.estimation.posterior import Estimate
from equilibrium.estimation.runs.checkpoints import Checkpoints
from equilibrium.estimation.runs.draws import Chains
from equilibrium.estimation.runs.identity import (
    describe,
    recognise,
    recognise_without_data,
    same_priors,
    stored_data,
    stored_notes,
)
from equilibrium.estimation.runs.settings import FittedSampler, Sampler, SMCSampler
from equilibrium.estimation.runs.workers import one_thread
from equilibrium.estimation.samplers import fitted, random_walk, smc
from equilibrium.notes import Note


def load_estimate(
    folder: Path,
    economy: Economy,
    *,
    data: pd.DataFrame | Path | None = None,
    fixed: Collection[str] | None = None,
) -> Estimate:
    """The estimate in a folder, as far as it has got, even while it is running.

    `economy` is the one that was estimated. It is refused unless it gives the stored log
    posterior. A folder knows its data and which parameters were held still, so `data` and `fixed`
    are only for those of version 0.1.0, which do not.
    """
    store = opened(folder)
    problem = stored_problem(store, economy, data, fixed)
    store.description = describe(problem)
    with one_thread():
        mode = (recognise_without_data if problem.data.empty else recognise)(store, problem.density)
        if mode is None:
            raise InputError(
                f"The run in {store.folder} has no result yet. Resume it (--resume, or "
                "resume=True), or wait for it."
            )
        notes = tuple(dict.fromkeys([*stored_notes(store), *problem.notes]))
        if problem.data.empty:
            doubted = "equations" if same_priors(store) else "priors, equations"
            notes += (
                "This run was stored without its data, so it could not be checked that its "
                f"{doubted} and fixed values are this economy's. Give the data to have that done. "
                "Resuming the run once stores them.",
            )
        chains = _stored_chains(store, problem)
        if store.latest and not chains:
            unfinished = "The run is unfinished, and has only its mode so far. Resume it for draws."
            notes += (Note(unfinished, "doubt"),)
        result = Estimate(problem, mode, chains, (*notes, *check_mode(problem, mode)))
        warn(result.notes)
    return result


def opened(folder: Path) -> Checkpoints:
    if isinstance(folder, Economy):
        raise InputError("The folder comes first, as in load_estimate('run', economy).")
    store = Checkpoints(folder)
    if not store.stored:
        raise InputError(
            f"There is no estimation in {store.folder}: it has no run.json. Name the folder that "
            "estimate was given, with folder= or -o."
        )
    return store


def stored_problem(
    store: Checkpoints,
    economy: Economy,
    data: pd.DataFrame | Path | None = None,
    fixed: Collection[str] | None = None,
) -> Problem:
    """What the run estimated, with `economy` for its own. Whether it is the same is unchecked."""
    if fixed is None:
        names, priors = _estimated_names(store), priors_of(as_estimated(economy)[0])
        fixed = [name for name in priors if names and name not in names]
    if data is not None:
        return pose(economy, data, fixed)
    quiet, notes = as_estimated(economy, fixed)
    observables, series = list(observables_of(quiet)), stored_data(store)
    if series is None:
        series = pd.DataFrame(columns=observables, dtype=float)
    if unknown := [name for name in series if name not in observables]:
        raise InputError(
            f"Cannot open {store.folder}: it was estimated on {listing(unknown, 6)}, and "
            f"{economy.title} has no such observable. Give the economy that was estimated."
        )
    return Problem(quiet, series, free_priors(quiet, fixed), (*notes, *doubts_of_assembly(quiet)))


def _estimated_names(store: Checkpoints) -> list[str]:
    """The estimated parameters. Format 1 has them only in the command line's summary."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        source = store.stored
        if "parameters" not in source:
            source = json.loads((store.folder / "summary.json").read_bytes())
        return list(source["parameters"])
    return []


def _stored_chains(store: Checkpoints, problem: Problem) -> Chains | None:
    """The draws of the latest sampler that has made any."""
    for sampler in reversed(store.samplers.values()):
        match sampler:
            case Sampler():
                chains = random_walk.stored(store, sampler)
            case FittedSampler():
                chains = fitted.stored(store, problem.density, sampler)
            case SMCSampler():
                chains = smc.stored(store, sampler)
        if chains:
            return chains
    return None
