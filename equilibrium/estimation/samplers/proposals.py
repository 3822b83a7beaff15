"""A density that imitates a posterior, fitted to draws from it in free coordinates.

It is a mixture with a `Component` for each cluster of the draws. Each is a Student t whose axes
are bent to match the quantiles of each parameter, so it can be skewed, or end at a boundary.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

FREEDOM = 40  # the t's degrees of freedom, for tails that are fatter than a normal posterior's
_GAP = 0.75
_SCORES = _GAP * np.arange(-3, 4)  # at whose quantiles a component bends
_APART = 2.0  # wherever they are cut, a normal reaches 1.3 and a uniform 1.7
_SMALLEST, _FEWEST = 0.002, 12  # a cluster's share, and its distinct points
_SPLITS = 4


class Component:
    """`knots` has each coordinate's values at `_SCORES`, and `correlation` is that of scores."""

    def __init__(self, knots: np.ndarray, correlation: np.ndarray) -> None:
        self.correlation, self.spread = correlation, (knots[-2] - knots[1]) / (4 * _GAP)
        self._knots, self._slopes = knots, np.diff(knots, axis=0) / _GAP
        self._root = np.linalg.cholesky(correlation)
        self._inverse, self._columns = np.linalg.inv(self._root), np.arange(len(correlation))
        self._constant = -np.log(self._root.diagonal()).sum()

    @classmethod
    def normal(cls, mean: np.ndarray, covariance: np.ndarray) -> Component:
        spread = np.sqrt(covariance.diagonal())
        return cls(mean + _SCORES[:, None] * spread, _correlation(covariance))

    def scores(self, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The straightened coordinates of a point, or of rows of points, and their slopes."""
        piece = (free[..., None, :] > self._knots[1:-1]).sum(axis=-2)
        slopes = self._slopes[piece, self._columns]
        return _SCORES[piece] + (free - self._knots[piece, self._columns]) / slopes, slopes

    def locate(self, free: np.ndarray) -> tuple[np.ndarray, float]:
        """A point in coordinates where this is a round t, and the log density there."""
        scores, slopes = self.scores(free)
        plain = self._inverse @ scores
        return plain, round_t(plain) + self._constant - np.log(slopes).sum()

    def log_densities(self, free: np.ndarray) -> np.ndarray:
        """The log density of `locate`, for rows of points."""
        scores, slopes = self.scores(free)
        squares = ((scores @ self._inverse.T) ** 2).sum(axis=1)
        tails = -(FREEDOM + free.shape[1]) / 2 * np.log1p(squares / FREEDOM)
        return tails + self._constant - np.log(slopes).sum(axis=1)

    def point(self, plain: np.ndarray) -> np.ndarray:
        """The inverse of `locate`."""
        scores = self._root @ plain
        piece = np.searchsorted(_SCORES[1:-1], scores)
        at = piece, self._columns
        return self._knots[at] + (scores - _SCORES[piece]) * self._slopes[at]


def round_t(plain: np.ndarray) -> float:
    """The log density of a standard multivariate t, up to a constant."""
    return -(FREEDOM + len(plain)) / 2 * math.log1p(plain @ plain / FREEDOM)


class Place(NamedTuple):
    """A point in each component's units, the chance that it belongs to each, and its density."""

    plain: tuple[np.ndarray, ...]
    chances: np.ndarray
    log_density: float


class Proposal(NamedTuple):
    components: tuple[Component, ...]
    shares: np.ndarray

    @classmethod
    def normal(cls, mean: np.ndarray, covariance: np.ndarray) -> Proposal:
        return cls((Component.normal(mean, covariance),), np.ones(1))

    def locate(self, free: np.ndarray) -> Place:
        if len(self.components) == 1:
            only, height = self.components[0].locate(free)
            return Place((only,), self.shares, height)
        plain, heights = zip(
            *(component.locate(free) for component in self.components), strict=True
        )
        top = max(heights)
        parts = self.shares * np.exp(np.subtract(heights, top))
        total = parts.sum()
        return Place(plain, parts / total, top + math.log(total))

    def including(self, component: Component, share: float) -> Proposal:
        return Proposal((*self.components, component), np.append((1 - share) * self.shares, share))

    def refitted(self, free: np.ndarray, weights: np.ndarray, sizes: np.ndarray) -> Proposal:
        """One that fits the rows of `free`, and follows this one where they say too little.

        `sizes` has each coordinate's effective sample size.
        """
        weights, components, shares = weights / weights.sum(), [], []
        for rows in clusters(free, weights):
            share = weights[rows].sum()
            within = weights[rows] / share
            guess = self.components[int(np.argmax(self.locate(within @ free[rows]).chances))]
            components.append(_fit(free[rows], within, share * sizes, guess))
            shares.append(math.sqrt(share))  # so that a small cluster is visited, and not lost
        return Proposal(tuple(components), np.array(shares) / sum(shares))

    def refitted_by_mode(self, free: np.ndarray, sizes: np.ndarray) -> Proposal:
        """As `refitted`, but each component is a known mode, and stays even without draws."""
        if len(self.components) == 1:
            return self.refitted(free, np.ones(len(free)), sizes)
        nearest = np.argmax(
            [component.log_densities(free) for component in self.components], axis=0
        )
        components, shares = list[Component](), list[float]()
        for index, component in enumerate(self.components):
            own, part = free[nearest == index], Proposal((component,), np.ones(1))
            share = len(own) / len(free)
            if len(np.unique(own[:, 0])) >= _FEWEST:
                part = part.refitted(own, np.ones(len(own)), share * sizes)
            components += part.components
            shares += list(math.sqrt(max(share, _SMALLEST)) * part.shares)
        return Proposal(tuple(components), np.array(shares) / sum(shares))


def _fit(free: np.ndarray, weights: np.ndarray, sizes: np.ndarray, guess: Component) -> Component:
    mean = weights @ free
    spread = np.sqrt(_blend(weights @ (free - mean) ** 2, guess.spread**2, sizes, 5))
    quantiles = np.transpose([_quantiles(column, weights) for column in free.T])
    knots = _blend(quantiles, mean + _SCORES[:, None] * spread, sizes, 120)
    scores = Component(knots, guess.correlation).scores(free)[0]
    centred = scores - weights @ scores
    # The floor is for a coordinate that has not moved.
    measured = _correlation(centred.T * weights @ centred + 1e-12 * np.eye(len(mean)))
    return Component(knots, _denoised(measured, guess.correlation, float(np.median(sizes))))


def _blend(
    measured: np.ndarray, guess: np.ndarray, size: np.ndarray | float, worth: float
) -> np.ndarray:
    """Weigh what `size` independent draws show against a guess that is `worth` some draws."""
    return (size * measured + worth * guess) / (size + worth)


def _denoised(measured: np.ndarray, guess: np.ndarray, size: float) -> np.ndarray:
    """Of the many ways in which correlations differ from a guess, keep those that beat noise."""
    roots, vectors = np.linalg.eigh(guess)
    whiten, colour = vectors / np.sqrt(roots) @ vectors.T, vectors * np.sqrt(roots) @ vectors.T
    news = whiten @ measured @ whiten + 1e-12 * np.eye(len(guess))
    spread, surprises = np.sqrt(news.diagonal()), _correlation(news)
    surprises *= surprises**2 / (surprises**2 + 2 / size)
    np.fill_diagonal(surprises, 1)
    roots, vectors = np.linalg.eigh(surprises)
    news = vectors * np.maximum(roots, 0.05) @ vectors.T * np.outer(spread, spread)
    blended = _blend(colour @ news @ colour, guess, size, len(guess) / 2)
    return _correlation(blended + 1e-12 * np.eye(len(guess)))


def _correlation(covariance: np.ndarray) -> np.ndarray:
    spread = np.sqrt(covariance.diagonal())
    return covariance / np.outer(spread, spread)


def _quantiles(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    order = np.argsort(values, kind="stable")
    below = np.cumsum(weights[order]) - weights[order] / 2
    return np.interp(special.ndtr(_SCORES), below, values[order])


def clusters(free: np.ndarray, weights: np.ndarray, splits: int = _SPLITS) -> list[np.ndarray]:
    """The rows of each group of draws that a valley parts from the rest.

    Valleys are looked for along each coordinate, and along the draws' longest axis.
    """
    rows, weights = np.arange(len(free)), weights / weights.sum()
    centred = free - weights @ free
    spread = np.sqrt(weights @ centred**2)
    if not splits or not spread.all():
        return [rows]
    scaled = centred / spread
    longest = np.linalg.eigh(scaled.T * weights @ scaled)[1][:, -1]
    # A draw at which a chain stood still is no cluster, so each counts once.
    lines = np.column_stack([scaled, scaled @ longest])
    distinct = np.unique(lines[:, -1], return_index=True)[1]
    cuts = [_best_cut(line, weights[distinct]) for line in lines[distinct].T]
    (apart, last), line = max(zip(cuts, lines.T, strict=True), key=lambda pair: pair[0])
    if apart < _APART:
        return [rows]
    below = line <= last
    sides = rows[below], rows[~below]
    return [
        side[part] for side in sides for part in clusters(free[side], weights[side], splits - 1)
    ]


def _best_cut(line: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """How many standard deviations a cut can lie from both sides' means, and the value below it."""
    order = np.argsort(line, kind="stable")
    ranked, counts = line[order], np.arange(1, len(line) + 1)
    sums = np.cumsum(weights[order] * ranked ** np.arange(3)[:, None], axis=1)
    heavy = np.minimum(sums[0], sums[0, -1] - sums[0]) > _SMALLEST * sums[0, -1]
    cuts = np.flatnonzero(heavy & (np.minimum(counts, len(line) - counts) >= _FEWEST))
    if not cuts.size:
        return 0.0, 0.0

    def distance(side: np.ndarray, count: np.ndarray, neighbour: np.ndarray) -> np.ndarray:
        mean, square = side[1:] / side[0]
        luck = 1 + 4 / np.sqrt(count)  # a few points in a tail often look like a group
        return abs(neighbour - mean) / np.sqrt(abs(square - mean**2) + 1e-24) / luck

    low, below = sums[:, cuts], counts[cuts]
    apart = np.minimum(
        distance(low, below, ranked[cuts + 1]),
        distance(sums[:, -1:] - low, len(line) - below, ranked[cuts]),
    )
    return float(apart.max()), float(ranked[cuts[np.argmax(apart)]])
