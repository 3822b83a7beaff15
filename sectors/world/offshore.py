"""Non-residents who bank in the economy, or work in it."""

from __future__ import annotations

from equilibrium import POSITIVE, Agent, Expression, Value
from sectors.contracts import terms
from sectors.labour.bargaining import CommuterLabour, work_on_demand
from sectors.world.markets import Offshore, OffshoreServices


def bank_offshore(me: Agent, rate: Expression, demand: Value, markup: Value) -> list[Expression]:
    """Take the other side of every offshore market. Returns the fee paid for each service."""
    for position in me.markets(Offshore):
        me.serves(position)
    fees = []
    for services in me.markets(OffshoreServices):
        me.offers(services, terms.WORLD_RATE, rate)
        # A variable, so that its domain keeps the solver where depositors earn something.
        earned = me.variable(f"{services.name}_yield", 0.005, POSITIVE, "rate")
        net = me.asks(services, terms.REFERENCE_RATE) - services.price
        me.condition(f"{services.name}_yield", earned, net)
        fees.append(
            services.price * me.buys(services, (earned / rate) ** (1 / (markup - 1)) * demand)
        )
    return fees


def commute(me: Agent, link: str, price: Expression) -> Expression:
    """Fill every commuters' job. Returns what they take home, with the transfers on ``link``."""
    transfers = me.receives(link)
    if not me.markets(CommuterLabour):
        return transfers
    employed, wages, kept = work_on_demand(me, CommuterLabour)
    me.offers(link, terms.COMMUTERS_WAGES, wages)
    me.reports("employment_nonresident", employed)
    me.reports("wage_nonresident", wages / (employed * price))
    me.reports("wage_bill_nonresident", wages / price)
    return kept + transfers
