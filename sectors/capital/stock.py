"""A stock of capital: its wear, its use, and its tax."""

from __future__ import annotations

from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    GROWTH,
    POSITIVE,
    SHARE,
    STEADY_GROWTH,
    Agent,
    Expression,
    Goods,
    Part,
    Rental,
    Shock,
    Value,
    choice,
    exp,
    market,
    parameter,
)
from sectors.capital.investment import Investment
from sectors.collateral import Pledge
from sectors.fiscal import pay_tax


@frozen(kw_only=True)
class Utilisation(Part):
    """Capital can be worked harder, at a cost in goods, or in wear, for each unit of it.

    The cost is ``utilisation_cost * ((u - 1) + utilisation_curvature / 2 * (u - 1)**2)``, and its
    level is solved so that ``u`` rests at 1.
    """

    utilisation_cost: float = parameter(0.04, "marginal cost at rest", between=POSITIVE)
    utilisation_curvature: float = parameter(0.1, "how fast that cost rises", between=POSITIVE)
    paid_in: str = choice("goods", "capital")
    goods: str = market(Goods, "goods")

    def choose(self, me: Agent, capital: Expression) -> tuple[Expression, Value]:
        """The rate of use, and what it adds to the rate of depreciation."""
        rate = me.chooses("utilisation")
        cost = self.utilisation_cost * (rate - 1 + self.utilisation_curvature / 2 * (rate - 1) ** 2)
        me.calibrates(self.utilisation_cost, rate, 1, "full utilisation")
        if self.paid_in == "capital":
            return rate, cost
        me.buys(self.goods, cost * capital)
        return rate, 0


class Installed(NamedTuple):
    """``stock`` is chosen today. ``services`` come from the one brought in, of which ``worn`` goes.

    ``worn`` is valued at what it costs to replace.
    """

    stock: Expression
    services: Expression
    worn: Expression
    pledge: Pledge


@frozen(kw_only=True)
class Capital(Part):
    """Capital that its user owns. Bought or built today, it works next period.

    Attributes
    ----------
    investment
        How the owner builds it from goods. Without this, it buys from ``CapitalProducers``.
    quality_shock
        Raises the log of the capital that is brought in.
    """

    depreciation: Value = parameter(0.025, "rate per period", between=SHARE, symbol="delta")
    utilisation: Utilisation | None = None
    investment: Investment | None = None
    quality_shock: Shock | None = None
    capital_goods: str = market(Goods, "capital_goods")

    @property
    def bought_in(self) -> str:
        """The market in which the owner buys what becomes its capital."""
        return self.capital_goods if self.investment is None else self.investment.goods

    def accumulate(self, me: Agent) -> Installed:
        stock, quality = me.chooses("capital", 5.0), exp(me.shock(self.quality_shock))
        in_place = quality * stock(-1) / GROWTH
        rate, wear = (1, 0) if self.utilisation is None else self.utilisation.choose(me, in_place)
        left = (1 - self.depreciation - wear) * in_place
        price = cost = me.market(self.bought_in).price
        if self.investment is None:
            me.buys(self.capital_goods, stock - left)
        else:
            usual = STEADY_GROWTH - 1 + self.depreciation
            price = self.investment.build(me, stock, left, in_place, usual)
        me.owns("capital", price * stock)
        me.reports("capital", stock)
        return Installed(
            stock=stock,
            services=rate * in_place,
            worn=cost * (self.depreciation + wear) * in_place,
            pledge=Pledge(price, (1 - self.depreciation) * quality(+1) * stock),
        )


@frozen(kw_only=True)
class RentedCapital(Capital):
    """Capital that its owner rents out. By default, the owner builds it from goods at no cost."""

    investment: Investment | None = Investment()
    rental: str = market(Rental, "capital_services")

    def rent_out(self, me: Agent) -> Installed:
        capital = self.accumulate(me)
        me.sells(self.rental, capital.services)
        rent = me.market(self.rental).price / me.market(self.bought_in).price
        me.reports("rental_rate", rent, "rate", weight=capital.services)
        pay_tax(me, f"allowance in {self.rental}", -capital.worn)
        return capital
