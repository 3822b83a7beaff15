"""Credit lines made by search and matching, with a bargained loan rate."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    GROWTH,
    POSITIVE,
    REAL,
    Agent,
    Beta,
    Expression,
    Shock,
    exp,
    expected,
    parameter,
)
from sectors.banks.costs import Costs
from sectors.banks.lending import Desk, Lending
from sectors.contracts import terms
from sectors.matching import Matching

_NEEDS_RENT = "search banks need borrowers who earn a rent"


@frozen(kw_only=True)
class SearchLending(Lending):
    """Banks post vacancies to meet firms, and each pair splits its surplus by Nash bargaining.

    Credit lines price loans but ration nobody. Matching is Cobb-Douglas, written around the two
    steady-state chances, so that its efficiency needs no units.

    Attributes
    ----------
    entry_cost
        If given, free entry of firms at this cost solves for ``finding_rate``, and
        ``filling_rate`` follows from ``vacancy_cost``. If not, ``vacancy_cost`` is solved for.
    shock, matching_shock
        Raise the log of the gross loan rate, and of matching efficiency.
    """

    firm_power: float = parameter(
        0.85, "firms' bargaining power", between=(0, 1), symbol="z", prior=Beta(0.5, 0.25)
    )
    separation: float = parameter(
        0.06, "share of lines that end", between=(0, 1), symbol="rho", prior=Beta(0.05, 0.025)
    )
    vacancy_elasticity: float = parameter(
        0.5, "of matches", between=(0, 1), symbol="xi", prior=Beta(0.5, 0.25)
    )
    inertia: float = parameter(0.0, "weight of the last rate", between=FRACTION, symbol="varrho")
    vacancy_cost: float = parameter(0.1, "in goods", between=POSITIVE, symbol="k")
    finding_rate: float = parameter(
        0.025, "a firm's chance of a line", between=POSITIVE, symbol="p"
    )
    filling_rate: float = parameter(
        0.3, "a vacancy's chance of a firm", between=POSITIVE, symbol="q"
    )
    entry_cost: float | None = parameter(None, "a firm's cost of entry", between=POSITIVE)
    matching_shock: Shock | None = None

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        me.requires(
            me.asks(desk.market, terms.RENT_SHARE, why=_NEEDS_RENT),
            f"{_NEEDS_RENT}, and these repay all their revenue. Lower their labour_share",
        )
        revenue = me.asks(desk.market, terms.REVENUE, why=_NEEDS_RENT)
        gross, funding, loan = 1 + desk.rate, 1 + desk.funding_rate, desk.volume
        tightness, filling, vacancies = self._match(me)

        # Everything is valued at the date on which today's loan is repaid.
        waiting = desk.market.present_value(desk.discount_factor)
        if not desk.market.within:
            known = me.variable("repayment_discount")
            me.condition("repayment_discount", known, waiting)
            waiting = known
        ahead = (1 - self.separation) * desk.discount_factor * GROWTH(+1) * waiting(+1) / waiting
        posting = self.vacancy_cost * funding
        line = posting / filling
        me.condition("vacancy_posting", line, (gross - funding) * loan + ahead * line(+1))

        burden = waiting * gross * loan / revenue
        power = self.firm_power
        outside = expected(ahead * posting(+1) / tightness(+1)) / loan
        bargained = power * burden / (burden - 1 + power) * (funding - outside)
        sticky = exp(me.shock(self.shock)) * (gross(-1) / bargained) ** self.inertia
        me.condition(
            "bargain",
            gross / bargained,
            sticky,
            pin=(gross * (burden - 1 + power) / burden, power * (funding - outside)),
        )
        me.expects(
            gross - funding, "search banks lend at a negative spread over their cost of funds"
        )

        self.meet_spread(me, desk, power)
        free = self.vacancy_cost if self.entry_cost is None else self.filling_rate
        me.calibrates(free, tightness * self.finding_rate, self.filling_rate, "the filling rate")
        if self.entry_cost is not None:
            patience, lasts = desk.discount_factor, 1 - self.separation
            gain = (1 - burden) * revenue - (1 - patience) * lasts * self.entry_cost
            cost = self.entry_cost * (1 - patience) * (1 - lasts * patience)
            me.calibrates(
                self.finding_rate, self.finding_rate * patience * gain, cost, "free entry"
            )
        return Costs(outlays=self.vacancy_cost * vacancies)

    def _match(self, me: Agent) -> tuple[Expression, Expression, Expression]:
        """Tightness (searching firms for each vacancy), the filling rate, and vacancies."""
        lines = me.variable("lines", 0.3, REAL, trend=False)
        tightness = me.variable("tightness", 12.0, REAL, trend=False)  # a vacancy's cost grows
        usual = (self.finding_rate / self.filling_rate) ** (1 - self.vacancy_elasticity)
        efficiency = self.filling_rate * usual * exp(me.shock(self.matching_shock))
        matching = Matching(efficiency, self.vacancy_elasticity, 1 - self.separation)
        flows = matching.flows(me, "lines", lines, 1 / tightness)
        me.expects(1 - flows.filling, "a credit vacancy's chance of staying unfilled is negative")
        me.expects(1 - flows.finding, "a firm's chance of finding no credit is negative")
        me.reports("credit_lines", lines)
        me.reports("credit_vacancies", flows.vacancies)
        me.reports("credit_matches", flows.matches)
        me.reports("searching_firms", flows.searching)
        me.reports("credit_tightness", tightness, weight=flows.vacancies)
        me.reports("finding_rate", flows.finding, weight=flows.searching)
        me.reports("filling_rate", flows.filling, weight=flows.vacancies)
        return tightness, flows.filling, flows.vacancies
