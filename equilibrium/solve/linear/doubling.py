"""A large sparse system by doubling, which needs only products and LU factors.

The system is ``lead @ x(+1) + current @ x + lag @ x(-1) + impact @ e = 0``. Once the static
variables are out, the past matters only through a few combinations ``s = remembered @ x``, and
the future through ``d = foreseen @ x``. One sparse factorisation gives the motion of those alone,
and doubling finds ``d = policy @ s(-1)``.

This offers a candidate with all the roots, and leaves the verdict on determinacy to its caller.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from equilibrium.solve.linear.sparsity import (
    Array,
    Sparse,
    elimination,
    least_singular_value,
    narrowest_factors,
    solved,
)

# Doubling works on the roots ``(z - _SHIFT) / (1 - _SHIFT * z)``. That keeps the unit circle, and
# takes the roots near one, where an economy's slowest are, nine times as far from it.
_SHIFT = 0.8041  # not round, so that no coefficient cancels it
_REGULAR = 1e-9  # singular value of the equilibrated system, from which it is surely not singular
_STEEPEST = 1e8  # of a policy: beyond it, the rank condition is in doubt
_ROUNDING = 1e-11  # of a policy's entries
_DOUBLINGS, _STEPS = 26, 4


class Candidate(NamedTuple):
    """``x = on_memory @ remembered @ x(-1) + impact @ e``.

    `own` are the roots of the remembered combinations, and `inverse` the reciprocals of the
    others. Any further roots of the system are zero or infinite.
    """

    on_memory: Array
    remembered: Sparse
    impact: Array
    own: Array
    inverse: Array


_Factors = tuple[Sparse, Sparse]


class _Motion(NamedTuple):
    """``s = past @ s(-1) + push @ d(+1)`` and ``d = gap @ s(-1) + future @ d(+1)``."""

    past: Array
    push: Array
    gap: Array
    future: Array


def slowest_solution(lead: Sparse, current: Sparse, lag: Sparse, impact: Array) -> Candidate | None:
    """Solve an equilibrated system. None if it may be singular, or was not solved to rounding."""
    try:
        with np.errstate(all="ignore"):
            # A singular system is singular everywhere, so one arbitrary point tells.
            z = np.exp(1.234j)
            if not least_singular_value(lead * z + current + lag / z) > _REGULAR:
                return None
            return _with_statics(lead, current, lag, impact)
    except np.linalg.LinAlgError:
        return None


def _with_statics(lead: Sparse, current: Sparse, lag: Sparse, impact: Array) -> Candidate | None:
    """Eliminate the static variables, solve for the others, and then substitute back."""
    static = np.flatnonzero((abs(lead) + abs(lag)).sum(axis=0) == 0)
    combinations, rows, static = elimination(current, static)
    kept = np.setdiff1d(np.arange(current.shape[1]), static)
    on_past, remembered = narrowest_factors(lag)
    # The equations that are left need fewer combinations still.
    on_fewer, fewer = narrowest_factors(combinations @ on_past)
    on_future, foreseen = narrowest_factors(lead[:, kept])
    on_future, nearer = narrowest_factors(combinations @ on_future)
    dynamic = _dynamic(
        (on_future, nearer @ foreseen),
        combinations @ current[:, kept],
        (on_fewer, fewer @ remembered[:, kept]),
        combinations @ impact,
    )
    if dynamic is None:
        return None
    responses = np.hstack([dynamic.on_memory @ fewer, dynamic.impact])
    given = np.hstack([on_past[rows].toarray(), impact[rows]]) + current[rows][:, kept] @ responses
    given += lead[rows][:, kept] @ dynamic.on_memory @ (dynamic.remembered @ responses)
    whole = np.empty((current.shape[1], responses.shape[1]))
    whole[kept], whole[static] = responses, -solved(current[rows][:, static], given)
    on_memory, on_shocks = np.hsplit(whole, [remembered.shape[0]])
    return Candidate(on_memory, remembered, on_shocks, dynamic.own, dynamic.inverse)


def _dynamic(lead: _Factors, current: Sparse, lag: _Factors, impact: Array) -> Candidate | None:
    (on_past, remembered), (on_future, foreseen) = lag, lead
    ns, nf = remembered.shape[0], foreseen.shape[0]
    if not ns or not nf:
        return None
    given = np.hstack([on_past.toarray(), on_future.toarray(), impact])
    for policy in _policies(_shifted(lead, current, lag)):
        # From here on all is in the system's own terms: the test, Newton's steps and the roots.
        for step in range(_STEPS):
            size = abs(policy)
            if not size.max() < _STEEPEST:
                break
            responses = -np.linalg.solve(on_future @ (policy @ remembered) + current, given)
            on_memory, on_news, on_shocks = np.hsplit(responses, [ns, ns + nf])
            past, future = remembered @ on_memory, foreseen @ on_news
            gap = foreseen @ on_memory - policy
            # A steep part of the policy excuses no error elsewhere, until more steps cannot help.
            beside = np.minimum.outer(size.max(axis=1), size.max(axis=0))
            if (abs(gap) < _ROUNDING * (1 + (beside if step < _STEPS - 1 else size.max()))).all():
                roots = np.linalg.eigvals(past), np.linalg.eigvals(future)
                return Candidate(on_memory, remembered, on_shocks, *roots)
            policy += discounted_sum(future, gap, past)
    return None


def _shifted(lead: _Factors, current: Sparse, lag: _Factors) -> _Motion:
    """A motion with the system's policy, and with its roots shifted."""
    (on_past, remembered), (on_future, foreseen) = lag, lead
    today = current + _SHIFT * (on_future @ foreseen + on_past @ remembered)
    responses = solved(today, sparse.hstack([on_past, on_future]).toarray(order="F"))
    whole = (_SHIFT**2 - 1) * sparse.vstack([remembered, foreseen], format="csr") @ responses
    whole[np.diag_indices_from(whole)] -= _SHIFT
    ns = remembered.shape[0]
    return _Motion(whole[:ns, :ns], whole[:ns, ns:], whole[ns:, :ns], whole[ns:, ns:])


def _policies(motion: _Motion) -> Iterator[Array]:
    """Policies doubled from zero, which keeps exact zeros, and then from arbitrary starts.

    Zero fails if something explodes at given expectations, as debt may. A large start loses digits.
    """
    with suppress(np.linalg.LinAlgError):
        yield _refined(_doubled(motion), motion, np.float32)  # enough for the few digits lost
    start = np.random.default_rng(0).normal(size=motion.gap.shape) / np.sqrt(sum(motion.gap.shape))
    for size in (0.3 / max(1, abs(motion.push).max()), 1):
        with suppress(np.linalg.LinAlgError):
            policy = size * start + _doubled(_around(size * start, motion))
            yield _refined(_refined(policy, motion), motion)


def _refined(policy: Array, motion: _Motion, precision: type = np.float64) -> Array:
    """The policy after one Newton step."""
    past, _, gap, future = _around(policy, motion)
    return policy + discounted_sum(
        future.astype(precision), gap.astype(precision), past.astype(precision)
    )


def _around(policy: Array, motion: _Motion) -> _Motion:
    """The same motion, with ``d`` measured from ``policy @ s(-1)``."""
    past, push, gap, future = motion
    feedback = np.linalg.inv(np.eye(len(policy)) - policy @ push)
    push, future, expected = push @ feedback, future @ feedback, policy @ past
    return _Motion(past + push @ expected, push, gap + future @ expected - policy, future)


def _doubled(motion: _Motion) -> Array:
    """Substitute the system into itself until the lag and the lead are too far apart to matter."""
    past, push, gap, future = motion
    for _ in range(_DOUBLINGS):
        feedback = np.linalg.inv(np.eye(len(gap)) - gap @ push)
        ahead, expected = future @ feedback, gap @ past
        step = ahead @ expected
        gap = gap + step
        if _is_last(step, gap, past, future, 1e-4):
            return gap
        behind = past @ push @ feedback
        past, push = _flushed(past @ past + behind @ expected), push + behind @ future
        future = _flushed(ahead @ future)
    raise np.linalg.LinAlgError("No gap divides the roots.")


def discounted_sum(future: Array, gap: Array, past: Array) -> Array:
    """The sum of ``future**k @ gap @ past**k`` over all k, to the accuracy of a Newton step."""
    for _ in range(_DOUBLINGS):
        step = future @ gap @ past
        gap = gap + step
        if _is_last(step, gap, past, future, 1e-3):
            break
        past, future = _flushed(past @ past), _flushed(future @ future)
    return gap


def _is_last(step: Array, total: Array, past: Array, future: Array, small: float) -> bool:
    """Whether the next step would be about the square of a small one, or all is lost."""
    if abs(step).max() > small * abs(total).max():
        return False
    # A slow root may have added little so far, and have much to come.
    return not _radius(past) * _radius(future) > 10 * small


def _radius(matrix: Array) -> float:
    """The largest modulus of a root, roughly."""
    vector = np.cos(np.arange(1, len(matrix) + 1, dtype=matrix.dtype))
    for _ in range(4):
        vector = matrix @ (vector / (np.linalg.norm(vector) or 1))
    return float(np.linalg.norm(vector))


def _flushed(power: Array) -> Array:
    """Without numbers near underflow, whose products are very slow."""
    power[abs(power) < np.finfo(power.dtype).tiny ** (1 / 3)] = 0
    return power
