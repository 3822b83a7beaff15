"""Large sparse systems: doubling must give what QZ gives, or leave the verdict to it."""

import numpy as np
import pytest
from linear_systems import borrower, delayed, new_keynesian, sparse_economy
from scipy import sparse
from scipy.sparse.csgraph import structural_rank

from equilibrium.errors import IndeterminacyError, NoStableSolutionError, SolutionError
from equilibrium.solve.linear import klein
from equilibrium.solve.linear.sparsity import elimination, narrowest_factors


def an_equation_and_its_lag():
    lead, current, lag = np.zeros((3, 2, 2))
    current[0] = lag[1] = 1, -1
    return lead, current, lag, np.ones((2, 1))


def time_to_build():
    """The first variable appears only lagged, and only an expectation determines it."""
    lead, current, lag = np.zeros((3, 2, 2))
    current[:, 1], lag[0, 0], lead[1, 1] = (1, -0.5), -1, 1
    return lead, current, lag, np.array([[0.0], [1]])


PARTS = {
    "plain": [],
    "near a unit root": [new_keynesian(1.5, 0.99999), new_keynesian(1.0001)],
    "unit roots": [new_keynesian(1.5, 1), new_keynesian(1.5, -1)],
    "defective": [delayed(30)],
    "a double unit root": [delayed(5, 1)],
    "time to build": [time_to_build()],
    "debt": [borrower()] * 20,
    "fast and slow debt": [borrower(0.5), borrower(1e-4)],
}


@pytest.mark.parametrize("parts", PARTS)
def test_doubling_agrees_with_qz_in_any_units(parts, monkeypatch):
    seed = 1 + list(PARTS).index(parts)
    with monkeypatch.context() as patch:
        patch.setattr(klein, "_LARGE", np.inf)
        qz = klein.klein(*sparse_economy(seed, *PARTS[parts])[0])
    expected = np.c_[qz.transition, qz.impact]
    monkeypatch.delattr("scipy.linalg.lapack.dgges")
    for decades in (0, 6):
        system, units = sparse_economy(seed, *PARTS[parts], decades=decades)
        policy = klein.klein(*system)
        found = np.c_[policy.transition * units[policy.states], policy.impact] / units[:, None]
        assert abs(found - expected).max() < 1e-9 * abs(expected).max()
        assert (policy.unit_roots, len(policy.roots)) == (qz.unit_roots, len(qz.roots))
        if parts != "defective":  # whose roots no method finds accurately
            assert abs(policy.roots) == pytest.approx(abs(qz.roots), rel=1e-6, abs=1e-5)


@pytest.mark.parametrize(
    ("part", "error", "condition"),
    [
        (new_keynesian(0.9999), IndeterminacyError, "order"),
        (new_keynesian(1), IndeterminacyError, "order"),
        (new_keynesian(2, 1.00001), NoStableSolutionError, "order"),
        (new_keynesian(0.8, 1.2), NoStableSolutionError, "rank"),
        (an_equation_and_its_lag(), SolutionError, "singular"),
    ],
)
def test_one_faulty_part_among_many_is_diagnosed(part, error, condition):
    with pytest.raises(error) as caught:
        klein.klein(*sparse_economy(0, part, decades=6)[0])
    assert caught.value.condition == condition


def test_an_equation_that_repeats_others_but_for_rounding_is_found():
    system = sparse_economy(0)[0]
    for matrix in system:
        matrix[3] = matrix[1] / 3 - 0.7 * matrix[207]
    with pytest.raises(SolutionError) as caught:
        klein.klein(*system)
    assert list(np.flatnonzero(abs(caught.value.equations) > 1e-8)) == [1, 3, 207]


def scattered(seed, shape, density):
    rng = np.random.default_rng(seed)
    return rng.normal(size=shape) * (rng.random(shape) < density)


@pytest.mark.parametrize("density", [0, 0.02, 0.06, 1])
def test_factors_are_exact_and_as_narrow_as_the_pattern_allows(density):
    for seed in range(5):
        matrix = scattered(seed, (30, 40), density)
        narrow, flat = narrowest_factors(sparse.csr_array(matrix))
        assert ((narrow @ flat).toarray() == matrix).all()
        assert flat.shape[0] == structural_rank(sparse.csr_array(matrix))


def test_elimination_clears_its_columns_and_loses_no_equation():
    matrix = scattered(0, (60, 60), 0.04) + np.eye(60)
    combinations, rows, columns = elimination(sparse.csr_array(matrix), np.arange(30))
    assert len(columns) > 20
    assert abs(combinations @ matrix[:, columns]).max() < 1e-14
    assert np.linalg.matrix_rank(np.r_[combinations @ matrix, matrix[rows]]) == 60
