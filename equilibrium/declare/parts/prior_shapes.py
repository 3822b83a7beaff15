"""The shapes of the distributions that leave a given `tail` on each side of an interval.

SciPy is imported late, since every economy imports the priors and few give them in this way.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from equilibrium.errors import InputError


def normal_score(tail: float) -> float:
    from scipy.special import ndtri

    return -float(ndtri(tail))


def gamma_ratio(shape: float, tail: float) -> float:
    """A gamma distribution's upper quantile over its lower one, which is free of the scale."""
    from scipy.special import gammainccinv, gammaincinv

    return float(gammainccinv(shape, tail) / gammaincinv(shape, tail))


def gamma_with(low: float, high: float, tail: float, power: int = 1) -> tuple[float, float]:
    """The shape whose `gamma_ratio` is ``(high/low)**power``, and its unscaled lower quantile."""
    from scipy.special import gammainc, gammainccinv, gammaincinv

    if low <= 0:
        raise InputError("both ends must be above 0")
    # Measured in probability, since a small shape's lower quantile underflows.
    shape = _root(lambda a: tail - gammainc(a, gammainccinv(a, tail) * (low / high) ** power))
    return shape, float(gammaincinv(shape, tail))


def beta_with(low: float, high: float, tail: float) -> tuple[float, float]:
    """Both shapes. For any first one the second fixes the lower tail, which leaves the upper."""
    from scipy.special import betainc, betaincc

    if low <= 0 or high >= 1:
        raise InputError("both ends must be above 0 and below 1")

    def second(a: float) -> float:
        return _root(lambda b: betainc(a, b, low) - tail)

    a = _root(lambda a: tail - betaincc(a, second(a), high))
    return a, second(a)


def _root(rising: Callable[[float], float]) -> float:
    """The positive number at which a function rises through zero, sought outwards from one."""
    from scipy.optimize import brentq

    def of_log(x: float) -> float:
        return rising(math.exp(x))

    step = 1 if of_log(0) < 0 else -1
    for end in range(step, 300 * step, step):
        if step * of_log(end) >= 0:
            return math.exp(brentq(of_log, end - step, end, xtol=1e-14))
    raise ArithmeticError("The function does not reach zero.")
