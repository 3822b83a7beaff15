"""What an employer hires: capital, two kinds of labour with their unions, and working capital."""

from __future__ import annotations

from attrs import Factory, frozen

from equilibrium import (
    POSITIVE,
    SHARE,
    ZERO,
    Agent,
    Credit,
    Expression,
    Labour,
    Part,
    Range,
    Rental,
    Value,
    market,
    parameter,
    total,
)
from sectors.markets import Deposits, Loans
from sectors.open_economy.markets import CommuterLabour, Fiscal, ResidentLabour, pay_tax


@frozen(kw_only=True)
class Job:
    """One kind of labour at one employer. ``weight`` is its share of the labour composite."""

    kind: str
    wage: Expression
    hours: Expression
    weight: Expression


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
            hired.append((kind, me.market(name).price, hours, weight * hours**k))
        whole = total(term for *_, term in hired)
        jobs = [Job(kind=z, wage=w, hours=h, weight=term / whole) for z, w, h, term in hired]
        return whole ** (1 / k), jobs

    def settle(self, me: Agent, hired: Hired, revenue: Value, curvature: Value) -> None:
        """``curvature`` is the elasticity of the labour composite's marginal revenue product."""
        links = me.markets(Fiscal)
        if not links:
            me.refuses("its unions fall back on benefits, and no government pays any")
        k, power = self.labour_substitution, self.union_power
        surplus = revenue - hired.on_cost * total(job.wage * job.hours for job in hired.jobs)
        for job in hired.jobs:
            gain = job.wage - me.asks(links[0], f"{job.kind} benefit")
            elasticity = 1 / ((curvature + 1 - k) * job.weight + k - 1)
            me.condition(
                f"{job.kind}_bargain",
                power * (1 + gain / job.wage * elasticity) * surplus / job.hours,
                (1 - power) * hired.on_cost * gain,
            )


@frozen(kw_only=True)
class Hired:
    """An employer's inputs.

    Attributes
    ----------
    composite, labour_share
        The bundle of capital and labour, and its elasticity to labour.
    on_cost
        What a unit of wages costs, with contributions and interest.
    """

    composite: Expression
    labour_share: Value
    on_cost: Expression
    jobs: list[Job]


@frozen(kw_only=True)
class Inputs(Part):
    """``(capital_share * capital**s + (1 - capital_share) * labour**s)**(1 / s)``, all hired.

    ``s`` is ``substitution``, and ``None`` is Cobb-Douglas. By default there is no capital, and
    labour is hired at the going wage in each of the host's markets, in equal shares.

    Attributes
    ----------
    capital
        A rental market.
    loans, deposits
        With both, ``working_capital`` of all factor costs is borrowed and kept on deposit.
    """

    capital_share: float = parameter(0.36, "weight of capital", between=(0, 1), symbol="alpha")
    substitution: float | None = parameter(
        None, "1 - 1 / elasticity, between capital and labour", between=(0, 1), symbol="lambda"
    )
    working_capital: float = parameter(
        0.92, "share of factor costs that is borrowed", between=SHARE, symbol="psi"
    )
    unions: Bargaining | None = None
    capital: str | None = market(Rental, None)
    loans: str | None = market(Loans, None)
    deposits: str | None = market(Deposits, None)

    def hire(self, me: Agent, label: str, price_level: Expression) -> Hired:
        """Choose the inputs and pay for them. They are reported as ``label_*``."""
        labour, jobs = self._hire_freely(me) if self.unions is None else self.unions.hire(me)
        wages = total(job.wage * job.hours for job in jobs)
        # Contributions are part of the compensation of employees in the national accounts.
        on_cost = 1 + pay_tax(me, "contribution rate", wages, "wages")
        costs, composite, share = on_cost * wages, labour, ZERO + 1
        me.reports("compensation", costs / price_level)
        for job in jobs if self.unions else ():
            me.reports(f"{label}_employment_{job.kind}", job.hours)
            me.reports(f"{label}_wage_{job.kind}", job.wage / price_level)
            me.reports(f"{label}_wage_bill_{job.kind}", job.wage * job.hours / price_level)
        if self.capital is not None:
            capital = me.buys(self.capital, me.chooses("capital", 1.0, POSITIVE))
            costs += me.market(self.capital).price * capital
            composite, share = self._combine(capital, labour)
            me.reports(f"{label}_capital", capital)
        spread = self._borrow(me, costs)
        return Hired(
            composite=composite,
            labour_share=share,
            on_cost=on_cost * (1 + self.working_capital * spread),
            jobs=jobs,
        )

    def bargain(self, me: Agent, hired: Hired, revenue: Value, saturation: Value = 0) -> None:
        """Settle wages. ``saturation`` is the elasticity of marginal revenue to output."""
        if self.unions is not None:
            s = 0 if self.substitution is None else self.substitution
            curvature = (saturation + 1 - s) * hired.labour_share + s - 1
            self.unions.settle(me, hired, revenue, curvature)

    def tell_lenders(self, me: Agent, revenue: Value, rent_share: Value) -> None:
        """Offer what a bank that bargains with its borrowers needs to know."""
        if self.loans is not None:
            me.offers(self.loans, "revenue", revenue, adds=True)
            me.offers(self.loans, "rent share", rent_share, adds=True)

    def _combine(self, capital: Expression, labour: Expression) -> tuple[Expression, Expression]:
        alpha, s = self.capital_share, self.substitution
        if s is None:
            return capital**alpha * labour ** (1 - alpha), ZERO + 1 - alpha
        whole = alpha * capital**s + (1 - alpha) * labour**s
        return whole ** (1 / s), (1 - alpha) * labour**s / whole

    def _borrow(self, me: Agent, costs: Expression) -> Expression:
        """Take the working capital, and return what a unit of it costs."""
        if self.loans is None and self.deposits is None:
            return ZERO
        if self.loans is None or self.deposits is None:
            me.refuses("working capital is borrowed and kept on deposit, so name both markets")
        loans, deposits = me.market(self.loans, Credit), me.market(self.deposits, Credit)
        if not all(where.within and where.quote == "rate" for where in (loans, deposits)):
            me.refuses(
                f"its working capital is repaid within the period. List {loans.name} and "
                f"{deposits.name} among the markets with timing='within', quoted as a rate"
            )
        me.holds(deposits, me.owes(loans, self.working_capital * costs))
        return loans.rate - deposits.rate

    @staticmethod
    def _hire_freely(me: Agent) -> tuple[Expression, list[Job]]:
        markets = [
            m for m in me.markets(Labour) if not isinstance(m, ResidentLabour | CommuterLabour)
        ]
        if not markets:
            me.refuses("no labour market is open to every employer, so give its inputs unions")
        labour, jobs, weight = ZERO + 1, [], (ZERO + 1) / len(markets)
        for where in markets:
            hours = me.buys(where, me.chooses(where.name, 0.05))
            labour *= hours**weight
            jobs.append(Job(kind=where.name, wage=where.price, hours=hours, weight=weight))
        me.reports("hours", labour)
        return labour, jobs
