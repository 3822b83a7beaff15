import numpy as np
import pytest
from linear_systems import generated, new_keynesian
from scipy.linalg import block_diag

from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError
from equilibrium.solve.linear.klein import klein, roots


@pytest.mark.parametrize("decades", [0, 7])
@pytest.mark.parametrize(("states", "forward"), [(5, 4), (0, 4), (5, 0), (0, 0), (14, 14)])
def test_recovers_a_known_solution_in_any_units(states, forward, decades):
    for seed in range(10):
        system, transition, impact, units = generated(seed, 14, states, forward, decades)
        policy = klein(*system)
        error = (policy.transition - transition) * units[policy.states]
        assert abs(np.hstack([error, policy.impact - impact]) / units[:, None]).max() < 1e-11


def test_new_keynesian_closed_form():
    policy = klein(*new_keynesian(1.5))
    scale = 1 / ((1 - 0.99 * 0.5) * 0.5 + 0.1 * (1.5 - 0.5))
    assert policy.impact[:2, 0] == pytest.approx([-(1 - 0.99 * 0.5) * scale, -0.1 * scale], 1e-13)
    assert abs(policy.roots) == pytest.approx([0.5, *[(1.15 / 0.99) ** 0.5] * 2])
    assert abs(roots(*new_keynesian(1.5)[:3])) == pytest.approx(abs(policy.roots))
    assert policy.unit_roots == 0


def test_a_root_of_minus_one_is_not_taken_for_a_singular_system():
    policy = klein(np.zeros((1, 1)), np.eye(1), np.eye(1), -np.eye(1))
    assert (policy.transition.item(), policy.unit_roots) == (-1, 1)


def test_a_unit_root_is_accepted():
    assert klein(*new_keynesian(1.5, persistence=1)).unit_roots == 1


def test_indeterminacy_blames_the_forward_root_and_not_a_persistent_shock():
    lead, current, lag, impact = new_keynesian(0.8, persistence=0.999)
    with pytest.raises(IndeterminacyError) as caught:
        klein(lead, current, lag, impact)
    error = caught.value
    assert (error.condition, error.excess) == ("order", 1)
    assert abs(error.root) < 0.95
    assert abs((lead * error.root**2 + current * error.root + lag) @ error.direction).max() < 1e-12
    assert abs(error.direction).max() == 1


def test_an_explosive_shock_is_blamed():
    with pytest.raises(NoStableSolutionError) as caught:
        klein(*new_keynesian(1.01, persistence=1.2))
    assert (caught.value.condition, caught.value.excess) == ("order", 1)
    assert caught.value.root == pytest.approx(1.2)


def test_the_right_count_in_the_wrong_place_fails_the_rank_condition():
    with pytest.raises(NoStableSolutionError) as caught:
        klein(*new_keynesian(0.8, persistence=1.2))
    assert caught.value.condition == "rank"
    assert caught.value.root == pytest.approx(1.2)


@pytest.mark.parametrize("seed", range(10))
def test_a_redundant_equation_is_found(seed):
    system = generated(seed)[0]
    for matrix in system:
        matrix[3] = matrix[1] - 2 * matrix[7]
    with pytest.raises(SolutionError) as caught:
        klein(*system)
    assert caught.value.condition == "singular"
    assert list(np.flatnonzero(abs(caught.value.equations) > 1e-8)) == [1, 3, 7]


def test_a_variable_in_no_equation_is_found():
    system = new_keynesian(1.5)
    system[1][:, 2] = 0
    with pytest.raises(SolutionError) as caught:
        klein(*system)
    assert caught.value.direction == pytest.approx([0, 0, 1, 0])


def test_a_derivative_that_is_not_finite_is_refused():
    with pytest.raises(SolutionError, match="finite") as caught:
        klein(*new_keynesian(np.nan))
    assert list(caught.value.equations) == [0, 0, 1, 0]


def test_a_large_system_is_solved_without_qz_and_has_the_same_roots(monkeypatch):
    system, transition, impact, _ = generated(0, 300, 120, 90)
    monkeypatch.delattr("scipy.linalg.lapack.dgges")
    policy = klein(*system)
    assert policy.transition == pytest.approx(transition, abs=1e-9)
    assert policy.impact == pytest.approx(impact, abs=1e-9)
    assert abs(policy.roots) == pytest.approx(abs(roots(*system[:3])), 1e-7)


@pytest.mark.parametrize(
    ("small", "error"),
    [(new_keynesian(0.999), IndeterminacyError), (new_keynesian(2, 1.001), NoStableSolutionError)],
)
def test_a_large_system_fails_as_its_small_part_does(small, error):
    with pytest.raises(error):
        klein(*map(block_diag, generated(0, 300, 120, 90)[0], small))
