"""What a user says to an estimation takes effect, or is refused, or is noted."""

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from test_estimate import MODE, TEXTBOOK, simulated
from test_papers_on_data import run

from equilibrium import (
    Beta,
    DataError,
    Gamma,
    InputError,
    Normal,
    Observable,
    SectoralWarning,
    SolutionError,
    Uniform,
    deviation,
    estimate,
    log,
    log_change,
    ref,
    smooth,
    stability_map,
)
from equilibrium.estimation import estimating
from equilibrium.estimation.likelihood.problem import priors_of

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

DATA = simulated(TEXTBOOK, 60)
CASES = pd.DataFrame(0.003 * np.random.default_rng(0).normal(size=(40, 2)), columns=["R", "r"])
SMOOTHING, MARKUP = "central_bank.smoothing", "banks.loans.markup"
ONE_PRIOR = {SMOOTHING: Beta(0.5, 0.2)}


def observing(**formulas):
    return evolve(TEXTBOOK, observables=[Observable(*pair) for pair in formulas.items()])


def notes(priors, economy=TEXTBOOK):
    return "\n".join(estimate(evolve(economy, priors=priors), DATA, MODE).notes)


@pytest.mark.parametrize("name", ["R", "r"])
def test_a_column_of_the_exact_name_wins(name):
    history = smooth(observing(**{name: deviation("policy_rate")}), CASES)
    np.testing.assert_array_equal(history.data[name], CASES[name])


def test_another_case_serves_only_if_there_is_no_doubt():
    economy = observing(Rate=deviation("policy_rate"))
    data = CASES.set_axis(["rate", "RATE"], axis=1)
    np.testing.assert_array_equal(smooth(economy, data[["RATE"]]).data["Rate"], data["RATE"])
    with pytest.raises(DataError, match="could be the column 'rate' or 'RATE'"):
        smooth(economy, data)
    both = observing(R=deviation("policy_rate"), r=deviation("inflation"))
    assert list(smooth(both, CASES[["r"]]).data) == ["r"]
    assert list(smooth(both, CASES.assign(R=np.nan)).data) == ["r"]


def test_omit_drops_the_column_of_the_exact_name(tmp_path, capsys):
    data = DATA.assign(OUTPUT_GROWTH=2 * DATA["output_growth"])
    data.rename_axis("date").to_csv(file := tmp_path / "data.csv")
    command = ("likelihood", "textbook", "--data", file, "--format", "csv", "--omit")
    for omitted, kept in ("output_growth", "OUTPUT_GROWTH"), ("OUTPUT_GROWTH", "output_growth"):
        expected = smooth(TEXTBOOK, DATA.assign(output_growth=data[kept])).log_likelihood
        found = run(capsys, *command, omitted)[1].splitlines()[1].split(",")[1]
        assert float(found) == pytest.approx(expected)
    assert "could be the column" in run(capsys, *command, "Output_Growth")[2]


def test_a_default_prior_that_moves_with_the_value_is_noted_and_can_be_kept():
    fixed = [name for name in priors_of(TEXTBOOK) if name != "monetary.sd"]
    first = estimate(TEXTBOOK, DATA, MODE, fixed=fixed)
    moved = TEXTBOOK.with_parameters(first.parameters)
    (note,) = estimate(moved, DATA, MODE, fixed=fixed).notes
    assert "default priors of monetary.sd are centred" in note
    again = estimate(evolve(moved, priors=first.priors), DATA, MODE)
    assert again.notes == ()
    laplace = first.log_marginal_likelihood["laplace"]
    assert again.log_marginal_likelihood["laplace"] == pytest.approx(laplace, abs=1e-3)


def test_a_prior_on_a_calibrated_parameter_is_noted():
    calibrated = TEXTBOOK.calibrate({"loan_rate": 0.02}, free=[MARKUP])
    priors, message = ONE_PRIOR | {MARKUP: Gamma(1.5, 0.2)}, f"prior of {MARKUP} is not used"
    assert message in notes(priors, calibrated)
    with pytest.warns(SectoralWarning, match=message):
        stability_map(evolve(calibrated, priors=priors), 4, workers=1)
    with pytest.raises(InputError, match=f"nothing to estimate. The {message}"):
        notes({MARKUP: Gamma(1.5, 0.2)}, calibrated)
    with pytest.raises(InputError, match="cannot be fixed while it is solved"):
        estimate(evolve(calibrated, priors=priors), DATA, MODE, fixed=MARKUP)


@pytest.mark.parametrize(
    ("prior", "end"), [(Beta(0.1, 0.15), 0), (Beta(0.9, 0.15), 1), (Gamma(0.1, 0.101), 0)]
)
def test_an_infinite_density_is_warned_of_before_the_search(prior, end, monkeypatch):
    monkeypatch.delattr(estimating, "find_mode")
    warned = pytest.warns(SectoralWarning, match=f"infinite density at {end}")
    with warned, pytest.raises(NameError, match="find_mode"):
        notes({SMOOTHING: prior})


@pytest.mark.parametrize("prior", [Uniform(0, 1), Gamma(0.2, 0.2), Beta(0.5, 12**-0.5)])
def test_a_density_that_is_only_positive_at_its_end_is_not(prior):
    assert notes({SMOOTHING: prior}) == ""


def test_a_start_that_is_replaced_and_a_prior_that_is_cut_are_noted():
    assert f"starts {SMOOTHING} at 0.3, the median" in notes({SMOOTHING: Uniform(0.1, 0.5)})
    assert "It is cut to (0, 1)" in notes({SMOOTHING: Normal(0.8, 0.3)})


def test_zero_is_a_prior_for_the_size_of_a_shock_alone():
    with pytest.raises(InputError, match="Only a shock's own sd takes 0"):
        notes({"technology.persistence": 0})


def test_fixed_takes_any_collection_of_names_but_no_values():
    economy = evolve(TEXTBOOK, priors=ONE_PRIOR | {"technology.persistence": Beta(0.5, 0.2)})
    result = estimate(economy, DATA, MODE, fixed=iter([SMOOTHING]))
    assert list(result.priors) == ["technology.persistence"]
    with pytest.raises(InputError, match="names, not values"):
        estimate(economy, DATA, MODE, fixed={SMOOTHING: 0.3})


def test_a_group_of_unknown_shocks_is_noted_and_cannot_be_turned_off():
    history = smooth(evolve(TEXTBOOK, shock_groups={"supply": ("technolgy",)}), DATA)
    assert "'supply' goes without technolgy" in history.notes[0]
    with pytest.raises(InputError, match="none of this economy's shocks"):
        history.counterfactual("supply")


def test_an_error_that_is_too_small_is_named():
    annual = Observable("annual", log(ref("output") / ref("output")(-4)), error=1e-9)
    economy = evolve(TEXTBOOK, observables=[Observable("quarterly", log_change("output")), annual])
    with pytest.raises(SolutionError, match=r"annual is an exact function.*1e-09, is too small"):
        smooth(economy, simulated(economy, 20))


def test_two_sources_of_one_series_may_follow_each_other_but_not_overlap():
    growth = log_change("output")
    economy = observing(old=growth, new=growth)
    data = economy.solve().simulate(40, names=["old", "new"])
    joined = smooth(observing(old=growth), data[["old"]]).log_likelihood
    data.loc[21:, "old"] = data.loc[:19, "new"] = np.nan
    with pytest.raises(DataError, match="No shock can separate old, new"):
        smooth(economy, data)
    data.loc[20, "old"] = np.nan
    assert smooth(economy, data).log_likelihood == pytest.approx(joined)
    assert joined == pytest.approx(134.0258, abs=1e-4)
