"""One evaluation of the log posterior, at draws from that posterior.

The others get their best case. Their model has no reporting equations and no calibration
targets, and outside the timing they are handed each draw's steady state and calibrated
parameters, which Sectoral must find inside it. Dynare compiles its model to C and solves the
Lyapunov equation by doubling, which together more than halve its time.
"""

import json
import re
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks import octave
from benchmarks.measure import Table, median_time, run, timed
from equilibrium.estimation.estimating import pose
from equilibrium.estimation.likelihood import kalman
from equilibrium.estimation.likelihood.problem import Problem
from equilibrium.estimation.mode.search import Mode, find_mode
from equilibrium.estimation.runs.settings import Sampler
from equilibrium.estimation.samplers.random_walk import sample
from equilibrium.present.export.dynare import ModFile
from equilibrium.solve import machine_code
from equilibrium.solve.first_order import first_order
from equilibrium.solve.reduced_model import reduced_model
from models import christoffel_schabert, gerali, liberati

MODELS = {"gerali": gerali, "christoffel_schabert": christoffel_schabert, "liberati": liberati}
GOALS = {"gerali": 10, "christoffel_schabert": 8, "liberati": 8}
DRAWS = 200
_STAGES = (
    "prior",
    "steady state",
    "derivatives, policy and determinacy",
    "Lyapunov equation and filter",
)

_EVALUATE = """
[~, parameter] = ismember(M_.param_names, cellstr(given.names));
[~, variable] = ismember(M_.endo_names(1:M_.orig_endo_nbr), cellstr(given.names));
[~, estimated] = ismember(bayestopt_.name, cellstr(given.names));
bounds = prior_bounds(bayestopt_, 0);
options_.qz_criterium = 1 - 1e-6;  % as during its estimation, which resets it
for i = 1:rows(given.points)
  point = given.points(i, :)';
  M_.params = point(parameter);
  oo_.steady_state(1:M_.orig_endo_nbr) = point(variable);
  values = point(estimated);
  start = cputime;
  found.value(i) = -dsge_likelihood(values, dataset_, dataset_info, options_, M_, ...
                                    estim_params_, bayestopt_, bounds, oo_);
  found.seconds(i) = cputime - start;
end
found.equations = M_.endo_nbr;
"""


@cache
def problem_and_mode(name: str, data: Path) -> tuple[Problem, Mode]:
    problem = pose(MODELS[name].economy(), data / f"{name}_observables.csv")
    return problem, find_mode(problem.density, problem.start)


@cache
def draws(name: str, data: Path) -> np.ndarray:
    problem, mode = problem_and_mode(name, data)
    chains = sample(problem.density, mode, Sampler(draws=20 * DRAWS, chains=1, workers=1))
    return chains.values[0, ::20]


@cache
def sampled(name: str, data: Path) -> Any:
    """The density as the sampler uses it, already compiled."""
    problem, mode = problem_and_mode(name, data)
    density = problem.density.around(mode.values)
    density.log_posterior(mode.values)
    return density


def compare(table: Table, data: Path, peer: str | None) -> None:
    for name, goal in GOALS.items():
        problem, density, values = (
            problem_and_mode(name, data)[0],
            sampled(name, data),
            draws(name, data),
        )
        mod = ModFile(problem.economy, reports=False, targets=False)
        given = _given(problem, mod, values)
        columns = [mod.names[series] for series in problem.data]
        series = dict(zip(columns, problem.likelihood.data.T, strict=True))
        options = "mode_compute=0, mh_replic=0, plot_priors=0, nograph, lyapunov=doubling"
        text = _observing(f"{mod.model()}\n{mod.estimation(options)}\n", columns)

        # Ours before and after theirs, so that a drift in the machine's speed shows in both.
        before = [timed(density.log_posterior, x) for x in values]
        compiled = text.replace("\nmodel;", "\nmodel(use_dll);")
        theirs = octave.dynare(compiled, _EVALUATE, **given, **series)[1]
        after = [timed(density.log_posterior, x) for x in values]
        seconds, ours = np.median([t for t, _ in before + after]), np.array([x for _, x in after])

        print(
            f"  {name}: {values.shape[1]} parameters, {theirs['equations']:g} equations in Dynare"
        )
        table.row("  Sectoral", 1e3 * seconds, "ms")
        plain = median_time(density.likelihood.plain, values[::5])
        table.row("  Sectoral without numba", 1e3 * plain, "ms")
        _rival(table, f"Dynare ({name})", theirs, (seconds, ours), goal)
        if peer:
            _rival(table, f"dsgelab ({name})", _peer(peer, text, given, series), (seconds, ours))
    if not peer:
        print("  To time dsgelab too, install it anywhere and name its interpreter with --peer.")


def _rival(
    table: Table, name: str, found: Any, ours: tuple[float, np.ndarray], goal: float | None = None
) -> None:
    seconds, values = np.median(found["seconds"]), np.array(found["value"])
    gap = abs(values - ours[1][: len(values)]).max()
    table.row(f"  {name}", 1e3 * seconds, "ms")
    table.row(f"  {name} over Sectoral", seconds / ours[0], "x", least=goal)
    table.row(f"  {name}: largest gap in the log posterior", gap, most=1e-3)


def _observing(text: str, columns: list[str]) -> str:
    """The file without the observables that the data lack."""
    listed = re.search(r"^varobs([^;]*);", text, re.MULTILINE)
    assert listed is not None
    for name in set(listed[1].split()) - set(columns):
        text = re.sub(rf"\n *\[name='[^']*'\]\n *{name} =[^;]*;|\n *{name} =[^;]*;", "", text)
        text = re.sub(rf"\n *{name} \(long_name='[^']*'\)", "", text)
    return text.replace(listed[0], f"varobs {' '.join(columns)};")


def _given(problem: Problem, mod: ModFile, values: np.ndarray) -> dict[str, Any]:
    """Every variable at rest and every parameter, at each draw, under Dynare's names."""
    likelihood, model = problem.likelihood, problem.likelihood.model
    observed = model.quantities(likelihood.observables).values
    solved = map(likelihood.first_order, values)
    names = [*model.variables, *model.parameters, *likelihood.observables]
    return {
        "names": [mod.names.get(name, "unused") for name in names],
        "points": np.array([np.append(x.steady.point, observed(x.point)) for x in solved]),
    }


def _peer(python: str, text: str, given: dict[str, Any], series: dict[str, np.ndarray]) -> Any:
    task = {
        "text": text,
        "draws": [dict(zip(given["names"], x, strict=True)) for x in given["points"][:30]],
        "data": {name: values.tolist() for name, values in series.items()},
    }
    with TemporaryDirectory() as folder:
        (file := Path(folder) / "task.json").write_text(json.dumps(task))
        return json.loads(run([python, Path(__file__).with_name("peer.py"), file])[1])


def profile(table: Table, data: Path) -> None:
    """Where the time of one evaluation goes."""
    if not machine_code.available():
        raise SystemExit("The profile is of the compiled steps. Run: pip install '.[fast]'")
    for name in MODELS:
        density, values = sampled(name, data), draws(name, data)
        likelihood = density.likelihood
        model, series, anchor = likelihood.model, likelihood.observables, likelihood.branch.anchor
        solve = partial(first_order, model, series=series, near=anchor)
        filtered = partial(kalman.log_likelihood, data=likelihood.data, repeated=True)
        whole = median_time(density.log_posterior, values)
        stages, by_qz = [], 0
        for x in values:
            at_rest, steady = timed(likelihood.branch.steady_state, x, True)
            policy, solution = timed(solve, steady)
            space = kalman.Measured(solution, likelihood.error_variances(steady))
            stages.append(
                [timed(density.log_prior, x)[0], at_rest, policy, timed(filtered, space)[0]]
            )
            by_qz += reduced_model(model, series, anchor)(steady) is None
        table.row(f"{name}, in all", 1e6 * whole, "us")
        for stage, seconds in zip(_STAGES, np.median(stages, axis=0), strict=True):
            table.row(f"  {stage}", 1e6 * seconds, "us")
        table.row("  draws left to QZ", 100 * by_qz / DRAWS, "%")
