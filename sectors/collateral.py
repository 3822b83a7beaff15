"""Borrowing against what one owns or earns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    Agent,
    Credit,
    Expression,
    Formula,
    Part,
    Shock,
    Value,
    market,
    parameter,
    steady,
    total,
)
from sectors.markets import Loans


class Pledge(NamedTuple):
    """An asset's price today, and how much of it there will be next period."""

    price: Expression
    quantity: Expression


@frozen(kw_only=True)
class Collateral(Part):
    """Borrow up to a share of what assets are expected to be worth when the loan falls due.

    Capital and durables count net of a period's depreciation.

    Attributes
    ----------
    against
        By default all that the borrower owns. Or some of "capital", "housing", "durables", a
        market for property by its name, and today's "income" (wages, or a firm's sales). Or a
        formula of those.
    """

    loan_to_value: float = parameter(
        0.7, "share that can be pledged", between=NON_NEGATIVE, symbol="m"
    )
    shock: Shock | None = None
    marked_to_market: bool = True
    against: str | tuple[str, ...] | Formula | None = None
    loans: str = market(Loans, "loans")

    def borrow(self, me: Agent, assets: Mapping[str, Pledge], income: Value) -> None:
        loans = me.market(self.loans, Credit)
        debt = me.owes(loans, me.chooses("loans", between=NON_NEGATIVE))
        if loans.within:
            me.refuses("a loan against collateral must last across periods")
        share = self.loan_to_value + me.shock(self.shock)
        limit = share * self._worth(me, assets, income) * loans.deflator(+1)
        me.subject_to("collateral", loans.due(debt), limit)

    def _worth(self, me: Agent, assets: Mapping[str, Pledge], income: Value) -> Expression:
        worth: dict[str, Value] = {
            name: (price(+1) if self.marked_to_market else steady(price)) * quantity
            for name, (price, quantity) in assets.items()
        }
        worth["income"] = income
        if isinstance(self.against, Formula):
            return me.evaluates(self.against, **worth)
        names = [self.against] if isinstance(self.against, str) else self.against or list(assets)
        if not isinstance(names, list | tuple):
            me.refuses("its collateral is against names, or against a Formula")
        if not names:
            me.refuses("it owns nothing to pledge. Give it capital or property, or pledge 'income'")
        if absent := [name for name in names if name not in worth]:
            me.refuses(f"it pledges {absent[0]!r}, but has only {', '.join(map(repr, worth))}")
        return total(worth[name] for name in names)
