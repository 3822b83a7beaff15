"""Long chains of gerali, by the clock on the wall: one, then two at once. It needs idle cores."""

import subprocess
import sys
import time
from pathlib import Path

from benchmarks.measure import Table, memory
from benchmarks.posterior import problem_and_mode
from equilibrium.estimation.runs.settings import Sampler
from equilibrium.estimation.samplers.random_walk import sample

_PRODUCTS = "import numpy as np\na = np.eye(40)\nfor _ in range(1_000_000): a @ a"


def _ceiling() -> float:
    """How much more work two unrelated processes do than one: 2 on two idle, separate cores."""

    def seconds(count: int) -> float:
        start = time.perf_counter()
        for child in [subprocess.Popen([sys.executable, "-c", _PRODUCTS]) for _ in range(count)]:
            child.wait()
        return time.perf_counter() - start

    return 2 * seconds(1) / seconds(2)


def measure(table: Table, data: Path, draws: int) -> None:
    problem, mode = problem_and_mode("gerali", data)
    held: list[float] = []

    def rate(chains: int) -> float:
        sampler = Sampler(draws=draws, warmup=draws // 10, chains=chains, workers=chains)
        start = time.perf_counter()
        sample(problem.density, mode, sampler, show=lambda *_: held.append(memory("VmRSS")))
        return chains * (draws + draws // 10) / (time.perf_counter() - start)

    one = rate(1)  # runs in this process, so its memory is ours
    kept = draws * (len(mode.values) + 1) * 8 / 2**20
    table.row("One chain, draws a second", one)
    table.row(f"Growth in memory over {draws:,} draws", held[-1] - held[1], "MB")
    table.row("  of which not the draws", max(held[-1] - held[1] - kept, 0), "MB", most=10)
    two = rate(2)
    table.row("Two chains, draws a second, with the start of the workers", two)
    table.row("Two chains over one", two / one, "x", least=1.8)
    table.row("The same ratio for bare matrix products, on this machine now", _ceiling(), "x")
