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
    Sector,
    Shock,
    Value,
    given,
    market,
    parameter,
    parameters,
    steady,
    total,
)
from sectors.contracts import terms
from sectors.contracts.dealings import pledge
from sectors.contracts.default import default_on
from sectors.contracts.markets import ZERO, Loans


class Pledge(NamedTuple):
    """An asset's price today, and how much of it there will be next period.

    ``inherited`` is the ``quantity`` that there would be if the ``stock`` were still last period's.
    """

    price: Expression
    quantity: Expression
    inherited: Expression
    stock: Expression

    @classmethod
    def of_goods(cls, price: Expression, stock: Expression, lasting: Value) -> Pledge:
        """A stock that grows with the trend, of which the share ``lasting`` will be left."""
        return cls(price, lasting * stock, lasting * stock(-1) / GROWTH, stock)

    @classmethod
    def of_property(cls, price: Expression, stock: Expression) -> Pledge:
        """A stock whose price grows with the trend."""
        return cls(price, GROWTH(+1) * stock, GROWTH(+1) * stock(-1), stock)


@frozen(kw_only=True)
class LimitSetter(Sector):
    """An authority whose limits on new loans take the place of the borrowers' own."""

    regulates = True
    loan_to_value: Any = parameters(None, "in the market of this name", between=NON_NEGATIVE)
    debt_service_to_income: Any = parameters(
        None, "in the market of this name", between=NON_NEGATIVE
    )


@frozen(kw_only=True)
class Collateral(Part):
    """Borrow up to a share of what assets are expected to be worth when the loan falls due.

    Capital and durables count net of a period's depreciation. Where the loans may default, those
    assets are what lenders take.

    With long loans, the limits are on new lending. Each period's repayments free the share
    ``amortisation`` of the borrower's assets and of its income. New loans are made against those,
    and against the assets that it adds. Default depends on all its debt and all those assets.

    Attributes
    ----------
    loan_to_value
        ``None`` sets no limit. Unless there is a ``debt_service_to_income``, the loans must then
        have a ``Default``, whose cost limits the debt.
    debt_service_to_income
        Beside a ``loan_to_value``, one of the two or both bind, as the steady state decides. On a
        piecewise path each may come and go.
    shock
        Is added to its ``loan_to_value``, or with none to its ``debt_service_to_income``.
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
        to_value, to_income = self._limits(me, loans)
        free_income = debt.amortisation * income
        both, later = to_value is not None and to_income is not None, loans.deflator(+1)
        if to_value is not None:
            share = to_value + me.asks(loans, terms.CHANGE_IN_LOAN_TO_VALUE)
            free = self._worth(me, assets, free_income, debt.amortisation)
            me.subject_to("collateral", debt.newly_due, share * free * later, tentative=both)
        if to_income is not None:
            first_payment = debt.newly_due - (1 - debt.amortisation) * debt.new
            allowed = to_income * free_income * later
            alone = to_value is None and default_on(loans) is None
            me.subject_to("debt_service", first_payment, allowed, binds=alone, tentative=not alone)
        worth = ZERO if default_on(loans) is None else self._worth(me, assets, income, 1)
        pledge(me, debt, worth, self.loan_to_value)
        if self.debt_adjustment_cost is not None:
            before = given(debt.principal(-1)) * STEADY_GROWTH / GROWTH
            cost = self.debt_adjustment_cost / 2 * (debt.principal / before - 1) ** 2 * before
            me.buys(self.goods, cost / me.market(self.goods).price)

    def _limits(self, me: Agent, loans: Credit) -> tuple[Value | None, Value | None]:
        """The limits in force on loan to value and on debt service to income, with the shock."""
        to_value = _in_force(me, loans, "loan_to_value", self.loan_to_value)
        to_income = _in_force(me, loans, "debt_service_to_income", self.debt_service_to_income)
        if to_income is not None and self.loan_to_value is None:
            return to_value, to_income + me.shock(self.shock)
        if to_value is not None:
            return to_value + me.shock(self.shock), to_income
        if default_on(loans) is None:
            me.refuses(
                "nothing limits its debt. Give its Collateral a loan_to_value, or list "
                f"Loans({loans.name!r}, default=Default()) among the markets"
            )
        if self.shock is not None:
            me.refuses(f"it has no loan_to_value for the shock {self.shock.name} to move")
        return None, None

    def _worth(
        self, me: Agent, assets: Mapping[str, Pledge], income: Value, freed: Value
    ) -> Expression:
        """What can be pledged anew, if repayments have ``freed`` that share of the old assets."""
        worth: dict[str, Value] = {
            name: (price(+1) if self.marked_to_market else steady(price))
            * (quantity - (1 - freed) * inherited)
            for name, (price, quantity, inherited, _) in assets.items()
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


def _in_force(me: Agent, loans: Credit, limit: str, own: Value | None) -> Value | None:
    """An authority's value for a limit, or else the borrower's ``own``."""
    tables = {x.name: getattr(x, limit) or {} for x in me.regulators(LimitSetter)}
    imposed = {name: table[loans.name] for name, table in tables.items() if loans.name in table}
    if len(imposed) > 1:
        me.refuses(f"{' and '.join(imposed)} each set its {limit}. Leave that to one of them")
    return next(iter(imposed.values()), own)
