"""The stable manifold of a large pencil by doubling, which needs only products and LU factors.

With a thousand dynamic variables this is several times faster than QZ. It offers a candidate
with all the roots, and leaves the verdict on determinacy to its caller.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def slowest_manifold(before: Array, after: Array, ns: int) -> tuple[Array, Array, Array] | None:
    """Solve ``after @ w(+1) = before @ w`` for the last entries of `w` given its first `ns`.

    Returns the solution, its roots, and the reciprocals of the other roots; or None if the
    iteration broke down or its result does not satisfy the equations to rounding.
    """
    nf = len(before) - ns
    # Any start will do but a singular one, and zero often is. A second pass restores lost digits.
    policy = np.random.default_rng(0).normal(scale=1 / np.sqrt(ns + nf), size=(nf, ns))
    try:
        with np.errstate(all="ignore"):
            motion = _around(policy, before, after)
            for improve, tolerance in ((_double, 1e-13), (_refine, 1e-11)):
                policy = policy + improve(motion, ns)
                motion = _around(policy, before, after)
                if abs(motion[ns:, :ns]).max() < tolerance * (1 + abs(policy).max()):
                    backward, forward = motion[:ns, :ns], motion[ns:, ns:]
                    return policy, np.linalg.eigvals(backward), np.linalg.eigvals(forward)
    except np.linalg.LinAlgError:
        pass
    return None


def _around(policy: Array, before: Array, after: Array) -> Array:
    """The matrix in ``[s; d] = motion @ [s(-1); d(+1)]``, where d is the gap from `policy`."""
    ns = policy.shape[1]
    today = np.hstack([after[:, :ns] + after[:, ns:] @ policy, -before[:, ns:]])
    motion = np.linalg.solve(today, np.hstack([before[:, :ns], -after[:, ns:]]))
    motion[ns:, :ns] -= policy
    return motion


def _double(motion: Array, ns: int) -> Array:
    """Substitute the system into itself until the lag and the lead are too far apart to matter."""
    past, push, gap, future = motion[:ns, :ns], motion[:ns, ns:], motion[ns:, :ns], motion[ns:, ns:]
    for _ in range(20):
        if not abs(past).max() * abs(future).max() > 1e-14:
            break
        solved = np.linalg.solve(np.eye(len(gap)) - gap @ push, np.hstack([gap @ past, future]))
        above, below = past @ push @ solved, future @ solved
        past, push = past @ past + above[:, :ns], push + above[:, ns:]
        gap, future = gap + below[:, :ns], below[:, ns:]
        past, future = _flushed(past), _flushed(future)
    return gap


def _refine(motion: Array, ns: int) -> Array:
    """The same for a gap so small that its square can be dropped: one Newton step."""
    past, gap, future = motion[:ns, :ns], motion[ns:, :ns], motion[ns:, ns:]
    for _ in range(20):
        step = future @ gap @ past
        gap = gap + step
        if not abs(step).max() > 1e-4 * abs(gap).max():
            break
        past, future = _flushed(past @ past), _flushed(future @ future)
    return gap


def _flushed(power: Array) -> Array:
    """Without numbers near underflow, whose products are very slow."""
    return np.where(abs(power) < 1e-100, 0, power)
