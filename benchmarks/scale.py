"""Economies of about 100, 1,000 and 3,000 equations, each in a new process."""

import json
import math
import sys

import numpy as np

from benchmarks import industries
from benchmarks.measure import Table, memory, run, timed
from equilibrium.analyse.resting import Posed
from equilibrium.compile.model import compiled

COUNTS = (4, 49, 149)
_WITH_DYNARE = 49
_SHOWN = "central_bank.rate"


def stages(count: int) -> dict[str, object]:
    industries.economy(1).solve().irf("monetary")  # leaves the imports out of the stages
    economy = industries.economy(count)
    assembly, model = timed(lambda: compiled(economy))
    resting = np.ones(len(model.variables) + len(model.parameters))
    moving = model.point(*np.split(resting, [len(model.variables)]))
    parts = [(model.static, resting), (model.dynamic, moving), (model.books, moving)]
    seconds = {
        "assembly": assembly,
        "compilation": timed(lambda: [(f.values(x), f.slopes(x)) for f, x in parts])[0],
        "steady state, without a guess": timed(lambda: Posed.of(economy).at_rest())[0],
    }
    seconds["first order and audit"], solution = timed(economy.solve)
    return {
        "equations": len(model.variables),
        "seconds": seconds,
        "memory": memory("VmHWM"),
        "response": solution.irf("monetary", units="level", names=_SHOWN)[_SHOWN].tolist(),
    }


def measure(table: Table) -> None:
    building = []
    for count in COUNTS:
        whole, printed = run([sys.executable, "-m", "benchmarks.scale", str(count)])
        found = json.loads(printed)
        compared, size = count == _WITH_DYNARE, found["equations"]
        print(f"  {count} industries, {size:,} equations")
        for stage, seconds in found["seconds"].items():
            table.row(f"  {stage}", seconds, "s")
        table.row("  the whole process", whole, "s")
        table.row("  peak memory", found["memory"], "MB", most=1000 if compared else None)
        building.append((size, found["seconds"]["assembly"] + found["seconds"]["compilation"]))
        if compared:
            from benchmarks.octave import beside_dynare

            beside_dynare(table, industries.economy(count), _SHOWN, whole, found["response"])
    (small, quick), (large, slow) = building[0], building[-1]
    power = math.log(slow / quick) / math.log(large / small)
    table.row("Assembly and compilation grow as equations to the power", power, most=1.2)


if __name__ == "__main__":
    print(json.dumps(stages(int(sys.argv[1]))))
