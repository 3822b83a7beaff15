"""Unions that bargain with one employer, and the markets in which their members work for it."""

from __future__ import annotations

from attrs import Factory, frozen

from equilibrium import (
    Agent,
    Expression,
    Labour,
    Market,
    Part,
    Range,
    Value,
    market,
    parameter,
    total,
)
from sectors.contracts import terms
from sectors.contracts.markets import Fiscal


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


@frozen(kw_only=True)
class Job:
    """One kind of labour at one employer. ``weight`` is its share of the labour composite."""

    kind: str
    market: Market
    hours: Expression
    weight: Expression

    @property
    def wage(self) -> Expression:
        return self.market.price


@frozen(kw_only=True)
class Bargaining(Part):
    """Right-to-manage unions of residents and of commuters. They move no money.

    Labour is ``(resident_weight * h1**k + (1 - resident_weight) * h2**k)**(1 / k)``, where ``k`` is
    ``labour_substitution``. Each wage maximises the Nash product of ``(wage - benefit) * hours``
    and the employer's revenue less labour costs. The employer then hires as it likes.

    Attributes
    ----------
    employer
        Names its two labour markets, ``employer_residents`` and ``employer_commuters``.
    """

    employer: str
    union_power: float = parameter(
        0.35, "1 is a monopoly union", between=Range(0, 1, "(]"), symbol="theta"
    )
    resident_weight: float = parameter(0.6, "weight of residents", between=(0, 1), symbol="chi")
    labour_substitution: float = parameter(
        1 / 3, "1 - 1 / elasticity, between the two kinds", between=(0, 1), symbol="kappa"
    )
    residents: str = market(ResidentLabour, Factory(lambda s: f"{s.employer}_residents", True))
    commuters: str = market(CommuterLabour, Factory(lambda s: f"{s.employer}_commuters", True))

    def hire(self, me: Agent) -> tuple[Expression, list[Job]]:
        """The labour composite, and the jobs in it."""
        k, hired = self.labour_substitution, []
        for kind, name, weight in (
            ("resident", self.residents, self.resident_weight),
            ("nonresident", self.commuters, 1 - self.resident_weight),
        ):
            hours = me.buys(name, me.chooses(f"{kind}s", 0.1))
            hired.append((kind, me.market(name), hours, weight * hours**k))
        whole = total(term for *_, term in hired)
        jobs = [Job(kind=z, market=m, hours=h, weight=term / whole) for z, m, h, term in hired]
        return whole ** (1 / k), jobs

    def settle(
        self, me: Agent, jobs: list[Job], financing: Value, revenue: Value, curvature: Value
    ) -> None:
        """Bargain over each wage.

        A unit of the employer's bills costs it ``financing``. ``curvature`` is the elasticity of
        the labour composite's marginal revenue product.
        """
        links = me.markets(Fiscal)
        if not links:
            me.refuses("its unions fall back on benefits, and no government pays any")
        k, power = self.labour_substitution, self.union_power
        costs = [financing * me.after_tax(job.market, "buyer") for job in jobs]
        surplus = revenue - total(cost * job.hours for cost, job in zip(costs, jobs, strict=True))
        for cost, job in zip(costs, jobs, strict=True):
            gain = job.wage - me.asks(links[0], terms.BENEFIT.of(job.kind))
            elasticity = 1 / ((curvature + 1 - k) * job.weight + k - 1)
            me.condition(
                f"{job.kind}_bargain",
                power * (1 + gain / job.wage * elasticity) * surplus / job.hours,
                (1 - power) * cost / job.wage * gain,
            )
