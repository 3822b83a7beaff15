"""Exogenous processes, as a user describes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn

import attrs
from attrs import frozen

from equilibrium.declare.parts.fields import (
    Part,
    Range,
    check_name,
    parameter,
    parameters,
)
from equilibrium.declare.parts.priors import Beta
from equilibrium.errors import InputError


def _announcements(news: Any, shock: Shock) -> dict[int, Shock] | None:
    if news is None:
        return None
    if not isinstance(news, Mapping) or not all(type(key) is int and key > 0 for key in news):
        raise InputError(
            f"The news of {shock.name} is {news!r}. Give a standard deviation for each horizon of "
            "one period or more, as in news={4: 0.005}."
        )
    return {
        horizon: size if isinstance(size, Shock) else Shock(f"{shock.name}_news_{horizon}", sd=size)
        for horizon, size in news.items()
    }


@frozen
class Shock(Part):
    """An exogenous process, ``u = persistence * u(-1) + sd * innovation``, with mean zero.

    Its parameters are ``name.persistence`` and ``name.sd``, and its level is ``name.shock``.
    Sectors that are given the same shock share it. They see ``scale * u``, which lets a model keep
    a paper's units and signs.

    Attributes
    ----------
    autoregressive, moving_average
        The weights of earlier levels, in place of ``persistence``, and of earlier innovations:
        a list from one period back, or a dictionary by lag. Both are added to ``u``.
    news
        ``{4: 0.005}`` adds the shock ``name_news_4`` of that size, which is known four periods
        before it reaches ``u``.
    correlation
        With the innovations of other shocks, by name. Responses and variance shares credit the
        common part to the shock that is named. Pairs that are not stated are uncorrelated.
    spillover
        A formula that is added to ``u``, as in ``0.1 * ref("other.shock")(-1)``. It may use
        ``ref("other.innovation")``, which includes that shock's ``sd``.
    """

    name: str = attrs.field(validator=check_name)
    persistence: float | None = parameter(
        None, "autocorrelation", between=Range(-1, 1, "(]"), symbol="rho", prior=Beta(0.5, 0.2)
    )
    sd: float = parameter(
        0.01,
        "standard deviation of the innovation",
        between=Range(0, 1e6, "[]"),  # far larger ones overflow, and mean a slip in units
        symbol="sigma",
    )
    scale: Any = attrs.field(default=1.0, kw_only=True)
    autoregressive: Any = parameters(None, "weight of an earlier level")
    moving_average: Any = parameters(None, "weight of an earlier innovation")
    news: Any = attrs.field(
        default=None,
        converter=attrs.Converter(_announcements, takes_self=True),  # type: ignore[misc,call-overload,unused-ignore]
        kw_only=True,
    )
    correlation: Any = parameters(None, "correlation of the innovations", between=Range(-1, 1))
    spillover: Any = parameter(None, "what other shocks add")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.persistence is not None and self.autoregressive:
            raise InputError(
                f"The shock {self.name} has both persistence and autoregressive. Give the first "
                "lag's weight once, as in autoregressive=[1.2, -0.3]."
            )
        for lag in (*(self.autoregressive or ()), *(self.moving_average or ())):
            if type(lag) is not int or lag < 1:
                raise InputError(
                    f"The shock {self.name} has a weight for the lag {lag!r}. Lags are whole "
                    "numbers from 1."
                )
        if not all(isinstance(other, str) for other in self.correlation or ()):
            raise InputError(
                f"The correlation of {self.name} must name the other shock, as in "
                "correlation={'technology': 0.3}."
            )

    def _no_number(self, *_: object) -> NoReturn:
        raise InputError(
            f"The shock {self.name} describes a process, and is no number. For its level, make it "
            f"an argument's default, as in Formula(lambda level=Shock({self.name!r}): 1 + level), "
            "or in a sector call me.shock."
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __float__ = _no_number
