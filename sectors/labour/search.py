"""Jobs that are made by search and matching, at a bargained wage."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import Factory, frozen

from equilibrium import (
    FRACTION,
    INFLATION,
    POSITIVE,
    REAL,
    Agent,
    Beta,
    Expression,
    Formula,
    Goods,
    Labour,
    Link,
    Market,
    Range,
    Sector,
    Shock,
    Value,
    Wedge,
    choice,
    exp,
    market,
    parameter,
    ref,
    steady,
)
from sectors.contracts import terms
from sectors.contracts.dealings import discount_factor, growth_per_head, public_purse
from sectors.contracts.markets import ZERO, Ownership
from sectors.labour.benefits import claim_benefits
from sectors.matching import Flows, Matching

_NEEDS_MEMBERS = "search needs a household that sells that labour, and offers its terms"


@frozen(kw_only=True)
class LabourSearch(Sector):
    """Fills jobs by posting vacancies, and settles the wage by Nash bargaining.

    Add it to any economy, in place of any ``Unions``. It hires for all employers in its market.
    They pay it a ``fee`` on their wages, which is what a worker earns them beyond the wage, and it
    pays its profit to the owners. So the market's price is the wage that workers get, and taxes
    fall on that. Matches are ``matching_efficiency * vacancies**e * searchers**(1 - e)``.

    A job is ``hours_per_job`` of work. Without one, a member has the household's value of leisure,
    the ``replacement`` share of the steady wage, and any benefit from a ``WelfareState``.
    Households pool their members' incomes. Lump-sum taxes pay for the ``replacement``.

    Attributes
    ----------
    filling_rate, finding_rate, hiring_cost
        Targets that fit it to the economy. With ``None``, the parameter stays as it is given. Where
        work costs no utility, give ``hiring_cost=None``.
    jobs_start
        "at_once", so that those who lose a job search again in the same period, or "next_period".
    new_jobs_can_end
        Whether ``separation`` strikes a match before it has worked.
    wage_norm
        The wage is ``rigidity`` of this, and the rest of the bargained one: the last "real" wage,
        the last "nominal" one, or the "steady" one. Each grows with the steady trend.
    wage
        A rule for the wage, in place of ``rigidity``. A ``Formula`` may take the ``bargained`` one.
    """

    name: str = "labour_search"
    separation: float = parameter(
        0.1, "share of jobs that end", between=Range(0, 1, "(]"), symbol="rho"
    )
    worker_power: float = parameter(
        0.5, "workers' bargaining power", between=FRACTION, symbol="eta", prior=Beta(0.5, 0.15)
    )
    vacancy_elasticity: float = parameter(0.5, "of matches", between=(0, 1), symbol="xi")
    replacement: float = parameter(
        0.0, "benefit over the steady wage", between=FRACTION, symbol="b"
    )
    rigidity: float = parameter(0.0, "weight of the wage's norm", between=FRACTION, symbol="gamma")
    matching_efficiency: float = parameter(0.65, "level of matching", between=POSITIVE, symbol="m")
    vacancy_cost: float = parameter(0.05, "in goods, each period", between=POSITIVE, symbol="kappa")
    hours_per_job: float = parameter(1.0, "the work of one member", between=POSITIVE, symbol="h")
    filling_rate: float | None = parameter(
        0.7, "target for matching_efficiency: a vacancy's chance", between=POSITIVE, optional=True
    )
    finding_rate: float | None = parameter(
        0.6, "target for vacancy_cost: a searcher's chance", between=POSITIVE, optional=True
    )
    hiring_cost: float | None = parameter(
        0.14,
        "target for hours_per_job: the cost of a hire, over a period's wages",
        between=POSITIVE,
        optional=True,
    )
    jobs_start: str = choice("at_once", "next_period")
    new_jobs_can_end: bool = False
    wage_norm: str = choice("real", "nominal", "steady")
    wage: Formula | Value | None = None
    matching_shock: Shock | None = None
    labour: str = market(Labour, "labour", sets_price=True)
    fees: str = market(Link, Factory(lambda s: f"{s.labour}_fees", True))
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def tax_wedges(self, market: Market) -> Iterator[Wedge]:
        if market.name == self.labour:
            yield Wedge(rate=ref(f"{self.name}.fee"), link=self.fees, flow="transfers")

    def declare(self, me: Agent) -> None:
        labour, price = me.market(self.labour), me.market(self.goods).price
        me.takes_charge(labour, "wage setter", "bargains for each job")
        members, pay = me.asks(labour, terms.MEMBERS), labour.price * self.hours_per_job
        employed = me.variable("employment", 0.93, (0, 1), trend=False)
        flows = self._match(me, employed, members)
        me.condition("hours", labour.volume, members * employed * self.hours_per_job)

        fee, job = me.variable("fee", 0.02, REAL, "ratio"), me.variable("job_value", 0.1, REAL)
        ahead = discount_factor(me, self.owners) * growth_per_head()(+1)
        me.condition("job_value", job, fee * pay + ahead * (self._lasting * job)(+1))
        worth = self._kept * job
        hire = self.vacancy_cost * price / flows.filling
        me.condition("vacancy_posting", hire, ahead * worth(+1) if self._delayed else worth)
        benefit = self._pay_benefits(me, labour, 1 - employed, members)
        self._set_wage(me, labour, self._bargain(me, labour, flows, fee, job, benefit))

        me.receives(self.fees)
        me.buys(self.goods, self.vacancy_cost * members * flows.vacancies)
        me.distributes(self.owners)
        me.expects(job, "a job is worth less than nothing, so employers would rather end it")
        if self.hiring_cost is not None:
            meaning = "the cost of a hire, which needs hiring_cost=None if work costs no utility"
            me.calibrates(self.hours_per_job, hire / pay, self.hiring_cost, meaning)

    @property
    def _delayed(self) -> bool:
        return self.jobs_start == "next_period"

    @property
    def _lasting(self) -> Expression:
        return ZERO + 1 - self.separation

    @property
    def _kept(self) -> Expression:
        """The share of new matches that come to work."""
        return self._lasting if self.new_jobs_can_end else ZERO + 1

    def _match(self, me: Agent, employed: Expression, members: Expression) -> Flows:
        tightness, population = me.variable("tightness", trend=False), ref("trend.population")
        flows = Matching(
            efficiency=self.matching_efficiency * exp(me.shock(self.matching_shock)),
            vacancy_elasticity=self.vacancy_elasticity,
            lasting=self._lasting / population,
            kept=self._kept / population if self._delayed else self._kept,
            delayed=self._delayed,
        ).flows(me, "employment", employed, tightness)
        if self.filling_rate is not None:
            me.calibrates(
                self.matching_efficiency, flows.filling, self.filling_rate, "the filling rate"
            )
        if self.finding_rate is not None:
            me.calibrates(self.vacancy_cost, flows.finding, self.finding_rate, "the finding rate")
        me.expects(1 - flows.filling, "a vacancy's chance of staying unfilled is negative")
        me.expects(1 - flows.finding, "a searcher's chance of finding no job is negative")
        people = me.market(self.labour).volume / self.hours_per_job  # these grow with population
        me.reports("employment", people)
        me.reports("vacancies", people * flows.vacancies / employed)
        me.reports("labour_tightness", tightness, weight=members * flows.searching)
        me.reports("job_finding_rate", flows.finding, "ratio", weight=members * flows.searching)
        return flows

    def _pay_benefits(
        self, me: Agent, labour: Market, unemployment: Expression, members: Expression
    ) -> Expression:
        """Returns what each unemployed member gets, after tax."""
        me.reports("unemployment", unemployment, "ratio", weight=members)
        wages = me.after_tax(labour, "seller") * self.hours_per_job * (1 - unemployment)
        own = self.replacement * steady(labour.price * self.hours_per_job)
        each = own + claim_benefits(me, unemployment, members, wages)
        me.pays(public_purse(me, self.owners), -own * members * unemployment)
        me.pays(labour, each * members * unemployment)
        return each

    def _bargain(
        self,
        me: Agent,
        labour: Market,
        flows: Flows,
        fee: Expression,
        job: Expression,
        benefit: Expression,
    ) -> Expression:
        """The wage that splits today's surplus, given that later ones are split in the same way."""
        wage, hours = labour.price, self.hours_per_job
        kept = me.after_tax(labour, "seller") / wage
        paid = me.after_tax(labour, "buyer") / wage - fee
        # The worker's surplus over the employer's. Taxes make a rise worth less than it costs.
        split = self.worker_power / (1 - self.worker_power) * kept / paid
        if self._delayed:
            advantage = self._lasting(+1) - self._kept(+1) * flows.finding
        else:
            advantage = (self._lasting * (1 - self._kept * flows.finding))(+1)
        patience = me.asks(labour, terms.DISCOUNT_FACTOR, why=_NEEDS_MEMBERS)
        later = patience * advantage * (growth_per_head() * split * job)(+1)
        leisure = me.asks(labour, terms.RESERVATION_WAGE, why=_NEEDS_MEMBERS)
        bargained = me.variable("bargained_wage", wage, REAL)
        worker = kept * (bargained - leisure) * hours - benefit + later
        me.condition("bargain", worker, split * (job + paid * (wage - bargained) * hours))
        return bargained

    def _set_wage(self, me: Agent, labour: Market, bargained: Expression) -> None:
        if self.wage is not None:
            me.condition("wage", labour.price, me.evaluates(self.wage, bargained=bargained))
            return
        norm = steady(labour.price)
        if self.wage_norm != "steady":
            growth = growth_per_head() * (INFLATION if self.wage_norm == "nominal" else 1)
            norm = labour.price(-1) * steady(growth) / growth
        me.condition("wage", labour.price, self.rigidity * norm + (1 - self.rigidity) * bargained)
