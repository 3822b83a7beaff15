"""Borrowing against what one owns or earns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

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
    Position,
    Sector,
    Shock,
    Value,
    choice,
    given,
    market,
    parameter,
    parameters,
    steady,
    total,
)
from sectors.contracts import terms
from sectors.contracts.markets import ZERO, Loans, default_on, pledge

_LIMITS = ("loan_to_value", "debt_service_to_income")


class Pledge(NamedTuple):
    """An asset's price today, and how much of it there will be next period.

    ``inherited`` is the ``quantity`` that there would be if the stock were still last period's.
    """

    price: Expression
    quantity: Expression
    inherited: Expression

    @classmethod
    def of_goods(cls, price: Expression, stock: Expression, lasting: Value) -> Pledge:
        """A stock that grows with the trend, of which the share ``lasting`` will be left."""
        return cls(price, lasting * stock, lasting * stock(-1) / GROWTH)

    @classmethod
    def of_property(cls, price: Expression, stock: Expression) -> Pledge:
        """A stock whose price grows with the trend."""
        return cls(price, GROWTH(+1) * stock, GROWTH(+1) * stock(-1))


class Limits(NamedTuple):
    """The limits on one borrower, and the name of the one that binds if there are both."""

    loan_to_value: Value | None
    debt_service_to_income: Value | None
    binds: str


@frozen(kw_only=True)
class LimitSetter(Sector):
    """An authority whose limits on new loans take the place of the borrowers' own."""

    regulates = True
    loan_to_value: Any = parameters(None, "in the market of this name", between=NON_NEGATIVE)
    debt_service_to_income: Any = parameters(
        None, "in the market of this name", between=NON_NEGATIVE
    )
    binds: str | None = choice(None, *_LIMITS)

    def limits(self, loans: str, own: Limits) -> Limits:
        tables = {name: getattr(self, name) or {} for name in _LIMITS}
        imposed = {name: table[loans] for name, table in tables.items() if loans in table}
        return own._replace(**imposed, binds=self.binds or own.binds) if imposed else own


@frozen(kw_only=True)
class Collateral(Part):
    """Borrow up to a share of what assets are expected to be worth when the loan falls due.

    Capital and durables count net of a period's depreciation. Where the loans may default, those
    assets are what lenders take.

    With long loans, the limits are on new lending. Each period's repayments free the share
    ``amortisation`` of the borrower's assets and of its income. New loans are made against those,
    and against the assets that it adds.

    Attributes
    ----------
    loan_to_value
        ``None`` sets no limit. Unless there is a ``debt_service_to_income``, the loans must then
        have a ``Default``, whose cost limits the debt.
    binds
        If there are both limits, the one that binds in the steady state. The other applies only on
        piecewise paths.
    shock
        Is added to the limit that binds.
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
    debt_service_to_income: float | None = parameter(
        None, "most that interest and repayments may take of income", between=NON_NEGATIVE
    )
    debt_adjustment_cost: float | None = parameter(
        None, "cost of changing the debt", between=NON_NEGATIVE, symbol="kappa_b"
    )
    binds: str = choice(*_LIMITS)
    shock: Shock | None = None
    marked_to_market: bool = True
    against: str | tuple[str, ...] | Formula | None = None
    loans: str = market(Loans, "loans")
    goods: str = "goods"

    def borrow(self, me: Agent, assets: Mapping[str, Pledge], income: Value) -> None:
        loans = me.market(self.loans, Credit)
        debt = me.position(loans, me.chooses("loans", between=NON_NEGATIVE), owed=True)
        if loans.within:
            me.refuses("a loan against collateral must last across periods")
        limits = Limits(self.loan_to_value, self.debt_service_to_income, self.binds)
        for authority in me.regulators(LimitSetter):
            limits = authority.limits(loans.name, limits)
        free_income, worth = debt.amortisation * income, ZERO
        if limits.loan_to_value is not None or default_on(loans) is not None:
            worth = self._worth(me, assets, free_income, debt.amortisation)
        self._limit(me, debt, limits, worth, free_income)
        pledge(me, debt, worth, limits.loan_to_value)
        if self.debt_adjustment_cost is not None:
            before = given(debt.principal(-1)) * STEADY_GROWTH / GROWTH
            cost = self.debt_adjustment_cost / 2 * (debt.principal / before - 1) ** 2 * before
            me.buys(self.goods, cost / me.market(self.goods).price)

    def _limit(
        self, me: Agent, debt: Position, limits: Limits, worth: Expression, income: Value
    ) -> None:
        loans, in_force = debt.market, [x for x in _LIMITS if getattr(limits, x) is not None]
        if not in_force:
            if default_on(loans) is None:
                me.refuses(
                    "nothing limits its debt. Give its Collateral a loan_to_value, or list "
                    f"Loans({loans.name!r}, default=Default()) among the markets"
                )
            if self.shock is not None:
                me.refuses(f"it has no loan_to_value for the shock {self.shock.name} to move")
            return
        binding = limits.binds if len(in_force) > 1 else in_force[0]
        for name in in_force:
            share = getattr(limits, name) + (me.shock(self.shock) if name == binding else 0)
            if name == "loan_to_value":
                share += me.asks(loans, terms.CHANGE_IN_LOAN_TO_VALUE)
                label, owed, allowed = "collateral", debt.newly_due, share * worth
            else:
                first_payment = debt.newly_due - (1 - debt.amortisation) * debt.new
                label, owed, allowed = "debt_service", first_payment, share * income
            broken = (
                f"{me.name} borrows more than its {name} allows. If that is so in the steady "
                f"state, give binds={name!r} where the limit is set"
            )
            me.subject_to(
                label,
                owed,
                allowed * loans.deflator(+1),
                binds=name == binding,
                message="" if name == binding else broken,
            )

    def _worth(
        self, me: Agent, assets: Mapping[str, Pledge], income: Value, freed: Value
    ) -> Expression:
        """What can be pledged anew, if repayments have ``freed`` that share of the old assets."""
        worth: dict[str, Value] = {
            name: (price(+1) if self.marked_to_market else steady(price))
            * (quantity - (1 - freed) * inherited)
            for name, (price, quantity, inherited) in assets.items()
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
