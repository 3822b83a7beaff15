"""Small Dynare files for the reader's tests, and what Dynare itself makes of them."""

from pathlib import Path

import numpy as np
import pandas as pd
from dynare_runner import run_dynare

from equilibrium import read_dynare

FILES = Path(__file__).parent / "files"
PERIODS = 8
RESPONSES = f"stoch_simul(order=1, irf={PERIODS}, nograph, noprint, nomoments);"

_FIRST_ORDER = """verbatim;
if exist('first_run', 'var'), [M_, oo_] = first_run{:}; end
extra = struct('names', {M_.endo_names(1:M_.orig_endo_nbr)}, 'steady', oo_.dr.ys);
extra.parameter_names = M_.param_names;
extra.parameters = M_.params;
extra.shocks = M_.exo_names;
if isfield(oo_, 'irfs'), extra.irfs = oo_.irfs; end
if isfield(oo_, 'mean'), extra.means = oo_.mean; end
end;"""


def small(
    before="",
    y="y = a*y(-1) + b + e + u",
    x="x = 0.5*x(+1) + y",
    after="",
    shocks="var e; stderr 0.1; var u; stderr 0.2;",
    then="",
    run=RESPONSES,
):
    """A file with a line for each argument: 3, 5, 6, 8, 9, 10 and 11. At rest, y is 2 and x 4."""
    return (
        f"var y x; varexo e u; parameters a b;\na = 0.5; b = 1;\n{before}\nmodel;\n{y};\n{x};\n"
        f"end;\n{after}\n{shocks and f'shocks; {shocks} end;'}\n{then}\n{run}\n"
    )


def read_text(folder, text, define=None, values=None):
    path = folder / "model.mod"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_dynare(path, define, values=values)


def numbers_of(economy):
    """The steady state, the parameters and all responses, as one series."""
    solution = economy.solve()
    names = list(solution.reported)
    moving = [shock for shock in solution.shocks if solution.parameters.get(f"{shock}.sd", 1)]
    responses = [solution.irf(x, PERIODS, names=names).stack() for x in moving]
    numbers = pd.concat([solution.steady_state[names], solution.parameters, *responses])
    return numbers.set_axis(numbers.index.map(str))


def first_order(dynare, folder, texts, arguments=""):
    results = run_dynare(dynare, folder, texts, append=_FIRST_ORDER, arguments=arguments)
    return {label: result.extra for label, result in results.items()}


def assert_as_in_dynare(economy, theirs):
    solution, names = economy.solve(), list(np.atleast_1d(theirs["names"]))
    assert list(solution.reported) == names
    steady = np.atleast_1d(theirs["steady"])[: len(names)]
    np.testing.assert_allclose(solution.steady_state[names], steady, rtol=1e-9, atol=1e-10)
    parameters = solution.parameters[np.atleast_1d(theirs["parameter_names"])]
    np.testing.assert_allclose(parameters, theirs["parameters"], rtol=1e-12)
    assert theirs["irfs"]
    for shock in np.atleast_1d(theirs["shocks"]):
        if f"{names[0]}_{shock}" not in theirs["irfs"]:
            assert solution.parameters[f"{shock}.sd"] == 0
            continue
        expected = np.transpose([theirs["irfs"][f"{name}_{shock}"] for name in names])
        ours = solution.irf(shock, PERIODS, names=names)
        np.testing.assert_allclose(ours, expected, rtol=0, atol=1e-9, err_msg=shock)
