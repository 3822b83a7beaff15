"""The three estimated papers on real data, and Liberati's stability map."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from scipy import stats

from equilibrium import Sampler, SectoralError, Uniform, estimate, smooth, stability_map
from equilibrium.present.cli import main
from models import christoffel_schabert, gerali, liberati, textbook
from models.liberati import stability

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")]


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code, *capsys.readouterr()


def test_geralis_likelihood_and_prior_are_dynares(shared_data, capsys):
    data = shared_data / "gerali_observables.csv"
    _, out, _ = run(capsys, "likelihood", "gerali", "--data", data, "--format", "json")
    assert json.loads(out)["log_likelihood"] == pytest.approx(2005.4085167, abs=1e-5)
    assert json.loads(out)["log_prior"] == pytest.approx(-53.1007750, abs=1e-5)


def test_smets_and_wouters_likelihood_and_prior_are_dynares(shared_data, capsys):
    data = shared_data / "smets_wouters_observables.csv"
    _, out, _ = run(capsys, "likelihood", "smets_wouters", "--data", data, "--format", "json")
    assert json.loads(out)["log_likelihood"] == pytest.approx(-824.1916689801, abs=1e-5)
    in_per_cent = json.loads(out)["log_prior"] - 7 * np.log(100)
    assert in_per_cent == pytest.approx(-23.9980747664, abs=1e-5)


def test_smets_and_wouters_mode_and_laplace_are_dynares(shared_data, capsys):
    data = shared_data / "smets_wouters_observables.csv"
    status, out, err = run(capsys, "estimate", "smets_wouters", "--data", data, "--format", "json")
    assert status == 0, err
    said = dict(re.findall(r"(mode|laplace|harmonic mean)\)?: (\S+)", err))
    assert float(said["mode"]) - 7 * np.log(100) == pytest.approx(-846.0879, abs=0.02)
    assert float(said["laplace"]) == pytest.approx(-927.58, abs=0.05)
    assert float(said["harmonic mean"]) == pytest.approx(-927.58, abs=1.5)
    assert min(row["effective_size"] for row in json.loads(out)) >= 400


def test_geralis_mode_is_on_the_determinacy_boundary(shared_data):
    result = estimate(gerali.economy(), shared_data / "gerali_observables.csv", Sampler(draws=0))
    assert result.mode_log_posterior >= 2086.7
    assert result.mode["central_bank.inflation_response"] == pytest.approx(1.6784, abs=1e-3)
    assert any("on the determinacy boundary" in note for note in result.notes)


def test_geralis_decomposition_sums_to_the_data(shared_data):
    file = shared_data / "gerali_observables.csv"
    history = smooth(gerali.economy(), file)
    for column, series in pd.read_csv(file, index_col=0).items():
        parts = history.decomposition(f"{column}_obs")
        assert list(parts) == ["macroeconomic", "monetary policy", "financial", "initial state"]
        assert np.nanmax(abs(parts.sum(axis=1).to_numpy() - series.to_numpy())) < 1e-8


@pytest.mark.parametrize(
    ("model", "variant", "parameters", "series"),
    [
        (liberati, "markup", 24, 6),
        (liberati, "smoothing", 25, 6),
        (liberati, "calvo", 23, 6),
        (christoffel_schabert, "i", 28, 8),
    ],
)
def test_a_paper_has_an_interior_mode(model, variant, parameters, series, shared_data):
    file = shared_data / f"{model.__name__.rpartition('.')[2]}_observables.csv"
    economy = model.economy(variant)
    result = estimate(economy, file, Sampler(draws=0))
    assert (len(result.mode), result.history.data.shape[1]) == (parameters, series)
    assert np.isfinite(result.log_marginal_likelihood["laplace"])
    at_mode = smooth(economy.with_parameters(result.parameters), file)
    assert at_mode.log_likelihood + at_mode.log_prior == pytest.approx(result.mode_log_posterior)


def test_liberatis_stability_map_and_table_2():
    mapped = stability.stability_map()
    assert list(mapped.shares) == pytest.approx([46, 51.3, 2.7, 0], abs=1.5)
    table_2 = {
        "households.inverse_frisch": (0.1170, 0.0504, None),
        "central_bank.inflation_response": (0.5780, 0.3020, 0.4290),
        "central_bank.output_response": (0.0571, 0.0295, None),
        "central_bank.smoothing": (0.0482, 0.0333, None),
        "banks.loans.vacancy_elasticity": (0.0264, 0.0186, None),
        "banks.loans.firm_power": (0.0426, 0.0543, 0.7190),
        "banks.loans.vacancy_cost": (0.0307, 0.0126, None),
        "banks.loans.entry_cost": (0.1440, 0.0935, 0.4800),
        "banks.loans.separation": (0.0711, 0.0368, None),
    }
    distances = mapped.smirnov()
    for name, (*first_two, third) in table_2.items():
        assert list(distances.loc[name].iloc[:2]) == pytest.approx(first_two, abs=0.03), name
        assert third is None or distances.loc[name, "unstable"] == pytest.approx(third, abs=0.08)
    values, stable = mapped.draws[name], mapped.outcomes == "stable"
    exact = stats.ks_2samp(values[stable], values[~stable]).statistic
    assert distances.loc[name, "stable"] == pytest.approx(exact)


def test_the_log_linear_form_has_the_roots_of_the_composed_economy():
    mapped = stability.stability_map(256, admissible=True).admissible()
    assert set(mapped.outcomes) == {"stable", "indeterminate"}
    economy, compared = liberati.economy(), 0
    for values in mapped.draws.to_dict("records"):
        if values["households.inverse_frisch"] <= 0:  # outside the library's range
            continue
        found = []
        for solve in (stability.log_linear, lambda v: economy.with_parameters(v).solve()):
            try:
                found.append((None, solve(values).roots))
            except SectoralError as error:
                found.append((type(error), error.roots))
        (verdict, few), (same, many) = found
        assert verdict is same
        for root in few[(abs(few) > 1e-6) & (abs(few) < 1e3)]:
            assert abs(many - root).min() < 1e-6 * abs(root)
        compared += 1
    assert compared > 20


def test_an_economys_own_map_finds_the_taylor_principle():

    name = "central_bank.inflation_response"
    economy = textbook.economy().with_parameters({"central_bank.output_response": 0})
    priors = {name: Uniform(0.5, 2.5), "central_bank.smoothing": Uniform(0.5, 1.5)}
    mapped = stability_map(evolve(economy, priors=priors), 64, workers=1)
    assert mapped.shares["inadmissible"] == 50
    solvable = mapped.admissible()
    assert ((solvable.draws[name] > 1) == (solvable.outcomes == "stable")).all()
