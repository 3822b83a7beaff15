"""Dynare, run on a whole export, has our posterior: also far from the economy's own values."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from dynare_runner import posteriors, run_dynare
from odd_economy import TEXT

from equilibrium import (
    Beta,
    Economy,
    Gamma,
    InverseGamma1,
    InverseGamma2,
    Normal,
    Observable,
    Region,
    Sampler,
    SectoralWarning,
    Shared,
    Shock,
    Target,
    Uniform,
    estimate,
    log_change,
    log_deviation,
    ref,
    to_dynare,
)
from equilibrium.declare.gathering import gathered
from equilibrium.estimation.likelihood.problem import priors_of
from models import christoffel_schabert, gerali, liberati, rbc, smets_wouters, textbook
from sectors import ForeignAssets, Household, Trade

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")]
TEXTBOOK = textbook.economy()


def simulated(economy, seed=1):
    solution = economy.solve()
    data = solution.simulate(60, seed=seed, units="level", names=solution.observables)
    data += solution.steady_state[data.columns]
    data.iloc[1:3, 0] = np.nan
    series = gathered(economy).observables
    return pd.DataFrame({o.column or o.name: data[o.name] / o.scale for o in series})


def case(economy, *changes):
    return economy, simulated(economy), [{}, *changes]


def from_the_priors(economy, shares):
    """Points these shares of the way from the economy's values to draws from its priors."""
    values, draw = economy.solve().parameters, np.random.default_rng(0).uniform
    priors = priors_of(economy)
    return [
        {n: values[n] + share * (p.quantile(draw()) - values[n]) for n, p in priors.items()}
        for share in shares
    ]


def families():
    priors = {
        "households.habit": Normal(0.2, 0.4),  # cut at both ends
        "households.inverse_frisch": Uniform(-1, 3),  # and at one
        "households.discount": Beta.between(0.98, 0.995),
        "households.risk_aversion": Gamma(1, 0.05),
        "central_bank.inflation_response": Uniform(0, 4),
        "central_bank.output_response": Normal(0.1, 0.01),
        "retailers.markup": InverseGamma2(1.2, 0.1),
        "monetary.sd": InverseGamma1(0.003, math.inf),
        "preference.sd": InverseGamma2(0.01, math.inf),
        "technology.sd": InverseGamma1(0.01, 0.004),
    }
    return case(
        evolve(TEXTBOOK.with_parameters({"households.habit": 0.1}), priors=priors),
        {"households.habit": 0.6, "households.discount": 0.98, "retailers.markup": 1.4},
        {"households.risk_aversion": 1.5, "central_bank.output_response": 0.2},  # beyond 1e-10
        {"households.habit": -0.1},
        {"households.inverse_frisch": -0.1},
        {"central_bank.inflation_response": 0.5},
    )


def heavy_tails():
    """With an observable that the data lack, and whose names mean something to Dynare."""
    hours = Observable("hours_obs", log_change("hours"), error=0.003)
    absent = Observable("@{x}' end;", log_change("wage"), column=TEXT)
    priors = {
        "monetary.sd": InverseGamma1.between(0.001, 0.02),
        "preference.sd": InverseGamma2.between(0.002, 0.05),
        "technology.sd": InverseGamma1(0.01, 100),
        "price_markup.sd": InverseGamma1(0.01, 1e5),
        "retailers.markup": InverseGamma1(1.2, 0.0004),
        "hours_obs.error": InverseGamma1(0.01, degrees_of_freedom=1.2),
    }
    economy = evolve(TEXTBOOK, observables=[absent, *TEXTBOOK.observables, hours], priors=priors)
    changes = [{}, *(dict.fromkeys(priors, x) | {"retailers.markup": 1.201} for x in (0.002, 0.05))]
    return economy, simulated(economy).drop(columns=TEXT), changes


def calibrated():
    """The labour share meets a target, and indexation is a formula with a range."""
    economy = evolve(
        TEXTBOOK.with_parameters({"retailers.indexation": 2 * ref("central_bank.smoothing") - 1}),
        targets=[
            Target("hours", 0.4, frees="households.labour_weight"),
            Target(ref("wage") * ref("hours") / ref("output"), 0.6, frees="firms.labour_share"),
        ],
        observables=[
            Observable("wage_level", ref("wage"), column="w", scale=0.01, error=0.01),
            Observable("growth", 100 * log_change("output"), column="g", scale=100, constant=0.5),
            Observable("rate", ref("policy_rate"), error=0.001),
        ],
        priors={
            "retailers.markup": Normal(1.2, 0.3),
            "households.discount": Beta(0.99, 0.005),
            "central_bank.smoothing": Beta(0.7, 0.2),
            "growth.constant": Normal(0, 1),
            "rate.error": Gamma(0.001, 0.0005),
            "firms.labour_share": Beta(0.7, 0.1),
        },
    )
    return case(
        economy,
        {"retailers.markup": 1.200001},
        {"retailers.markup": 1.3, "households.discount": 0.98, "central_bank.smoothing": 0.9},
        {"growth.constant": 0.2, "rate.error": 0.003},
        {"retailers.markup": 1.7},  # the labour share would be above one
        {"central_bank.smoothing": 0.4},  # indexation would be negative
    )


def switched_off():
    """Preferences keep their whole variance when the shock they are correlated with is off."""
    taste = Shock("preference", persistence=0.8, correlation={"technology": 0.6})
    priors = {
        "technology.sd": 0,
        "preference.correlation.technology": Uniform(-1, 1),
        "monetary.sd": Normal(0.002, 0.002),
    }
    economy = evolve(TEXTBOOK.replace(households=Household(preference_shock=taste)), priors=priors)
    return case(
        economy, {"preference.correlation.technology": -0.9}, {"monetary.sd": 0}
    )  # singular


def persistent():
    """With a large measurement error, the filter's gain settles slowly."""
    level = Observable("level", log_deviation("output"), error=30)
    priors = {"technology.persistence": Beta(0.9, 0.05)}
    economy, data, changes = case(
        evolve(TEXTBOOK, observables=[level], priors=priors), {"technology.persistence": 0.999}
    )
    return economy, data + 30, changes


def random_walk(measure):
    economy = rbc.economy().with_parameters({"technology.persistence": 1})
    observables = [Observable("y", measure("output")), Observable("h", log_change("hours"))]
    priors = {"firms.labour_share": Beta(0.67, 0.05), "technology.sd": InverseGamma1(0.01, 0.01)}
    economy = evolve(economy, observables=observables, priors=priors)
    return case(economy, {"firms.labour_share": 0.6, "technology.sd": 0.01})


CASES = {  # and how many of the last points have no density
    "families": (families, 3),
    "heavy tails": (heavy_tails, 0),
    "calibrated": (calibrated, 2),
    "switched off": (switched_off, 1),
    "persistent": (persistent, 0),
    "unit root": (lambda: random_walk(log_deviation), 0),
}


@pytest.fixture(scope="module")
def found(dynare, tmp_path_factory):
    cases = {label: make() for label, (make, _) in CASES.items()}
    return posteriors(dynare, tmp_path_factory.mktemp("dynare"), cases)


def assert_same(result, rejected=0):
    kept = len(result.ours) - rejected
    assert np.isfinite(result.ours).tolist() == [True] * kept + [False] * rejected
    np.testing.assert_allclose(result.theirs, result.ours, rtol=0, atol=1e-6)


@pytest.mark.parametrize("label", CASES)
def test_dynare_has_our_posterior(found, label):
    result = found[label]
    assert_same(result, CASES[label][1])
    if label != "heavy tails":
        np.testing.assert_allclose(result.their_prior, result.our_prior, rtol=0, atol=1e-9)


def noisy(error, **fields):
    return evolve(
        TEXTBOOK, observables=[Observable("y", log_change("output"), error=error)], **fields
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: random_walk(log_deviation)[0], "since y has a unit root"),
        (lambda: heavy_tails()[0], "cannot state the prior of monetary.sd, preference.sd"),
        (lambda: noisy(Shared("noise", 0.01)), "leaves out y.error"),
        (
            lambda: noisy(0.01, priors={"y.error": Gamma(1, 1)}).with_parameters(
                {"households.habit": ref("y.error")}
            ),
            "an equation uses y.error",
        ),
        (
            lambda: evolve(TEXTBOOK, observables=[Observable("y", "output", scale=100)]),
            "multiply y by 100",
        ),
    ],
)
def test_what_dynare_cannot_say_is_in_the_file_and_in_a_warning(make, words):
    economy = make()
    with pytest.warns(SectoralWarning, match=words):
        text = to_dynare(economy)
    assert words in text.replace("\n// ", " ")


@pytest.mark.parametrize("make", [families, calibrated, lambda: random_walk(log_change)])
def test_an_exact_export_does_not_warn(make, recwarn):
    economy = make()[0]
    recwarn.clear()
    to_dynare(economy)
    assert not [w for w in recwarn if w.category is SectoralWarning]


def test_the_search_starts_inside_a_cut_prior():
    text = to_dynare(evolve(TEXTBOOK, priors={"households.habit": Normal(-0.1, 0.3)}))
    assert 0 < float(re.search(r"households_habit, (\S+), 0, 1, normal_pdf", text)[1]) < 1


def test_the_shipped_models_have_our_posterior_on_their_data(dynare, tmp_path, shared_data):
    cases = {}
    for model in (gerali, smets_wouters, liberati, christoffel_schabert):
        name, economy = model.__name__.removeprefix("models."), model.economy()
        data = pd.read_csv(shared_data / f"{name}_observables.csv").select_dtypes("number")
        changes = from_the_priors(economy, [0, 1e-5, 0.01, 0.1, 0.3, 0.3, 0.6])
        cases[name] = economy, data, changes
    for result in posteriors(dynare, tmp_path, cases).values():
        assert_same(result)


def test_regions_with_their_own_and_with_default_priors(dynare, tmp_path):
    series = [Observable("growth", log_change("output"), error=0.002)]
    own = {
        "growth.error": Gamma(0.002, 0.001),
        "retailers.markup": Gamma(1.2, 0.05),
        "technology.sd": 0,
    }
    home = evolve(TEXTBOOK, observables=series, priors=own)
    foreign = evolve(TEXTBOOK, observables=series).with_parameters({"households.habit": 0.3})
    regions = [Region("home", home, size=0.4), Region("foreign", foreign, size=0.6)]
    world = Economy([*regions, Trade(), ForeignAssets(premium=0.01)])
    changes = from_the_priors(world, [0.1, 0.5])
    assert_same(posteriors(dynare, tmp_path, {"": case(world, *changes)})[""])


def test_unit_roots_that_are_unseen_or_seen_late_or_together(dynare, tmp_path):
    economy, _, changes = random_walk(log_deviation)
    levels = [Observable(f"{x}_obs", 100 * log_deviation(x)) for x in ("output", "consumption")]
    two = evolve(economy.with_parameters({"spending.persistence": 1}), observables=levels)
    late = simulated(two)
    late.iloc[:4, 0] = np.nan
    cases = {
        "changes": random_walk(log_change),
        "together": (two, simulated(two), changes),
        "late": (two, late, changes),
    }
    for result in posteriors(dynare, tmp_path, cases).values():
        assert_same(result)


def test_dynares_own_search_finds_our_mode(dynare, tmp_path):
    economy = evolve(TEXTBOOK, priors={"monetary.sd": InverseGamma1.between(0.001, 0.02)})
    data = simulated(economy)
    data.set_axis([o.name for o in economy.observables], axis=1).to_csv(
        tmp_path / "data.csv", index=False, na_rep="NaN"
    )
    text = to_dynare(economy).replace("mh_replic=20000", "mh_replic=0, nograph")
    append = "verbatim;\nextra = oo_.posterior.optimization.mode;\nend;"
    arguments = """-Ddatafile='"data.csv"' """
    theirs = run_dynare(dynare, tmp_path, {"": text}, append=append, arguments=arguments)[""].extra
    ours = estimate(economy, data, Sampler(draws=0))
    assert theirs == pytest.approx(ours.parameters["monetary.sd"], rel=1e-4)
