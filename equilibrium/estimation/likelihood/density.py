"""A posterior density on plain arrays: all that the mode finder and the sampler see."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import expit, logit

from equilibrium.declare.parts.priors import Prior
from equilibrium.errors import InputError, SolutionError

#: The failures that mean "these values have no density". Anything else is a bug, and is raised.
REJECTIONS = (SolutionError, InputError)


class Density:
    """Priors times a likelihood, with a change to *free* coordinates that have no bounds.

    A free coordinate is a logit between two bounds, a logarithm beside one, and a z-score
    without any. That removes the bounds, the units and most of the skewness.

    Parameters
    ----------
    priors
        One for each parameter, in the order of the likelihood's argument.
    likelihood
        The log likelihood of an array of values. It raises a `SolutionError` where there is
        none. Its value must not depend on earlier calls.
    domains
        Intervals outside which some parameters are not defined. They cut the priors, which are
        not scaled up again.
    """

    def __init__(
        self,
        priors: Mapping[str, Prior],
        likelihood: Callable[[np.ndarray], float],
        domains: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        self.priors = dict(priors)
        self.names = tuple(priors)
        self.likelihood = likelihood
        supports = np.array([prior.support for prior in priors.values()])
        allowed = np.array([(domains or {}).get(name, (-np.inf, np.inf)) for name in priors])
        self.low = np.maximum(supports[:, 0], allowed[:, 0])
        self.high = np.minimum(supports[:, 1], allowed[:, 1])
        for name, low, high in zip(self.names, self.low, self.high, strict=True):
            if low >= high:
                raise InputError(f"The prior {priors[name]!r} gives {name!r} no admissible value.")
        below, above = np.isfinite(self.low), np.isfinite(self.high)
        self._logit, self._log = below & above, below ^ above
        # value = origin + unit * (logistic, exponential or identity)(free)
        means = np.array([prior.mean for prior in priors.values()])
        spreads = np.array([prior.sd for prior in priors.values()])
        self._origin = np.select([below, above], [self.low, self.high], means)
        self._unit = np.select([self._logit, below, above], [self.high - self.low, 1, -1], spreads)

    def around(self, values: np.ndarray) -> Density:
        """The same density, made quickest near `values` if its likelihood has such a method."""
        twin = copy.copy(self)
        if hasattr(self.likelihood, "around"):
            twin.likelihood = self.likelihood.around(values)
        return twin

    def log_prior(self, values: np.ndarray) -> float:
        total = 0.0
        for prior, value in zip(self.priors.values(), values.tolist(), strict=True):
            total += prior.log_density(value)
        return total

    def parts(self, values: np.ndarray) -> tuple[float, float]:
        """The log prior and the log likelihood. Raises one of `REJECTIONS` unless both exist."""
        log_prior = self.log_prior(values)
        if not math.isfinite(log_prior) or (values < self.low).any() or (values > self.high).any():
            raise InputError("A parameter is outside the support of its prior.")
        log_likelihood = self.likelihood(values)
        if not math.isfinite(log_likelihood):
            raise SolutionError("The likelihood is not finite at these parameter values.")
        return log_prior, log_likelihood

    def log_posterior(self, values: np.ndarray) -> float:
        """The sum of the `parts`."""
        return sum(self.parts(values))

    def height_at(self, values: np.ndarray) -> float:
        """The log posterior, or minus infinity where there is none."""
        try:
            return self.log_posterior(values)
        except REJECTIONS:
            return -math.inf

    def height(self, free: np.ndarray) -> float:
        """The same as `height_at`, for a point in free coordinates."""
        return self.height_at(self.to_values(free))

    def to_values(self, free: np.ndarray) -> np.ndarray:
        positive = np.exp(np.minimum(free, 700.0))
        shaped = np.where(self._logit, expit(free), np.where(self._log, positive, free))
        return self._origin + self._unit * shaped

    def to_free(self, values: np.ndarray) -> np.ndarray:
        shaped = (values - self._origin) / self._unit
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self._logit, logit(shaped), np.where(self._log, np.log(shaped), shaped))

    def log_jacobian(self, free: np.ndarray) -> np.ndarray:
        """The log of ``|d values / d free|``, for a point or for each row of points."""
        logistic = free - 2 * np.logaddexp(0, free)
        slopes = np.where(self._logit, logistic, np.where(self._log, free, 0.0))
        return (slopes + np.log(np.abs(self._unit))).sum(axis=-1)

    def quantiles(self, probability: float) -> np.ndarray:
        """Each prior's quantile, moved just inside the parameter's domain if it is outside."""
        values = np.array([prior.quantile(probability) for prior in self.priors.values()])
        room = np.array(
            [prior.quantile(0.6) - prior.quantile(0.4) for prior in self.priors.values()]
        )
        room = np.minimum(room, self.high - self.low) * min(probability, 1 - probability) / 2
        values = np.where(values <= self.low, self.low + room, values)
        return np.where(values >= self.high, self.high - room, values)

    def prior_widths(self) -> np.ndarray:
        """Roughly each prior's standard deviation, in free coordinates."""
        low, high = (self.to_free(self.quantiles(p)) for p in (0.16, 0.84))
        return np.maximum(abs(high - low) / 2, 1e-3)
