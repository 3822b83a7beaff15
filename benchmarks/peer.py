"""Time dsgelab on a Dynare file. This runs in an environment of its own, without Sectoral."""

import json
import re
import sys
import time
from pathlib import Path

import dsgelab
import numpy as np


def main() -> None:
    task = json.loads(Path(sys.argv[1]).read_text())
    # It has no equations for the steady state alone, and needs none when it is given the answer.
    text = re.sub(r"\[name='[^']*', static\][^;]*;", "", task["text"]).replace(", dynamic]", "]")
    mod = dsgelab.from_mod(text, defines={"datafile": "none"})
    found = {"seconds": [], "value": []}
    for draw in task["draws"]:
        levels = mod.full_guess({name: draw[name] for name in mod.endogenous})
        point = np.array([levels[name] for name in mod.model.names])
        steady = dsgelab.SteadyState(point, levels, 0.0, model=mod.model)
        parameters = {name: draw.get(name, value) for name, value in mod.params.items()}
        parameters |= {f"STEADY_STATE_{name}": draw[name] for name in mod.steady_operators}
        problem = mod.estimation_problem(
            task["data"], params=parameters, steady_fn=lambda _, steady=steady: steady
        )
        values = [draw[name] for name in problem.names]
        start = time.process_time()
        found["value"].append(problem.log_posterior(values))
        found["seconds"].append(time.process_time() - start)
    print(json.dumps(found))


if __name__ == "__main__":
    main()
