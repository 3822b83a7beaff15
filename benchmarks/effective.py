"""Whole estimations from the command line: effective draws for each second of processor time."""

import io
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pandas as pd

from benchmarks.measure import ROOT, Table, run, timed
from benchmarks.release import released
from equilibrium import Economy, FittedSampler
from equilibrium.estimation.estimating import pose
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import find_mode
from equilibrium.estimation.runs.workers import executor_for
from equilibrium.estimation.samplers.fitted import sample
from equilibrium.estimation.samplers.other_modes import with_other_modes
from models import gerali, smets_wouters

_WALK = ("--draws", "60000")


def _estimate(
    source: Path, model: str, data: Path, *options: str
) -> tuple[pd.DataFrame, float, float]:
    """The summary; the processor seconds, the workers' included; and the seconds on the clock."""
    file = data.resolve() / f"{model}_observables.csv"
    command = [sys.executable, "-m", "equilibrium", "estimate", model, "--data", file, *options]
    start = time.perf_counter()
    seconds, printed = run([*command, "--format", "csv"], source)
    return pd.read_csv(io.StringIO(printed), index_col=0), seconds, time.perf_counter() - start


def _gap(summary: pd.DataFrame, walk: pd.DataFrame) -> float:
    return ((summary["mean"] - walk["mean"]) / walk["sd"]).abs().max(skipna=False)


def _stages(table: Table, name: str, economy: Economy, data: Path) -> dict[str, float]:
    """The seconds of the search for other modes and of the other stages, in one process."""
    problem, parts, evaluations = pose(economy, data / f"{name}_observables.csv"), Density.parts, 0
    taken = {}

    def counted(*arguments: Any) -> tuple[float, float]:
        nonlocal evaluations
        evaluations += 1
        return parts(*arguments)

    def stage(label: str, function: Callable[..., Any], *arguments: Any) -> Any:
        before = evaluations
        taken[label], result = timed(function, problem.density, *arguments)
        table.row(f"{name}, {label}: evaluations", evaluations - before)
        table.row("  processor time", taken[label], "s")
        return result

    problem.density.log_posterior(problem.start)  # compiles
    with patch.object(Density, "parts", counted), executor_for(1, 1) as here:
        mode = stage("the first mode", find_mode, problem.start)
        mode = stage("other modes", with_other_modes, mode, 0, here)
        stage("the draws", sample, mode, FittedSampler(workers=1))
    return taken


def measure(table: Table, data: Path) -> None:
    search = _stages(table, "gerali", gerali.economy(), data)["other modes"]
    _stages(table, "smets_wouters", smets_wouters.economy(), data)
    for source in (released(), ROOT):  # leaves compiling, which is done once, out of both
        _estimate(source, "gerali", data, "--draws", "0")
    walk, seconds, _ = _estimate(released(), "gerali", data, *_WALK)
    before = walk["effective_size"].min() / seconds
    table.row("gerali, the release's walk: smallest effective size", walk["effective_size"].min())
    table.row("  processor time", seconds, "s")
    for seed in "012":
        summary, seconds, clock = _estimate(ROOT, "gerali", data, "--seed", seed)
        size = summary["effective_size"].min()
        table.row(f"gerali, the default with seed {seed}: smallest effective size", size)
        table.row("  processor time", seconds, "s")
        table.row("  on the clock", clock, "s")
        table.row(
            "  effective draws a second, over the walk's", size / seconds / before, "x", least=4
        )
        table.row("    without the search", size / (seconds - search) / before, "x")
        table.row("  largest gap from the walk's means", _gap(summary, walk), "s.d.", most=0.25)

    walk, _, _ = _estimate(ROOT, "smets_wouters", data, *_WALK)
    summary, _, clock = _estimate(ROOT, "smets_wouters", data)
    size = summary["effective_size"].min()
    table.row("smets_wouters, the default: smallest effective size", size, least=400)
    table.row("  on the clock", clock, "s", most=120)
    table.row("  largest gap from a walk's means", _gap(summary, walk), "s.d.", most=0.25)
