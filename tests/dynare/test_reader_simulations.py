"""A file's perfect-foresight run, as an experiment, gives Dynare's path."""

import numpy as np
import pytest
from dynare_runner import run_dynare
from mod_files import read_text, small

from equilibrium import InputError

SET_UP, SOLVE = "perfect_foresight_setup(periods=120);", "perfect_foresight_solver(tolf=1e-12);"
DATED = "var e; periods 1 3:4; values 0.1 -0.2;"
PROGRAM = "steady_state_model; y = 2*(b + u); x = 2*y; end;"
LAGS = "x = y(-3) + e(-1) + 2*e(-2) + 3*e(+2) + 0.1*x(-1)"


def simulation(after, shocks=DATED, run=f"{SET_UP} {SOLVE}", **parts):
    return small(after=after, shocks=shocks, run=run, **parts)


CASES = {
    "dated shocks": simulation(
        "steady;",
        "var e = 4; var u = 9; corr e, u = 0.5; var u; periods 1:2, 4; values (a*2), (-b);",
        then="shocks; var u; periods 2; values 5; end;",
    ),
    "overwritten": simulation(
        "steady;", then="shocks(overwrite); var u; periods 1; values 5; end;"
    ),
    "simul": simulation("steady;", run="simul(periods=120);"),
    "endval and steady": simulation(
        "initval; e = 0.5; end; steady; endval; e = 1; end; steady;", x=LAGS
    ),
    "endval alone": simulation("steady; endval; u = 1; y = 4; x = 8; end;"),
    "endval twice": simulation("steady; endval; e = 1; end; steady; endval; u = 1; end; steady;"),
    "initval after endval": simulation("endval; e = 1; end; steady; initval; u = 1; end; steady;"),
    "initval alone": simulation(
        "initval; e = 0.5; y = 1; end; endval; e = 1; end; steady;", x=LAGS
    ),
    "initval twice": simulation("initval; y = 1; x = 7; end; initval; y = 3; end;", x=LAGS),
    "neither": simulation(""),
    "histval": simulation(
        "initval; e = 0.5; end; steady; histval; y(0) = 1; y(-2) = 3; e(-1) = 2; end;", x=LAGS
    ),
    "histval from the steady state": simulation(f"{PROGRAM} steady; histval; y(0) = 0.9*y; end;"),
    "histval of what is predetermined": simulation(
        "steady; histval; y(0) = 1; end;",
        before="predetermined_variables y;",
        y="y(+1) = a*y + b + e + u",
    ),
    "steady_state_model outranks initval": simulation(f"{PROGRAM} initval; y = 1; end;"),
    "but not before endval": simulation(f"{PROGRAM} initval; y = 1; end; endval; u = 1; end;"),
    "a calibration": simulation("steady_state_model; b = 2; y = 4; x = 8; end; steady;"),
    "a new parameter": simulation("steady; b = 2; endval; e = 0; end; steady;"),
    "and one computed from it": simulation(
        "steady; a = 0.25; b = 4*a; endval; e = 0; end; steady;"
    ),
    "a block after the set-up": simulation(
        "steady;", run=f"{SET_UP} shocks; var u; periods 2; values 1; end; {SOLVE}"
    ),
    "a moving steady state": simulation(
        "steady; endval; u = 1; end; steady;", x="x = y - STEADY_STATE(y) + EXPECTATION(-1)(y)"
    ),
    "max and min": simulation("steady;", x="x = max(1.9, y) + min(2.06, y)^2 + 0.5*x(+1)"),
    "a unit root": simulation("initval; y = 3; x = 6; end;", y="y = y(-1) + e + u"),
    "growth": simulation(
        "initval; y = 1; x = 0.5; end; steady(tolf=1e-13);"
        "endval; u = 0.2; end; steady(tolf=1e-13);",
        y="y + x = exp(e + u)*y(-1)^0.3 + a*y(-1)",
        x="1/x = 0.9/x(+1)*(a + 0.3*exp(e(+1) + u(+1))*y^-0.7)",
    ),
}


@pytest.fixture(scope="module")
def theirs(dynare, tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulations")
    return run_dynare(dynare, folder, CASES, append="extra = M_.maximum_lag;")


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:The experiment leaves b")
@pytest.mark.parametrize("case", CASES)
def test_the_path_is_dynares(theirs, tmp_path, case):
    ours = read_text(tmp_path, CASES[case]).transition("simulation", 20).levels[["y", "x"]]
    expected = theirs[case].path[["y", "x"]].iloc[int(theirs[case].extra) :][:20]
    assert np.ptp(expected["y"]) > 0.01
    np.testing.assert_allclose(ours.loc[0:19], expected, rtol=0, atol=1e-8)


def test_a_path_by_hand(tmp_path):
    text = simulation("steady; histval; y(0) = 1; end;", "var e; periods 2; values 1;")
    levels = read_text(tmp_path, text).transition("simulation", 3).levels
    assert levels.loc[0:2, "y"].tolist() == pytest.approx([1.5, 2.75, 2.375])


EDITED = {
    "initval": simulation("initval; y = 3*b; x = 1/b; end; endval; e = 1; end; steady;", x=LAGS),
    "histval": simulation(f"{PROGRAM} steady; histval; y(0) = 0.9*y; end;"),
    "endval": simulation("initval; u = b; end; steady; endval; u = b*b; end; steady;"),
    "values": simulation("steady;", "var e; periods 1:2; values (size);", before="size = b/3;"),
    "a size": simulation("steady;", "var e; stderr b/10; var e; periods 1; values (b);"),
    "a new parameter": simulation("steady; a = b/8; endval; e = 0; end; steady;"),
    "an old one": simulation("steady; a = 0.1; endval; e = 0; end; steady;", before="a = b/8;"),
    "used nowhere else": simulation(
        "steady;", "var e; periods 1; values (norminv(b/4));", y="y = a*y(-1) + e + u"
    ),
}


@pytest.mark.filterwarnings("ignore:The experiment leaves")
@pytest.mark.parametrize("case", EDITED)
def test_a_new_value_reaches_the_simulation_as_an_edit_of_the_file_does(tmp_path, case):
    def path(text, values=None):
        return read_text(tmp_path, text, values=values).transition("simulation", 6).levels

    edited = path(EDITED[case].replace("b = 1;", "b = 3;"))
    np.testing.assert_allclose(path(EDITED[case], {"b": 3}), edited, rtol=0, atol=1e-9)
    assert not np.allclose(path(EDITED[case]), edited)


def test_a_note_says_when_changes_are_measured_from_the_end(tmp_path):
    def noted(case):
        notes = read_text(tmp_path, CASES[case]).transition("simulation").notes
        return any("is that of endval" in note for note in notes)

    assert noted("initval alone") and not noted("endval and steady")


def test_a_vector_of_values_is_refused_with_a_way_round(tmp_path):
    text = simulation("steady;", "var e; periods 1:3; values (v);", before="v = [1; 2; 3];")
    with pytest.raises(InputError, match=r"(?s)line 3.*For a vector, list its values"):
        read_text(tmp_path, text)
