"""Economies of about 100 to 3,000 equations, each in a new process, and the largest as released."""

import json
import math
import sys
from functools import partial
from typing import Any

import numpy as np

from benchmarks import industries
from benchmarks.measure import Table, memory, run, timed
from benchmarks.release import released
from equilibrium.pipeline import compile_economy, model_of
from equilibrium.solve.first_order import first_order

COUNTS = (4, 40, 49, 149)
_WITH_DYNARE = 49
_SHOWN = "central_bank.rate"
_SOLUTION = "first order and audit"
_HORIZON = 20

# The release's own benchmark, with a clock on its solver.
_AS_RELEASED = """
import json, sys
from benchmarks import measure, scale
from equilibrium.analyse import solving

solver, seconds = solving.first_order, []

def clocked(*arguments):
    taken, solution = measure.timed(solver, *arguments)
    seconds.append(taken)
    return solution

solving.first_order = clocked
print(json.dumps(scale.stages(int(sys.argv[1])) | {"solver": seconds[-1]}))
"""


def stages(count: int) -> dict[str, object]:
    industries.economy(1).solve().irf("monetary")  # leaves the imports out of the stages
    economy = industries.economy(count)
    assembly, model = timed(lambda: model_of(economy))
    resting = np.ones(len(model.variables) + len(model.parameters))
    moving = model.point(*np.split(resting, [len(model.variables)]))
    parts = [(model.static, resting), (model.dynamic, moving), (model.books, moving)]
    seconds = {
        "assembly": assembly,
        "compilation": timed(lambda: [(f.values(x), f.slopes(x)) for f, x in parts])[0],
        "steady state, without a guess": timed(lambda: compile_economy(economy).at_rest())[0],
    }
    seconds[_SOLUTION], solution = timed(economy.solve)
    return {
        "equations": len(model.variables),
        "seconds": seconds,
        "memory": memory("VmHWM"),
        "response": solution.irf("monetary", units="level", names=_SHOWN)[_SHOWN].tolist(),
    }


def moments(count: int) -> dict[str, float]:
    """The seconds of the bare solver, and of what is read from its solution.

    The first call for some names includes compiling their slopes.
    """
    industries.economy(1).solve().variance()
    solution = industries.economy(count).solve()
    seconds = {"solver": timed(first_order, solution.rest.model, solution.rest.steady)[0]}
    for label, names in (("reported", None), ("all", list(solution.steady_state.index))):
        calls = {
            "variance()": partial(solution.variance, names=names),
            f"variance({_HORIZON})": partial(solution.variance, _HORIZON, names=names),
            "moments()": partial(solution.moments, names=names),
        }
        seconds |= {f"{call} of {label} names": timed(f)[0] for call, f in calls.items()}
    return seconds


def _in_a_new_process(job: str, count: int) -> tuple[float, Any]:
    seconds, printed = run([sys.executable, "-m", "benchmarks.scale", str(count), job])
    return seconds, json.loads(printed)


def measure(table: Table) -> None:
    building = []
    for count in COUNTS:
        whole, found = _in_a_new_process("stages", count)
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
            continue
        later = _in_a_new_process("moments", count)[1]
        solver = later.pop("solver")
        table.row("  the first-order solver alone", solver, "s")
        for call, seconds in later.items():
            table.row(f"  {call}, over {_SOLUTION}", seconds / found["seconds"][_SOLUTION], most=1)
        if count == COUNTS[-1]:
            _beside_the_release(table, count, found, solver)
    (small, quick), (large, slow) = building[0], building[-1]
    power = math.log(slow / quick) / math.log(large / small)
    table.row("Assembly and compilation grow as equations to the power", power, most=1.2)


def _beside_the_release(table: Table, count: int, found: dict[str, Any], solver: float) -> None:
    then = json.loads(run([sys.executable, "-c", _AS_RELEASED, str(count)], released())[1])
    for name, before, now in (
        (_SOLUTION, then["seconds"][_SOLUTION], found["seconds"][_SOLUTION]),
        ("the solver alone", then["solver"], solver),
    ):
        table.row(f"  {name}, in the release", before, "s")
        table.row(f"  {name}: the release over today", before / now, least=3)
    gap = abs(np.subtract(found["response"], then["response"])).max()
    table.row("  largest gap from the release's response", gap, most=1e-10)


if __name__ == "__main__":
    job = moments if sys.argv[2:] == ["moments"] else stages
    print(json.dumps(job(int(sys.argv[1]))))
