import math
import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

from equilibrium.declare.parts.priors import (
    Beta,
    Gamma,
    InverseGamma1,
    InverseGamma2,
    Normal,
    Uniform,
)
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


def in_scipy(prior):
    """The same distribution from the prior's public numbers, and the power of the value it has."""
    mean, sd = prior.mean, prior.sd
    if isinstance(prior, Normal):
        return stats.norm(mean, sd), 1
    if isinstance(prior, Uniform):
        return stats.uniform(prior.low, prior.high - prior.low), 1
    if isinstance(prior, Gamma):
        return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean), 1
    if isinstance(prior, Beta):
        total = mean * (1 - mean) / sd**2 - 1
        return stats.beta(mean * total, (1 - mean) * total), 1
    shape = prior.degrees_of_freedom / 2
    if isinstance(prior, InverseGamma2):
        return stats.invgamma(shape, scale=mean * (shape - 1)), 1
    return stats.invgamma(shape, scale=(mean * special.poch(shape - 0.5, 0.5)) ** 2), 2


FAMILIES = [Normal, Uniform, Gamma, Beta, InverseGamma1, InverseGamma2]
INTERVALS = [
    *((family, *ends) for family in FAMILIES for ends in [(0.5, 0.9), (0.98, 0.99), (1e-6, 5e-6)]),
    *((family, 1e-8, 0.999) for family in (Normal, Uniform, Gamma, Beta)),
    *((family, 200, 900) for family in (Gamma, InverseGamma1, InverseGamma2)),
    *((family, -3, 0) for family in (Normal, Uniform)),
    (Beta, 0.9, 0.999999),
    (Beta, 0.5, 0.5001),
    (Gamma, 1, 1.0001),
    (Gamma, 1e-6, 1e6),
]


@pytest.mark.parametrize(("family", "low", "high"), INTERVALS)
def test_an_interval_leaves_equal_tails(family, low, high):
    priors = {p: family.between(low, high, probability=p) for p in (0.68, 0.9, 0.999)}
    assert family.between(low, high) == priors[0.9]
    for probability, prior in priors.items():
        theirs, power = in_scipy(prior)
        tails = [theirs.cdf(low**power), theirs.sf(high**power)]
        assert tails == pytest.approx([(1 - probability) / 2] * 2, rel=1e-7)
        assert type(prior) is family
        assert eval(repr(prior)) == prior


@pytest.mark.parametrize("family", [InverseGamma1, InverseGamma2])
def test_a_wide_inverse_gamma_has_no_standard_deviation(family):
    prior = family.between(0.001, 0.03)
    theirs, power = in_scipy(prior)
    assert prior.sd == math.inf
    assert theirs.ppf([0.05, 0.95]) ** (1 / power) == pytest.approx([0.001, 0.03], rel=1e-9)


@pytest.mark.parametrize("family", [InverseGamma1, InverseGamma2])
def test_a_narrow_inverse_gamma_is_all_but_normal(family):
    prior, normal = family.between(0.99, 0.9901), Normal.between(0.99, 0.9901)
    assert prior.sd == pytest.approx(normal.sd, rel=1e-5)
    assert prior.quantile(np.array([0.05, 0.95])) == pytest.approx([0.99, 0.9901], abs=1e-10)


@pytest.mark.parametrize(
    ("family", "arguments", "message"),
    [
        (Normal, (2, 1), "lower one first"),
        (Uniform, (1, 1), "lower one first"),
        (Gamma, (1, math.inf), "finite"),
        (Normal, (math.nan, 1), "finite"),
        (Beta, ("low", 0.9), "numbers"),
        (Beta, (0.5, 0.9, 90), "probability must be above 0 and below 1"),
        (Normal, (0, 1, 1), "probability must be"),
        (Gamma, (1, 2, 0), "probability must be"),
        (Beta, (0.5, 1), "No Beta prior .* between 0.5 and 1.0: both ends .* below 1"),
        (Gamma, (0, 1), "above 0"),
        (InverseGamma1, (-1, 1), "above 0"),
        (InverseGamma1, (0.001, 0.1), "less than 31.26 times"),
        (InverseGamma2, (0.001, 0.1), "less than 58.4 times"),
        (Gamma, (1e-300, 1e300), "too wide"),
        (Gamma, (1, 1 + 1e-15), "too narrow"),
    ],
)
def test_impossible_intervals_are_refused(family, arguments, message):
    with pytest.raises(InputError, match=message):
        family.between(*arguments)
