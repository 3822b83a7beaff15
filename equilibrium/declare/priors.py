"""Prior distributions, given as papers print them: by their mean and standard deviation."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from equilibrium.errors import InputError


class Prior(ABC):
    """A distribution for one parameter. Every prior has a ``mean`` and an ``sd``."""

    __slots__ = ()

    if TYPE_CHECKING:  # a field in some priors and a property in others

        @property
        def mean(self) -> float: ...

        @property
        def sd(self) -> float: ...

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The ends of the interval on which the density is positive."""

    def log_density(self, value: float) -> float:
        """The normalised log density, which is minus infinity outside the support."""
        low, high = self.support
        return self._log_density(value) if low < value < high else -math.inf

    def quantile(self, probability: Any) -> Any:
        """The value below which `probability` (a number or an array) of the mass lies."""
        from scipy import special

        return self._quantile(probability, special)

    @abstractmethod
    def _log_density(self, value: float) -> float: ...

    @abstractmethod
    def _quantile(self, probability: Any, special: Any) -> Any: ...

    def _require(self, holds: bool, expectation: str) -> None:
        if not holds:
            raise InputError(f"The prior {self!r} does not exist: {expectation}.")


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"A prior is given by numbers, but got {value!r}.") from None


def _optional_number(value: Any) -> float | None:
    return None if value is None else _number(value)


@frozen
class _ByMoments(Prior):
    mean: float = field(converter=_number)
    sd: float = field(converter=_number)

    def __attrs_post_init__(self) -> None:
        low, high = self.support
        self._require(low < self.mean < high, f"its mean must lie between {low:g} and {high:g}")
        self._require(0 < self.sd < math.inf, "its standard deviation must be positive and finite")


@frozen
class Normal(_ByMoments):
    """The normal distribution."""

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def _log_density(self, value: float) -> float:
        z = (value - self.mean) / self.sd
        return -0.5 * (z * z + math.log(2 * math.pi)) - math.log(self.sd)

    def _quantile(self, probability: Any, special: Any) -> Any:
        return self.mean + self.sd * special.ndtri(probability)


@frozen
class Gamma(_ByMoments):
    """The gamma distribution, with shape ``(mean/sd)**2`` and scale ``sd**2/mean``."""

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @cached_property
    def _form(self) -> tuple[float, float, float]:
        shape, scale = (self.mean / self.sd) ** 2, self.sd**2 / self.mean
        return shape, scale, -math.lgamma(shape) - shape * math.log(scale)

    def _log_density(self, value: float) -> float:
        shape, scale, constant = self._form
        return constant + (shape - 1) * math.log(value) - value / scale

    def _quantile(self, probability: Any, special: Any) -> Any:
        shape, scale, _ = self._form
        return scale * special.gammaincinv(shape, probability)


@frozen
class Beta(_ByMoments):
    """The beta distribution on (0, 1). It needs ``sd**2 < mean*(1 - mean)``."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        limit = math.sqrt(self.mean * (1 - self.mean))
        self._require(self.sd < limit, f"its standard deviation must be below {limit:.4g}")

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    @cached_property
    def _form(self) -> tuple[float, float, float]:
        total = self.mean * (1 - self.mean) / self.sd**2 - 1
        a, b = self.mean * total, (1 - self.mean) * total
        return a, b, math.lgamma(total) - math.lgamma(a) - math.lgamma(b)

    def _log_density(self, value: float) -> float:
        a, b, constant = self._form
        return constant + (a - 1) * math.log(value) + (b - 1) * math.log1p(-value)

    def _quantile(self, probability: Any, special: Any) -> Any:
        a, b, _ = self._form
        return special.betaincinv(a, b, probability)


@frozen
class Uniform(Prior):
    """The uniform distribution between `low` and `high`."""

    low: float = field(converter=_number)
    high: float = field(converter=_number)

    def __attrs_post_init__(self) -> None:
        holds = -math.inf < self.low < self.high < math.inf
        self._require(holds, "its bounds must be finite, the lower one first")

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def sd(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def _log_density(self, value: float) -> float:
        return -math.log(self.high - self.low)

    def _quantile(self, probability: Any, special: Any) -> Any:
        return self.low + (self.high - self.low) * probability


@frozen(repr=False)
class _InverseGamma(Prior):
    """``value**power`` is inverse gamma, with shape ``degrees_of_freedom/2``."""

    mean: float = field(converter=_number)
    _sd: float | None = field(default=None, converter=_optional_number)
    _degrees_of_freedom: float | None = field(
        default=None, converter=_optional_number, kw_only=True
    )

    def __attrs_post_init__(self) -> None:
        self._require(0 < self.mean < math.inf, "its mean must be positive")
        if self._degrees_of_freedom is None:
            holds = self._sd is not None and self._sd > 0
            self._require(holds, "give a positive sd, or degrees_of_freedom")
        else:
            least = 2 / self._power
            self._require(self._sd is None, "give either sd or degrees_of_freedom, not both")
            holds = least < self._degrees_of_freedom < math.inf
            self._require(holds, f"it has a mean only above {least:g} degrees of freedom")

    def __repr__(self) -> str:
        spread = (
            f"sd={self._sd!r}"
            if self._degrees_of_freedom is None
            else f"degrees_of_freedom={self._degrees_of_freedom!r}"
        )
        return f"{type(self).__name__}(mean={self.mean!r}, {spread})"

    @property
    @abstractmethod
    def _power(self) -> int: ...

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def sd(self) -> float:
        """The standard deviation, which is infinite at few degrees of freedom."""
        if self._sd is not None:
            return self._sd
        return self.mean * self._variation(self.degrees_of_freedom / 2)

    @cached_property
    def degrees_of_freedom(self) -> float:
        if self._degrees_of_freedom is not None:
            return self._degrees_of_freedom
        target, least = self.sd / self.mean, 2 / self._power
        low, high = least, least + 1 + target**-2
        for _ in range(100):  # the variation falls with the shape
            middle = (low + high) / 2
            low, high = (middle, high) if self._variation(middle) > target else (low, middle)
        return low + high

    def _log_moment(self, order: int, shape: float) -> float:
        return math.lgamma(shape - order / self._power) - math.lgamma(shape)

    def _variation(self, shape: float) -> float:
        """The standard deviation over the mean, which does not depend on the scale."""
        if shape <= 2 / self._power:
            return math.inf
        excess = self._log_moment(2, shape) - 2 * self._log_moment(1, shape)
        return math.sqrt(max(math.expm1(excess), 0.0))

    @cached_property
    def _form(self) -> tuple[float, float, float]:
        shape = self.degrees_of_freedom / 2
        log_scale = self._power * (math.log(self.mean) - self._log_moment(1, shape))
        constant = math.log(self._power) + shape * log_scale - math.lgamma(shape)
        return shape, log_scale, constant

    def _log_density(self, value: float) -> float:
        shape, log_scale, constant = self._form
        log_value = math.log(value)
        pull = math.exp(min(log_scale - self._power * log_value, 700.0))
        return constant - (self._power * shape + 1) * log_value - pull

    def _quantile(self, probability: Any, special: Any) -> Any:
        shape, log_scale, _ = self._form
        return (math.exp(log_scale) / special.gammainccinv(shape, probability)) ** (1 / self._power)


@frozen(repr=False)
class InverseGamma1(_InverseGamma):
    """The distribution whose *square* is inverse gamma: Dynare's ``inv_gamma_pdf``.

    This is what DSGE papers mean by an inverse gamma prior on a standard deviation. Give the
    mean of the parameter itself, and either its ``sd`` or the ``degrees_of_freedom``. Two
    degrees of freedom are the same as an infinite ``sd``.
    """

    @property
    def _power(self) -> int:
        return 2


@frozen(repr=False)
class InverseGamma2(_InverseGamma):
    """The textbook inverse gamma, usual for a variance: Dynare's ``inv_gamma2_pdf``.

    Give the mean, and either the ``sd`` or the ``degrees_of_freedom`` (twice the shape).
    """

    @property
    def _power(self) -> int:
        return 1
