"""Prior distributions, given by their mean and standard deviation, or by an interval."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from attrs import field, frozen

from equilibrium.declare.parts import prior_shapes
from equilibrium.errors import InputError

# Beyond this, differences of log gammas drown in rounding, and their expansions are better.
_LARGE_SHAPE = 1e4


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

    @classmethod
    def between(cls, low: float, high: float, probability: float = 0.9) -> Self:
        """The prior of this family with `probability` between `low` and `high`, and equal tails.

        ``Beta.between(0.5, 0.9)`` has 5% of its mass below 0.5, and 5% above 0.9.
        """
        low, high, probability = _number(low), _number(high), _number(probability)
        tail = (1 - probability) / 2
        try:
            if not 0 < probability < 1:
                raise InputError("the probability must be above 0 and below 1, as in 0.9")
            if not -math.inf < low < high < math.inf:
                raise InputError("the ends must be finite, the lower one first")
            prior = cls._with_tails(low, high, tail)
            for end, share in ((low, tail), (high, 1 - tail)):
                if not abs(prior.quantile(share) - end) < 1e-6 * (high - low):
                    raise ArithmeticError
            return prior
        except InputError as error:
            reason = str(error).rstrip(".")
        except (ArithmeticError, ValueError):
            reason = "the interval is too narrow or too wide to compute with"
        raise InputError(
            f"No {cls.__name__} prior has a probability of {probability} between {low} and "
            f"{high}: {reason}."
        )

    @classmethod
    def _with_tails(cls, low: float, high: float, tail: float) -> Self:
        raise InputError("this family cannot be given by an interval")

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

    @classmethod
    def _with_tails(cls, low: float, high: float, tail: float) -> Self:
        return cls((low + high) / 2, (high - low) / 2 / prior_shapes.normal_score(tail))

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

    @classmethod
    def _with_tails(cls, low: float, high: float, tail: float) -> Self:
        shape, lower = prior_shapes.gamma_with(low, high, tail)
        return cls(shape * low / lower, math.sqrt(shape) * low / lower)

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

    @classmethod
    def _with_tails(cls, low: float, high: float, tail: float) -> Self:
        a, b = prior_shapes.beta_with(low, high, tail)
        return cls(a / (a + b), math.sqrt(a * b / (a + b + 1)) / (a + b))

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

    @classmethod
    def _with_tails(cls, low: float, high: float, tail: float) -> Self:
        margin = (high - low) * tail / (1 - 2 * tail)
        return cls(low - margin, high + margin)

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


@frozen
class Shifted(Prior):
    """The distribution of ``origin + width * x``, where ``x`` has the ``standard`` one."""

    standard: Prior
    origin: float
    width: float

    @property
    def mean(self) -> float:
        return self.origin + self.width * self.standard.mean

    @property
    def sd(self) -> float:
        return self.width * self.standard.sd

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.standard.support
        return self.origin + self.width * low, self.origin + self.width * high

    def _log_density(self, value: float) -> float:
        return self.standard.log_density((value - self.origin) / self.width) - math.log(self.width)

    def _quantile(self, probability: Any, special: Any) -> Any:
        return self.origin + self.width * self.standard.quantile(probability)


@frozen(repr=False)
class _InverseGamma(Prior):
    """``value**power`` is inverse gamma, with shape ``degrees_of_freedom/2``."""

    _power: ClassVar[int]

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

    @classmethod
    def _with_tails(cls, low: float, high: float, tail: float) -> Self:
        shape, lower = prior_shapes.gamma_with(low, high, tail, cls._power)
        if shape <= 1 / cls._power:
            widest = prior_shapes.gamma_ratio(1 / cls._power, tail) ** (1 / cls._power)
            raise InputError(
                f"it has a mean only if the upper end is less than {widest:.4g} times the lower. "
                "Narrow the interval, or use Gamma"
            )
        mean = high * lower ** (1 / cls._power) * math.exp(cls._log_moment(1, shape))
        return cls(mean, degrees_of_freedom=2 * shape)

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

    @classmethod
    def _log_moment(cls, order: int, shape: float) -> float:
        step = order / cls._power
        if shape <= _LARGE_SHAPE:
            return math.lgamma(shape - step) - math.lgamma(shape)
        middle = shape - (step + 1) / 2
        return (step**3 - step) / 24 / middle / middle - step * math.log(middle)

    def _variation(self, shape: float) -> float:
        """The standard deviation over the mean, which does not depend on the scale."""
        if shape <= 2 / self._power:
            return math.inf
        excess = self._log_moment(2, shape) - 2 * self._log_moment(1, shape)
        if shape > _LARGE_SHAPE:
            excess = self._power**-2 / (shape - 1 / self._power - 0.5)
        return math.sqrt(math.expm1(excess))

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

    _power = 2


@frozen(repr=False)
class InverseGamma2(_InverseGamma):
    """The textbook inverse gamma, usual for a variance: Dynare's ``inv_gamma2_pdf``.

    Give the mean, and either the ``sd`` or the ``degrees_of_freedom`` (twice the shape).
    """

    _power = 1
