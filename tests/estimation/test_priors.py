import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from equilibrium.declare.priors import Beta, Gamma, InverseGamma1, InverseGamma2, Normal, Uniform
from equilibrium.errors import InputError

PRIORS = [
    Beta(0.8, 0.1),
    Gamma(3, 2.5),
    Normal(0.1, 0.15),
    Uniform(-1, 3),
    InverseGamma1(0.5, 0.2),
    InverseGamma1(0.5, degrees_of_freedom=7),
    InverseGamma2(0.5, 0.2),
    InverseGamma2(0.5, degrees_of_freedom=12),
]


@pytest.mark.parametrize("prior", PRIORS, ids=repr)
def test_density_has_the_stated_moments_and_quantiles(prior):
    def integral(f, high=prior.support[1]):
        weighted = lambda x: f(x) * math.exp(prior.log_density(x))  # noqa: E731
        return integrate.quad(weighted, prior.support[0], high)[0]

    assert integral(lambda x: 1) == pytest.approx(1, abs=1e-7)
    assert integral(lambda x: x) == pytest.approx(prior.mean, abs=1e-7)
    assert integral(lambda x: (x - prior.mean) ** 2) == pytest.approx(prior.sd**2, abs=1e-7)
    for probability, value in zip((0.1, 0.7), prior.quantile(np.array([0.1, 0.7])), strict=True):
        assert integral(lambda x: 1, value) == pytest.approx(probability, abs=1e-7)
    assert prior.log_density(prior.support[0] - 1) == prior.log_density(math.nan) == -math.inf
    assert {prior} == {pickle.loads(pickle.dumps(prior))}


def test_the_two_inverse_gammas_differ():
    first, second = InverseGamma1(0.01, 0.05), InverseGamma2(0.01, 0.05)
    assert first != second
    densities = sorted(prior.log_density(0.002) for prior in (first, second))
    assert densities == pytest.approx([0.81, 4.36], abs=0.005)
    assert second.log_density(0.02) == pytest.approx(
        stats.invgamma(2.04, scale=0.0104).logpdf(0.02)
    )


def test_two_degrees_of_freedom_are_an_infinite_standard_deviation():
    prior = InverseGamma1(0.01, degrees_of_freedom=2)
    assert prior.sd == math.inf
    assert InverseGamma1(0.01, math.inf).log_density(0.004) == pytest.approx(
        prior.log_density(0.004)
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Beta(0.5, 0.6), "below 0.5"),
        (lambda: Beta(1.5, 0.1), "between 0 and 1"),
        (lambda: Gamma(-1, 1), "mean"),
        (lambda: Normal(0, 0), "standard deviation"),
        (lambda: Normal("a", 1), "numbers"),
        (lambda: Uniform(2, 1), "lower one first"),
        (lambda: InverseGamma1(0.1), "degrees_of_freedom"),
        (lambda: InverseGamma1(0.1, 1, degrees_of_freedom=3), "not both"),
        (lambda: InverseGamma2(0.1, degrees_of_freedom=2), "above 2"),
    ],
)
def test_impossible_priors_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
