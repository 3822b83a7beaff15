"""Lending and borrowing across the border."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    REAL,
    Agent,
    Credit,
    Goods,
    Sector,
    Shock,
    Value,
    exp,
    market,
    parameter,
)
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import Ownership, Policy
from sectors.world.markets import ForeignDebt


@frozen(kw_only=True)
class ForeignAssets(Sector):
    """A fund in each region, which holds or owes a one-period foreign bond for its households.

    List it beside the regions, or in a small economy with ``Abroad``. With assets ``b`` per head,
    it earns the bond's rate plus ``premium * (exp(usual_assets - b) - 1)``, which it takes as
    given. Holding them uses up ``portfolio_cost / 2 * (b - usual_assets)**2`` of goods next period.
    With neither, foreign assets have a unit root, unless households have some ``impatience``.
    The fund pays no tax on interest.

    Attributes
    ----------
    currency
        The region in whose money the bond is, by default the first. It takes the other side, and
        gets the premium. The bond is real if that region has no central bank.
    shock
        Is added to the premium.
    """

    name: str = "foreign_assets"
    premium: float = parameter(
        0.001, "response of the rate to debt", between=NON_NEGATIVE, symbol="psi"
    )
    portfolio_cost: float = parameter(
        0.0, "cost of an unusual position", between=NON_NEGATIVE, symbol="psi_b"
    )
    usual_assets: float = parameter(0.0, "per head; negative for a debtor", symbol="b")
    currency: str | None = None
    shock: Shock | None = None
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        if me.offices(self.currency) == [me]:
            if len(debts := me.markets(ForeignDebt)) != 1:
                me.refuses("it needs a lender. List it beside Regions, or add one Abroad()")
            self._hold(me, debts[0])
            return
        (issuer,) = me.offices(self.currency or me.regions[0])
        contract = "nominal" if issuer.markets(Policy) else "real"
        bonds = issuer.opens(Credit("international_bonds", contract=contract))
        issuer.serves(bonds)
        issuer.receives(bonds)
        issuer.distributes(self.owners, "dividend")
        worth = bonds.present_value(discount_factor(issuer, self.owners))
        issuer.condition("interest_rate", 1, worth * (1 + bonds.rate))
        for office in (office for office in me.offices() if office.region != issuer.region):
            self._hold(office, office.market(f"{issuer.region}.{bonds.name}", Credit))

    def _hold(self, me: Agent, bonds: Credit) -> None:
        held = bonds.value(me.holds(bonds, me.variable("assets", 0.0, REAL)))
        excess = held - self.usual_assets
        premium = self.premium * (exp(-excess) - 1) + me.shock(self.shock)
        rate = me.defines("rate", bonds.rate + premium, "rate")
        me.pays(bonds, -bonds.settled(premium * held), "interest")
        me.buys(
            self.goods,
            self.portfolio_cost / 2 * excess(-1) ** 2 / GROWTH / me.market(self.goods).price,
        )
        me.distributes(self.owners, "dividend")
        factor = discount_factor(me, self.owners)
        gain = bonds.present_value(factor) * (1 + rate) - factor * self.portfolio_cost * excess
        pin = anchored(1, gain, self.premium + self.portfolio_cost, excess)
        me.condition("assets", 1, gain, pin=pin)


def anchored(left: Value, right: Value, slope: Value, excess: Value) -> tuple[Value, Value]:
    """The steady-state form of ``left = right``, where ``right`` falls with an ``excess`` position.

    If it falls at a positive ``slope``, that condition settles the position. If the slope is zero,
    any position would do, so the excess is set to zero.
    """
    # The slope is a parameter, whose value may change without new equations, so no ``if`` can test
    # it here. This factor is 1 at a slope of zero, and exactly 0 at any slope above 1e-6.
    slope_is_zero = exp(-1e9 * slope)
    return left + slope_is_zero * excess, right
