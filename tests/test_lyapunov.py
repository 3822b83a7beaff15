import numpy as np
import pytest
from linear_systems import with_radius
from scipy import linalg

from equilibrium.errors import SolutionError
from equilibrium.solve.lyapunov import lyapunov, unconditional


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
