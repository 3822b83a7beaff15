"""Kinds of shock, against filters and covariances computed by other means."""

import numpy as np
import pytest
from scipy.signal import lfilter
from small_economies import assert_equal, real

from equilibrium import AssemblyError, Experiment, InputError, Shock, ref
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
