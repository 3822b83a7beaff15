import math

import numpy as np
import pytest
from scipy import optimize, stats

from equilibrium.declare.parts.priors import Beta, Gamma, InverseGamma1, Normal, Uniform
from equilibrium.errors import IndeterminacyError, NoStableSolutionError
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import find_mode


def gaussian(seed, size, walls=()):
    """A correlated normal likelihood under normal priors, cut where a wall is positive."""
    random = np.random.default_rng(seed)
    root = random.normal(size=(size, size)) + 2 * np.eye(size)
    precision, centre = 4 * root @ root.T, np.full(size, 2.0)

    def smooth(x):
        return -0.5 * (x - centre) @ precision @ (x - centre)

    def likelihood(x):
        for wall, error in zip(walls, (IndeterminacyError, NoStableSolutionError), strict=False):
            if wall(x) > 0:
                raise error("beyond the wall")
        return smooth(x)

    return Density({f"p{i}": Normal(0, 3) for i in range(size)}, likelihood), smooth


def test_free_coordinates_round_trip_with_their_jacobian():
    priors = {"a": Beta(0.5, 0.2), "b": Gamma(2, 1), "c": Normal(1, 3), "d": Normal(0, 1)}
    density = Density(priors, lambda x: 0.0, {"b": (1, np.inf), "d": (-np.inf, 0.5)})
    values = np.array([0.3, 1.7, -2.0, 0.1])
    free = density.to_free(values)
    assert density.to_values(free) == pytest.approx(values)
    slopes = (density.to_values(free + 1e-6) - density.to_values(free - 1e-6)) / 2e-6
    assert density.log_jacobian(free) == pytest.approx(np.log(np.abs(slopes)).sum())


def test_scales_that_differ_by_ten_orders_of_magnitude():
    truth, errors = np.array([2e-4, 5e4, 0.97, -3.0]), np.array([1e-6, 1e4, 1e-4, 1e-5])
    priors = {
        "a": InverseGamma1(0.001, 0.05),
        "b": Gamma(4e4, 2e4),
        "c": Beta(0.5, 0.2),
        "d": Normal(0, 100),
    }
    density = Density(priors, lambda x: -0.5 * (((x - truth) / errors) ** 2).sum())
    mode = find_mode(density, np.array([0.01, 1e3, 0.5, 10.0]))
    for value, prior, centre, error in zip(
        mode.values, priors.values(), truth, errors, strict=True
    ):
        exact = optimize.minimize_scalar(
            lambda z, p=prior, c=centre, e=error: z**2 / 2 - p.log_density(c + e * z), (-1, 1)
        )
        assert (value - centre) / error == pytest.approx(exact.x, abs=0.01)
    assert mode.converged
    assert mode.boundaries == ()


def test_laplace_is_exact_for_a_normal_posterior():
    observed, noise = np.array([1.0, -2.0]), np.array([[1.0, 0.6], [0.6, 0.5]])
    density = Density(
        {"a": Normal(0, 2), "b": Normal(1, 3)}, stats.multivariate_normal(observed, noise).logpdf
    )
    exact = stats.multivariate_normal([0, 1], noise + np.diag([4, 9])).logpdf(observed)
    assert find_mode(density, np.zeros(2)).laplace == pytest.approx(exact, abs=1e-4)


WALLS = {
    "one parameter": [lambda x: x[0] - 1],
    "oblique": [lambda x: x[0] + 2 * x[1] + 0.5 * x[2] - 2],
    "convex": [lambda x: x[:3] @ x[:3] - 4],
    "concave": [lambda x: 1 - (x[:3] - 2.2) @ (x[:3] - 2.2)],
    "corner": [lambda x: x[0] + 0.3 * x[2] - 0.5, lambda x: x[1] + 0.1 * x[3] ** 2 - 0.5],
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", WALLS)
def test_a_mode_on_a_hidden_wall_matches_an_optimiser_that_is_told_the_wall(shape, seed):
    density, smooth = gaussian(seed, 6, WALLS[shape])
    mode = find_mode(density, np.zeros(6))
    told = optimize.minimize(
        lambda x: -smooth(x) - density.log_prior(x),
        mode.values,
        method="SLSQP",
        constraints=[{"type": "ineq", "fun": lambda x, w=w: -w(x)} for w in WALLS[shape]],
        tol=1e-10,
    )
    assert mode.log_posterior == pytest.approx(-told.fun, abs=0.01)
    binding = [abs(wall(told.x)) < 1e-6 for wall in WALLS[shape]]
    kinds = {k for k, binds in zip(("determinacy", "stability"), binding, strict=False) if binds}
    assert {kind for kind, _ in mode.boundaries} == kinds
    assert (mode.laplace is None) == any(binding)
    assert np.linalg.eigvalsh(mode.covariance)[0] > 0


def test_the_boundary_names_the_parameter_that_crosses_it():
    density, _ = gaussian(0, 6, WALLS["one parameter"])
    assert find_mode(density, np.zeros(6)).boundaries == (("determinacy", ("p0",)),)


def test_a_mode_at_the_end_of_a_prior_has_no_laplace_approximation():
    density = Density({"a": Uniform(0, 1), "b": Normal(0, 1)}, lambda x: 5 * x[0])
    mode = find_mode(density, np.array([0.5, 1.0]))
    assert mode.log_posterior == pytest.approx(5 - math.log(2 * math.pi) / 2, abs=1e-3)
    assert mode.boundaries == (("prior", ("a",)),)
    assert mode.laplace is None


def test_a_bug_in_the_likelihood_is_not_taken_for_a_wall():
    density = Density({"a": Normal(0, 1)}, lambda x: 1 / (x[0] == 1).item())
    with pytest.raises(ZeroDivisionError):
        find_mode(density, np.ones(1))
