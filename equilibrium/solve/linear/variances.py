"""The variances of a stable system, shock by shock, from factorisations that all shocks share.

A variance is the sum of squares of an impulse response, and that is the same in any orthonormal
basis of sequences. The periods are one basis, of which a slow root needs thousands. Damped
exponentials that decay like the system's own roots are another, and a few dozen of them do. This
is the alternating-direction iteration for Lyapunov's equation, which never mixes the shocks.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.linalg import get_lapack_funcs, lapack

from equilibrium.errors import SolutionError
from equilibrium.solve.linear.klein import Array
from equilibrium.solve.linear.lyapunov import lyapunov

_LEFT = 1e-15  # of a state's variance, when the sum ends
_REPEATS = 4  # uses of one factorisation
_MANY = 200  # states from which the few dozen terms cost less than doubling


def variances(motion: Array, impact: Array, loadings: Array, roots: Array) -> Array:
    """The variances of ``loadings @ s`` by shock, where ``s = motion @ s(-1) + impact @ e``.

    `roots` are those of `motion`, which must be stable. They only make the sum shorter, so they
    need not be accurate.
    """
    total = np.zeros((len(loadings), impact.shape[1]))
    for terms in _terms(motion, impact, roots):
        parts = loadings @ terms
        parts = parts.reshape(len(parts), terms.shape[1] // impact.shape[1], impact.shape[1])
        total += np.einsum("itk,itk->ik", parts, parts)
    return total


def covariance(motion: Array, impact: Array, roots: Array) -> Array:
    """The covariance of ``s`` under all the shocks. The arguments are those of `variances`."""
    if len(motion) < _MANY:
        return lyapunov(motion, impact @ impact.T)
    total = np.zeros_like(motion)
    for terms in _terms(motion, impact, roots):
        total += terms @ terms.T
    return total


def _terms(motion: Array, impact: Array, roots: Array) -> Iterator[Array]:
    """The states' responses in the basis, side by side, until nothing is left of them."""
    if not impact.size:
        return
    motion, _, _, units, _ = lapack.dgebal(motion, scale=1, permute=0)
    rest, roots = impact / units[:, None], np.append(roots, 0)
    left, so_far = _LEFT * (1 - abs(roots).max() ** 2), np.zeros(len(motion))
    for pole in islice(_poles(roots), 100 + 10 * len(motion)):
        terms, rest = _steps(motion, rest, pole)
        yield units[:, None] * terms
        so_far += np.einsum("ij,ij->i", terms, terms)
        # State by state, so that their units do not matter.
        if (np.einsum("ij,ij->i", rest, rest) <= left * so_far).all():
            return
    raise SolutionError("There is no unconditional variance: a root has modulus one or more.")


def _poles(roots: Array) -> Iterator[complex]:
    """The basis's rates of decay, each near the root of which most is left. Zero is cheapest."""
    while True:
        left = np.ones(len(roots))
        # A root that is repeated, or inaccurate, outlasts the round, and is met in the next.
        while left[worst := left.argmax()] > 1e-10:
            pole = complex(roots[worst])
            if abs(pole) < 0.35:
                pole = 0j
            elif _damping(pole, pole.real) < 0.3:
                pole = complex(pole.real)
            for each in {pole, pole.conjugate()}:
                left *= _damping(roots, each) ** _REPEATS
            yield pole


def _damping(root: Array | complex, pole: complex) -> Array:
    """What a step leaves of a root's part in the response."""
    return np.abs((root - pole) / (1 - pole.conjugate() * root))


def _steps(motion: Array, rest: Array, pole: complex) -> tuple[Array, Array]:
    """The response to `rest` in the next sequences of the basis, and what then remains of it."""
    terms = []
    if not pole:
        for _ in range(_REPEATS):
            terms.append(rest)
            rest = motion @ rest
        return np.hstack(terms), rest
    a = pole if pole.imag else pole.real
    matrix = -a * motion
    matrix.flat[:: len(matrix) + 1] += 1
    factorise, solve = get_lapack_funcs(["getrf", "getrs"], [matrix])
    factors, pivots, _ = factorise(matrix, overwrite_a=True)
    room = 1 - abs(a) ** 2
    for _ in range(_REPEATS):
        summed = solve(factors, pivots, rest)[0]  # the response, weighted by the powers of a
        if not pole.imag:
            terms.append(math.sqrt(room) * summed)
            rest = (room * summed - rest) / a
        else:
            # With its conjugate. In this phase the real and imaginary parts are orthogonal.
            apart = 1 - a * a
            turned = summed * cmath.sqrt(apart / abs(apart))
            terms += [
                turned.real * math.sqrt(2 / (1 / room + 1 / abs(apart))),
                turned.imag * math.sqrt(2 / (1 / room - 1 / abs(apart))),
            ]
            rest = rest / abs(a) ** 2 + (apart * room / (1j * a * pole.imag) * summed).real
    return np.hstack(terms), rest
