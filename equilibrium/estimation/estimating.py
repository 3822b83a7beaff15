"""Take an economy to the data."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium.analyse.solving import parameter_vector, require_sense
from equilibrium.data import as_data
from equilibrium.economy import Economy
from equilibrium.errors import (
    AccountingError,
    AssemblyError,
    InputError,
    SectoralWarning,
    SolutionError,
)
from equilibrium.estimation.chains import Sampler, check_size, sample, settle
from equilibrium.estimation.checkpoints import Checkpoints
from equilibrium.estimation.checks import check_data, check_parameters
from equilibrium.estimation.history import History
from equilibrium.estimation.mode import Mode, find_mode
from equilibrium.estimation.posterior import Estimate, mode_notes
from equilibrium.estimation.problem import Problem, silent_shocks, structural_priors
from equilibrium.estimation.progress import progress
from equilibrium.estimation.stability import Sampling, StabilityMap, map_stability
from equilibrium.estimation.workers import Workers, executor_for, one_thread
from equilibrium.solve.first_order import first_order
from equilibrium.solve.steady_search import steady_solver

Path = str | os.PathLike[str]


def smooth(economy: Economy, data: pd.DataFrame | Path) -> History:
    """The likelihood, shocks, decompositions and forecasts at the economy's own parameter values.

    `data` is a DataFrame or a file, with a column for each observable. The shocks that `estimate`
    would switch off are off here too.
    """
    problem = _pose(economy, data)
    economy.solve()  # refuses an economy whose books do not close
    notes = (*problem.notes, *check_data(problem, problem.values))
    _warn(notes)
    return History(problem, problem.values, notes)


def estimate(
    economy: Economy,
    data: pd.DataFrame | Path,
    sampler: Sampler = Sampler(),  # noqa: B008 (it is frozen)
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
        A DataFrame or a file, with a column for each observable. See `read_data`.
    sampler
        How many draws and chains, the seed, and where they run.
    fixed
        Parameters that keep their values although they have a prior.
    folder, resume
        Where to save the mode and every block of draws. A folder that holds a run is refused
        unless `resume` is true. Resuming a finished run just loads it.
    """
    if not isinstance(sampler, Sampler):
        raise InputError(f"sampler must be a Sampler, as in Sampler(draws=5000), not {sampler!r}.")
    if resume and folder is None:
        raise InputError("There is nothing to resume without a folder.")
    problem = _pose(economy, data, [fixed] if isinstance(fixed, str) else fixed)
    check_size(sampler, len(problem.density.names))
    if isinstance(sampler.workers, str):
        with executor_for(sampler.workers, 1):  # a wrong address should not cost a search
            pass
    with one_thread():
        notes = (*problem.notes, *_check_start(problem))
        _warn(notes)
        store = None if folder is None else Checkpoints(folder, problem.identity, resume)
        sampler = settle(sampler, store)
        mode = _mode(problem, store)
        told = (*notes, *mode_notes(mode))
        _warn(mode_notes(mode))
        notes += _audit(problem, mode)
        chains = None
        if sampler.draws:
            with progress() as show:
                chains = sample(
                    problem.density,
                    mode,
                    sampler,
                    store,
                    lambda done, total: show(f"Drawing: {done:,} of {total:,}", done, total),
                )
        result = Estimate(problem, mode, chains, notes)
        _warn(note for note in result.notes if note not in told)
    return result


def bayes_factors(estimates: Mapping[str, Estimate]) -> pd.DataFrame:
    """Compare economies that were estimated on the same data. A row for each label.

    The columns are the two log marginal likelihoods, the log Bayes factor against the best
    economy, and the posterior probability from equal prior odds. The last two use the harmonic
    mean if every estimate has one, and otherwise Laplace. ``attrs["method"]`` says which.
    """
    if not estimates:
        raise InputError("Give at least one estimate to compare.")
    first, *others = estimates
    series = {label: _as_measured(estimate._problem) for label, estimate in estimates.items()}
    for label in others:
        if series[label] != series[first]:
            raise InputError(
                f"{first} and {label} were estimated on different series, samples or scales, so "
                "their marginal likelihoods cannot be compared. Give both the same columns."
            )
    table = pd.DataFrame({k: e.log_marginal_likelihood for k, e in estimates.items()}).T
    complete = [method for method in ("harmonic_mean", "laplace") if table[method].notna().all()]
    if not complete:
        raise InputError(
            f"{', '.join(table.index[table['laplace'].isna()])}: the mode has no Laplace "
            "approximation, so Bayes factors need the harmonic mean. Estimate with more draws."
        )
    table["log_bayes_factor"] = table[complete[0]] - table[complete[0]].max()
    odds = np.exp(table["log_bayes_factor"])
    table["probability"] = odds / odds.sum()
    table.attrs["method"] = complete[0]
    return table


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
    anchor = economy._steady

    def solve(values: dict[str, float]) -> object:
        # Not solve(): its search and its diagnosis after a failure cost far more than a verdict.
        changed = economy.with_parameters(values)
        try:
            require_sense(changed)
        except AssemblyError as error:
            raise SolutionError(str(error)) from None
        steady = steady_solver(changed._model).follow(parameter_vector(changed), anchor)
        if steady is None:
            raise SolutionError("The steady state ceases to exist on the way to these values.")
        return first_order(changed._model, steady)

    return map_stability(solve, structural_priors(economy), draws, sampling, workers)


def _pose(economy: Economy, data: pd.DataFrame | Path, fixed: Collection[str] = ()) -> Problem:
    if not isinstance(economy, Economy):
        raise InputError(f"Expected an Economy, such as gerali.economy(), but found {economy!r}.")
    silent = [shock for shock in silent_shocks(economy) if economy.parameters[f"{shock}.sd"]]
    if not silent:
        return Problem.of(economy, as_data(data), fixed)
    quiet = economy.with_parameters({f"{shock}.sd": 0 for shock in silent})
    problem = Problem.of(quiet, as_data(data), fixed)
    note = f"Shocks that are switched off in estimation: {', '.join(silent)}."
    return evolve(problem, notes=(note, *problem.notes))


def _check_start(problem: Problem) -> list[str]:
    start = problem.start
    try:
        _solution_notes(problem, start)
    except SolutionError as error:
        error.args = (f"The search for the mode cannot start from these values. {error}",)
        raise
    doubts = check_data(problem, start)
    problem.density.log_posterior(start)
    return [*doubts, *check_parameters(problem, start)]


def _solution_notes(problem: Problem, values: np.ndarray) -> list[str]:
    """Solve with every check that the likelihood leaves out, and return the caveats."""
    assert isinstance(problem.economy, Economy)
    economy = problem.economy.with_parameters(dict(zip(problem.priors, values, strict=True)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SectoralWarning)
        return [note for note in economy.solve().notes if note not in economy.notes]


def _audit(problem: Problem, mode: Mode) -> tuple[str, ...]:
    """What is odd about the economy at its mode, such as a constraint that would not bind."""
    try:
        found = _solution_notes(problem, mode.values)
    except (SolutionError, AccountingError) as error:  # the estimate is still worth keeping
        found = [str(error)]
    return tuple(f"At the mode: {note}" for note in found)


def _mode(problem: Problem, store: Checkpoints | None) -> Mode:
    if store and (mode := store.load_mode()):
        return mode
    with progress() as show:
        mode = find_mode(
            problem.density,
            problem.start,
            lambda height: show(f"Searching for the mode: log posterior {height:.2f}", 0, None),
        )
    if store:
        store.save_mode(mode)
    return mode


def _as_measured(problem: Problem) -> list[bytes]:
    return sorted(np.nan_to_num(x, nan=np.inf).tobytes() for x in problem.likelihood.data.T)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, SectoralWarning, stacklevel=3)
