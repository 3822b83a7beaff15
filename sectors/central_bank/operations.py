"""What any monetary authority does in its region, however it arrives at its rate."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    INFLATION,
    Agent,
    Credit,
    Expression,
    Range,
    Sector,
    Shock,
    exp,
    market,
    total,
)
from sectors.contracts import terms
from sectors.contracts.markets import (
    Bills,
    Bonds,
    Deposits,
    Facility,
    Injections,
    Money,
    Ownership,
    Policy,
    Reserves,
    public_purse,
)

_ROUNDING = 1e-12  # so that a rate of zero is not taken for a negative one


@frozen(kw_only=True)
class MonetaryAuthority(Sector):
    """Offers a rate, and supplies money, reserves and standing facilities on demand."""

    premium_shock: Shock | None = None
    remits: bool = True
    policy: str = market(Policy, "policy")
    owners: str = market(Ownership, "owners")

    @staticmethod
    def new_rate(me: Agent) -> Expression:
        return me.variable("rate", 0.01, Range(-1), "rate")

    @staticmethod
    def announce(me: Agent, rate: Expression, inflation: Expression = INFLATION) -> None:
        me.reports("inflation", inflation - 1, "annualised")
        me.reports("policy_rate", rate, "rate")

    @staticmethod
    def expect_no_floor(me: Agent, rate: Expression) -> None:
        me.expects(rate + _ROUNDING, "the policy rate is negative, for the rule has no lower bound")

    @staticmethod
    def require_debts(me: Agent) -> None:
        if not me.markets(Credit):
            me.refuses(
                "nobody there holds a debt that its rate could apply to. Give the households "
                "deposits or bonds, or leave the region to float"
            )

    def operate(self, me: Agent, rate: Expression, how: str) -> None:
        """Make ``rate`` the short rate where ``me`` lives. ``how`` says on what authority."""
        me.takes_charge(self.policy, "central bank for one money", how)
        rate = (1 + rate) * exp(me.shock(self.premium_shock)) - 1
        me.offers(self.policy, terms.POLICY_RATE, rate)
        self._price_bills(me, rate)
        self._supply_money(me, rate)

    def _price_bills(self, me: Agent, rate: Expression) -> None:
        for bills in [] if me.markets(Deposits) else me.markets(Bills):
            paid = bills.from_money(rate)
            me.condition(f"{bills.name}_rate", bills.rate, paid)
            me.offers(bills, terms.POLICY_RATE, paid)

    def _supply_money(self, me: Agent, rate: Expression) -> None:
        priced = [*me.markets(Reserves), *me.markets(Facility)]
        issued = {m.name: me.serves(m) for m in (*priced, *me.markets(Money))}
        for window in priced:
            me.condition(f"{window.name}_rate", window.rate, window.from_money(rate))
        if reserves := [issued[m.name] for m in me.markets(Reserves)]:
            for bonds in me.markets(Bonds)[:1]:
                held = me.holds(bonds, me.variable("bonds", 0.01))
                me.condition("backing", bonds.due(held), total(reserves))
        if issued and self.remits:
            injections = (link.name for link in me.markets(Injections))
            me.distributes(next(injections, public_purse(me, self.owners)), "transfer")
