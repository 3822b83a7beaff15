"""Each feature of the language gives what Dynare gives on the same file."""

import shutil

import numpy as np
import pytest
from mod_files import FILES, assert_as_in_dynare, first_order, numbers_of, read_text, small

from equilibrium import read_dynare

FEATURES = {path.stem: path.read_text("utf-8") for path in sorted(FILES.glob("*.mod"))}
CALIBRATES = "steady_state_model; b = 2; y = 4; x = 8; end;"
ESTIMATES = "varobs y; estimated_params; {}, 0.3, normal_pdf, 0.1, 1; end;"


def macro(definitions, value):
    return small(f"{definitions}\nb = {value};")


# Where a plausible reading of a file is not Dynare's.
TRAPS = {
    "slopes at a tie": small(
        x="x = min(y, 2) + 3*max(y, 2) + 7*min(2, y) + 17*max(2, y) + abs(y - 2)",
        after="steady_state_model; y = 2; x = 56; end;",
    ),
    "a size after the correlation": small(
        then="shocks; corr e, u = 0.5; end; shocks; var u; stderr 0.4; end;"
    ),
    "a correlation before the sizes": small(
        shocks="corr e, u = 0.5;", then="shocks; var e = 1; var u = 2; end;"
    ),
    "a negative size": small(shocks="var e; stderr -0.1; var u; stderr 0.2; corr e, u = 0.3;"),
    "steady calibrates": small(after=f"{CALIBRATES} steady;", shocks="var e; stderr b;"),
    "resid calibrates": small(after=f"{CALIBRATES} resid;", shocks="var e; stderr b;"),
    "check does not": small(after=f"{CALIBRATES} check;", shocks="var e; stderr b;"),
    "a size from the steady state": small(after=f"{CALIBRATES} steady;", shocks="var e = y;"),
    "a size from initval": small(after="initval; y = 2; x = 4; end;", shocks="var e = y;"),
    "a second initval": small(after="initval; e = 1; end; initval; u = 1; end;"),
    "a variable called pi": small("var pi; b = 1 + pi;", x="x = y; pi = y"),
    "set_param_value": small("set_param_value('a', 0.7)\nt = a;\nb = t + a;"),
    "an assignment in a line of MATLAB": small("t = 3; b = t;"),
    "a value that is overwritten": small("a = 0.2; b = a; a = 0.6;"),
    "a block comment": small("t = 1;\n%{\nt = 2;\n%}\nb = t;"),
    "one in verbatim": small("t = 1;\nverbatim;\n%{\nt = 2;\n%}\nend;\nb = t;"),
    "a block that is skipped": small(then="if 0\nshocks; var e; stderr 1; end;\nend"),
    "functions of MATLAB": small(
        "t = round(-2.5) + floor(1.2) + 2*ceil(0.2) + power(2, 3) + log2(3) + ~2^0 + -2^-1;\n"
        "b = t + asinh(-1) + acosh(2) + atanh(0.2) + sinh(1) + cosh(2) + tanh(0.3) + erfc(1);"
    ),
    "roots of squares": small(
        x="x = ((1 - y)^2)^0.5 + sqrt((1 - y)^2*y^2) + (-2*(1 - y))^a + (1/(y - 3)*(1 - y))^0.3",
        after="initval; y = 2; end; steady(tolf=1e-13);",
    ),
    "an estimated size": small(shocks="var e = 1;", then=ESTIMATES.format("stderr u")),
    "an estimated correlation": small(then=ESTIMATES.format("corr e, u")),
    "names like the engine's": small(
        "var y_lag1 x_lead1 e_lag1;",
        x="x = 0.3*x(+3) + y(-3) + e(-2); y_lag1 = 2*y; x_lead1 = 3*x; e_lag1 = e",
    ),
    "two model blocks": small(x="end; model; x = y"),
    "a negative macro": macro("@#define v = -2", "@{v}^2 + 10*@{-2^2} + @{mod(-5, 3)}"),
    "true is not 1": macro("@#define v = true", "@{(real) (v == 1)} + @{length([1:3])}"),
    "sets": macro("@#define v = [3, 1, 3] | [2, 2]", "@{length(v)} + 9*@{length(v & [3, 3, 1])}"),
    "the scope of a function": macro(
        "@#define f(x) = x + k\n@#define k = 1\n@#define g(k) = f(2)", "@{g(5)}"
    ),
    "that of a comprehension": macro("@#define i = 7\n@#define v = [i for i in 1:3]", "@{i}"),
    "a macro in a comment": macro("/*\n@#define v = 2\n*/\n// @#define v = 3", "@{v}"),
}
CASES = FEATURES | TRAPS


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("features")
    shutil.copytree(FILES / "parts", folder / "parts")
    return folder


@pytest.fixture(scope="module")
def theirs(dynare, folder):
    return first_order(dynare, folder, CASES)


@pytest.mark.long
@pytest.mark.parametrize("case", [case for case in CASES if case != "risk"])
def test_a_file_gives_what_it_gives_in_dynare(theirs, folder, case):
    assert_as_in_dynare(read_text(folder, CASES[case]), theirs[case])


@pytest.mark.long
def test_means_at_second_order_are_dynares(theirs):
    solution, names = read_dynare(FILES / "risk.mod").solve(order=2), theirs["risk"]["names"]
    assert abs(solution.means[names] - solution.steady_state[names]).max() > 1e-2
    np.testing.assert_allclose(solution.means[names], theirs["risk"]["means"], atol=1e-9)


@pytest.mark.long
def test_macros_are_defined_from_outside_as_in_dynare(dynare, folder):
    theirs = first_order(dynare, folder, {"": FEATURES["macros"]}, "-Dspill=0.25 -Deverywhere=1")
    economy = read_dynare(FILES / "macros.mod", {"spill": 0.25, "everywhere": 1})
    assert economy.parameters["e_east.sd"] == 0.02
    assert_as_in_dynare(economy, theirs[""])


def test_a_definition_outranks_the_files_own():
    economy = read_dynare(FILES / "macros.mod", {"rule": "loose"})
    assert economy.parameters["phi"] == 0.1
    assert "The given value of rule takes the place" in str(economy.solve().notes)


@pytest.mark.parametrize(
    ("feature", "name", "old", "new"),
    [
        ("growth", "rate", 0.02, 0.03),
        ("growth", "share", 0.3, 0.35),
        ("growth", "rho", 0.8, 0.5),
        ("growth", "size", 0.01, 0.02),
        ("calibrated", "hours", 0.3, 0.4),
        ("calibrated", "patience", 0.98, 0.95),
        ("static", "debt", 2, 5),
        ("operators", "level", 2, 3),
        ("correlated", "together", 0.4, 0.2),
        ("resting_shock", "rate", 0.2, 0.3),
        ("functions", "chance", 0.2, 0.6),
        ("unit_root", "start", 3, 5),
    ],
)
def test_a_new_value_gives_what_editing_its_line_gives(tmp_path, feature, name, old, new):
    economy = read_dynare(FILES / f"{feature}.mod")
    edited = FEATURES[feature].replace(f"\n{name} = {old};", f"\n{name} = {new};")
    expected = numbers_of(read_text(tmp_path, edited))
    assert (abs(expected - numbers_of(economy)) > 1e-5).sum() > 1
    for changed in (
        economy.with_parameters({name: new}),
        read_dynare(FILES / f"{feature}.mod", values={name: new}),
    ):
        np.testing.assert_allclose(numbers_of(changed), expected, rtol=1e-9, atol=1e-11)


def test_long_names_symbols_and_tags_are_kept():
    sector = read_dynare(FILES / "growth.mod")["model"]
    assert sector.labels["k"] == "capital; at the end (k)"
    assert sector.labels["e"] == "technology (e)"
    assert sector.listing.symbols == {"c": "C", "k": "{K_t}", "e": r"\varepsilon"}
    assert list(sector.listing.sources) == ["saving", "resources", "equation 3"]


def test_what_follows_the_first_run_is_named_and_not_run():
    solution = read_dynare(FILES / "later.mod").solve()
    assert solution.parameters[["rho", "e.sd", "u.sd"]].tolist() == [0.5, 1, 0]
    assert "a new value of rho (line 13), shocks (line 14)" in " ".join(solution.notes)


@pytest.mark.parametrize(
    ("y", "x", "expected"),
    [
        ("y = y(-1) + e + u", "x = 0.5*x(-1) + y", 6),
        ("y = y(-1)*exp(e + u)", "x = y*x(-1)^0.5", 9),
        ("y = 1.04*y(-1) + 1 + e + u - x", "1/x = 1/x(+1)", 1.12),
    ],
)
def test_what_drifts_rests_where_initval_puts_it(tmp_path, y, x, expected):
    economy = read_text(tmp_path, small(y=y, x=x, after="initval; y = 3; x = 5; end;"))
    assert economy.solve().steady_state[["y", "x"]].tolist() == pytest.approx([3, expected])
