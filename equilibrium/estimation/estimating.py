"""Take an economy to the data."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, nullcontext, suppress
from typing import Any, cast

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium import pipeline
from equilibrium.declare.composition import parameter_fields
from equilibrium.declare.parts.fields import names_in
from equilibrium.economy import Economy
from equilibrium.edit.revaluing import revalued, with_copies_held
from equilibrium.errors import InputError, SolutionError, listing, notes_only, warn
from equilibrium.estimation.checks.inputs import check_data, check_priors
from equilibrium.estimation.checks.solution import check_mode, check_start
from equilibrium.estimation.history import History
from equilibrium.estimation.likelihood.problem import (
    Problem,
    silent_shocks,
    structural_priors,
    unused_priors,
)
from equilibrium.estimation.likelihood.sample import series_for
from equilibrium.estimation.likelihood.steady_branch import Branch
from equilibrium.estimation.mode.search import Mode, find_mode
from equilibrium.estimation.posterior import Estimate, mode_notes
from equilibrium.estimation.runs.checkpoints import Checkpoints, claimed
from equilibrium.estimation.runs.draws import Chains
from equilibrium.estimation.runs.identity import describe, describe_notes, recognise
from equilibrium.estimation.runs.settings import (
    AnySampler,
    FittedSampler,
    Sampler,
    SMCSampler,
    check_size,
    continuing,
    kind_of,
    only_the_mode,
    settings_of,
)
from equilibrium.estimation.runs.workers import Workers, executor_for, one_thread
from equilibrium.estimation.samplers import fitted, random_walk, smc
from equilibrium.estimation.samplers.other_modes import with_other_modes
from equilibrium.estimation.stability import Sampling, StabilityMap, map_stability
from equilibrium.notes import Notes
from equilibrium.progress import progress
from equilibrium.solve.first_order import first_order

Path = str | os.PathLike[str]
_DEFAULT = FittedSampler()


def smooth(economy: Economy, data: pd.DataFrame | Path | None = None) -> History:
    """The likelihood, shocks, decompositions and forecasts at the economy's own parameter values.

    `data` is a DataFrame or a file, with a column for each observable. The shocks that `estimate`
    would switch off are off here too. A Dynare file may name its own data, and its estimated
    parameters are at their starts, unless they have been set.
    """
    problem = pose(economy, data)
    cast(Economy, problem.economy).solve()  # refuses an economy whose books do not close
    notes = Notes([*problem.notes, *check_data(problem, problem.values)])
    warn(notes)
    problem.likelihood.plain(problem.values)  # what the filter refuses is refused here, by name
    return History(problem, problem.values, notes)


def estimate(
    economy: Economy,
    data: pd.DataFrame | Path | None = None,
    sampler: AnySampler | None = _DEFAULT,
    *,
    fixed: Collection[str] = (),
    folder: Path | None = None,
    resume: bool = False,
) -> Estimate:
    """Check the data, find the posterior mode, and draw from the posterior.

    The search starts from the economy's own values. Calibration targets are solved again at every
    draw. Parameters without a prior keep their values, and ``priors={"name.sd": 0}`` switches a
    shock off.

    Parameters
    ----------
    data
        A DataFrame or a file, with a column for each observable. See `read_data`. By default, the
        `datafile` of an economy that was read from a Dynare file.
    sampler
        A `FittedSampler`, a random-walk `Sampler` or an `SMCSampler`. By default the one that a
        resumed run last used, or else ``FittedSampler()``.
    fixed
        Parameters that keep their values although they have a prior.
    folder, resume
        Where to save the mode and every block of draws. A folder that holds a run is refused
        unless `resume` is true, and its log posterior is that of this call. To open a run,
        use `load_estimate`.
    """
    if sampler is None or sampler is _DEFAULT:
        sampler = (Checkpoints(folder).latest if folder and resume else None) or _DEFAULT
    return estimated(pose(economy, data, fixed), sampler, folder, resume)


def estimated(
    problem: Problem,
    sampler: AnySampler,
    folder: Path | None,
    resume: bool,
    origin: Mapping[str, Any] | None = None,
    finish: Callable[[Estimate], None] = lambda result: None,
) -> Estimate:
    """As `estimate`. `origin` goes into run.json, and `finish` runs while the folder is ours."""
    kind_of(sampler)
    if resume and folder is None:
        raise InputError("There is nothing to resume without a folder.")
    check_size(sampler, len(problem.density.names))
    if isinstance(sampler.workers, str):
        with executor_for(sampler.workers, 1):  # a wrong address should not cost a search
            pass
    with one_thread():
        warn(notes := (*problem.notes, *check_priors(problem)))
        warn(doubts := check_start(problem))
        notes += doubts
        description = {**(origin or {}), **describe_notes(notes), **describe(problem)}
        with nullcontext() if folder is None else claimed(folder, description, resume) as store:
            mode = None if store is None else recognise(store, problem.density)
            sampler = _recorded(sampler, store)
            mode = mode or _search(problem, problem.start, store)
            with ExitStack() as stack:
                chains = None
                if isinstance(sampler, SMCSampler):
                    chains, mode = _temper(problem, sampler, mode, store)
                elif isinstance(sampler, FittedSampler):  # the same workers search and draw
                    executor = stack.enter_context(executor_for(sampler.workers, sampler.chains))
                    sampler = evolve(sampler, workers=executor)
                    mode = _with_others(problem, sampler, executor, mode, store)
                warned = (*notes, *mode_notes(mode))
                warn(mode_notes(mode))
                notes += check_mode(problem, mode)
                if not isinstance(sampler, SMCSampler) and not only_the_mode(sampler):
                    chains = _draw(problem, sampler, mode, store)
            result = Estimate(problem, mode, chains, notes)
            warn(note for note in result.notes if note not in warned)
            finish(result)
    return result


def _with_others(
    problem: Problem,
    sampler: FittedSampler,
    executor: Executor,
    mode: Mode,
    store: Checkpoints | None,
) -> Mode:
    """The highest mode and the others. A run that version 0.2.0 finished stays as it was."""
    if mode.others is not None or (store and fitted.has_finished(store, sampler)):
        return mode
    with progress() as show:
        mode = with_other_modes(problem.density, mode, sampler.seed, executor, show)
    if store:
        store.save_mode(mode)
    return mode


def _draw(
    problem: Problem, sampler: FittedSampler | Sampler, mode: Mode, store: Checkpoints | None
) -> Chains:
    with progress() as show:
        if isinstance(sampler, FittedSampler):
            return fitted.sample(problem.density, mode, sampler, store, show)
        return random_walk.sample(problem.density, mode, sampler, store, show)


def _recorded(sampler: AnySampler, store: Checkpoints | None) -> AnySampler:
    """Save the sampler's settings, if they only extend those of the stored run."""
    before = store.samplers.get(kind_of(sampler)) if store else None
    sampler = continuing(sampler, settings_of(before) if before else {})
    if store and not only_the_mode(sampler):
        store.save_description(sampler)
    return sampler


def _temper(
    problem: Problem, sampler: SMCSampler, mode: Mode, store: Checkpoints | None
) -> tuple[Chains, Mode]:
    """The draws, and the higher of `mode` and the one that the best of them leads to."""
    with progress() as show:
        chains = smc.sample(problem.density, mode, sampler, store, show)
    if mode.from_smc is None:
        best = chains.values.reshape(chains.log_posterior.size, -1)[chains.log_posterior.argmax()]
        reached = _search(problem, best, None)
        higher = reached if reached.log_posterior > mode.log_posterior + 0.01 else mode
        mode = evolve(higher, from_smc=reached.log_posterior)
        if store:
            store.save_mode(mode)
    return chains, mode


def _search(problem: Problem, start: np.ndarray, store: Checkpoints | None) -> Mode:
    with progress() as show:
        mode = find_mode(
            problem.density,
            start,
            lambda height: show(f"Searching for the mode: log posterior {height:.2f}", 0, None),
        )
    if store:
        store.save_mode(mode)
    return mode


def stability_map(
    economy: Economy,
    draws: int = 2048,
    *,
    sampling: Sampling = "prior",
    workers: Workers = None,
) -> StabilityMap:
    """Solve the economy over a Sobol sequence of the parameters that have priors.

    The sizes of shocks and the parameters of measurement equations, which cannot matter, stay as
    they are. With ``sampling="uniform"`` draws are uniform between each prior's quantiles at 1e-10
    and 1 - 1e-10. The steady state is followed from the economy's own, as in estimation.
    `workers` is as in `Sampler`.
    """
    _require_economy(economy)
    economy = with_copies_held(economy)
    priors = structural_priors(economy)
    warn(unused_priors(economy))
    branch = Branch(economy, list(priors))
    anchor = branch.anchor
    with notes_only(), suppress(SolutionError):  # the audit; a map may well start from instability
        pipeline.solve_at(economy, anchor)

    def solve(values: dict[str, float]) -> object:
        # Not solve(): its search and its diagnosis after a failure cost far more than a verdict.
        compiled, steady = branch.at(np.array([values[name] for name in branch.parameters]))
        return first_order(compiled.model, steady)

    return map_stability(solve, priors, draws, sampling, workers)


def pose(
    economy: Economy, data: pd.DataFrame | Path | None, fixed: Collection[str] = ()
) -> Problem:
    """The economy, as it is estimated, joined to its data."""
    ready, notes = as_estimated(economy, fixed)
    problem = Problem.of(ready, series_for(ready.estimation, data), fixed)
    return evolve(problem, notes=(*notes, *problem.notes))


def as_estimated(economy: Economy, fixed: Collection[str] = ()) -> tuple[Economy, tuple[str, ...]]:
    """The economy at its file's starts, less the shocks that estimation switches off; and notes."""
    _require_economy(economy)
    economy = with_copies_held(economy)
    values = {p.path: p.value for p in parameter_fields(economy)}
    setup, notes = economy.estimation, []
    starts = {name: x for name, x in setup.starts.items() if name not in names_in(fixed)}
    moved = {name: x for name, x in starts.items() if x != values.get(name)}
    if setup.starts:
        economy = evolve(revalued(economy, moved), estimation=evolve(setup, starts={}))
    if moved:
        notes.append(f"As in Dynare, estimated_params gives the starts of {listing([*moved], 4)}.")
    if silent := [shock for shock in silent_shocks(economy) if values[f"{shock}.sd"]]:
        economy = economy.with_parameters({f"{shock}.sd": 0 for shock in silent})
        notes.append(f"Shocks that are switched off in estimation: {', '.join(silent)}.")
    return economy, tuple(notes)


def _require_economy(economy: object) -> None:
    if not isinstance(economy, Economy):
        raise InputError(f"Expected an Economy, such as gerali.economy(), but found {economy!r}.")
