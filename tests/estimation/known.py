"""Posteriors with closed forms, and one way to call every sampler on them."""

import math

import numpy as np
from scipy import stats

from equilibrium import Beta, FittedSampler, Gamma, IndeterminacyError, Normal, Sampler, SMCSampler
from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.samplers import fitted, random_walk, smc
from equilibrium.progress import silent

SHORT = {
    "walk": Sampler(draws=2300, warmup=1200, chains=2, seed=3, workers=1),
    "fitted": FittedSampler(effective_size=1500, chains=2, seed=3, workers=1),
    "smc": SMCSampler(particles=400, seed=3, workers=1),
}


def sample(density, mode, sampler, store=None, show=silent):
    module = {Sampler: random_walk, FittedSampler: fitted, SMCSampler: smc}[type(sampler)]
    return module.sample(density, mode, sampler, store, show)


def conjugate():
    """30 successes in 100 trials under Beta(2, 2); 40 events in 10 years under Gamma(4, 1/2)."""
    priors = {"share": Beta(0.5, math.sqrt(0.05)), "rate": Gamma(2, 1)}
    return Density(
        priors,
        lambda x: 30 * math.log(x[0]) + 70 * math.log1p(-x[0]) + 40 * math.log(x[1]) - 10 * x[1],
    )


def truncated():
    """Standard normals, of which a + b must exceed 1. The mode is on that boundary."""

    def likelihood(x):
        if x[0] + x[1] < 1:
            raise IndeterminacyError("passive policy")
        return 0.0

    return Density({name: Normal(0, 1) for name in "abc"}, likelihood)


class Bumps:
    """Standard normal priors, and a likelihood that is a mixture of round normals."""

    def __init__(self, centres, spreads, weights):
        self.centres, self.spreads = np.array(centres, float), np.array(spreads)
        self.weights, size = np.array(weights), self.centres.shape[1]
        self.density = Density({f"x{i}": Normal(0, 1) for i in range(size)}, self.likelihood)
        wide = np.sqrt(1 + self.spreads**2)[:, None]
        masses = self.weights * stats.norm.pdf(self.centres, scale=wide).prod(axis=1)
        self.evidence, self.shares = math.log(masses.sum()), masses / masses.sum()
        self.means = self.centres / wide**2

    def likelihood(self, x):
        squares = ((x - self.centres) ** 2).sum(axis=1) / self.spreads**2
        logs = -squares / 2 - len(x) * np.log(self.spreads * math.sqrt(2 * math.pi))
        return float(np.logaddexp.reduce(logs + np.log(self.weights)))
