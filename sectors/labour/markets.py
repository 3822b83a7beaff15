"""The kinds of labour market in which workers do the hours that an employer asks."""

from __future__ import annotations

from attrs import frozen

from equilibrium import Agent, Expression, Labour, total


@frozen(kw_only=True)
class ResidentLabour(Labour):
    """Residents' work for one employer. They work the hours that it asks."""


@frozen(kw_only=True)
class CommuterLabour(Labour):
    """Non-residents' work for one employer. They work the hours that it asks."""


def work_on_demand(me: Agent, kind: type[Labour]) -> tuple[Expression, Expression, Expression]:
    """Serve every market of a kind. Returns the hours, and the wages before and after tax."""
    jobs = {job: me.serves(job) for job in me.markets(kind)}
    wages = total(job.price * hours for job, hours in jobs.items())
    kept = total(me.after_tax(job, "seller") * hours for job, hours in jobs.items())
    return total(jobs.values()), wages, kept
