"""A stock of capital: its wear, its use, and its tax."""

from __future__ import annotations

from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    GROWTH,
    INVESTMENT_GROWTH,
    POSITIVE,
    SHARE,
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
    steady,
)
from sectors.capital.financing import Financing
from sectors.capital.investment import CAPITAL_GROWTH, Investment, invest
from sectors.contracts import terms
from sectors.contracts.collateral import Pledge
from sectors.contracts.dealings import pay_tax
from sectors.contracts.markets import ZERO


@frozen(kw_only=True)
class Utilisation(Part):
    """Capital can be worked harder, at a cost in goods, or in wear, for each unit of it.

    The cost is ``utilisation_cost * ((u - 1) + utilisation_curvature / 2 * (u - 1)**2)``, and its
    level is solved so that ``u`` is 1 in the steady state. In the ``form`` "power", the marginal
    cost is ``utilisation_cost * u**utilisation_curvature``, which is the same to first order.
    """

    utilisation_cost: float = parameter(0.04, "marginal cost in the steady state", between=POSITIVE)
    utilisation_curvature: float = parameter(0.1, "how fast that cost rises", between=POSITIVE)
    paid_in: str = choice("goods", "capital")
    form: str = choice("quadratic", "power")
    goods: str = market(Goods, "goods")

    def choose(self, me: Agent, capital: Expression) -> tuple[Expression, Value]:
        """The rate of use, and what it adds to the rate of depreciation."""
        rate = me.chooses("utilisation")
        strain = rate - 1 + self.utilisation_curvature / 2 * (rate - 1) ** 2
        if self.form == "power":
            strain = (rate ** (1 + self.utilisation_curvature) - 1) / (
                1 + self.utilisation_curvature
            )
        cost = self.utilisation_cost * strain
        me.calibrates(self.utilisation_cost, rate, 1, "full utilisation")
        if self.paid_in == "capital":
            return rate, cost
        me.buys(self.goods, cost * capital)
        return rate, 0


class Installed(NamedTuple):
    """``stock`` is chosen today. ``services`` come from the one brought in, of which ``worn`` goes.

    ``worn`` is valued at what it costs to replace. ``payoff`` is all that the stock brought in is
    worth to its owner, by its use and its resale, if that was asked for. ``bill`` is what it
    spends on new capital today.
    """

    stock: Expression
    services: Expression
    worn: Expression
    pledge: Pledge
    payoff: Expression
    bill: Expression


@frozen(kw_only=True)
class Capital(Part):
    """Capital that its user owns. Bought or built today, it works next period.

    Attributes
    ----------
    investment
        How the owner builds it from goods. Without this, it buys from ``CapitalProducers``.
    quality_shock
        Raises the log of the capital that is brought in.
    upkeep
        A market for goods that replace worn capital one for one. Only net investment then has to be
        bought from ``CapitalProducers``.
    financing
        Without it, the owner pays for its capital itself.
    """

    depreciation: Value = parameter(0.025, "rate per period", between=SHARE, symbol="delta")
    utilisation: Utilisation | None = None
    investment: Investment | None = None
    quality_shock: Shock | None = None
    financing: Financing | None = None
    upkeep: str | None = market(Goods, None)
    capital_goods: str = market(Goods, "capital_goods")

    @property
    def bought_in(self) -> str:
        """The market in which the owner buys what becomes its capital."""
        return self.capital_goods if self.investment is None else self.investment.goods

    def accumulate(self, me: Agent, valued: bool = False) -> Installed:
        """With ``valued``, the ``payoff`` is derived too."""
        # When capital goods grow cheaper, old capital loses value as if it were worn.
        stock = me.chooses("capital", 5.0)
        quality = exp(me.shock(self.quality_shock)) / INVESTMENT_GROWTH
        in_place = brought_in = quality * stock(-1) / GROWTH
        payoff = ZERO
        if valued or self.financing is not None:
            # What the owner would give to have a little more is the value of what it has.
            more = me.chooses("capital_in_use")
            in_place = more * brought_in
            worth = me.subject_to("capital_payoff", in_place, brought_in, equal=True, start=1)
            payoff = worth * brought_in
        rate, wear = (1, 0) if self.utilisation is None else self.utilisation.choose(me, in_place)
        worn = (self.depreciation + wear) * in_place
        left = (1 - self.depreciation - wear) * in_place
        price = cost = me.market(self.bought_in).price
        if self.upkeep is not None:
            left, cost = in_place, self._keep_up(me, self.upkeep, worn)
        usual = steady(CAPITAL_GROWTH) - 1 + self.depreciation
        if self.investment is None:
            bill = price * me.buys(self.capital_goods, stock - left)
            me.offers(self.capital_goods, terms.CAPITAL_IN_PLACE, in_place)
            me.offers(self.capital_goods, terms.USUAL_INVESTMENT, usual, weight=in_place)
        else:
            price = self.investment.build(me, stock, left, in_place, usual)
            bill = me.named("capital_spending")
        if self.upkeep is not None:
            bill += cost * worn
        me.owns("capital", price * stock)
        me.reports("capital", stock)
        lasting = (1 - self.depreciation) * quality(+1)
        if self.financing is not None:
            self.financing.raise_funds(me, price, stock, price * brought_in, payoff, bill)
            lasting *= 1 - self.financing.financed_share
        pledged = Pledge.of_goods(price, stock, lasting)
        return Installed(stock, rate * in_place, cost * worn, pledged, payoff, bill)

    def _keep_up(self, me: Agent, goods: str, worn: Expression) -> Expression:
        """Replace what is worn, and return the price of doing so."""
        if self.investment is not None:
            me.refuses(
                "it builds its own capital, and upkeep is for capital that is bought. Drop one"
            )
        invest(me, goods, worn)
        me.offers(self.capital_goods, terms.UPKEEP, worn)
        return me.market(goods).price


@frozen(kw_only=True)
class RentedCapital(Capital):
    """Capital that its owner rents out. By default, the owner builds it from goods at no cost."""

    investment: Investment | None = Investment()
    rental: str = market(Rental, "capital_services")

    def rent_out(self, me: Agent, valued: bool = False) -> Installed:
        capital = self.accumulate(me, valued)
        me.sells(self.rental, capital.services)
        rent = me.market(self.rental).price / me.market(self.bought_in).price
        me.reports("rental_rate", rent, "rate", weight=capital.services)
        pay_tax(me, terms.ALLOWANCE.of(self.rental), -capital.worn)
        return capital
