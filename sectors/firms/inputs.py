"""What an employer hires: capital, two kinds of labour with their unions, and working capital."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    SHARE,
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
from sectors.contracts import terms
from sectors.contracts.dealings import deduct_interest, pledge
from sectors.contracts.default import default_on
from sectors.contracts.markets import ZERO, Deposits, Loans
from sectors.firms.technology import CES, CobbDouglas, Factor
from sectors.labour.bargaining import Bargaining, CommuterLabour, Job, ResidentLabour


@frozen(kw_only=True)
class Hired:
    """An employer's inputs.

    Attributes
    ----------
    composite, labour_share
        The bundle of capital and labour, and its elasticity to labour.
    financing
        What a unit of its bills costs, with the interest on working capital.
    """

    composite: Expression
    labour_share: Value
    financing: Expression
    jobs: list[Job]


@frozen(kw_only=True)
class Inputs(Part):
    """``(capital_share * capital**s + (1 - capital_share) * labour**s)**(1 / s)``, all hired.

    ``s`` is ``substitution``, and ``None`` is Cobb-Douglas. By default there is no capital, and
    labour is hired at the going wage in each of the economy's markets, in equal shares.

    Attributes
    ----------
    capital
        A rental market.
    loans, deposits
        With ``loans``, ``working_capital`` of all factor costs is borrowed. With both, it is kept
        on deposit meanwhile.
    """

    capital_share: float = parameter(0.36, "weight of capital", between=(0, 1), symbol="alpha")
    substitution: float | None = parameter(
        None,
        "1 - 1 / elasticity, between capital and labour",
        between=Range(high=1),
        symbol="lambda",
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
        costs = total(me.after_tax(job.market, "buyer") * job.hours for job in jobs)
        composite, share = labour, ZERO + 1
        me.reports("compensation", costs / price_level)
        for job in jobs if self.unions else ():
            me.reports(f"{label}_employment_{job.kind}", job.hours)
            me.reports(f"{label}_wage_{job.kind}", job.wage / price_level)
            me.reports(f"{label}_wage_bill_{job.kind}", job.wage * job.hours / price_level)
        if self.unions is not None and len(jobs) == 1:
            me.reports("hours", jobs[0].hours)
            me.reports("wage", jobs[0].wage, weight=jobs[0].hours)
        if self.capital is not None:
            capital = me.buys(self.capital, me.chooses("capital", 1.0, POSITIVE))
            costs += me.market(self.capital).price * capital
            composite, share = self._combine(me, capital, labour)
            me.reports(f"{label}_capital", capital)
        spread = self._borrow(me, costs)
        return Hired(
            composite=composite,
            labour_share=share,
            financing=1 + self.working_capital * spread,
            jobs=jobs,
        )

    def bargain(self, me: Agent, hired: Hired, revenue: Value, saturation: Value = 0) -> None:
        """Settle wages. ``saturation`` is the elasticity of marginal revenue to output."""
        if self.unions is not None:
            s = 0 if self.substitution is None else self.substitution
            curvature = (saturation + 1 - s) * hired.labour_share + s - 1
            self.unions.settle(me, hired.jobs, hired.financing, revenue, curvature)

    def tell_lenders(self, me: Agent, revenue: Value, rent_share: Value) -> None:
        """Offer what a bank that bargains with its borrowers needs to know."""
        if self.loans is not None:
            me.offers(self.loans, terms.REVENUE, revenue)
            me.offers(self.loans, terms.RENT_SHARE, rent_share)

    def _combine(
        self, me: Agent, capital: Expression, labour: Expression
    ) -> tuple[Expression, Expression]:
        """The composite, and its elasticity to labour."""
        share, s = 1 - self.capital_share, self.substitution
        factors = {"capital": Factor(self.capital_share, capital), "hours": Factor(share, labour)}
        if s is None:
            return CobbDouglas().output(me, factors), ZERO + share
        composite = CES(elasticity=1 / (1 - s)).output(me, factors)
        return composite, share * (labour / composite) ** s

    def _borrow(self, me: Agent, costs: Expression) -> Expression:
        """Take the working capital, and return what a unit of it costs."""
        if self.loans is None:
            if self.deposits is not None:
                me.refuses("it keeps on deposit what it borrows, so give its inputs loans too")
            return ZERO
        if self.deposits is None:
            debt = me.position(self.loans, me.chooses("loans", between=NON_NEGATIVE), owed=True)
            if default_on(debt.market) is not None:
                me.refuses(f"it pledges nothing for {self.loans}. List that without a Default")
            pledge(me, debt, ZERO)
            return me.subject_to(
                "advance", self.working_capital * costs, debt.principal, equal=True
            )
        loans, deposits = me.market(self.loans, Credit), me.market(self.deposits, Credit)
        if not all(where.within and where.quote == "rate" for where in (loans, deposits)):
            me.refuses(
                f"its working capital is repaid within the period. List {loans.name} and "
                f"{deposits.name} among the markets with timing='within', quoted as a rate"
            )
        debt = me.position(loans, self.working_capital * costs, owed=True)
        me.holds(deposits, debt.quantity)
        return (1 - deduct_interest(me, debt)) * loans.rate - deposits.rate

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
            jobs.append(Job(kind=where.name, market=where, hours=hours, weight=weight))
        me.reports("hours", labour)
        return labour, jobs
