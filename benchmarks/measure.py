"""Clocks, and the table of results."""

import resource
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any, Literal

ROOT = Path(__file__).resolve().parents[1]


class Table:
    """Prints each figure as it arrives, and remembers the goals that were missed."""

    def __init__(self) -> None:
        self.missed: list[str] = []

    def row(
        self,
        name: str,
        value: float,
        unit: str = "",
        *,
        least: float | None = None,
        most: float | None = None,
    ) -> None:
        verdict = ""
        if least is not None or most is not None:
            met = (least is None or value >= least) and (most is None or value <= most)
            goal = f"at most {most:g}" if least is None else f"at least {least:g}"
            verdict = f"{goal}: {'met' if met else 'MISSED'}"
            self.missed += [] if met else [name]
        figure = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
        print(f"  {name:<66}{figure:>9} {unit:<4}{verdict}".rstrip(), flush=True)


def memory(kind: Literal["VmRSS", "VmHWM"]) -> float:
    """This process's megabytes, now or at their peak. ``getrusage`` would count its parent's."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{kind}:")[2].split()[0]) / 1024


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The processor seconds of a call, which other programs disturb little, and its result."""
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def median_time(function: Callable[[Any], Any], arguments: Iterable[Any]) -> float:
    return median(timed(function, argument)[0] for argument in arguments)


def run(command: Sequence[str | Path], folder: Path = ROOT) -> tuple[float, str]:
    """The processor seconds of a new process and its children, and what it printed."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = used()
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", check=False)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}")
    return used() - start, done.stdout
