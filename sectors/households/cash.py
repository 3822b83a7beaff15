"""Goods that must be paid for in cash."""

from __future__ import annotations

from attrs import frozen

from equilibrium import Agent, Expression, Part, Range, Value, market, parameter
from sectors.contracts.markets import Injections, Money


@frozen(kw_only=True)
class CashInAdvance(Part):
    """``cash_share`` of consumption must be paid for with money: a household's ``cash_in_advance``.

    The household has the money that it brings in, less its deposits, plus its wages if it gets
    ``wages_in_advance``. Deposits must be repaid within the period.

    Attributes
    ----------
    injections
        Carries new money to the banks, or to the household if the economy has no deposits.
    """

    cash_share: float = parameter(1.0, "of consumption", between=Range(0, 1, "(]"), symbol="nu")
    wages_in_advance: bool = True
    money: str = market(Money, "money")
    injections: str = market(Injections, "injections")

    def limit(self, me: Agent, bill: Expression, wages: Expression, other: Value) -> Expression:
        """``other`` is what else adds to the cash in hand. Returns the constraint's multiplier."""
        cash = me.market(self.money, Money)
        in_hand = cash.brought_in(me.holds(cash, "money")) + other
        if self.wages_in_advance:
            in_hand += wages
        return me.subject_to("cash_in_advance", self.cash_share * bill, in_hand)
