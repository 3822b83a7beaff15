"""Read a folder of public Dynare files, check the responses, and time each beside Dynare.

The references are Dynare's results, one JSON object a line, and are matched by each file's SHA-256.
A run goes from the file to first-order responses. Each program is timed twice: by the clock in a
session that has run another model, and in processor seconds from a cold start.
"""

import argparse
import gzip
import hashlib
import json
import os
import re
import shutil
import sys
import warnings
from collections import Counter
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

_RUN = re.compile(rb"^[ \t]*(stoch_simul|estimation)\b[^;]*;", re.MULTILINE | re.IGNORECASE)
_RESPONSES_ONLY = b"""stoch_simul(order=1, irf=20, nograph, nomoments, noprint);
printf('seconds: %f;', time() - str2double(getenv('BEGAN')));
exit(0);
"""
_FIRST = """var y; varexo e; model; y = 0.5*y(-1) + 0.1*y(+1) + e; end; shocks; var e = 1; end;
steady; check; stoch_simul(order=1, nograph, nomoments, noprint);"""
_IN_SESSION = """import sys, time, equilibrium
for path in sys.argv[1:]:
    began = time.perf_counter()
    solution = equilibrium.read_dynare(path).solve()
    responses = [solution.irf(shock, 20) for shock in solution.shocks]
print(time.perf_counter() - began)"""
_TOLERANCE = 1e-6  # of the largest response to a shock


def outcome_of(path: Path, reference: dict[str, Any] | None) -> tuple[str, str]:
    """One word, and the largest gap or the cause."""
    from equilibrium import SectoralError, read_dynare

    try:
        solution = read_dynare(path).solve()
        if reference is None:
            return "read", ""
        gap = _gap(solution, reference)
        return "matches" if gap < _TOLERANCE else "DIFFERENT", f"{gap:.0e}"
    except SectoralError as error:
        return "refused", str(error).removeprefix(f"{path}, ").partition("\n")[0][:70]
    except Exception as error:
        return "TRACEBACK", repr(error)[:70]


def _gap(solution: Any, reference: dict[str, Any]) -> float:
    """The references are to each shock alone, so Dynare's Cholesky order is undone here."""
    import numpy as np

    covariance, wanted = np.atleast_2d(reference["covariance"]), reference["responses"]
    if not wanted:
        return 0.0
    active, names = covariance.diagonal() > 0, list(next(iter(wanted.values())))
    shocks, covariance = np.array(reference["shocks"])[active], covariance[active][:, active]
    loadings = np.linalg.cholesky(covariance) / np.sqrt(covariance.diagonal())[:, None]
    ours = [solution.irf(x, names=names).iloc[reference["periods"]].to_numpy().T for x in shocks]
    alone = dict(zip(shocks, np.tensordot(np.linalg.inv(loadings).T, ours, 1), strict=True))
    theirs = {shock: np.array(list(paths.values())) for shock, paths in wanted.items()}
    return max(abs(alone[k] - x).max() / (abs(x).max() or 1) for k, x in theirs.items())


def seconds_of(path: Path) -> list[float]:
    """Ours and Dynare's in a session, then from a cold start. There are none if Dynare fails."""
    from benchmarks.measure import run
    from benchmarks.octave import in_octave

    with TemporaryDirectory() as name:
        folder = Path(shutil.copytree(path.parent, Path(name, "model")))
        (folder / "timed.mod").write_bytes(_RUN.sub(_RESPONSES_ONLY, path.read_bytes()))
        (first := folder / "warming.mod").write_text(_FIRST)
        ours = run([sys.executable, "-c", _IN_SESSION, first, path])[1]
        cold = run([sys.executable, "-m", "equilibrium", "irf", path.name, "-o", "x.csv"], folder)
        timed = "dynare timed nolog nostrict"
        begin = "dynare warming nolog; setenv('BEGAN', sprintf('%f', time()))"
        try:
            theirs = re.findall(r"seconds: (\S+);", in_octave(f"{begin}; {timed}", folder)[1])
            return [float(ours), float(theirs[0]), cold[0], in_octave(timed, folder)[0]]
        except SystemExit:
            return []


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.files", description=__doc__)
    parser.add_argument("folder", type=Path, help="searched for .mod files, which Dynare will run")
    default = Path(__file__).resolve().parents[2] / "shared" / "dynare" / "references.jsonl.gz"
    parser.add_argument("--references", type=Path, default=default)
    parser.add_argument("--untimed", action="store_true", help="run no Dynare, and so no MATLAB")
    options = parser.parse_args()
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")  # before NumPy loads
    from benchmarks.measure import Table

    warnings.simplefilter("ignore")
    with gzip.open(options.references) as lines:
        references = {x["sha256"]: x for x in map(json.loads, lines)}
    paths = sorted(options.folder.resolve().rglob("*.mod"))
    distinct = {hashlib.sha256(path.read_bytes()).hexdigest(): path for path in paths[::-1]}
    counts, others, times = Counter[str](), Counter[str](), []
    print(f"{'seconds in a session':>71}{'from cold':>16}")
    print(f"{'file':<44}{'outcome':<11}{'    ours  Dynare' * 2}")
    for digest, path in sorted(distinct.items(), key=lambda item: item[1]):
        outcome, detail = outcome_of(path, references.get(digest))
        (counts if digest in references else others)[outcome] += 1
        seconds = seconds_of(path) if outcome == "matches" and not options.untimed else []
        times += [seconds] if seconds else []
        figures = "".join(f"{x:8.2f}" for x in seconds).ljust(32)
        print(f"{path.name[:43]:<44}{outcome:<11}{figures}  {detail}", flush=True)

    table = Table()
    print(f"\nOf {counts.total()} files with a reference")
    table.row("match", counts["matches"], least=112 if counts.total() == len(references) else None)
    table.row("refused, with a reason", counts["refused"])
    table.row("different", counts["DIFFERENT"], most=0)
    print(f"Of {others.total()} without")
    table.row("read and solved", others["read"])
    table.row("tracebacks, among all", counts["TRACEBACK"] + others["TRACEBACK"], most=0)
    for i, start in [(0, "in a session"), (2, "from a cold start")] if times else []:
        print(f"A whole run {start}, over the {len(times)} files that both ran")
        table.row("Sectoral, median", median(x[i] for x in times), "s")
        table.row("Dynare, median", median(x[i + 1] for x in times), "s")
        ratio = median(x[i + 1] / x[i] for x in times)
        table.row("Dynare over Sectoral, median", ratio, "x", least=1)
    return bool(table.missed)


if __name__ == "__main__":
    sys.exit(main())
