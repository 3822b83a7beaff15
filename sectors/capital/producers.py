"""Sectors that build capital for others: to sell, or to rent out."""

from __future__ import annotations

from attrs import evolve, frozen

from equilibrium import (
    NON_NEGATIVE,
    REAL,
    Agent,
    Expression,
    Gamma,
    Goods,
    Range,
    Rental,
    Sector,
    Shock,
    choice,
    exp,
    market,
    parameter,
    part,
    steady,
)
from sectors.capital.investment import ConcaveInvestment, Investment, invest, kept_share
from sectors.capital.stock import RentedCapital
from sectors.contracts import terms
from sectors.contracts.dealings import discount_factor, does_without, tax_rate
from sectors.contracts.markets import Ownership
from sectors.contracts.reporting import ROUNDING


@frozen(kw_only=True)
class CapitalProducers(Sector):
    """Turn goods into new capital and sell it, at a cost when investment changes.

    They make ``(1 - adjustment_cost / 2 * (i / i(-1) - 1)**2) * i`` of it from ``i`` of goods.
    Where owners see to their capital's ``upkeep``, these make only net investment. Then ``i`` is
    that plus the steady upkeep.

    Attributes
    ----------
    investment
        Any other way to build, such as ``CapitalAdjustment()``, in place of ``adjustment_cost``,
        ``paid_in`` and ``cost_shock``. They take the buyers' capital as given.
    profit_is
        "paid" to the owners, or "used up" in goods, as where a paper's resource constraint counts
        investment at the price of capital.
    paid_in
        Whether the cost is "capital" that is lost, or "goods" that are invested on top.
    efficiency_shock, cost_shock
        Raise the log of the capital made, and of the ratio ``i / i(-1)`` that is penalised.
    """

    name: str = "capital_producers"
    adjustment_cost: float = parameter(
        4.0, "cost of changing investment", between=NON_NEGATIVE, symbol="kappa", prior=Gamma(4, 2)
    )
    investment: Investment | None = part(None, prefix="investment")
    paid_in: str = choice("capital", "goods")
    profit_is: str = choice("paid", "used up")
    efficiency_shock: Shock | None = None
    cost_shock: Shock | None = None
    goods: str = market(Goods, "goods")
    capital_goods: str = market(Goods, "capital_goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        upkeep = steady(me.asks(self.capital_goods, terms.UPKEEP))
        made = (
            self._make(me, upkeep)
            if self.investment is None
            else self._build(me, self.investment, upkeep)
        )
        sold = me.sells(self.capital_goods, made)
        me.offers(self.capital_goods, terms.ALREADY_INVESTED, sold)
        me.maximises_profit(discount_factor(me, self.owners))
        self.use_profit(me)

    def _make(self, me: Agent, upkeep: Expression) -> Expression:
        spent = made = me.chooses("investment", 0.15)
        kept = kept_share(made, self.adjustment_cost, me.shock(self.cost_shock))
        if self.paid_in == "capital":
            made *= kept
        else:
            spent *= 2 - kept
        invest(me, self.goods, spent - upkeep)
        return exp(me.shock(self.efficiency_shock)) * made - upkeep

    def _build(self, me: Agent, investment: Investment, upkeep: Expression) -> Expression:
        if self.cost_shock or self.paid_in != "capital":
            me.refuses("give its cost_shock and paid_in to its investment part, and not to it")
        me.requires(ROUNDING - upkeep, "its investment part makes all new capital. Drop the upkeep")
        if investment.goods == Investment().goods:
            investment = evolve(investment, goods=self.goods)
        why = "its investment part needs buyers who have Capital"
        in_place = me.asks(self.capital_goods, terms.CAPITAL_IN_PLACE, why=why)
        built = investment.make(me, in_place, me.asks(self.capital_goods, terms.USUAL_INVESTMENT))
        return exp(me.shock(self.efficiency_shock)) * built.finished

    def use_profit(self, me: Agent) -> None:
        """Profit is zero in the steady state, but not when the price of capital moves."""
        if self.profit_is == "paid":
            me.distributes(self.owners)
        else:
            me.buys(self.goods, me.variable("profit", 0.0, REAL))


@frozen(kw_only=True)
class InvestmentFirm(Sector):
    """Builds capital from goods, and rents it out.

    It owns ``RentedCapital``, built by ``ConcaveInvestment``. Its dividend is not taxed again, so
    it has a link of its own, on which it offers its ``value`` and its ``income``. If nobody is on
    that link, it pays the "owners", as any other firm does.
    """

    name: str = "investment_firm"
    depreciation: float = parameter(0.085, "rate per period", between=(0, 1), symbol="delta")
    curvature: float = parameter(
        -3.0, "lower is costlier adjustment", between=Range(high=1), symbol="varsigma"
    )
    rental: str = market(Rental, "capital_services")
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "equity")

    def declare(self, me: Agent) -> None:
        building = ConcaveInvestment(curvature=self.curvature, goods=self.goods)
        owned = RentedCapital(
            depreciation=self.depreciation, investment=building, rental=self.rental
        )
        capital = owned.rent_out(me)
        owners = "owners" if does_without(me, self, "owners") else self.owners
        me.maximises_profit(discount_factor(me, owners))
        me.distributes(owners, "dividend")

        income = me.after_tax(self.rental, "seller") * capital.services
        income += tax_rate(me, terms.ALLOWANCE.of(self.rental)) * capital.worn
        me.offers(self.owners, terms.EQUITY_VALUE, capital.pledge.price * capital.stock)
        me.offers(self.owners, terms.EQUITY_INCOME, income)
