import numpy as np
import pytest
from attrs import evolve
from linear_systems import with_radius
from scipy import linalg, stats

from equilibrium.errors import DataError, SolutionError
from equilibrium.estimation.likelihood.kalman import StateSpace, log_likelihood, smooth


def generated(seed, unit_roots, noisy):
    """Five states, the first with unit roots, and three series with gaps."""
    rng = np.random.default_rng(seed)
    trend = np.triu(np.ones((unit_roots, unit_roots)))
    transition = linalg.block_diag(trend, with_radius(rng, 5 - unit_roots, 0.9))
    transition[:unit_roots, unit_roots:] = rng.normal(size=(unit_roots, 5 - unit_roots))
    impact, design = rng.normal(size=(5, 4)), rng.normal(size=(3, 5))
    space = StateSpace(transition, impact, design, rng.normal(size=3), noisy * rng.random(3))
    data = rng.normal(size=(30, 3))
    data[rng.random(data.shape) < 0.2] = data[7] = np.nan
    return space, data


def by_statsmodels(space, data, unit_roots):
    tools = pytest.importorskip("statsmodels.tsa.statespace.kalman_smoother")
    from statsmodels.tsa.statespace.initialization import Initialization

    model = tools.KalmanSmoother(3, 5, 4, tolerance=0)
    model.bind(np.vstack([np.full(3, np.nan), data]))  # so that it smooths the initial state too
    model["transition"], model["selection"] = space.transition, space.impact
    model["design"], model["obs_intercept"] = space.design, space.constant
    model["state_cov"], model["obs_cov"] = np.eye(4), np.diag(space.measurement_variance)
    start = Initialization(5)
    start.set((unit_roots, 5), "stationary")
    if unit_roots:
        start.set((0, unit_roots), "diffuse")
    model.initialize(start)
    return model.smooth()


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("unit_roots", [0, 1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_filter_and_smoother_agree_with_statsmodels(seed, unit_roots, noisy):
    space, data = generated(seed, unit_roots, noisy)
    theirs, ours = by_statsmodels(space, data, unit_roots), smooth(space, data)
    # They add a term for each value that fixes a level; we condition on those values.
    diffuse = np.diagonal(theirs.forecasts_error_diffuse_cov) if unit_roots else np.empty(0)
    added = -np.log(2 * np.pi * diffuse[diffuse > 1e-9]).sum() / 2
    assert log_likelihood(space, data) == pytest.approx(theirs.llf_obs.sum() - added, abs=1e-8)
    assert ours.initial == pytest.approx(theirs.smoothed_state[:, 0], abs=1e-7)
    assert ours.states == pytest.approx(theirs.smoothed_state.T[1:], abs=1e-7)
    assert ours.shocks == pytest.approx(theirs.smoothed_state_disturbance.T[:-1], abs=1e-7)
    assert ours.final_mean == pytest.approx(theirs.filtered_state[:, -1], abs=1e-8)
    assert ours.final_covariance == pytest.approx(theirs.filtered_state_cov[..., -1], abs=1e-8)
    assert noisy == (abs(ours.measurement_errors).max() > 1e-9)


@pytest.mark.parametrize("unit_roots", [0, 1])
def test_the_likelihood_does_not_depend_on_the_coordinates_of_the_state(unit_roots):
    space, data = generated(0, unit_roots, False)
    rng = np.random.default_rng(1)
    change = 10 ** rng.uniform(-2, 2, (5, 1)) * rng.normal(size=(5, 5))
    back = np.linalg.inv(change)
    other = evolve(
        space,
        transition=change @ space.transition @ back,
        impact=change @ space.impact,
        design=space.design @ back,
    )
    assert log_likelihood(other, data) == pytest.approx(log_likelihood(space, data), abs=1e-6)


def test_a_random_walk_in_levels_or_in_differences():
    walk = np.random.default_rng(0).normal(size=(20, 1)).cumsum(axis=0)
    expected = stats.norm.logpdf(np.diff(walk, axis=0), scale=2).sum()
    levels = StateSpace(
        np.array([[1.0, 0], [0, 0]]), np.full((2, 1), 2.0), np.eye(2)[:1], np.zeros(1), np.zeros(1)
    )
    assert log_likelihood(levels, walk) == pytest.approx(expected)
    changes = evolve(levels, design=np.eye(2)[1:])
    assert log_likelihood(changes, np.diff(walk, axis=0)) == pytest.approx(expected)


def test_a_series_that_repeats_another_is_named():
    space, data = generated(0, 0, False)
    space.design[2] = 3 * space.design[0]
    with pytest.raises(SolutionError, match="series 3 is an exact function"):
        log_likelihood(space, data)


def test_bad_data_are_refused():
    space, data = generated(0, 0, False)
    with pytest.raises(DataError, match="3 column"):
        log_likelihood(space, data[:, :1])
    data[4, 1] = np.inf
    with pytest.raises(DataError, match="Row 5, column 2"):
        smooth(space, data)
