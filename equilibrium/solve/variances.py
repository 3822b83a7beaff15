"""The variance that each shock gives to each of many series, from factorisations that all share.

A variance is the sum of squares of an impulse response, and that is the same in any orthonormal
basis of sequences. The periods are one basis, of which a slow root needs thousands. Damped
exponentials that decay like the system's own roots are another, and a few dozen of them do. This
is the alternating-direction iteration for Lyapunov's equation, which never mixes the shocks.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import get_lapack_funcs, lapack

from equilibrium.errors import SolutionError
from equilibrium.solve.klein import Array

_LEFT = 1e-15  # of a state's variance, when the sum ends
_REPEATS = 2  # uses of one factorisation


def variances(motion: Array, impact: Array, loadings: Array, roots: Array) -> Array:
    """Of ``loadings @ s``, where ``s = motion @ s(-1) + impact @ e``: a column for each shock.

    `roots` are those of `motion`, which must be stable. They only make the sum shorter, so they
    need not be accurate.
    """
    found = np.zeros((len(loadings), impact.shape[1]))
    if not found.size or not motion.size:
        return found
    motion, _, _, units, _ = lapack.dgebal(motion, scale=1, permute=0)
    rest, loadings = impact / units[:, None], loadings * units
    roots = np.append(roots, 0)
    left, of_states = _LEFT * (1 - abs(roots).max() ** 2), np.zeros(len(motion))
    for _, pole in zip(range(100 + 10 * len(motion)), _poles(roots), strict=False):
        for terms, rest in _steps(motion, rest, pole):  # noqa: B020
            for term in terms:
                found += np.square(loadings @ term)
                of_states += np.einsum("ij,ij->i", term, term)
            # State by state, so that their units do not matter.
            if (np.einsum("ij,ij->i", rest, rest) <= left * of_states).all():
                return found
    raise SolutionError("There is no unconditional variance: a root has modulus one or more.")


def _poles(roots: Array) -> Iterator[complex]:
    """Each is near the root of which most is left. Zero is cheapest, and then a real number."""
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


def _steps(motion: Array, rest: Array, pole: complex) -> Iterator[tuple[list[Array], Array]]:
    """The response to `rest` in the next sequences of the basis, and what then remains of it."""
    if not pole:
        for _ in range(_REPEATS):
            term, rest = rest, motion @ rest
            yield [term], rest
        return
    a = pole if pole.imag else pole.real
    matrix = -a * motion
    matrix.flat[:: len(matrix) + 1] += 1
    factorise, solve = get_lapack_funcs(["getrf", "getrs"], [matrix])
    factors, pivots, _ = factorise(matrix, overwrite_a=True)
    room = 1 - abs(a) ** 2
    for _ in range(_REPEATS):
        summed = solve(factors, pivots, rest)[0]  # the response, weighted by the powers of a
        if not pole.imag:
            terms = [math.sqrt(room) * summed]
            rest = (room * summed - rest) / a
        else:
            # With its conjugate. In this phase the real and imaginary parts are orthogonal.
            apart = 1 - a * a
            turned = summed * cmath.sqrt(apart / abs(apart))
            terms = [
                turned.real * math.sqrt(2 / (1 / room + 1 / abs(apart))),
                turned.imag * math.sqrt(2 / (1 / room - 1 / abs(apart))),
            ]
            rest = rest / abs(a) ** 2 + (apart * room / (1j * a * pole.imag) * summed).real
        yield terms, rest
