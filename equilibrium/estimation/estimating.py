"""Take an economy to the data."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd
from attrs import evolve

from equilibrium.analyse import solving
from equilibrium.analyse.notes import own_notes
from equilibrium.data import as_data
from equilibrium.declare.composition import parameter_fields
from equilibrium.economy import Economy
from equilibrium.errors import (
    AccountingError,
    InputError,
    SectoralWarning,
    SolutionError,
    notes_only,
)
from equilibrium.estimation.branch import Branch
from equilibrium.estimation.chains import Sampler, check_size, sample, settle
from equilibrium.estimation.checkpoints import Checkpoints
from equilibrium.estimation.checks import check_data, check_parameters, check_priors
from equilibrium.estimation.history import History
from equilibrium.estimation.mode import Mode, find_mode
from equilibrium.estimation.posterior import Estimate, mode_notes
from equilibrium.estimation.problem import Problem, silent_shocks, structural_priors, unused_priors
from equilibrium.estimation.progress import progress
from equilibrium.estimation.recognition import describe, recognise
from equilibrium.estimation.stability import Sampling, StabilityMap, map_stability
from equilibrium.estimation.workers import Workers, executor_for, one_thread
from equilibrium.solve.first_order import first_order

Path = str | os.PathLike[str]


def smooth(economy: Economy, data: pd.DataFrame | Path) -> History:
    """The likelihood, shocks, decompositions and forecasts at the economy's own parameter values.

    `data` is a DataFrame or a file, with a column for each observable. The shocks that `estimate`
    would switch off are off here too.
    """
    problem = pose(economy, data)
    economy.solve()  # refuses an economy whose books do not close
    notes = (*problem.notes, *check_data(problem, problem.values))
    _warn(notes)
    problem.likelihood.plain(problem.values)  # what the filter refuses is refused here, by name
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
        unless `resume` is true, and its log posterior is that of this call. Resuming a finished
        run just loads it.
    """
    if not isinstance(sampler, Sampler):
        raise InputError(f"sampler must be a Sampler, as in Sampler(draws=5000), not {sampler!r}.")
    if resume and folder is None:
        raise InputError("There is nothing to resume without a folder.")
    problem = pose(economy, data, fixed)
    check_size(sampler, len(problem.density.names))
    if isinstance(sampler.workers, str):
        with executor_for(sampler.workers, 1):  # a wrong address should not cost a search
            pass
    with one_thread():
        notes = (*problem.notes, *check_priors(problem))
        _warn(notes)
        doubts = _check_start(problem)
        _warn(doubts)
        notes += doubts
        store = None if folder is None else Checkpoints(folder, describe(problem), resume)
        mode = None if store is None else recognise(store, problem.density)
        sampler = settle(sampler, store)
        mode = mode or _search(problem, store)
        told = (*notes, *mode_notes(mode))
        _warn(mode_notes(mode))
        notes += _check_mode(problem, mode)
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
    series = {label: _as_measured(estimate.problem) for label, estimate in estimates.items()}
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
    _require_economy(economy)
    priors = structural_priors(economy)
    _warn(unused_priors(economy))
    branch = Branch(economy, list(priors))
    anchor = branch.anchor
    with notes_only(), suppress(SolutionError):  # the audit; a map may well start from instability
        solving.solve(economy, anchor)

    def solve(values: dict[str, float]) -> object:
        # Not solve(): its search and its diagnosis after a failure cost far more than a verdict.
        steady = branch.steady_state(np.array([values[name] for name in branch.parameters]))
        return first_order(branch.model, steady)

    return map_stability(solve, priors, draws, sampling, workers)


def pose(economy: Economy, data: pd.DataFrame | Path, fixed: Collection[str] = ()) -> Problem:
    """The economy, without the shocks that estimation switches off, joined to its data."""
    _require_economy(economy)
    values = {p.path: p.value for p in parameter_fields(economy)}
    silent = [shock for shock in silent_shocks(economy) if values[f"{shock}.sd"]]
    if not silent:
        return Problem.of(economy, as_data(data), fixed)
    quiet = economy.with_parameters({f"{shock}.sd": 0 for shock in silent})
    problem = Problem.of(quiet, as_data(data), fixed)
    note = f"Shocks that are switched off in estimation: {', '.join(silent)}."
    return evolve(problem, notes=(note, *problem.notes))


def _require_economy(economy: object) -> None:
    if not isinstance(economy, Economy):
        raise InputError(f"Expected an Economy, such as gerali.economy(), but found {economy!r}.")


def _check_start(problem: Problem) -> tuple[str, ...]:
    start = problem.start
    try:
        changed = _at(problem, start)
        with notes_only():
            changed.solve()
        if elsewhere := _other_steady_state(problem, start, changed):
            raise SolutionError(elsewhere)
    except SolutionError as error:
        error.args = (f"The search for the mode cannot start from these values. {error}",)
        raise
    doubts = check_data(problem, start)
    problem.density.log_posterior(start)
    return (*doubts, *check_parameters(problem, start))


def _check_mode(problem: Problem, mode: Mode) -> tuple[str, ...]:
    """Audit the economy at its mode, and say what is odd there, such as a slack constraint."""
    found, changed = [], _at(problem, mode.values)
    try:
        steady = problem.likelihood.branch.steady_state(mode.values)
        if elsewhere := _other_steady_state(problem, mode.values, changed):
            found.append(elsewhere)
        with notes_only():
            solution = solving.solve(changed, steady)
        known = set(own_notes(solution.rest))
        found += [note for note in solution.notes if note not in known]
    except SolutionError as error:  # as within rounding of a boundary; the estimate stands
        found.append(str(error))
    except AccountingError as error:
        error.args = (f"At the mode: {error}",)
        raise
    return tuple(f"At the mode: {note}" for note in found)


def _at(problem: Problem, values: np.ndarray) -> Economy:
    assert isinstance(problem.economy, Economy)
    moved = problem.economy.with_parameters(dict(zip(problem.priors, values.tolist(), strict=True)))
    return evolve(moved, replaced={})  # in estimation, calibration is meant to follow


def _other_steady_state(problem: Problem, values: np.ndarray, changed: Economy) -> str | None:
    """Why `changed`, the economy with these values, does not rest where the likelihood does."""
    model = problem.likelihood.model
    followed = problem.likelihood.branch.steady_state(values).point[model.unknowns]
    try:
        own = solving.steady_state(changed).point[model.unknowns]
    except SolutionError:
        return (
            "The likelihood follows the economy's steady state to these values, but solve() finds "
            "none there. Give the economy with these values a start= near its present steady state."
        )
    gaps = abs(own - followed) / (1e-9 + 1e-6 * np.maximum(abs(own), abs(followed)))
    if not (gaps > 1).any():
        return None
    names, worst = model.static_columns, int(np.argmax(gaps))
    apart = [i for i in np.argsort(-gaps, kind="stable")[:4] if gaps[i] > 1]
    start = ", ".join(f"{names[i]!r}: {followed[i]:.6g}" for i in apart)
    return (
        "There is more than one steady state. The likelihood follows the economy's own to "
        f"{names[worst]} = {followed[worst]:.6g}, but solve() with these values finds "
        f"{own[worst]:.6g}. To stay on the likelihood's, give the economy start={{{start}}}."
    )


def _search(problem: Problem, store: Checkpoints | None) -> Mode:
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
