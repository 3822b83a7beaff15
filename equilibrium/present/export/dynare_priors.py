"""Priors in Dynare's terms, and the correction for those that it cannot state."""

from __future__ import annotations

import math

from scipy.special import gammainccinv

from equilibrium.declare.parts.fields import Range
from equilibrium.declare.parts.priors import (
    Beta,
    Gamma,
    InverseGamma1,
    InverseGamma2,
    Normal,
    Prior,
    Shifted,
    Uniform,
)
from equilibrium.errors import InputError
from equilibrium.present.export.dynare_syntax import number

_SHAPES: dict[type[Prior], str] = {
    Beta: "beta_pdf",
    Gamma: "gamma_pdf",
    Normal: "normal_pdf",
    Uniform: "uniform_pdf",
    InverseGamma1: "inv_gamma_pdf",
    InverseGamma2: "inv_gamma2_pdf",
}
# Of sd over mean. Beyond these, Dynare does not find an inverse gamma's degrees of freedom.
_NARROWEST, _WIDEST = 0.003, 1000


def columns(name: str, prior: Prior, allowed: Range) -> list[str]:
    """What follows the starting value in a line of ``estimated_params``."""
    if type(prior.standard if isinstance(prior, Shifted) else prior) not in _SHAPES:
        raise InputError(
            f"Dynare has no distribution like {prior!r}, the prior of {name}. "
            f"Choose from: {', '.join(kind.__name__ for kind in _SHAPES)}."
        )
    # The parameter's own range cuts the prior, which Dynare too does not scale up.
    low, high = prior.support
    ends = max(low, allowed.low), min(high, allowed.high)
    bounds = ["", ""] if ends == (low, high) else [number(end) for end in ends]
    if isinstance(prior, Uniform):
        return [*bounds, _SHAPES[Uniform], "", "", number(low), number(high)]
    if isinstance(prior, Shifted):
        numbers = [prior.mean, prior.sd, *filter(math.isfinite, (low, high))]
        return [*bounds, _SHAPES[type(prior.standard)], *map(number, numbers)]
    stated = _stated(prior)
    return [*bounds, _SHAPES[type(prior)], number(stated.mean), number(stated.sd)]


def needs_stand_in(prior: Prior) -> bool:
    """To Dynare, an infinite sd always means the most degrees of freedom that give one."""
    if not isinstance(prior, InverseGamma1 | InverseGamma2) or _is_usual(prior):
        return False
    return abs(prior.degrees_of_freedom - type(prior)(1, math.inf).degrees_of_freedom) > 1e-11


def correction(prior: Prior, value: str) -> list[str]:
    """Code that adds to ``gap`` the log prior of `value`, less that of the prior's stand-in."""
    return [f"x = {value};", f"gap = gap + {_density(prior)} - {_density(_stated(prior))};"]


def _is_usual(prior: Prior) -> bool:
    return _NARROWEST < prior.sd / prior.mean < _WIDEST


def _stated(prior: Prior) -> Prior:
    """The prior that Dynare is given. A stand-in has the same median."""
    if not isinstance(prior, InverseGamma1 | InverseGamma2) or _is_usual(prior):
        return prior
    kind = type(prior)
    if needs_stand_in(prior):
        return kind(prior.quantile(0.5) / kind(1, math.inf).quantile(0.5), math.inf)
    return kind(prior.mean, math.inf)


def _density(prior: Prior) -> str:
    """An inverse gamma's log density of ``x``. Dynare takes twice the scale and twice the shape."""
    assert isinstance(prior, InverseGamma1 | InverseGamma2)
    function, power = ("lpdfig1", 2) if isinstance(prior, InverseGamma1) else ("lpdfig2", 1)
    freedom = prior.degrees_of_freedom
    scale = prior.quantile(0.5) ** power * gammainccinv(freedom / 2, 0.5)
    return f"{function}(x, {number(2 * scale)}, {number(freedom)})"
