import numpy as np
import pytest
from linear_systems import with_radius
from scipy import linalg

from equilibrium.errors import SolutionError
from equilibrium.solve.linear.lyapunov import lyapunov, unconditional
from equilibrium.solve.linear.variances import covariance, variances


@pytest.mark.parametrize("radius", [0.0, 0.5, 0.9999])
def test_doubling_agrees_with_the_direct_solution_in_any_units(radius):
    rng = np.random.default_rng(0)
    transition, impact = with_radius(rng, 6, radius), rng.normal(size=(6, 2))
    units = 10 ** rng.uniform(-6, 6, (6, 1))
    found = lyapunov(units * transition / units.T, units * (impact @ impact.T) * units.T)
    expected = linalg.solve_discrete_lyapunov(transition, impact @ impact.T)
    assert found / units / units.T == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("root", [1.0, 1.1])
def test_doubling_refuses_a_root_that_is_not_stable(root):
    with pytest.raises(SolutionError, match="no unconditional variance"):
        lyapunov(np.array([[root]]), np.eye(1))


def test_inflation_has_moments_and_the_price_level_has_none():
    # The states are today's and yesterday's price level; inflation is AR(1) with root 0.6.
    transition = np.array([[1.6, -0.6], [1, 0], [0.6, -0.6], [1e-17, 0]])
    found = unconditional(transition, np.array([[1.0], [0], [1], [0]]), np.arange(2))
    assert list(found.stationary) == [False, False, True, True]
    assert found.covariance[2, 2] == pytest.approx(1 / (1 - 0.36), 1e-12)
    assert found.trends[:, 0] / found.trends[0, 0] == pytest.approx([1, 1, 0, 0])


def test_a_unit_root_that_no_shock_reaches_leaves_the_moments():
    # Two stocks whose sum never changes.
    transition = np.array([[0.75, 0.25], [0.25, 0.75]])
    found = unconditional(transition, np.array([[1.0], [-1]]), np.arange(2))
    assert found.stationary.all()
    assert found.covariance == pytest.approx(np.array([[1, -1], [-1, 1]]) / 0.75)


def test_a_shock_to_the_slope_reaches_the_level():
    found = unconditional(np.array([[1.0, 1], [0, 1]]), np.array([[0.0], [1]]), np.arange(2))
    assert not found.stationary.any()


def test_no_states():
    found = unconditional(np.empty((2, 0)), np.array([[1.0], [2]]), np.arange(0))
    assert found.covariance.tolist() == [[1, 2], [2, 4]]
    assert found.stationary.all()


def rotation(radius, angle):
    return radius * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def motions():
    rng = np.random.default_rng(0)
    yield from (with_radius(rng, 25, radius) for radius in (0, 0.3, 0.97, 0.9999))
    yield np.diag([0.99999, -0.999, 0.9, 0]) + np.eye(4, k=1)
    yield linalg.block_diag(rotation(0.9999, 1), rotation(0.9999, 1e-3), rotation(0.5, 3))
    yield 0.9 * np.eye(6) + 0.1 * np.eye(6, k=1)  # one root, six times
    yield np.eye(40, k=-1) + np.diag([0.95] + [0] * 39)  # a long chain of lags
    yield np.eye(24, k=-1) + 0.9 * np.eye(24, k=23)  # seasons


@pytest.mark.parametrize("decades", [0, 6])
@pytest.mark.parametrize("motion", list(motions()))
def test_variances_by_shock_agree_with_one_equation_for_each(motion, decades):
    rng, size = np.random.default_rng(1), len(motion)
    impact, loadings = rng.normal(size=(size, 3)), np.r_[np.eye(size), rng.normal(size=(4, size))]
    units = 10 ** rng.uniform(-decades, decades, (size, 1))
    each = [linalg.solve_discrete_lyapunov(motion, np.outer(x, x)) for x in impact.T]
    expected = np.transpose([np.diag(loadings @ x @ loadings.T) for x in each])
    scaled = units * motion / units.T, units * impact, loadings / units.T
    assert variances(*scaled, np.linalg.eigvals(motion)) == pytest.approx(expected, 1e-9)


def test_the_covariance_of_many_states_is_that_of_the_direct_solution():
    rng = np.random.default_rng(2)
    motion, impact = with_radius(rng, 210, 0.9), rng.normal(size=(210, 2))
    expected = linalg.solve_discrete_lyapunov(motion, impact @ impact.T)
    assert abs(covariance(motion, impact, np.linalg.eigvals(motion)) - expected).max() < 1e-11


def test_inaccurate_roots_only_make_the_sum_longer():
    found = variances(np.diag([0.9, -0.5]), np.eye(2), np.ones((1, 2)), np.array([0.8, 0.1]))
    assert found[0] == pytest.approx([1 / 0.19, 1 / 0.75], 1e-13)


def test_variances_by_shock_refuse_a_unit_root():
    with pytest.raises(SolutionError, match="no unconditional variance"):
        variances(np.eye(1), np.eye(1), np.eye(1), np.array([0.5]))
