"""Small inputs on which a solver or a reader is apt to go wrong.

Each script in cases/checks describes a fault and what is right, and fails if the fault is there.
The files in cases/data are read in the tests of the data.
"""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from attrs import evolve

from equilibrium import InputError, Sampler, SolutionError, bayes_factors, estimate, smooth

quietly = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

CASES = Path(__file__).parent / "cases"
MODE = Sampler(draws=0)


def model(name):
    return runpy.run_path(str(CASES / "models" / f"{name}.py"))


@pytest.mark.parametrize("script", sorted(CASES.glob("checks/*.py")), ids=lambda path: path.stem)
@quietly
def test_a_check_passes(script):
    status = None
    try:
        runpy.run_path(str(script), run_name="__main__")
    except SystemExit as stop:
        status = stop.code
    assert not status


def test_the_lag_of_an_expectation_is_its_last_value():
    table = model("lagged_expectation")["economy"].solve().irf("monetary", 3, names="surprise")
    assert table["surprise"].tolist() == pytest.approx([-0.7064, 0, 0], abs=5e-5)


@quietly
def test_bayes_factors_do_not_depend_on_units_where_there_are_unit_roots():
    found = []
    for units in (1, 100):
        walk = model("bayes_factor_with_unit_root")["measured_in"](units)
        data = walk.solve().simulate(60, names=walk.solve().observables)
        stationary = walk.with_parameters({"technology.persistence": 0.99})
        stickier = walk.with_parameters({"retailers.stickiness": 0.8})
        stickier = evolve(stickier, observables=stickier.observables[::-1])
        a, b, c = (estimate(economy, data, MODE) for economy in (walk, stationary, stickier))
        with pytest.raises(InputError, match=r"unit roots.*\(level in 0 against none\)"):
            bayes_factors({"walk": a, "0.99": b})
        found.append(bayes_factors({"walk": a, "stickier": c})["log_bayes_factor"].sum())
    assert found[0] == pytest.approx(found[1], abs=1e-3)
    assert abs(found[0]) > 0.1


def test_a_measurement_error_counts_as_the_same_error_written_as_a_shock():
    case = model("measurement_error_left_out")
    data = case["twin"].solve().simulate(100, names="growth")
    noisy, twin = (smooth(case[name], data) for name in ("economy", "twin"))
    band = noisy.forecast(40)["growth"].iloc[-1]
    assert (band["upper"] - band["lower"]) / 2 == pytest.approx(0.0217, abs=5e-5)
    held = {"names": ["growth", "inflation"], "paths": {"growth": (0.01, -0.01)}}
    for options in ({}, held, held | {"using": "monetary"}):
        expected = twin.forecast(6, **options)
        pd.testing.assert_frame_equal(noisy.forecast(6, **options), expected, rtol=0, atol=1e-7)
    solution = case["economy"].solve()
    assert solution.moments(names="growth")["std"].item() == pytest.approx(0.0132, abs=5e-5)
    assert solution.variance(names="growth")["monetary"].item() == pytest.approx(14.2, abs=0.05)
    simulated = solution.simulate(20_000, names="growth")["growth"]
    assert simulated.std() == pytest.approx(0.0132, rel=0.02)


def test_series_that_never_overlap_need_no_shock_between_them():
    economy = model("series_that_never_overlap")["economy"]
    data = economy.solve().simulate(40, names=["old", "new"])
    data.loc[20:, "old"] = data.loc[:19, "new"] = np.nan
    assert smooth(economy, data).log_likelihood == pytest.approx(134.0258, abs=5e-5)


@quietly
def test_priors_that_mislead_are_named():
    economy = model("priors_that_mislead")["economy"]
    data = economy.solve().simulate(60, names=economy.solve().observables)
    notes = " ".join(estimate(economy, data, MODE).notes)
    assert "has an infinite density at 0" in notes
    assert "banks.loans.markup is not used, since that parameter is calibrated" in notes
    assert "can be solved" not in notes


def test_an_error_that_is_too_small_is_named():
    economy = model("tiny_measurement_error")["economy"]
    with pytest.raises(SolutionError, match=r"annual is an exact function.*1e-09, is too small"):
        smooth(economy, economy.solve().simulate(20, names=["quarterly", "annual"]))


@pytest.mark.parametrize(
    ("command", "name", "status", "said", "unsaid"),
    [
        ("check", "undefined_report.py", 1, "log_inflation has no finite value", "unit root"),
        ("moments", "undefined_report.py", 0, "log_inflation has no finite value", "unit root"),
        ("report", "undefined_report.py", 0, "log_inflation has no finite value", "Error"),
        ("check", "interest_rate_peg.py", 1, "1.0132", "No modest change"),
        ("check", "undetrended_growth.py", 1, "census.people is 0. Is it a trend?", "REAL"),
        ("check", "undetrended_growth.py:real", 1, "No modest change", "raise "),
        ("check", "shock_made_in_declare.py", 1, "must be a field of the sector", "`if`"),
    ],
)
def test_a_message_names_the_cause(run, command, name, status, said, unsaid):
    found = run(command, CASES / "models" / name)
    assert found.status == status
    assert said in found.out + found.err
    assert unsaid not in found.out + found.err
