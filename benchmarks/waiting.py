"""From a cold start, or from an edit, to the responses."""

import sys
from pathlib import Path
from statistics import median

from benchmarks import octave
from benchmarks.measure import Table, median_time, run, timed
from equilibrium.present.export.dynare import ModFile
from models import gerali

_ROUNDS = 9
_BANKS = ("frictionless", "monopolistic", "sticky", "markup", "smoothing", "calvo")


def measure(table: Table) -> None:
    sectoral = Path(sys.executable).with_name("sectoral")
    commands = {
        "imports": [sys.executable, "-c", "import numpy, pandas, scipy.linalg, networkx"],
        "irf": [sectoral, "irf", "gerali"],
        "--help": [sectoral, "--help"],
        "list": [sectoral, "list"],
    }
    rounds = [{name: run(words)[0] for name, words in commands.items()} for _ in range(_ROUNDS)]
    seconds = {name: median(times[name] for times in rounds) for name in commands}
    table.row("Importing numpy, pandas, scipy.linalg and networkx", seconds["imports"], "s")
    table.row("sectoral irf gerali", seconds["irf"], "s")
    ratio = median(times["irf"] / times["imports"] for times in rounds)
    table.row("sectoral irf gerali over those imports", ratio, "x", most=1.6)
    economy = gerali.economy()
    mod = ModFile(economy, targets=False)
    text = f"{mod.model()}\nstoch_simul(order=1, irf=20, nograph, nomoments, noprint);\n"
    dynare = median(octave.dynare(text)[0] for _ in range(3))
    table.row("Dynare on the export, which holds the steady state", dynare, "s")
    for name in ("--help", "list"):
        table.row(f"sectoral {name}", seconds[name], "s", most=0.4)

    economy.solve()
    changes = [
        {"central_bank.inflation_response": 2 + k / 100, "patient.discount": 0.994 + k / 1e5}
        for k in range(100)
    ]
    again = median_time(lambda values: economy.with_parameters(values).solve(), changes)
    table.row("New parameter values that move the steady state, solved", 1e3 * again, "ms", most=10)
    swaps = [timed(lambda name=name: economy.replace(banks=name).solve())[0] for name in _BANKS]
    table.row(f"The slowest of {len(_BANKS)} swaps of banks, solved", max(swaps), "s", most=0.5)
