"""Each sampler against posteriors that are known."""

import math

import numpy as np
import pytest
from attrs import evolve
from known import Bumps, conjugate, sample, truncated
from scipy import special, stats
from test_estimate import TEXTBOOK, simulated

from equilibrium import (
    Beta,
    FittedSampler,
    IndeterminacyError,
    InputError,
    InverseGamma1,
    Normal,
    Sampler,
    SMCSampler,
    estimate,
)
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.mode.search import find_mode
from equilibrium.estimation.samplers.diagnostics import effective_size, harmonic_mean, r_hat
from equilibrium.estimation.samplers.proposals import clusters

SAMPLERS = {
    "walk": Sampler(draws=12_000, workers=1),
    "fitted": FittedSampler(effective_size=3000, workers=1),
    "smc": SMCSampler(workers=1),
}
each_sampler = pytest.mark.parametrize(
    "kind", ["walk", "fitted", pytest.param("smc", marks=pytest.mark.long)]
)


def assert_drawn_from(draws, exact):
    """The distribution function, at five points, to within four standard errors."""
    for share in (0.05, 0.25, 0.5, 0.75, 0.95):
        below = 1.0 * (draws < exact.ppf(share))
        error = math.sqrt(share * (1 - share) / effective_size(below))
        assert error < 0.02
        assert below.mean() == pytest.approx(share, abs=4 * error)


@pytest.mark.long
@each_sampler
def test_draws_and_marginal_likelihoods_match_a_conjugate_posterior(kind):
    density = conjugate()
    mode = find_mode(density, np.array([0.5, 1.0]))
    chains = sample(density, mode, SAMPLERS[kind])
    assert_drawn_from(chains.values[..., 0], stats.beta(32, 72))
    assert_drawn_from(chains.values[..., 1], stats.gamma(44, scale=1 / 12))
    evidence = special.betaln(32, 72) - special.betaln(2, 2)
    evidence += math.lgamma(44) - 44 * math.log(12) - math.lgamma(4) + 4 * math.log(2)
    assert mode.laplace == pytest.approx(evidence, abs=0.02)
    assert harmonic_mean(density, chains) == pytest.approx(evidence, abs=0.03)
    if kind == "walk":
        assert chains.acceptance == pytest.approx(0.234, abs=0.04)
    if kind == "smc":
        found, error = chains.evidence
        assert error < 0.04
        assert found == pytest.approx(evidence, abs=3 * error)


@pytest.mark.long
@each_sampler
def test_a_truncated_normal_whose_mode_is_on_the_boundary(kind):
    density, edge = truncated(), 1 / math.sqrt(2)
    chains = sample(density, find_mode(density, np.ones(3)), SAMPLERS[kind])
    a, b, c = np.moveaxis(chains.values, 2, 0)
    assert_drawn_from((a + b) * edge, stats.truncnorm(edge, 50))
    assert_drawn_from((a - b) * edge, stats.norm())
    assert_drawn_from(c, stats.norm())
    assert chains.failures["IndeterminacyError"] > 1000
    assert harmonic_mean(density, chains) == pytest.approx(stats.norm.logsf(edge), abs=0.05)
    if kind == "smc":
        assert chains.evidence[0] == pytest.approx(stats.norm.logsf(edge), abs=0.08)


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "bumps"),
    [
        ("walk", Bumps([[-0.8, 0], [0.8, 0]], [0.3, 0.3], [0.3, 0.7])),
        ("fitted", Bumps([[-1, 0.5], [1, 0.5]], [0.1, 0.1], [0.3, 0.7])),
        pytest.param(
            "smc", Bumps([[-1] * 6, [1] * 6], [0.05, 0.1], [0.3, 0.7]), marks=pytest.mark.long
        ),
    ],
)
def test_two_modes_get_their_shares(kind, bumps):
    """They are 5 standard deviations apart for the walk, 20 if fitted, and up to 65 for SMC."""
    chains = sample(bumps.density, find_mode(bumps.density, bumps.means[1]), SAMPLERS[kind])
    left = chains.values[..., 0] < 0
    assert left.mean() == pytest.approx(bumps.shares[0], abs=0.04)
    for side, mean, spread in zip((left, ~left), bumps.means, bumps.spreads, strict=True):
        assert chains.values[side].mean(axis=0) == pytest.approx(mean, abs=0.15 * spread)
        assert chains.values[side].std(axis=0) == pytest.approx(spread, rel=0.12)
    if kind == "smc":
        assert chains.evidence[0] == pytest.approx(bumps.evidence, abs=3 * chains.evidence[1])


@pytest.mark.long
def test_the_standard_error_of_the_marginal_likelihood_is_its_spread_over_seeds():
    bumps = Bumps([[1, -1, 0.5]], [0.1], [1])
    mode = find_mode(bumps.density, bumps.means[0])
    samplers = (SMCSampler(particles=600, seed=seed, workers=1) for seed in range(16))
    found, errors = np.transpose([sample(bumps.density, mode, s).evidence for s in samplers])
    assert found.mean() == pytest.approx(bumps.evidence, abs=3 * errors.mean() / 4)
    assert 0.6 < found.std(ddof=1) / errors.mean() < 1.6


def test_priors_that_hardly_ever_solve_are_refused():
    def likelihood(x):
        if x[0] < 3:
            raise IndeterminacyError("passive policy")
        return 0.0

    density = Density({"a": Normal(0, 1)}, likelihood)
    with pytest.raises(InputError, match=r"at only \d of 400 draws.*stability_map"):
        sample(density, find_mode(density, np.array([4.0])), SMCSampler(particles=400, workers=1))


@pytest.mark.long
def test_smc_keeps_a_known_mode_that_has_no_weight_until_late():
    bumps = Bumps([[-1] * 8, [1] * 8], [0.02, 0.2], [0.6, 0.4])
    mode = find_mode(bumps.density, bumps.means[0])
    chains = sample(bumps.density, mode, SMCSampler(particles=1000, workers=1))
    assert (chains.values[..., 0] < 0).mean() == pytest.approx(bumps.shares[0], abs=0.1)


@pytest.mark.long
def test_the_default_stops_on_its_targets_or_says_that_it_did_not():
    density = truncated()
    mode, lengths = find_mode(density, np.ones(3)), []
    for size, ratio in ((100, 1.05), (1000, 1.05), (100, 1.002)):
        chains = sample(density, mode, FittedSampler(effective_size=size, r_hat=ratio, workers=1))
        each = np.moveaxis(chains.values, 2, 0)
        assert min(map(effective_size, each)) >= size
        assert max(map(r_hat, each)) <= ratio
        assert not chains.notes
        lengths.append(chains.values.shape[1])
    assert lengths[0] < min(lengths[1:])
    cut = sample(density, mode, FittedSampler(effective_size=5000, most_draws=500, workers=1))
    assert cut.values.shape == (4, 375, 3)
    assert "ended at 500 draws a chain, short of its targets" in cut.notes[0]


def test_only_a_valley_makes_a_cluster():
    random = np.random.default_rng(0)
    for single in (random.normal, random.uniform, random.exponential, random.lognormal):
        assert len(clusters(single(size=(4000, 5)), np.ones(4000))) == 1
    points = random.normal(size=(4000, 5))
    points[:200, 3] += 9
    points[200:1200] -= 2.5  # in no one coordinate are these apart
    sizes = sorted(map(len, clusters(points, np.ones(4000))))
    assert sizes == pytest.approx([200, 1000, 2800], abs=30)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
@pytest.mark.parametrize(
    "sampler",
    [
        Sampler(draws=1500, chains=1, workers=1),
        FittedSampler(effective_size=200, r_hat=1.05, chains=2, workers=1),
        SMCSampler(particles=400, workers=1),
    ],
    ids=["walk", "fitted", "smc"],
)
def test_intervals_cover_the_true_values_at_their_stated_rate(sampler):
    """Truths are drawn from the priors, so the rate is exact, and each rank is uniform."""
    priors = {
        "central_bank.smoothing": Beta(0.6, 0.15),
        "retailers.stickiness": Beta(0.6, 0.1),
        "preference.persistence": Beta(0.6, 0.15),
        "monetary.sd": InverseGamma1(0.003, 0.001),
    }
    economy, random, ranks = evolve(TEXTBOOK, priors=priors), np.random.default_rng(0), []
    for seed in range(40):
        truth = {name: float(prior.quantile(random.random())) for name, prior in priors.items()}
        data = simulated(economy.with_parameters(truth), 40, seed)
        draws = estimate(economy, data, evolve(sampler, seed=seed)).draws
        ranks += [(draws[name] < value).mean() for name, value in truth.items()]
    for level in (0.5, 0.9):
        covered = np.mean(abs(np.array(ranks) - 0.5) < level / 2)
        assert covered == pytest.approx(
            level, abs=2.6 * math.sqrt(level * (1 - level) / len(ranks))
        )
    assert stats.kstest(ranks, "uniform").pvalue > 0.01
