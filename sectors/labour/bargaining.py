"""Unions that bargain with one employer, and the markets in which their members work for it."""

from __future__ import annotations

from collections.abc import Mapping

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
from sectors.labour.benefits import benefit


@frozen(kw_only=True)
class ResidentLabour(Labour):
    """Residents' work for one employer. They work the hours that it asks."""


@frozen(kw_only=True)
class CommuterLabour(Labour):
    """Non-residents' work for one employer. They work the hours that it asks."""


def bargained_jobs(me: Agent, labour: object) -> tuple[str, ...]:
    """The residents' jobs, for a household that finds no employer in its own ``labour`` market."""
    jobs = tuple(job.name for job in me.markets(ResidentLabour))
    return jobs if jobs and isinstance(labour, str) and me.alone_in(labour) else ()


def report_jobs(
    me: Agent, kind: str, jobs: Mapping[Market, Expression], price: Value
) -> Expression:
    """Report one kind of worker's hours and pay. Returns their wages before tax."""
    employed, wages = total(jobs.values()), total(job.price * x for job, x in jobs.items())
    me.reports(f"employment_{kind}", employed)
    me.reports(f"wage_{kind}", wages / (employed * price))
    me.reports(f"wage_bill_{kind}", wages / price)
    return wages


def report_residents(
    me: Agent, jobs: Mapping[Market, Expression], members: Value, goods: object
) -> Expression:
    """A member works one unit of time, or is unemployed. Returns the share who are."""
    unemployment = 1 - total(jobs.values()) / members
    me.expects(unemployment, "too many residents are hired, so unemployment is negative")
    me.reports("unemployment", unemployment, "ratio", weight=members)
    report_jobs(me, "resident", jobs, me.market(goods).price if isinstance(goods, str) else 1)
    return unemployment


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
    and the employer's revenue less labour costs. The employer then hires as it likes. Where no
    government pays a benefit, the residents' reservation wage takes its place.

    Attributes
    ----------
    employer
        Names its two labour markets, ``employer_residents`` and ``employer_commuters``.
    commuters
        ``None`` in an economy that has none. The reservation wage is then added to any benefit,
        which with commuters it is not, since theirs is not known.
    """

    employer: str
    union_power: float = parameter(
        0.35, "1 is a monopoly union", between=Range(0, 1, "(]"), symbol="theta"
    )
    resident_weight: float = parameter(0.6, "weight of residents", between=(0, 1), symbol="chi")
    labour_substitution: float = parameter(
        1 / 3, "1 - 1 / elasticity, between the two kinds", between=(0, 1), symbol="kappa"
    )
    residents: str = market(
        ResidentLabour, Factory(lambda s: f"{s.employer}_residents", True), sets_price=True
    )
    commuters: str | None = market(
        CommuterLabour, Factory(lambda s: f"{s.employer}_commuters", True)
    )

    def hire(self, me: Agent) -> tuple[Expression, list[Job]]:
        """The labour composite, and the jobs in it."""
        k, hired = self.labour_substitution, []
        kinds = [
            ("resident", self.residents, 1 if self.commuters is None else self.resident_weight)
        ]
        if self.commuters is not None:
            kinds.append(("nonresident", self.commuters, 1 - self.resident_weight))
        for kind, name, weight in kinds:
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
        why = "its unions fall back on benefits or on leisure, and no government pays any benefits"
        default = 0 if me.markets(Fiscal) else None
        leisure = me.asks(self.residents, terms.RESERVATION_WAGE, why=why, default=default)
        counted = leisure if self.commuters is None else 0
        k, power = self.labour_substitution, self.union_power
        costs = [financing * me.after_tax(job.market, "buyer") for job in jobs]
        surplus = revenue - total(cost * job.hours for cost, job in zip(costs, jobs, strict=True))
        for cost, job in zip(costs, jobs, strict=True):
            gain = job.wage - counted - benefit(me, job.kind, otherwise=leisure - counted)
            elasticity = 1 / ((curvature + 1 - k) * job.weight + k - 1)
            me.condition(
                f"{job.kind}_bargain",
                power * (1 + gain / job.wage * elasticity) * surplus / job.hours,
                (1 - power) * cost / job.wage * gain,
            )
