"""What sectors ask of a government over its link. Taxes on trades are the markets' own."""

from __future__ import annotations

from typing import Literal

from equilibrium import Agent, Expression, Value, total
from sectors.contracts.markets import Fiscal
from sectors.zero import ZERO


def tax_rate(me: Agent, tax: str) -> Expression:
    """The rate of a tax on income. It is zero in an economy with no government to levy it."""
    return total(me.asks(link, tax, default=0) for link in me.markets(Fiscal))


def pay_tax(
    me: Agent, tax: str, base: Value, flow: Literal["taxes", "product taxes"] = "taxes"
) -> Expression:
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
