"""A fixed exchange rate."""

from __future__ import annotations

from attrs import frozen

from equilibrium import Agent, Expression, Shock, exp
from sectors.central_bank.operations import MonetaryAuthority
from sectors.contracts import terms
from sectors.world.markets import WorldLink


@frozen(kw_only=True)
class Peg(MonetaryAuthority):
    """Takes a ``CentralBank``'s place, and sets whatever rate keeps the exchange rate fixed.

    Attributes
    ----------
    to
        The region to whose money it is tied. By default, that of a small economy's ``Abroad``.
    shock
        Devalues: it raises the log of the price of foreign money, for good.
    premium_shock, remits, operations
        As for a ``CentralBank``.
    """

    name: str = "peg"
    to: str | None = None
    shock: Shock | None = None

    def declare(self, me: Agent) -> None:
        self.require_debts(me)
        rate = self.new_rate(me)
        self.operate(
            me, rate, f"pegs to {self.to or 'foreign money'}, which leaves no room for a rule"
        )
        me.rule("exchange_rate", self._depreciation(me), exp(me.shock(self.shock)))
        self.announce(me, rate)
        self.expect_no_floor(me, rate)

    def _depreciation(self, me: Agent) -> Expression:
        if self.to is None:
            if links := me.markets(WorldLink):
                return me.asks(links[0], terms.DEPRECIATION)
            me.refuses("it has no money to peg to. Name a region, as in to='home', or add Abroad()")
        if self.to == me.region:
            me.refuses(f"it pegs {self.to} to itself. Name another region")
        change = me.depreciation(self.to)
        why = f"it must peg to a money that has a rule of its own, and {self.to} has none"
        why += ". If that region pegs too, peg to its anchor"
        me.asks(f"{self.to}.{self.policy}", terms.INFLATION_TARGET, why=why)
        return change
