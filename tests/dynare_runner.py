"""Run many Dynare files in one Octave process, and read the results under Sectoral's names."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
from attrs import frozen
from scipy.io import loadmat, savemat

from equilibrium.errors import SolutionError
from equilibrium.estimation.estimating import pose
from equilibrium.present.export.dynare import ModFile, to_dynare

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


@frozen
class Posteriors:
    our_prior: np.ndarray
    ours: np.ndarray
    their_prior: np.ndarray
    theirs: np.ndarray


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
    (folder / "run_cases.m").write_text(script, "utf-8")
    with (folder / "octave.log").open("wb") as log:
        command = [octave, "--no-init-file", "--quiet", "run_cases.m"]
        subprocess.run(command, cwd=folder, stdout=log, stderr=log, timeout=timeout, check=False)
    failed = {k: name for k, name in names.items() if not (folder / f"{name}_out.mat").exists()}
    if failed:
        lines = (folder / "octave.log").read_text("utf-8", "replace").splitlines()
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


# The bounds and the limit on roots are those that Dynare's own search and chains would use.
_POSTERIORS = """verbatim;
given = load('{name}.mat');
[~, order] = ismember(bayestopt_.name, cellstr(given.names));
[~, ~, ~, low, high] = set_prior(estim_params_, M_, options_);
bounds = prior_bounds(bayestopt_, options_.prior_trunc);
bounds = struct('lb', max(bounds.lb, low), 'ub', min(bounds.ub, high));
options_.qz_criterium = 1 + 1e-6 * (2 * (options_.lik_init == 3) - 1);
for i = 1:rows(given.points)
  x = given.points(i, order)';
  b = bayestopt_;
  extra(i, 1) = priordens(x, b.pshape, b.p6, b.p7, b.p3, b.p4);
  extra(i, 2) = -dsge_likelihood(x, dataset_, dataset_info, options_, M_, estim_params_, b, ...
                                 bounds, oo_);
end
end;"""


def posteriors(octave, folder, cases):
    """The log prior and the log posterior, ours and Dynare's, at each of some points.

    A case is an economy, its data, and a list of changes to the values at which we would start.
    Dynare runs the whole export, on the columns that its comments ask for.
    """
    texts, ours = {}, {}
    for i, (label, (economy, data, changes)) in enumerate(cases.items()):
        problem, mod = pose(economy, data), ModFile(economy)
        start = dict(zip(problem.priors, problem.start, strict=True))
        points = np.array([list((start | change).values()) for change in changes])
        ours[label] = [(problem.log_prior(x), _log_posterior(problem, x)) for x in points]
        names = [mod.names.get(n) or mod.names[n.removesuffix(".error")] for n in start]
        savemat(Path(folder) / f"points{i}.mat", {"names": names, "points": points})
        text = mod.text().replace("mh_replic=20000", "mh_replic=0, mode_compute=0, nograph")
        asked = re.findall(r"^// (\w+) = (\S+) \* the series (.*)$", text, re.MULTILINE)
        columns = {name: float(k) * data.get(column, np.nan) for name, k, column in asked}
        pd.DataFrame(columns).to_csv(Path(folder) / f"data{i}.csv", index=False, na_rep="NaN")
        evaluation = _POSTERIORS.format(name=f"points{i}")
        texts[label] = f'@#define datafile = "data{i}.csv"\n{text}{evaluation}'
    results = run_dynare(octave, folder, texts)
    return {
        label: Posteriors(*np.transpose(ours[label]), *np.atleast_2d(result.extra).T)
        for label, result in results.items()
    }


def _log_posterior(problem, values):
    try:
        return problem.log_prior(values) + problem.likelihood.plain(values)
    except SolutionError:
        return -np.inf
