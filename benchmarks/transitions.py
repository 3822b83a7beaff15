"""One experiment of Deak et al. from a cold start, and how its cost grows with the horizon."""

import sys
from statistics import median

from benchmarks.measure import Table, run, timed
from models import deak

_EXPERIMENT = "international_bank_productivity"
_COLD = f"""
from benchmarks.measure import memory
from models import deak
deak.economy().transition({_EXPERIMENT!r}).changes
print(memory("VmHWM"))
"""


def measure(table: Table) -> None:
    cold = [run([sys.executable, "-c", _COLD]) for _ in range(3)]
    seconds, megabytes = median(s for s, _ in cold), max(float(out) for _, out in cold)
    table.row("deak from a cold start: calibration, and 400 checked years", seconds, "s", most=5)
    table.row("Its peak memory", megabytes, "MB", most=500)

    economy = deak.economy()

    def cost(horizon: int) -> float:
        return timed(lambda: economy.transition(_EXPERIMENT, horizon=horizon))[0]

    cost(400)
    ratio = median(cost(4000) / cost(400) for _ in range(5))
    table.row("4,000 years over 400", ratio, "x", most=11)
