"""Estimating whole economies: known answers, the checks that come first, and the applications."""

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from scipy import linalg, stats

from equilibrium import (
    Beta,
    DataError,
    Gamma,
    IndeterminacyError,
    InputError,
    InverseGamma1,
    Normal,
    Observable,
    Sampler,
    SectoralWarning,
    Uniform,
    bayes_factors,
    deviation,
    estimate,
    log_change,
    plot,
    smooth,
)
from models import liberati, textbook

MODE = Sampler(draws=0)
TEXTBOOK = textbook.economy()
# With hours there are as many series as shocks, so the data outweigh the priors.
FOUR_SERIES = [*TEXTBOOK.observables, Observable("hours_growth", log_change("hours"))]
PRIORS = {
    "retailers.stickiness": Beta(0.5, 0.2),
    "central_bank.smoothing": Beta(0.5, 0.2),
    "central_bank.inflation_response": Gamma(1.7, 0.5),
    "preference.persistence": Beta(0.5, 0.2),
    **{
        f"{shock}.sd": InverseGamma1(0.01, degrees_of_freedom=2)
        for shock in ("preference", "technology", "price_markup", "monetary")
    },
}
ECONOMY = evolve(TEXTBOOK, priors=PRIORS)

pytestmark = pytest.mark.long


def simulated(economy, periods, seed=0):
    solution = economy.solve()
    data = solution.simulate(periods + 100, seed=seed, names=solution.observables).iloc[100:]
    data += solution.steady_state[list(data)]
    data /= pd.Series({series.name: series.scale for series in economy.observables})
    return data.set_axis(pd.period_range("1980Q1", periods=periods, freq="Q"))


@pytest.fixture(scope="module")
def data():
    return simulated(TEXTBOOK, 160)


@pytest.fixture(scope="module")
def result():
    elsewhere = ECONOMY.with_parameters({name: prior.mean for name, prior in PRIORS.items()})
    data = simulated(evolve(TEXTBOOK, observables=FOUR_SERIES), 160)
    sampler = Sampler(draws=3000, workers=1)
    return estimate(evolve(elsewhere, observables=FOUR_SERIES), data, sampler)


def test_the_posterior_covers_the_true_values(result):
    truth = pd.Series(TEXTBOOK.parameters)[list(PRIORS)]
    low, high = (result.draws.quantile(p) for p in (0.005, 0.995))
    assert ((low < truth) & (truth < high)).all()
    summary = result.summary
    assert (summary["sd"] < summary["prior_sd"] / 1.5).all()
    assert summary["r_hat"].max() < 1.1
    assert result.notes == ()
    laplace, harmonic = result.log_marginal_likelihood
    assert laplace == pytest.approx(harmonic, abs=0.5)


def test_both_marginal_likelihoods_and_a_bayes_factor_match_closed_forms():
    """An AR(1) around an unknown mean with a normal prior: the data are jointly normal."""
    series = Observable("y", "technology.shock", constant=0.03)
    data = simulated(evolve(TEXTBOOK, observables=[series]), 40)
    noise = 0.007**2 / (1 - 0.9**2) * linalg.toeplitz(0.9 ** np.arange(40))
    estimates, exact = {}, {}
    for label, prior in {"near": Normal(0.02, 0.02), "far": Normal(-0.03, 0.01)}.items():
        economy = evolve(TEXTBOOK, observables=[series], priors={"y.constant": prior})
        estimates[label] = estimate(economy, data, Sampler(draws=3000, chains=1))
        normal = stats.multivariate_normal(np.full(40, prior.mean), noise + prior.sd**2)
        exact[label] = normal.logpdf(data["y"])
    table = bayes_factors(estimates)
    assert table["laplace"].to_dict() == pytest.approx(exact, abs=1e-4)
    assert table["harmonic_mean"].to_dict() == pytest.approx(exact, abs=0.05)
    factor = exact["far"] - exact["near"]
    assert table.loc["far", "log_bayes_factor"] == pytest.approx(factor, abs=0.1)
    with pytest.raises(InputError, match="different series"):
        bayes_factors({**estimates, "shorter": estimate(economy, data.iloc[1:], MODE)})


def test_calibration_targets_are_solved_again_at_each_draw():
    economy = liberati.economy()
    data = simulated(economy, 100)
    changes = {"households.inverse_frisch": 0.9, "banks.loans.entry_cost": 25.0}
    problem = smooth(economy, data).problem
    values = np.array([(economy.parameters | changes)[name] for name in problem.priors])
    afresh = smooth(economy.with_parameters(changes), data).log_likelihood
    assert problem.likelihood(values) == pytest.approx(afresh, abs=1e-6)
    assert abs(afresh - problem.likelihood(problem.values)) > 1


def test_a_run_resumes_only_with_the_same_data_and_model(data, tmp_path):
    first = estimate(ECONOMY, data, MODE, folder=tmp_path)
    again = estimate(ECONOMY, data, MODE, folder=tmp_path, resume=True)
    pd.testing.assert_frame_equal(again.summary, first.summary)
    with pytest.raises(InputError, match="already holds"):
        estimate(ECONOMY, data, MODE, folder=tmp_path)
    for economy, series, difference in [
        (ECONOMY, data * 1.001, "data"),
        (ECONOMY.with_parameters({"households.discount": 0.98}), data, "parameter values"),
        (evolve(ECONOMY, priors=PRIORS | {"monetary.sd": Uniform(0, 1)}), data, "priors"),
        (ECONOMY.replace(banks="sticky"), data, "equations"),
    ]:
        with pytest.raises(InputError, match=f"different {difference}"):
            estimate(economy, series, MODE, folder=tmp_path, resume=True)


def test_series_that_no_shock_separates_are_named(data):
    twin = Observable("deposit_rate_obs", deviation("deposit_rate"))
    economy = evolve(TEXTBOOK, observables=[*TEXTBOOK.observables, twin])
    data = data.assign(deposit_rate_obs=data["policy_rate_obs"])
    with pytest.raises(DataError, match="No shock can separate policy_rate_obs, deposit_rate_obs:"):
        estimate(economy, data, MODE)
    noisy = evolve(TEXTBOOK, observables=[*TEXTBOOK.observables, evolve(twin, error=1e-3)])
    assert np.isfinite(smooth(noisy, data).log_likelihood)


def test_a_series_that_only_repeats_another_with_a_lag_is_caught_too(data):
    lagged = Observable("last_inflation", deviation("inflation")(-1))
    economy = evolve(TEXTBOOK, observables=[*TEXTBOOK.observables, lagged])
    with pytest.raises(DataError, match="separate inflation_obs, last_inflation:"):
        smooth(economy, data.assign(last_inflation=data["inflation_obs"].shift()))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: 100 * x, "output_growth may be on the wrong scale"),
        (lambda x: x / 100, "output_growth may be on the wrong scale"),
        (lambda x: x + 0.0005 * np.arange(len(x)), "output_growth has a trend"),
        (lambda x: x + 0.02, "output_growth has a mean of"),
        (lambda x: 0 * x, "output_growth never changes"),
        (lambda x: np.nan * x, "Left out.*output_growth"),
    ],
)
def test_doubtful_series_are_reported_in_words(data, change, message):
    with pytest.warns(SectoralWarning) as caught:
        history = smooth(TEXTBOOK, data.assign(output_growth=change(data["output_growth"])))
    assert any(pd.Series(history.notes).str.contains(message))
    assert set(history.notes) <= {str(warning.message) for warning in caught}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign(output_growth=1e4 + d["output_growth"]), "wrong scale"),
        (lambda d: d.drop(d.index[5]), "1981Q2"),
        (lambda d: d.iloc[[0, 1, 1, 2]], "1980Q2"),
        (lambda d: d.add_prefix("x"), "looks for output_growth, inflation, policy_rate"),
        (lambda d: d.set_axis(pd.period_range("1980-01", periods=160, freq="M")), "quarterly"),
    ],
)
def test_unusable_data_are_refused(data, change, message):
    with pytest.raises(DataError, match=message):
        estimate(TEXTBOOK, change(data), MODE)


def test_a_parameter_that_moves_nothing_is_reported_and_keeps_its_prior(data):
    economy = evolve(TEXTBOOK, priors={"households.labour_weight": Gamma(2, 1)})
    with pytest.warns(SectoralWarning, match=r"does not move with households\.labour_weight"):
        assert estimate(economy, data, MODE).mode.item() == pytest.approx(1.5, abs=0.01)


def test_a_shock_is_switched_off_only_when_its_priors_say_so(data):
    def likelihood(economy):
        return smooth(economy, data).log_likelihood

    one_prior = evolve(TEXTBOOK, priors={"monetary.sd": Gamma(0.01, 0.01)})
    assert likelihood(one_prior) == likelihood(TEXTBOOK)
    with pytest.warns(SectoralWarning, match="switched off in estimation: price_markup"):
        off = likelihood(evolve(TEXTBOOK, priors={"price_markup.sd": 0}))
    assert off == likelihood(TEXTBOOK.with_parameters({"price_markup.sd": 0}))
    assert off != likelihood(TEXTBOOK)


def test_mistaken_requests_are_explained(data):
    with pytest.raises(InputError, match=r"technology\.sd"):
        estimate(evolve(TEXTBOOK, priors={"technolgy.sd": Gamma(1, 1)}), data, MODE)
    with pytest.raises(InputError, match="nothing to estimate"):
        estimate(ECONOMY, data, MODE, fixed=PRIORS)
    with pytest.raises(InputError, match="no observables"):
        estimate(evolve(TEXTBOOK, observables=[]), data, MODE)
    with pytest.raises(IndeterminacyError, match="cannot start"):
        estimate(ECONOMY.with_parameters({"central_bank.inflation_response": 0.5}), data, MODE)
    with pytest.raises(InputError, match="only a mode"):
        estimate(ECONOMY, data, MODE).irf("monetary")


def test_the_smoother_recovers_shocks_and_what_history_would_have_been_without_one():
    economy = evolve(TEXTBOOK, observables=FOUR_SERIES)
    solution = economy.solve()
    history = smooth(economy, simulated(economy, 120))
    true = np.random.default_rng(0).standard_normal((220, 4))[100:]
    monetary = solution.shocks.index("monetary")
    # The first shock cannot be told from the policy rate before the sample.
    np.testing.assert_allclose(history.shocks["monetary"][1:], true[1:, monetary], atol=0.02)

    effect = history.smoothed("output") - history.counterfactual("monetary", "output")
    responses = solution.irf("monetary", 120)["output"]
    expected = np.convolve(history.shocks["monetary"], responses)[:120]
    np.testing.assert_allclose(effect["output"], expected, atol=1e-9)
    np.testing.assert_allclose(history.decomposition("output")["monetary"], expected, atol=1e-9)


def test_a_decomposition_sums_to_data_that_have_a_scale_a_constant_and_an_error(data):
    first, *others = TEXTBOOK.observables
    measured = evolve(first, formula=100 * first.formula, scale=100, constant=0.1, error=0.2)
    history = smooth(evolve(TEXTBOOK, observables=[measured, *others]), data)
    parts = history.decomposition("output_growth", {"supply": ["technology", "price_markup"]})
    assert list(parts) == [
        *("supply", "preference", "monetary"),
        *("initial state", "constant", "measurement error"),
    ]
    np.testing.assert_allclose(parts.sum(axis=1), data["output_growth"], atol=1e-12)
    with pytest.raises(InputError, match="two groups"):
        history.decomposition("output", {"a": ["monetary"], "b": ["monetary"]})
    with pytest.raises(InputError, match="Did you mean 'monetary'"):
        history.counterfactual("monetry")


def test_forecasts_of_an_observed_autoregression_have_their_closed_form():
    economy = evolve(TEXTBOOK, observables=[Observable("y", "technology.shock", constant=0.03)])
    data = simulated(economy, 30)
    bands = smooth(economy, data).forecast(6, level=0.8)["y"]
    ahead = np.arange(1, 7)
    mean = 0.03 + 0.9**ahead * (data["y"].iloc[-1] - 0.03)
    spread = 0.007 * np.sqrt((1 - 0.81**ahead) / (1 - 0.81))
    np.testing.assert_allclose(bands.T, stats.norm(mean, spread).ppf([[0.1], [0.5], [0.9]]))
    assert bands.index[0] == data.index[-1] + 1


def test_a_random_walk_is_estimated_from_its_changes_wherever_it_starts():
    walk = TEXTBOOK.with_parameters({"technology.persistence": 1})
    observables = [Observable("y", "technology.shock")]
    economy = evolve(walk, observables=observables, priors={"technology.sd": Uniform(0, 1)})
    data = 50 + simulated(economy, 60)
    with pytest.warns(SectoralWarning, match="unit root"):
        result = estimate(economy, data, MODE)
    assert result.mode.item() == pytest.approx(np.sqrt((data["y"].diff() ** 2).mean()), rel=1e-3)
    np.testing.assert_allclose(result.history.decomposition("y").sum(axis=1), data["y"])


def test_posterior_bands_hold_the_true_responses_and_widen_the_forecast(result):
    bands = result.irf("monetary", 8, names="output", level=0.99)["output"]
    true = TEXTBOOK.solve().irf("monetary", 8)["output"]
    assert ((bands["lower"] < true) & (true < bands["upper"])).all()
    assert bands["upper"].iloc[0] < 0

    def width(forecast):
        return (forecast["inflation_obs", "upper"] - forecast["inflation_obs", "lower"]).iloc[-1]

    assert 1 < width(result.forecast()) / width(result.history.forecast()) < 1.2
    with pytest.raises(InputError, match="limit"):
        result.irf("monetary", 10**7)
    assert len(plot(result).axes) == len(PRIORS)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_conversion_to_arviz_keeps_chains_and_names(result):
    pytest.importorskip("arviz")
    draws = result.to_arviz().posterior["monetary.sd"]
    np.testing.assert_array_equal(draws.sel(chain=1), result.draws.loc[1, "monetary.sd"])
