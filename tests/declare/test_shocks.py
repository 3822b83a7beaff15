"""Kinds of shock, against filters and covariances computed by other means."""

import numpy as np
import pytest
from attrs import evolve
from scipy.linalg import sqrtm
from scipy.signal import lfilter
from small_economies import assert_equal, real

from equilibrium import (
    AssemblyError,
    Experiment,
    Formula,
    InputError,
    Report,
    Shock,
    exp,
    ref,
    steady,
)
from equilibrium.pipeline import model_of
from sectors import Government

IMPULSE = np.eye(12)[0]


def driven(shock, **family):
    return real(family=family, plant={"shock": shock})


def level(economy, shock, name="technology"):
    return economy.solve().irf(shock, 12, units="level", names=[f"{name}.shock"]).iloc[:, 0]


def test_an_arma_process_is_its_filter():
    shock = Shock("technology", sd=2, autoregressive=[1.2, -0.3], moving_average={1: -0.5, 3: 0.2})
    economy = driven(shock).with_parameters({"technology.moving_average.3": 0.4})
    assert_equal(
        level(economy, "technology"), lfilter([1, -0.5, 0, 0.4], [1, -1.2, 0.3], 2 * IMPULSE)
    )


def test_news_is_an_innovation_that_is_announced():
    economy = driven(Shock("technology", persistence=0.8, sd=1e-6, news={3: 1e-6}))
    assert_equal(
        1e6 * level(economy, "technology_news_3"), lfilter([0, 0, 0, 1], [1, -0.8], IMPULSE)
    )
    announced = economy.transition(Experiment(shocks={"technology": 1}, start=3), 8).changes
    names = ["output", "consumption", "hours", "capital"]
    news = economy.solve().irf("technology_news_3", 8, names=names)
    assert_equal(1e4 * news, 1e4 * announced[names], 1e-5)


def test_news_at_many_horizons_shares_one_queue():
    sizes = {1: 0.001, 2: 0.002, 5: 0.003, 9: 0.004}
    economy = driven(Shock("technology", persistence=0.8, news=sizes))
    for horizon, size in sizes.items():
        name, expected = f"technology_news_{horizon}", size * np.roll(IMPULSE, horizon)
        assert_equal(level(economy, name), lfilter([1], [1, -0.8], expected))
        assert_equal(level(economy, name, name), size * IMPULSE)
    plain = driven(Shock("technology", persistence=0.8))
    assert len(model_of(economy).variables) == len(model_of(plain).variables) + max(sizes)


def test_inherited_news_arrives_on_time():
    economy = driven(Shock("technology", news={2: 0.01, 4: 0.01}))
    path = economy.transition(Experiment(initial={"technology_news_2.shock": 0.01}), 12)
    assert_equal(path.levels["technology.shock"], 0.01 * np.roll(IMPULSE, 1))
    assert not [note for note in path.notes if "no effect" in note]


def test_news_that_a_formula_reads_keeps_its_past():
    old = Report("old", ref("technology_news_2.shock")(-3), "level")
    economy = evolve(driven(Shock("technology", news={2: 0.5, 4: 0.1})), reports=[old])
    assert_equal(economy.solve().irf("technology_news_2", 12)["old"], 0.5 * np.roll(IMPULSE, 3))
    assert_equal(level(economy, "technology_news_2"), 0.5 * np.roll(IMPULSE, 2))


def test_a_size_and_a_persistence_may_be_formulas():
    shock = Shock(
        "technology", persistence=ref("households.discount"), sd=steady(ref("hours")) / 10
    )
    size = driven(shock).steady_state()["hours"] / 10
    assert_equal(level(driven(shock), "technology"), lfilter([size], [1, -0.96], IMPULSE))


def test_a_size_that_moves_scales_each_innovation_as_it_comes():
    sd = Formula(lambda risk=Shock("risk", persistence=0.5, sd=0.2): 0.01 * exp(risk))
    shocks = {"risk": 1, "technology": (0, 1)}
    path = driven(Shock("technology", persistence=0.8, sd=sd)).transition(Experiment(shocks=shocks))
    expected = lfilter([0, 0.01 * np.exp(0.1)], [1, -0.8], IMPULSE)
    assert_equal(path.levels["technology.shock"][:12], expected)


def correlated(first, second, third):
    taste = Shock("taste", sd=0.02, correlation={"technology": first})
    spending = Shock("spending", sd=0.03, correlation={"technology": second, "taste": third})
    return driven(Shock("technology"), preference_shock=taste).add(Government(shock=spending))


def test_correlated_innovations_have_the_stated_covariance():
    economy, names = correlated(0.5, -0.3, 0.4), ["technology", "taste", "spending"]
    impact = np.array([[level(economy, shock, name)[0] for shock in names] for name in names])
    sizes = np.diag([0.01, 0.02, 0.03])
    stated = sizes @ [[1, 0.5, -0.3], [0.5, 1, 0.4], [-0.3, 0.4, 1]] @ sizes
    assert_equal(impact, np.linalg.cholesky(stated), 1e-13)


@pytest.mark.parametrize("name", ["a_taste", "z_taste"])
def test_shocks_with_no_stated_order_share_their_common_part_evenly(name):
    taste = Shock(name, sd=1e-2, correlation={"technology": 0.5})
    spending = Shock("spending", sd=1e-2, correlation={"technology": -0.3})
    economy = driven(Shock("technology"), preference_shock=taste).add(Government(shock=spending))
    names = ["technology", name, "spending"]
    impact = np.array([[100 * level(economy, shock, x)[0] for shock in names] for x in names])
    first = np.array([0.5, -0.3])
    assert_equal(impact[:, 0], [1, *first])
    assert_equal(impact[1:, 1:], sqrtm(np.eye(2) - np.outer(first, first)))
    assert any("No order is stated" in note for note in economy.solve().notes)


def test_a_shock_of_size_zero_that_others_are_correlated_with_is_noted():
    def noted(correlation):
        economy = correlated(correlation, 0, 0.2).with_parameters({"technology.sd": 0})
        return any("technology has a size of zero" in note for note in economy.solve().notes)

    assert noted(0.5) and not noted(0)


def test_shocks_spill_over_with_a_lag_or_at_once():
    spill = 0.5 * ref("technology.innovation") + 0.1 * ref("technology.shock")(-1)
    taste = Shock("taste", persistence=0.6, spillover=spill)
    economy = driven(Shock("technology", persistence=0.8), preference_shock=taste)
    own = lfilter([0.01], [1, -0.8], IMPULSE)
    expected = lfilter([1], [1, -0.6], 0.005 * IMPULSE + 0.1 * np.r_[0, own[:-1]])
    assert_equal(level(economy, "technology", "taste"), expected, 1e-13)


@pytest.mark.parametrize(
    ("act", "error", "message"),
    [
        (
            lambda: correlated(0.9, -0.9, 0.9).solve(),
            AssemblyError,
            "correlations of spending contradict",
        ),
        (lambda: driven(Shock("a", correlation={"a": 0.1})).solve(), AssemblyError, "in a circle"),
        (
            lambda: driven(Shock("a", correlation={"b": 0.1})).solve(),
            InputError,
            "correlation of a: 'b'",
        ),
        (
            lambda: driven(Shock("a"), preference_shock=Shock("a", news={1: 0.1})).solve(),
            AssemblyError,
            "another news in firms",
        ),
        (lambda: Shock("a", correlation=0.3), InputError, "must name the other shock"),
        (
            lambda: Shock("a", correlation={"b": 1.5}),
            InputError,
            "a.correlation.b .* outside its range",
        ),
        (
            lambda: Shock("a", persistence=0.5, autoregressive=[0.1]),
            InputError,
            "both persistence and",
        ),
        (lambda: Shock("a", moving_average={0: 1}), InputError, "whole numbers from 1"),
        (lambda: Shock("a", news=4), InputError, "news={4: 0.005}"),
    ],
)
def test_a_mistake_in_a_shock_is_named(act, error, message):
    with pytest.raises(error, match=message):
        act()
