"""What most sectors do in their markets: borrow, save, pay taxes, and ask for common terms."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from attrs import fields_dict

from equilibrium import (
    FINAL_DEMAND,
    GROWTH,
    Agent,
    Credit,
    Expression,
    Position,
    Sector,
    Term,
    Value,
    ref,
    total,
)
from sectors.contracts import terms
from sectors.contracts.default import default_on
from sectors.contracts.markets import ZERO, Facility, Fiscal, Treasury
from sectors.contracts.maturity import LongPosition

ANY_MARKET = "any market"
"""The subject of a term that holds at home and abroad."""


def pledge(me: Agent, debt: Position, worth: Expression, scale: Value | None = None) -> Expression:
    """Back a private debt with what has that ``worth`` when it is due.

    Returns what last period's debt comes to today, at book value and after tax. ``scale`` is a
    parameter at whose zero there is no debt.
    """
    loans = debt.market
    me.offers(loans, terms.PRIVATE_DEBT, 1, weight=1)
    rebate = deduct_interest(me, debt) * debt.income
    if (default := default_on(loans)) is None:
        return debt.carried(0).payoff - rebate
    if scale is not None:
        me.requires(scale, f"with {scale} at 0 it has no debt to default on. Take away its loan")
    premium = debt.premium if isinstance(debt, LongPosition) else None
    return default.secure(me, debt, worth, premium) - rebate


def deduct_interest(me: Agent, debt: Position) -> Expression:
    """Take back the tax on a private borrower's interest. Returns its rate."""
    return total(pay_tax(me, term, -debt.income) for term in deductions(debt.market))


def deductions(loans: Credit) -> tuple[Term, Term]:
    """The terms whose rates add up to what is given back on the interest in a market."""
    return terms.DEDUCTION.of(loans.name), terms.DEDUCTION.of(ANY_MARKET)


def save(me: Agent, where: Credit, amount: Value) -> Expression:
    """Hold a debt as a household does, and pay the tax on its interest. Returns that tax's rate."""
    income = me.position(where, amount).income
    if where.rate.is_zero:
        return ZERO
    taxes = (terms.TAX_ON_INTEREST.of(where.name), terms.TAX_ON_SAVINGS)
    return total(pay_tax(me, tax, income) for tax in taxes)


def facilities_for(me: Agent, debts: Iterable[Credit]) -> list[Facility]:
    """The first facility of each timing that these debts have."""
    first: dict[bool, Facility] = {}
    for facility in me.markets(Facility):
        first.setdefault(facility.within, facility)
    return [first[x] for x in dict.fromkeys(debt.within for debt in debts) if x in first]


def does_without(me: Agent, sector: Sector, field: str) -> bool:
    """Whether nobody else uses a market that a field names by default. Another name must be met."""
    name = getattr(sector, field)
    return name == fields_dict(type(sector))[field].default and me.alone_in(name)


def public_purse(me: Agent, owners: str) -> str:
    """The link on which a public body's gains and losses go: the government's, if there is one."""
    return next((link.name for link in me.markets(Treasury)), owners)


def discount_factor(me: Agent, owners: str) -> Expression:
    """The owners' value today of one unit next period."""
    return me.asks(owners, terms.DISCOUNT_FACTOR, why="it needs a household that owns it")


def policy_rate(me: Agent, policy: str) -> Expression:
    """The net rate per period that the central bank offers on the link ``policy``."""
    return me.asks(policy, terms.POLICY_RATE, why="it needs a central bank to set the policy rate")


def final_demand(me: Agent, goods: str) -> Expression:
    """Consumption, investment and government purchases of a good."""
    return me.asks(goods, FINAL_DEMAND, why="it needs final buyers of that good")


def gdp(me: Agent, goods: str) -> Expression:
    """GDP in the unit of account: final demand for ``goods``, and net exports if there are any."""
    spent = me.market(goods).price * me.asks(goods, FINAL_DEMAND, default=0)
    return me.asks(goods, terms.GDP, default=spent)


def tax_rate(me: Agent, tax: Term) -> Expression:
    """The rate of a tax on income. It is zero in an economy with no government to levy it."""
    return total(me.asks(link, tax) for link in me.markets(Fiscal))


def pay_tax(
    me: Agent, tax: Term, base: Value, flow: Literal["taxes", "product taxes"] = "taxes"
) -> Expression:
    """Pay a tax on income, at the rate that a government offers as ``tax``. Returns that rate."""
    for link in me.markets(Fiscal):
        me.pays(link, me.asks(link, tax) * base, flow)
    return tax_rate(me, tax)


def growth_per_head() -> Expression:
    """The gross growth of wages, and of all else that one person has."""
    return GROWTH / ref("trend.population")


def public_productivity(me: Agent) -> Expression:
    """The factor by which infrastructure raises output."""
    factor = ZERO + 1
    for link in me.markets(Fiscal):
        factor *= me.asks(link, terms.PRODUCTIVITY)
    return factor
