"""The compiled path against QZ and the plain Kalman filter, on generated systems."""

import numpy as np
import pytest
from linear_systems import generated, new_keynesian, with_radius
from scipy import linalg

from equilibrium.errors import SolutionError
from equilibrium.estimation.likelihood import kalman
from equilibrium.solve.first_order import Observed
from equilibrium.solve.linear.klein import klein

pytest.importorskip("numba")
from equilibrium.estimation.likelihood.kalman_kernels import from_stationary
from equilibrium.estimation.likelihood.unit_root_kernels import from_diffuse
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


GAPS = ["none", "late", "ragged", "scattered", "empty"]


def with_gaps(rng, gaps):
    data = rng.normal(size=(40, 3))
    if gaps in ("late", "ragged"):
        data[:2], data[:9, 0], data[:5, 2] = np.nan, np.nan, np.nan
    if gaps == "ragged":
        data[-3:, 1] = np.nan
    if gaps == "scattered":
        data[rng.random(data.shape) < 0.2] = np.nan
    if gaps == "empty":
        data[:, 1] = np.nan
    return data


def backward(rng, roots):
    """Six variables, a block of whose transition is `roots`; and their loadings on the blocks."""
    basis = np.eye(6) + 0.2 * rng.normal(size=(6, 6))
    transition = linalg.block_diag(roots, with_radius(rng, 6 - len(roots), 0.9))
    back = np.linalg.inv(basis)
    return (np.zeros((6, 6)), np.eye(6), -basis @ transition @ back, rng.normal(size=(6, 4))), back


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize(("states", "forward"), [(5, 4), (0, 4), (5, 0), (0, 0), (14, 14)])
def test_the_likelihood_is_the_plain_one(states, forward, gaps):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        anchor, _, _, units = generated(seed, 14, states, forward, decades=2)
        system = [m * (1 + 1e-4 * rng.normal(size=m.shape)) for m in anchor]
        design, data = rng.normal(size=(3, 14)) / units, with_gaps(rng, gaps)
        constant, errors = rest = rng.normal(size=3), rng.random(3) * (seed % 2)
        matrix = reduced(anchor, design)(system).matrix
        fast = from_stationary(matrix, errors, data - constant, np.zeros(3))
        assert fast == pytest.approx(plain_likelihood(system, design, *rest, data), rel=1e-8)


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize(("roots", "hidden"), [(1, 0), (1, 1), (2, 0), (3, 1), (3, 3), (4, 0)])
def test_the_likelihood_with_unit_roots_is_the_plain_one(roots, hidden, gaps):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        system, back = backward(rng, np.eye(roots))
        design, data = rng.normal(size=(3, 6)), with_gaps(rng, gaps)
        design[:, :hidden] = 0
        design[seed % 3, : roots * (seed < 3)] = 0  # a stationary series among the others
        design, errors = design @ back, rng.random(3) * (seed % 2)
        matrix, _, lasting = reduced(system, design)(system)
        expected = plain_likelihood(system, design, np.zeros(3), errors, data)
        assert from_diffuse(matrix, errors, data, lasting) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("gaps", GAPS)
def test_a_level_that_barely_moves_a_series_is_right_or_left_to_the_plain_filter(gaps):
    found = []
    for seed, weight in enumerate(np.geomspace(1, 1e-14, 43)):
        rng = np.random.default_rng(seed)
        system, back = backward(rng, np.eye(1))
        design, data = rng.normal(size=(3, 6)), with_gaps(rng, gaps)
        design[: 1 + seed % 3, 0] *= weight
        matrix, _, lasting = reduced(system, design @ back)(system)
        found.append(from_diffuse(matrix, np.zeros(3), data, lasting))
        expected = plain_likelihood(system, design @ back, *np.zeros((2, 3)), data)
        assert np.isnan(found[-1]) or found[-1] == pytest.approx(expected, rel=1e-8)
    assert 0 < np.isnan(found).sum() < 30


@pytest.mark.parametrize(
    "roots",
    [
        [[1, 1], [0, 1]],
        [[-1]],
        [[0, 1], [-1, 0]],
        *(np.diag([1, 1 + gap]) for gap in (-2e-6, -5e-7, -1e-9, 1e-9, 5e-7)),
        [[1 - 5e-6]],
    ],
)
def test_other_roots_at_the_unit_circle_are_left_to_qz(roots):
    system, _ = backward(np.random.default_rng(0), roots)
    assert reduced(system, np.eye(6)[:1])(system) is None


def test_a_unit_root_does_not_hide_a_failure():
    solve = reduced(new_keynesian(1.5), np.eye(4)[:1])
    assert verdict(solve, new_keynesian(1.5, persistence=1)) == "unique"
    assert verdict(solve, new_keynesian(0.5, persistence=1)) == "IndeterminacyError"
    system, _ = backward(np.random.default_rng(0), np.diag([1, 1.001]))
    assert verdict(reduced(system, np.eye(6)[:1]), system) == "NoStableSolutionError"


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


@pytest.mark.parametrize("first", [None, np.eye(3)])
@pytest.mark.parametrize("persistence", [0.5, 1])
def test_singular_series_are_left_to_the_plain_filter(persistence, first):
    solve = reduced(new_keynesian(1.5), np.eye(4)[:2])
    matrix, *rest = solve(new_keynesian(2, persistence))
    errors, data = np.zeros(2), np.ones((5, 2))
    space = kalman.Measured(Observed(matrix, np.zeros(2), persistence < 1, *rest), errors, first)
    with pytest.raises(SolutionError, match="exact function"):
        kalman.log_likelihood(space, data, repeated=True)


def test_several_lags_in_one_equation_make_one_state():
    lag = np.zeros((3, 3))
    lag[0] = -0.2
    current = np.array([[1.0, 0, 0], [-1, 1, 0], [-2, 0, 1]])
    system = 0 * lag, current, lag, -np.eye(3)[:, :1]
    solution, of_unknowns, _ = reduced(system, np.eye(3)[:1])(system)
    assert solution[0, 0] * of_unknowns[0] == pytest.approx(-lag[0])
    assert solution.shape == (2, 2)
    assert solution[1, 0] == pytest.approx(0.8)


def test_a_surplus_root_in_a_complex_pair_is_decided_without_the_plain_path():
    # x(+1) - x + 0.5 x(-1) = e has the roots (1 + i) / 2 and (1 - i) / 2, for one state.
    def system(lag):
        return np.eye(1), -np.eye(1), np.full((1, 1), lag), np.eye(1)

    solve = reduced(system(-0.1), np.eye(1))
    assert verdict(solve, system(0.5)) == "IndeterminacyError"
    assert verdict(solve, system(2.0)) == "NoStableSolutionError"
