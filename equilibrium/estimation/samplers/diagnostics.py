"""Whether chains have mixed, and the marginal likelihood that their draws imply.

R-hat and the effective sample size are the rank-normalised, split-chain statistics of Vehtari,
Gelman, Simpson, Carpenter and Buerkner (2021). Both take one parameter's draws, a row a chain.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from equilibrium.estimation.likelihood.density import Density
from equilibrium.estimation.runs.draws import Chains

_MASS = 0.9  # of the normal weighting density that the harmonic mean keeps
_PROBES = 1000


def _halves(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    _, place, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[place].reshape(draws.shape)


def r_hat(draws: np.ndarray) -> float:
    """Near 1 when the chains agree in location and in spread; infinite if none has moved."""

    def ratio(scores: np.ndarray) -> float:
        length, within = scores.shape[1], scores.var(axis=1, ddof=1).mean()
        between = scores.mean(axis=1).var(ddof=1)
        return math.sqrt(1 - 1 / length + between / within) if within > 1e-20 else math.inf

    halves = _halves(draws)
    folded = np.abs(halves - np.median(halves))
    return max(ratio(_normal_scores(halves)), ratio(_normal_scores(folded)))


def effective_size(draws: np.ndarray) -> float:
    """How many independent draws would locate the centre of the posterior as well."""
    scores = _normal_scores(_halves(draws))
    length = scores.shape[1]
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    if covariance[0] < 1e-20:
        return float(len(draws))
    within = covariance[0] * length / (length - 1)
    correlation = 1 - (within - covariance) / (covariance[0] + scores.mean(axis=1).var(ddof=1))
    correlation[0] = 1
    # Geyer's rule: sum pairs of lags for as long as they are positive and falling.
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return float(scores.size / max(time, 1 / math.log10(scores.size)))


def harmonic_mean(
    density: Density, chains: Chains, among: np.ndarray | None = None
) -> float | None:
    """Geweke's modified harmonic mean: the log marginal likelihood, or None from too few draws.

    The weighting density is a truncated normal in free coordinates. Two biases are removed. It
    is fitted to one half of the draws and averaged over the other, in turn, since a density that
    is fitted to the same correlated draws is too high at them. And the share of it that lies
    where the economy has no solution is measured and taken out.

    It must not span a valley. Where there are several modes, `among` marks the draws of one.
    """
    stride = max(1, chains.log_posterior.size // 200_000)
    free = density.to_free(chains.values[:, ::stride])
    heights = chains.log_posterior[:, ::stride] + density.log_jacobian(free)
    marked = np.ones(heights.shape, bool) if among is None else among[:, ::stride]
    size, middle = free.shape[2], free.shape[1] // 2
    radius = special.chdtri(size, 1 - _MASS)
    first, second = slice(None, middle), slice(middle, None)
    estimates = []
    for fit, use in ((first, second), (second, first)):
        fitted = free[:, fit][marked[:, fit]]
        if len(np.unique(fitted[:, 0])) < 5 * size:
            return None
        centre, root = fitted.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(fitted.T)))
        scores = np.linalg.solve(root, (free[:, use].reshape(-1, size) - centre).T)
        distance = (scores**2).sum(axis=0)
        mass = _MASS * _solvable_share(density, centre, root, radius)
        if not (mass and (distance < radius).any()):
            return None
        weight = -(distance + size * math.log(2 * math.pi)) / 2 - np.log(np.diag(root)).sum()
        ratios = (weight - heights[:, use].ravel())[distance < radius]
        estimates.append(special.logsumexp(ratios) - math.log(mass * len(distance)))
    return float(math.log(2) - special.logsumexp(estimates))


def _solvable_share(density: Density, centre: np.ndarray, root: np.ndarray, radius: float) -> float:
    probes = np.random.default_rng(0).standard_normal((_PROBES, len(centre)))
    probes = probes[(probes**2).sum(axis=1) < radius]
    return float(np.mean([math.isfinite(density.height(centre + root @ p)) for p in probes]))
