"""Whole estimations from the command line: effective draws for each second of processor time."""

import io
import sys
import time
from pathlib import Path

import pandas as pd

from benchmarks.measure import ROOT, Table, run
from benchmarks.release import released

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


def measure(table: Table, data: Path) -> None:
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
        table.row("  largest gap from the walk's means", _gap(summary, walk), "s.d.", most=0.25)

    walk, _, _ = _estimate(ROOT, "smets_wouters", data, *_WALK)
    summary, _, clock = _estimate(ROOT, "smets_wouters", data)
    size = summary["effective_size"].min()
    table.row("smets_wouters, the default: smallest effective size", size, least=400)
    table.row("  on the clock", clock, "s", most=120)
    table.row("  largest gap from a walk's means", _gap(summary, walk), "s.d.", most=0.25)
