"""Run Dynare on Octave."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scipy.io import loadmat, savemat

from benchmarks.measure import Table, run
from equilibrium import Economy
from equilibrium.present.export.dynare import ModFile

DYNARE = Path("/usr/lib/dynare/matlab")


def in_octave(code: str, folder: Path) -> tuple[float, str]:
    if not (shutil.which("octave-cli") and DYNARE.is_dir()):
        raise SystemExit("Dynare is missing. Run: apt-get install dynare octave-dev")
    return run(
        ["octave-cli", "--no-init-file", "-q", "--eval", f"addpath {DYNARE}; {code}"], folder
    )


def describe() -> str:
    code = "printf('Dynare %s on Octave %s, %s', dynare_version, version, version('-blas'))"
    found = in_octave(code, Path.cwd())[1].partition(" (config")[0]
    if "OpenBLAS" not in found:
        raise SystemExit(
            f"{found}: that is unfair to it. Run: apt-get install libopenblas0-pthread"
        )
    return found


def dynare(text: str, then: str = "", **given: Any) -> tuple[float, dict[str, Any]]:
    """Run a model file, and `then` some Octave code that reads `given` and fills ``found``.

    Returns the processor seconds of the whole process, and ``found``. The arrays in `given` are
    also the data file ``given.mat``.
    """
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "economy.mod").write_text(text, "utf-8")
        savemat(folder / "given.mat", given, oned_as="column")
        start = "dynare economy nolog nopreprocessoroutput -Ddatafile='\"given.mat\"'"
        if not then:
            return in_octave(start, folder)[0], {}
        load = "given = load('given.mat');" if given else ""
        code = f"{start}\n{load}\n{then}\nsave('-v7', 'found.mat', 'found');"
        seconds = in_octave(code, folder)[0]
        return seconds, loadmat(folder / "found.mat", simplify_cells=True)["found"]


def beside_dynare(
    table: Table, economy: Economy, shown: str, ours: float, response: list[float]
) -> None:
    """Dynare's best case: the steady state given, no moments, and the responses to one shock."""
    mod = ModFile(economy, reports=False, targets=False)
    name, shock = mod.names[shown], mod.shocks["monetary"]
    options = f"order=1, irf=20, irf_shocks=({shock}), nograph, nomoments, noprint"
    text = f"{mod.model()}\nstoch_simul({options}) {name};\n"
    seconds, found = dynare(text, f"found.response = oo_.irfs.{name}_{shock};")
    table.row("  Dynare's whole process, given the steady state", seconds, "s")
    table.row("  Dynare over Sectoral", seconds / ours, "x", least=1)
    table.row("  largest gap in the responses", abs(found["response"] - response).max(), most=1e-8)
