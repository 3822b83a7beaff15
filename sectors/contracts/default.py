"""Default on a loan: who fails, what lenders lose, and the terms that the borrower chooses."""

from __future__ import annotations

from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    FRACTION,
    POSITIVE,
    Agent,
    Credit,
    Expression,
    Part,
    Range,
    Shock,
    Value,
    choice,
    exp,
    expected,
    given,
    log,
    normal_cdf,
    parameter,
)
from sectors.contracts import terms

_NEARLY_ALL = 4.0  # standard deviations


class _Split(NamedTuple):
    """The share of borrowers that ``fails``, and ``repaid`` and ``costs`` over all collateral."""

    fails: Expression
    repaid: Expression
    costs: Expression


@frozen(kw_only=True)
class Default(Part):
    """Lets borrowers default: ``Loans("loans", default=Default())``.

    Each one's collateral is multiplied by a lognormal draw of mean 1. If it is then worth less than
    the debt, the lenders take it, less ``recovery_cost`` of it (Bernanke, Gertler and Gilchrist).
    The market's ``rate`` is what lenders ask, net of expected losses. The rate on the contract,
    ``loan_rate``, is higher by those, and borrowers know that it rises with their debt.

    Attributes
    ----------
    rate
        "fixed" in advance, so that lenders bear any surprise in defaults. Or "contingent" on the
        state of the economy, so that they always get the market's rate.
    risk_shock, surprise_shock
        Raise the log of ``dispersion``: for the loans being made, and for those now due as well.
    paid_in
        Whether recovery uses up "goods", or is paid as "fees" on the link ``owners``.
    """

    dispersion: float = parameter(
        0.15, "s.d. of the log of a borrower's draw", between=POSITIVE, symbol="sigma"
    )
    recovery_cost: float = parameter(
        0.12, "share of seized collateral that is lost", between=FRACTION, symbol="mu"
    )
    rate: str = choice("fixed", "contingent")
    paid_in: str = choice("goods", "fees")
    risk_shock: Shock | None = None
    surprise_shock: Shock | None = None
    goods: str = "goods"
    owners: str = "owners"

    def secure(
        self, me: Agent, loans: Credit, debt: Expression, worth: Expression, label: str
    ) -> Expression:
        """Back ``debt`` with assets that have that ``worth`` when it is due.

        Returns what is repaid today. ``label`` ends the names of this market's own reports.
        """
        if "." in loans.name:
            me.refuses(f"it may default on {loans.name}, so that market must be in its own region")
        own, wait = me.branch(loans.name), 0 if loans.within else 1
        pledged = worth if loans.within else worth * loans.deflator(+1)
        assets, owed = loans.settled(pledged), loans.settled(loans.due(debt))
        risk = self.dispersion * exp(
            me.shock(self.risk_shock)(-wait) + me.shock(self.surprise_shock)
        )

        # Below the threshold, a borrower's draw leaves its collateral short of its debt.
        # It is chosen in standard deviations. Their bound, and the multiplier's, rule out the false
        # optimum at which everybody defaults.
        cutoff = own.chooses("cutoff", -1.5, Range(high=_NEARLY_ALL))
        threshold = exp(self.dispersion * (cutoff - self.dispersion / 2))
        if self.rate == "fixed" and not loans.within:
            threshold = threshold(-1) * given(expected(pledged)(-1) / pledged(-1))
            split = self._split(threshold, risk)
            sides = loans.due(debt), (split.repaid - split.costs)(+1) * pledged
        else:
            split = self._split(threshold, risk)
            sides = owed, (split.repaid - split.costs) * assets
        own.subject_to("lenders_return", *sides, equal=True, start=1, between=POSITIVE)
        me.guesses(debt, threshold * pledged)
        me.expects(
            0.5 - split.fails, f"over half the borrowers in {loans.name} default each period"
        )

        written_off, costs = (threshold - split.repaid) * assets, split.costs * assets
        me.pays(loans, threshold * assets - owed, "interest")
        me.pays(loans, -written_off, "write-offs")
        me.pays(loans, -costs, "recovery costs")
        if self.paid_in == "fees":
            me.pays(self.owners, costs)
        else:
            me.buys(self.goods, costs / me.market(self.goods).price)

        principal, lost = loans.value(debt), threshold - split.repaid + split.costs
        me.offers(loans, terms.EXPECTED_LOSS, lost(wait) * pledged / principal, weight=principal)
        for suffix in dict.fromkeys(["", label]):
            weight = loans.settled(principal)
            me.reports(f"default_rate{suffix}", split.fails, "annualised", weight=weight)
            me.reports(f"loan_losses{suffix}", written_off + costs)
        me.reports("write_offs", written_off)
        me.reports("recovery_costs", costs)
        return split.repaid * assets

    def _split(self, threshold: Expression, risk: Value) -> _Split:
        distance = log(threshold) / risk + risk / 2
        fails, seized = normal_cdf(distance), normal_cdf(distance - risk)
        return _Split(
            fails=fails,
            repaid=seized + threshold * (1 - fails),
            costs=self.recovery_cost * seized,
        )
