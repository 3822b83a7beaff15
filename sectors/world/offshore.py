"""Non-residents who bank in the economy, or work in it."""

from __future__ import annotations

from equilibrium import POSITIVE, Agent, Expression, Market, Value, total
from sectors.contracts import terms
from sectors.labour.bargaining import CommuterLabour, report_jobs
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
    jobs: dict[Market, Expression] = {job: me.serves(job) for job in me.markets(CommuterLabour)}
    if jobs:
        me.offers(link, terms.COMMUTERS_WAGES, report_jobs(me, "nonresident", jobs, price))
    return transfers + total(me.after_tax(job, "seller") * hours for job, hours in jobs.items())
