"""Run many Dynare files in one Octave process, and read the results under Sectoral's names."""

import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
from attrs import frozen
from scipy.io import loadmat

from equilibrium.present.export.dynare import to_dynare

_RUN = """
try
  dynare {name} nolog nopreprocessoroutput {arguments}
  result = struct('names', {{M_.endo_names_long}}, 'steady', oo_.steady_state);
  result.short = M_.endo_names;
  if M_.exo_nbr > 0
    result.shocks = M_.exo_names_long;
    result.short_shocks = M_.exo_names;
  end
  if isfield(oo_, 'irfs'), result.irfs = oo_.irfs; end
  if isfield(oo_, 'endo_simul'), result.path = oo_.endo_simul; end
  if exist('extra', 'var'), result.extra = extra; end
  save('-v7', '{name}_out.mat', 'result');
catch failure
  printf('FAILED {name}: %s\\n', failure.message);
end
clear all
"""


@frozen
class Result:
    """``irf`` has absolute deviations by shock and period, for the names in ``stoch_simul``.

    ``path`` is ``oo_.endo_simul`` after a perfect-foresight run, and ``extra`` whatever the
    appended commands left in the Octave variable of that name.
    """

    steady_state: pd.Series
    irf: pd.DataFrame | None
    path: pd.DataFrame | None
    extra: object


def run_dynare(octave, folder, cases, *, append="", arguments="", timeout=900):
    """Run each case, an economy or the text of a file. Returns a `Result` for each label.

    ``append`` is added to every file, and ``arguments`` to the ``dynare`` command.
    """
    folder, script = Path(folder), "addpath /usr/lib/dynare/matlab\n"
    names = {label: f"case{i}" for i, label in enumerate(cases)}
    for label, case in cases.items():
        text = case if isinstance(case, str) else to_dynare(case)
        (folder / f"{names[label]}.mod").write_text(f"{text}\n{append}\n", "utf-8")
        (folder / f"{names[label]}_out.mat").unlink(missing_ok=True)
        script += _RUN.format(name=names[label], arguments=arguments)
    (folder / "run_cases.m").write_text(script)
    with (folder / "octave.log").open("wb") as log:
        command = [octave, "--no-init-file", "--quiet", "run_cases.m"]
        subprocess.run(command, cwd=folder, stdout=log, stderr=log, timeout=timeout, check=False)
    failed = {k: name for k, name in names.items() if not (folder / f"{name}_out.mat").exists()}
    if failed:
        lines = (folder / "octave.log").read_text(errors="replace").splitlines()
        errors = [line for line in lines if line.lower().startswith(("failed", "error"))]
        raise AssertionError(f"Dynare failed on {failed} in {folder}:\n" + "\n".join(errors))
    return {label: _read(folder / f"{name}_out.mat") for label, name in names.items()}


def _read(path):
    result = loadmat(path, simplify_cells=True)["result"]
    names, short, shocks, short_shocks = (
        list(np.atleast_1d(result.get(key, [])))
        for key in ("names", "short", "shocks", "short_shocks")
    )
    irfs = result["irfs"] if isinstance(result.get("irfs"), dict) else {}
    tables = {
        shock: pd.DataFrame(
            {n: irfs[f"{v}_{e}"] for n, v in zip(names, short, strict=True) if f"{v}_{e}" in irfs}
        )
        for shock, e in zip(shocks, short_shocks, strict=True)
    }
    simulated = np.size(result.get("path", []))
    return Result(
        pd.Series(np.atleast_1d(result["steady"]), names),
        pd.concat(tables, names=["shock", "period"]) if irfs else None,
        pd.DataFrame(np.atleast_2d(result["path"]).T, columns=names) if simulated else None,
        result.get("extra"),
    )
