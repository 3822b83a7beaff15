"""The compiled path against QZ and the plain Kalman filter, on generated systems."""

import numpy as np
import pytest
from linear_systems import generated, new_keynesian

from equilibrium.errors import SolutionError
from equilibrium.estimation.likelihood import kalman
from equilibrium.solve.first_order import Observed
from equilibrium.solve.linear.klein import klein

pytest.importorskip("numba")
from equilibrium.estimation.likelihood.kalman_kernels import log_likelihood
from equilibrium.solve.linear.reduction import Pattern, Reduction


def reduced(anchor, design):
    """A function from a system like `anchor` to its compiled solution."""

    def stacked(system):
        (n, k), p = system[3].shape, len(design)
        blocks = np.zeros((4, n + p, max(n, k)))
        blocks[:3, :n, :n], blocks[3, :n, :k], blocks[1, n:, :n] = system[:3], system[3], design
        return blocks

    where = np.nonzero(stacked(anchor))
    reduction = Reduction(Pattern(*where, *anchor[3].shape, len(design)), stacked(anchor)[where])
    return lambda system: reduction.solve(stacked(system)[where])


def verdict(solve, *arguments):
    try:
        return "doubt" if solve(*arguments) is None else "unique"
    except SolutionError as error:
        return type(error).__name__


def plain_likelihood(system, design, constant, noise, data):
    policy = klein(*system)
    transition = np.zeros_like(system[0])
    transition[:, policy.states] = policy.transition
    space = kalman.StateSpace(transition, policy.impact, design, constant, noise)
    return kalman.log_likelihood(space, data)


@pytest.mark.parametrize("gaps", ["none", "late", "ragged", "scattered", "empty"])
@pytest.mark.parametrize(("states", "forward"), [(5, 4), (0, 4), (5, 0), (0, 0), (14, 14)])
def test_the_likelihood_is_the_plain_one(states, forward, gaps):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        anchor, _, _, units = generated(seed, 14, states, forward, decades=2)
        system = [m * (1 + 1e-4 * rng.normal(size=m.shape)) for m in anchor]
        design, data = rng.normal(size=(3, 14)) / units, rng.normal(size=(40, 3))
        if gaps in ("late", "ragged"):
            data[:2], data[:9, 0], data[:5, 2] = np.nan, np.nan, np.nan
        if gaps == "ragged":
            data[-3:, 1] = np.nan
        if gaps == "scattered":
            data[rng.random(data.shape) < 0.2] = np.nan
        if gaps == "empty":
            data[:, 1] = np.nan
        rest = rng.normal(size=3), rng.random(3) * (seed % 2)
        fast = log_likelihood(reduced(anchor, design)(system), *rest, data)
        assert fast == pytest.approx(plain_likelihood(system, design, *rest, data), rel=1e-8)


def test_verdicts_are_those_of_qz_far_from_the_anchor():
    found = []
    for seed in range(15):
        rng = np.random.default_rng(seed)
        anchor = generated(seed)[0]
        solve = reduced(anchor, np.eye(14)[:1])
        for spread in np.geomspace(1e-3, 1, 20):
            system = [m * (1 + spread * rng.normal(size=m.shape)) for m in anchor]
            found.append(verdict(solve, system))
            assert found[-1] in ("doubt", verdict(klein, *system))
    assert min(map(found.count, ["unique", "IndeterminacyError", "NoStableSolutionError"])) > 10


@pytest.mark.parametrize("anchor", [1.5, 0.5])
@pytest.mark.parametrize("side", [-1, 1])
def test_verdicts_are_those_of_qz_at_both_boundaries(side, anchor):
    solve = reduced(new_keynesian(anchor), np.eye(4)[:1])
    for distance in np.geomspace(1e-12, 0.05, 45):  # beyond 0.078 the two roots change places
        near = 1 + side * distance
        for system in (new_keynesian(near), new_keynesian(1.5, persistence=near)):
            found = verdict(solve, system)
            assert found == verdict(klein, *system) or (found == "doubt" and distance < 2e-4)


def test_singular_and_broken_systems_are_left_to_qz():
    anchor = generated(0)[0]
    solve = reduced(anchor, np.eye(14)[:1])
    singular, broken = [m.copy() for m in anchor], [m.copy() for m in anchor]
    for matrix in singular:
        matrix[3] = matrix[1]
    broken[3][0, 0] = np.nan
    assert solve(singular) is None
    assert solve(broken) is None


def test_singular_series_are_left_to_the_plain_filter():
    solution = reduced(new_keynesian(1.5), np.eye(4)[:2])(new_keynesian(2))
    errors, data = np.zeros(2), np.ones((5, 2))
    assert np.isnan(log_likelihood(solution, np.zeros(2), errors, data))
    space = kalman.Measured(Observed(solution, np.zeros(2), True), errors)
    with pytest.raises(SolutionError, match="exact function"):
        kalman.log_likelihood(space, data, repeated=True)


def test_several_lags_in_one_equation_make_one_state():
    lag = np.zeros((3, 3))
    lag[0] = -0.2
    current = np.array([[1.0, 0, 0], [-1, 1, 0], [-2, 0, 1]])
    system = 0 * lag, current, lag, -np.eye(3)[:, :1]
    solution = reduced(system, np.eye(3)[:1])(system)
    assert solution.shape == (2, 2)
    assert solution[1, 0] == pytest.approx(0.8)


def test_a_surplus_root_in_a_complex_pair_is_decided_without_the_plain_path():
    # x(+1) - x + 0.5 x(-1) = e has the roots (1 + i) / 2 and (1 - i) / 2, for one state.
    def system(lag):
        return np.eye(1), -np.eye(1), np.full((1, 1), lag), np.eye(1)

    solve = reduced(system(-0.1), np.eye(1))
    assert verdict(solve, system(0.5)) == "IndeterminacyError"
    assert verdict(solve, system(2.0)) == "NoStableSolutionError"
