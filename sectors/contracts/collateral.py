"""Borrowing against what one owns or earns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    STEADY_GROWTH,
    Agent,
    Credit,
    Expression,
    Formula,
    Part,
    Shock,
    Value,
    given,
    market,
    parameter,
    steady,
    total,
)
from sectors.contracts import terms
from sectors.contracts.markets import Loans, default_on, pledge


class Pledge(NamedTuple):
    """An asset's price today, and how much of it there will be next period."""

    price: Expression
    quantity: Expression


@frozen(kw_only=True)
class Collateral(Part):
    """Borrow up to a share of what assets are expected to be worth when the loan falls due.

    Capital and durables count net of a period's depreciation. Where the loans may default, those
    assets are what lenders take.

    Attributes
    ----------
    loan_to_value
        ``None`` sets no limit. The loans must then have a ``Default``, whose cost limits the debt.
    debt_adjustment_cost
        Uses up half of it, times the square of the debt's growth, times the last debt, in goods.
    against
        By default all that the borrower owns. Or some of "capital", "housing", "durables", a
        market for property by its name, and today's "income" (wages, or a firm's sales). Or a
        formula of those.
    """

    loan_to_value: float | None = parameter(
        0.7, "share that can be pledged", between=NON_NEGATIVE, symbol="m", optional=True
    )
    debt_adjustment_cost: float | None = parameter(
        None, "cost of changing the debt", between=NON_NEGATIVE, symbol="kappa_b"
    )
    shock: Shock | None = None
    marked_to_market: bool = True
    against: str | tuple[str, ...] | Formula | None = None
    loans: str = market(Loans, "loans")
    goods: str = "goods"

    def borrow(self, me: Agent, assets: Mapping[str, Pledge], income: Value) -> None:
        loans = me.market(self.loans, Credit)
        debt = me.owes(loans, me.chooses("loans", between=NON_NEGATIVE))
        if loans.within:
            me.refuses("a loan against collateral must last across periods")
        worth = self._worth(me, assets, income)
        if self.loan_to_value is not None:
            share = self.loan_to_value + me.shock(self.shock)
            share += me.asks(loans, terms.CHANGE_IN_LOAN_TO_VALUE)
            me.subject_to("collateral", loans.due(debt), share * worth * loans.deflator(+1))
        elif default_on(loans) is None:
            me.refuses(
                "nothing limits its debt. Give its Collateral a loan_to_value, or list "
                f"Loans({loans.name!r}, default=Default()) among the markets"
            )
        elif self.shock is not None:
            me.refuses(f"it has no loan_to_value for the shock {self.shock.name} to move")
        pledge(me, loans, debt, worth, self.loan_to_value)
        if self.debt_adjustment_cost is not None:
            before = given(loans.value(debt)(-1)) * STEADY_GROWTH / GROWTH
            cost = self.debt_adjustment_cost / 2 * (loans.value(debt) / before - 1) ** 2 * before
            me.buys(self.goods, cost / me.market(self.goods).price)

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
