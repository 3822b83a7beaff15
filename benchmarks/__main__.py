"""Time Sectoral beside Dynare on Octave, check that their answers agree, and print the ratios."""

import argparse
import compileall
import os
import platform
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

SECTIONS = (
    "posterior",
    "profile",
    "starts",
    "chains",
    "effective",
    "waiting",
    "scale",
    "regions",
    "transitions",
    "policy",
    "explore",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"some of: {', '.join(SECTIONS)} (all)")
    data = Path(__file__).resolve().parents[2] / "shared" / "data"
    parser.add_argument("--data", type=Path, default=data, help="has MODEL_observables.csv")
    parser.add_argument("--peer", metavar="PYTHON", help="an interpreter with dsgelab[symbolic]")
    parser.add_argument("--draws", type=int, default=100_000, help="in each chain (100,000)")
    options = parser.parse_args()
    chosen = options.sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()!r}; choose from {', '.join(SECTIONS)}")
    needs_data = {"posterior", "profile", "starts", "chains", "effective"} & set(chosen)
    if needs_data and not (options.data / "gerali_observables.csv").is_file():
        parser.error(f"{options.data} has no gerali_observables.csv; name a folder with --data")

    # Before NumPy loads, and inherited by Octave and by every other child.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
    from benchmarks import (
        chains,
        effective,
        explore,
        octave,
        policy,
        posterior,
        regions,
        scale,
        starts,
        transitions,
        waiting,
    )
    from benchmarks.measure import ROOT, Table
    from equilibrium import SectoralWarning

    for package in ("equilibrium", "sectors", "models"):  # as installing does, unless editable
        compileall.compile_dir(ROOT / package, quiet=2)
    warnings.simplefilter("ignore", SectoralWarning)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "symengine"))
    print(f"{os.cpu_count()} cores, {platform.machine()}; Python {platform.python_version()}")
    print(f"{libraries}\n{octave.describe()}")
    print("One thread each. On MATLAB, Dynare is reported to be about five times faster.")
    runs = {
        "posterior": lambda table: posterior.compare(table, options.data, options.peer),
        "profile": lambda table: posterior.profile(table, options.data),
        "starts": lambda table: starts.measure(table, options.data),
        "chains": lambda table: chains.measure(table, options.data, options.draws),
        "effective": lambda table: effective.measure(table, options.data),
        "waiting": waiting.measure,
        "scale": scale.measure,
        "regions": regions.measure,
        "transitions": transitions.measure,
        "policy": policy.measure,
        "explore": explore.measure,
    }
    table = Table()
    for name in chosen:
        print(f"\n{name.capitalize()} (load average {os.getloadavg()[0]:.1f})", flush=True)
        runs[name](table)
    print(f"\nMissed: {'; '.join(table.missed)}." if table.missed else "\nEvery goal is met.")
    return bool(table.missed)


if __name__ == "__main__":
    sys.exit(main())
