"""What any monetary authority does in its region, however it arrives at its rate."""

from __future__ import annotations

from collections.abc import Mapping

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
from sectors.central_bank.balance_sheet import Operations
from sectors.contracts import terms
from sectors.contracts.dealings import facilities_for, public_purse
from sectors.contracts.markets import (
    ZERO,
    Bills,
    Bonds,
    DepositFacility,
    Deposits,
    Facility,
    Injections,
    Money,
    Ownership,
    Policy,
    Reserves,
)
from sectors.contracts.reporting import ROUNDING


@frozen(kw_only=True)
class MonetaryAuthority(Sector):
    """Offers a rate, and supplies money, reserves and standing facilities on demand."""

    premium_shock: Shock | None = None
    remits: bool = True
    operations: Operations | None = None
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
        me.expects(rate + ROUNDING, "the policy rate is negative, for the rule has no lower bound")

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
        windows = [*me.markets(Reserves), *me.markets(Facility), *me.markets(DepositFacility)]
        owed = {m: m.value(me.serves(m)) for m in (*windows, *me.markets(Money))}
        for window in windows:
            premium = (
                0 if self.operations is None else self.operations.premium(window, -owed[window])
            )
            me.condition(f"{window.name}_rate", window.rate, window.from_money(rate + premium))
        for money in (m for m in me.markets(Money) if m.pays_interest):
            me.condition(f"{money.name}_rate", money.rate, money.from_money(money.paid_at(rate)))
        if self.operations is None:
            self._back_money(me, owed)
        elif not self.remits:
            me.refuses("it must remit to have Operations. Their retention lets it keep capital")
        if owed and self.remits:
            injections = (link.name for link in me.markets(Injections))
            remitted = me.distributes(next(injections, public_purse(me, self.owners)), "transfer")
            if self.operations is not None:
                self.operations.run(me, owed, remitted)

    def _back_money(self, me: Agent, owed: Mapping[Credit, Expression]) -> None:
        """Without ``operations``, it holds only what backs its money."""
        if paying := me.markets(DepositFacility):
            me.refuses(
                f"to issue {paying[0].name} it needs assets. Give it operations=Operations()"
            )
        assets = ZERO
        if reserves_owed := [owed[m] for m in me.markets(Reserves)]:
            for bonds in me.markets(Bonds)[:1]:
                held = me.holds(bonds, me.variable("bonds", 0.01))
                me.condition("backing", bonds.due(held), total(reserves_owed))
                assets = bonds.value(held)
        # Banks that can also take deposits at the policy rate would borrow any amount.
        for facility in facilities_for(me, me.markets(Deposits)) if self.remits else ():
            debts = total(x for m, x in owed.items() if m.timing == facility.timing)
            me.condition(f"{facility.name}_lent", 0 if facility.within else assets, debts)
            me.expects(
                -owed[facility] - ROUNDING,
                f"nobody borrows at {facility.name}. Beside deposits, it lends only the money "
                "that the public holds, so give households some, or give it Operations",
            )
