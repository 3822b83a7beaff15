"""One sector's stake in a market for an asset, as the contract values it."""

from __future__ import annotations

from typing import Any

from attrs import frozen

from equilibrium.algebra.expressions import Expression, Value


@frozen(eq=False)
class Position:
    """A holding or a debt, from ``me.position``. All amounts are positive for either side.

    By default each follows from the ``quantity`` by the ``market``'s own functions. A contract
    under which a holder's past matters, as the rates on its old loans do, has a subclass.
    """

    market: Any
    quantity: Expression

    @property
    def value(self) -> Expression:
        """What it is worth today."""
        return self.market.value(self.quantity)

    @property
    def brought_in(self) -> Expression:
        """What the position that falls due is worth today, before its income."""
        return self.value if self.market.within else self.market.brought_in(self.quantity)

    @property
    def income(self) -> Expression:
        return self.market.income(self.quantity)

    @property
    def revaluation(self) -> Expression:
        return self.market.revaluation(self.quantity)

    @property
    def payoff(self) -> Expression:
        return self.brought_in + self.income

    # The rest is for debts.

    @property
    def rate(self) -> Expression:
        """What its ``value`` is expected to earn in one period."""
        return self.market.rate

    @property
    def gain(self) -> Expression:
        """What it pays today beyond the ``rate`` that was expected."""
        return self.payoff - self.market.settled((1 + self.rate) * self.value)

    @property
    def principal(self) -> Expression:
        return self.value

    @property
    def amortisation(self) -> Value:
        """The share of the principal that is repaid each period."""
        return 1

    @property
    def new(self) -> Expression:
        """The principal that is lent today."""
        return self.principal

    @property
    def new_rate(self) -> Expression:
        return self.market.rate

    @property
    def newly_due(self) -> Expression:
        """What is lent today, with its first interest."""
        return self.market.due(self.quantity)

    def carried(self, at_market: Value) -> Position:
        """As its holder's books show it: at market value with 1, and at book value with 0."""
        return self
