"""What a government pays the unemployed, and how it is claimed for them."""

from __future__ import annotations

from equilibrium import Agent, Expression, Value, given
from sectors.contracts import terms
from sectors.contracts.dealings import pay_tax
from sectors.contracts.markets import ZERO, Fiscal


def benefit(me: Agent, kind: str, otherwise: Value) -> Expression:
    """What a government pays an unemployed "resident" or "nonresident", or else ``otherwise``."""
    if not (links := me.markets(Fiscal)):
        return ZERO + otherwise
    return me.asks(links[0], terms.BENEFIT.of(kind), default=otherwise)


def claim_benefits(
    me: Agent, unemployment: Expression, members: Value, wages: Expression
) -> Expression:
    """Collect any public benefits. Returns one of them, after tax. ``wages`` are per member."""
    each = benefit(me, "resident", otherwise=0)
    claimed = given(each * members * unemployment)
    for link in me.markets(Fiscal)[:1]:
        me.offers(link, terms.UNEMPLOYMENT, members * unemployment)
        me.offers(link, terms.BENEFIT_BASE, wages, weight=members)
        me.pays(link, -claimed)
    return (1 - pay_tax(me, terms.TAX_ON_BENEFITS, claimed)) * each
