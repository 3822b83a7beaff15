"""Dynare, run on our exports, is the second opinion on every economy."""

import re

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from dynare_runner import run_dynare
from odd_economy import odd_economy

from equilibrium import (
    InverseGamma1,
    InverseGamma2,
    Observable,
    Report,
    Shared,
    Uniform,
    log_change,
    smooth,
)
from equilibrium.pipeline import model_of
from equilibrium.present.export.dynare import ModFile, to_dynare
from equilibrium.present.export.dynare_syntax import equation
from equilibrium.registry import model_entries
from models import gerali, textbook
from sectors import Household

MODELS = {name: entry.load() for name, entry in model_entries().items()}
SWAPS = [
    ("textbook", "capital"),
    ("textbook", "reserves"),
    ("textbook", "sticky_search"),
    ("textbook", "smoothing"),
    ("gerali", "calvo"),
    ("gerali", "markup"),
    ("gerali", "smoothing"),
    ("liberati", "capital"),
    ("liberati", "sticky"),
    ("liberati", "frictionless"),
    ("christoffel_schabert", "capital"),
    ("christoffel_schabert", "calvo"),
    ("deak", "monopolistic"),
    ("mortgage_default", "leverage"),
]


DATA = """-Ddatafile='"data.csv"' """
POSTERIOR = """verbatim;
options_.qz_criterium = 1 - 1e-6;
x = get_all_parameters(estim_params_, M_);
prior = priordens(x, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, bayestopt_.p3, bayestopt_.p4);
posterior = -dsge_likelihood(x, dataset_, dataset_info, options_, M_, estim_params_, ...
    bayestopt_, prior_bounds(bayestopt_, 0), oo_);
extra = [posterior - prior, prior];
end;"""


def assert_agree(economy, result):
    solution = economy.solve()
    names = [*solution.reported, *solution.observables]
    np.testing.assert_allclose(
        result.steady_state[names], solution.steady_state[names], rtol=1e-9, atol=1e-10
    )
    if solution.shocks:
        ours = solution.irf(units="level", names=names)
        ours = ours.rename(index=lambda shock: str(shock).replace("@{", "@ {"), level=0)  # no macro
        assert abs(ours).max().max() > 1e-5
        np.testing.assert_allclose(result.irf.loc[ours.index, names], ours, rtol=0, atol=1e-8)


@pytest.mark.long
@pytest.mark.parametrize("model", MODELS)
def test_every_variant_agrees_with_dynare(dynare, tmp_path, model):
    cases = {variant: MODELS[model].economy(variant) for variant in MODELS[model].VARIANTS}
    for variant, result in run_dynare(dynare, tmp_path, cases).items():
        assert_agree(cases[variant], result)


@pytest.mark.long
def test_swapped_economies_agree_with_dynare(dynare, tmp_path):
    cases = {(host, bank): MODELS[host].economy().replace(banks=bank) for host, bank in SWAPS}
    for pair, result in run_dynare(dynare, tmp_path, cases).items():
        assert_agree(cases[pair], result)


def test_dynare_finds_the_steady_state_and_meets_the_targets_again(dynare, tmp_path):
    economy = gerali.economy()
    mod, change = ModFile(economy), {"banks.capital_requirement": 0.1, "patient.discount": 0.994}
    edits = [f"{mod.names[name]} = {value};" for name, value in change.items()]
    text = "\n".join([mod.model(), *edits, mod.solution()])
    result = run_dynare(dynare, tmp_path, {"": text})[""]
    moved = economy.with_parameters(change)
    assert_agree(moved, result)
    cost = "banks.management_cost"
    assert result.steady_state[cost] == pytest.approx(moved.solve().parameters[cost], abs=1e-9)
    assert abs(result.steady_state[cost] - economy.solve().parameters[cost]) > 1e-3


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:Shocks that are switched off", "ignore:Dynare does not scale")
@pytest.mark.parametrize("model", ["gerali", "liberati", "christoffel_schabert", "noisy"])
def test_dynare_estimates_the_export_with_our_likelihood_and_prior(dynare, tmp_path, model):
    """These have a shock that is switched off, targets, constants and a measurement error."""
    economy = MODELS.get(model, textbook).economy()
    if model == "noisy":
        hours = Observable("hours_growth", log_change("hours"), error=0.003)
        economy = evolve(economy, observables=[*economy.observables, hours])
        economy = economy.with_parameters({"households.habit": 0.3})  # inside its prior
    if model == "christoffel_schabert":  # it offers more than its shocks can explain at once
        chosen = [o for o in economy.observables if o.column or o.name == "output_growth"]
        economy = evolve(economy, observables=chosen)
    mod, solution = ModFile(economy), economy.solve()
    data = solution.simulate(40, seed=1, units="level", names=solution.observables)
    data += solution.steady_state[data.columns]
    data.iloc[:3, 0] = np.nan
    data.rename(columns=mod.names).to_csv(tmp_path / "data.csv", index=False, na_rep="NaN")
    text = f"{mod.model()}\n{mod.estimation('mode_compute=0, mh_replic=0, plot_priors=0')}"
    result = run_dynare(dynare, tmp_path, {"": text}, append=POSTERIOR, arguments=DATA)[""]
    series = {o.column or o.name: data[o.name] / o.scale for o in economy.observables}
    ours = smooth(economy, pd.DataFrame(series))
    assert result.extra == pytest.approx([ours.log_likelihood, ours.log_prior], abs=1e-5)


def test_odd_names_and_text_stay_text(dynare, tmp_path):
    economy = odd_economy()
    assert_agree(economy, run_dynare(dynare, tmp_path, {"": economy})[""])


def test_names_are_distinct_identifiers():
    mod = ModFile(odd_economy())
    names = [*mod.names.values(), *mod.shocks.values()]
    assert len({name.lower() for name in names}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z]\w{0,62}", name, re.ASCII) for name in names)
    assert mod.names["output"] == "output"
    assert mod.names["growth"] != "growth"


def test_no_kind_of_name_is_a_word_of_dynare_7_in_any_case():
    words = ["Heterogeneity", "SKEW", "std", "Sum", "tree", "print", "Perfect", "dynare_estimation"]
    base = textbook.economy()
    bank = evolve(base["central_bank"], smoothing=Shared(words[0], 0.7))
    economy = evolve(
        base.replace(central_bank=bank, households=Household(discount=Shared(words[7], 0.99))),
        reports=[Report(word, "output") for word in words[1:5]] + [Report("non.zero", "hours")],
        observables=[Observable(word, "inflation") for word in words[5:7]],
    )
    names = ModFile(economy).names
    assert [names[word] for word in words] == [f"{word}_2" for word in words]
    assert names["non.zero"] == "non_zero_2"


def test_numbers_read_back_exactly():
    economy = gerali.economy("authors")
    mod, text = ModFile(economy), to_dynare(economy)
    written = dict(re.findall(r"^\s*(\w+) = (-?[\d.e+-]+);$", text, re.MULTILINE))
    for name, value in economy.solve().parameters.items():
        assert float(written[mod.names[name]]) == value


def test_the_lean_form_has_only_the_unknowns_and_the_observables():
    economy = gerali.economy()
    system, text = model_of(economy).system, ModFile(economy, reports=False, targets=False).model()
    assert text.count("[name=") - text.count(", static]") == len(
        system.variables + system.observables
    )


def test_an_economy_without_a_unique_solution_can_still_be_exported():
    economy = textbook.economy().with_parameters({"central_bank.inflation_response": 0.5})
    assert "central_bank_inflation_response = 0.5;" in to_dynare(economy)


def test_priors_and_measurement_errors_are_carried():
    economy = evolve(
        textbook.economy(),
        observables=[Observable("gdp", log_change("output"), error=0.002)],
        priors={
            "central_bank.smoothing": Uniform(0.1, 0.9),
            "monetary.sd": InverseGamma1(0.01, degrees_of_freedom=2),
            "technology.sd": 0,
            "gdp.error": InverseGamma2(0.002, 0.001),
        },
    )
    text = to_dynare(economy)
    assert "varobs gdp;" in text
    assert "uniform_pdf, , , 0.1, 0.9;" in text
    assert "inv_gamma_pdf, 0.01, inf;" in text
    assert "stderr gdp, 0.002, , , inv_gamma2_pdf, 0.002, 0.001;" in text
    assert "var e_technology; stderr 0;" in text


def test_no_dynamic_equation_sets_a_variable_to_a_number():
    """Dynare 6 would put the number in the variable's place in the static model too."""
    assert equation("n", "x", "0", "dynamic").endswith("2*(x) = 2*(0);")
    assert equation("n", "-1e-05", "x", "dynamic").endswith("2*(-1e-05) = 2*(x);")
    assert equation("n", "x", "0").endswith("\nx = 0;")
    assert "2*(limits_broken) = 2*(0);" in to_dynare(textbook.economy())
