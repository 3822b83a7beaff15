"""The kinds of market of an open economy, and what sectors ask of its government."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    ZERO,
    Agent,
    Credit,
    Expression,
    Flow,
    Goods,
    Labour,
    Link,
    Value,
    choice,
    total,
)


@frozen(kw_only=True)
class ResidentLabour(Labour):
    """Residents' work for one employer. They work the hours that it asks."""


@frozen(kw_only=True)
class CommuterLabour(Labour):
    """Non-residents' work for one employer. They work the hours that it asks."""


@frozen(kw_only=True)
class _Principals(Credit):
    """Debt that has no face value."""

    quote: str = choice("rate")


@frozen(kw_only=True)
class FloatingDebt(_Principals):
    """Debt in the unit of account whose rate is set in the period in which it is paid."""

    @property
    def deflator(self) -> Expression:
        return ZERO + 1

    def income(self, quantity: Expression) -> Expression:
        return self.rate * self.carry(quantity)


@frozen(kw_only=True)
class Offshore(_Principals):
    """Loans to non-residents, or their deposits, opened and closed within the period."""

    @property
    def within(self) -> bool:
        return True


@frozen(kw_only=True)
class OffshoreServices(Goods):
    """The keeping of non-residents' deposits. The price is a fee for each unit kept.

    The world offers its ``world rate``, and the bank the ``reference rate`` that depositors earn
    before the fee.
    """


@frozen(kw_only=True)
class Fiscal(Link):
    """Carries taxes to a government, and its tax rates, benefits and ``productivity`` back."""


@frozen(kw_only=True)
class Transfers(Link):
    """Carries one kind of payment from a government, and what that payment depends on back."""


def tax_rate(me: Agent, tax: str) -> Expression:
    """The rate of a tax. It is zero in an economy with no government to levy it."""
    return total(me.asks(link, tax, default=0) for link in me.markets(Fiscal))


def pay_tax(me: Agent, tax: str, base: Value, flow: Flow = "taxes") -> Expression:
    """Pay a tax on ``base``, and return its rate."""
    for link in me.markets(Fiscal):
        me.pays(link, me.asks(link, tax, default=0) * base, flow)
    return tax_rate(me, tax)


def public_productivity(me: Agent) -> Expression:
    """The factor by which infrastructure raises output."""
    factor = ZERO + 1
    for link in me.markets(Fiscal):
        factor *= me.asks(link, "productivity", default=1)
    return factor


def gdp(me: Agent, goods: str) -> Expression:
    """GDP in the unit of account: final demand for ``goods``, and net exports if there are any."""
    spent = me.market(goods).price * me.asks(goods, "final demand", default=0)
    return me.asks(goods, "GDP", default=spent)
