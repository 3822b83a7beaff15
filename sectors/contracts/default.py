"""Default on a debt: who fails, what lenders lose, and the terms that the borrower chooses."""

from __future__ import annotations

from typing import Any, NamedTuple

from attrs import field, frozen

from equilibrium import (
    FRACTION,
    POSITIVE,
    Agent,
    Credit,
    Expression,
    InputError,
    Part,
    Position,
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
    total,
)
from sectors.contracts import terms
from sectors.contracts.reporting import report_suffixes

CUTOFF = Range(high=4.0)
"""A threshold in standard deviations. The bound rules out a solution in which everybody fails."""


class Outcome(NamedTuple):
    """What comes of a debt that is the share ``threshold`` of the assets behind it.

    ``fails`` is a share of the borrowers. The rest are shares of all their assets.
    """

    threshold: Expression
    fails: Expression
    seized: Expression
    costs: Expression

    @property
    def repaid(self) -> Expression:
        return self.seized + self.threshold * (1 - self.fails)

    @property
    def written_off(self) -> Expression:
        return self.threshold - self.repaid

    @property
    def lost(self) -> Expression:
        return self.written_off + self.costs


class Premium(NamedTuple):
    """What a long debt pays for the risk of default: the ``rate`` on new loans, and all ``due``."""

    rate: Expression
    due: Expression


@frozen(kw_only=True)
class Default(Part):
    """Lets borrowers default: ``Loans("loans", default=Default())``. On ``Deposits``, banks fail.

    Each one's collateral is multiplied by a lognormal draw of mean 1. If it is then worth less than
    the debt, the lenders take it, less ``recovery_cost`` of it (Bernanke, Gertler and Gilchrist).
    The market's ``rate`` is what lenders ask, net of expected losses. The rate on the contract,
    ``loan_rate``, is higher by those, and borrowers know that it rises with their debt.

    Attributes
    ----------
    rate
        "fixed" in advance, so that lenders bear any surprise in defaults. A long loan then keeps
        its premium for life. Or "contingent" on the state of the economy, so that they always get
        the market's rate.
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

    def threshold(self, cutoff: Expression) -> Expression:
        """The draw that lies ``cutoff`` standard deviations from the mean of the logs."""
        return exp(self.dispersion * (cutoff - self.dispersion / 2))

    def outcome(self, me: Agent, debts: Credit, threshold: Expression) -> Outcome:
        """Today's defaults, where a draw below the ``threshold`` leaves a borrower short."""
        agreed = me.shock(self.risk_shock)(0 if debts.within else -1)
        risk = self.dispersion * exp(agreed + me.shock(self.surprise_shock))
        distance = log(threshold) / risk + risk / 2
        seized = normal_cdf(distance - risk)
        return Outcome(threshold, normal_cdf(distance), seized, self.recovery_cost * seized)

    def settle(
        self, me: Agent, debts: Credit, premium: Value, outcome: Outcome, assets: Expression
    ) -> None:
        """Pay lenders the ``premium`` over the market's rate, less what default costs them."""
        costs = outcome.costs * assets
        me.pays(debts, premium, "interest")
        me.pays(debts, -outcome.written_off * assets, "write-offs")
        me.pays(debts, -costs, "recovery costs")
        if self.paid_in == "fees":
            me.pays(self.owners, costs)
        else:
            me.buys(self.goods, costs / me.market(self.goods).price)

    def secure(
        self, me: Agent, debt: Position, worth: Expression, premium: Premium | None = None
    ) -> Expression:
        """Back a ``debt`` with assets that have that ``worth`` when it is due.

        Returns what is repaid today. Only a long debt has a ``premium``.
        """
        loans, book = debt.market, debt.carried(0)
        if "." in loans.name:
            me.refuses(f"it may default on {loans.name}, so that market must be in its own region")
        own, wait = me.branch(loans.name), 0 if loans.within else 1
        pledged = worth if loans.within else worth * loans.deflator(+1)
        # Old rates change what a long debt owes, and not what one more unit of it costs.
        due = loans.due(debt.quantity) + given((book.rate - loans.rate) * book.value)
        assets, owed = loans.settled(pledged), loans.settled(due)

        threshold = self.threshold(own.chooses("cutoff", -1.5, CUTOFF))
        if self.rate == "fixed" and not loans.within:
            promised = threshold(-1) * given(expected(pledged)(-1) / pledged(-1))
            outcome = self.outcome(me, loans, promised + given(book.gain / assets))
            if premium is not None:
                due += given(premium.due - outcome.lost(+1) * pledged)
            sides = due, (outcome.repaid - outcome.costs)(+1) * pledged
        else:
            outcome = self.outcome(me, loans, threshold)
            sides = owed, (outcome.repaid - outcome.costs) * assets
        own.subject_to("lenders_return", *sides, equal=True, start=1, between=POSITIVE)
        me.guesses(debt.quantity, outcome.threshold * pledged)
        me.expects(
            0.5 - outcome.fails, f"over half the borrowers in {loans.name} default each period"
        )
        paid = outcome.threshold * assets - owed
        self.settle(me, loans, paid, outcome, assets)

        loss = outcome.lost(wait) * pledged / debt.principal
        if premium is not None:
            me.offers(loans, terms.LOSS_ON.of(me.name), expected(loss))
            loss = premium.rate
            for suffix in report_suffixes(loans.name):
                me.reports(f"debt_service{suffix}", paid)
        own.defines("premium", loss, "rate")
        me.offers(loans, terms.EXPECTED_LOSS, loss, weight=debt.principal)
        _report(me, debt, outcome, assets)
        return outcome.repaid * assets


def _report(me: Agent, debt: Position, outcome: Outcome, assets: Expression) -> None:
    weight = debt.market.settled(debt.principal)
    for suffix in report_suffixes(debt.market.name):
        me.reports(f"default_rate{suffix}", outcome.fails, "annualised", weight=weight)
        me.reports(f"loan_losses{suffix}", outcome.lost * assets)
    me.reports("write_offs", outcome.written_off * assets)
    me.reports("recovery_costs", outcome.costs * assets)


def _require_default(debts: Credit, _: Any, value: Any) -> None:
    if not isinstance(value, Default | None):
        raise InputError(f"The default of {debts.name} is {value!r}. Give default=Default(...).")


@frozen(kw_only=True)
class Defaultable(Credit):
    """A debt that is always repaid, unless it has a ``default``. Holders share any losses."""

    # It is left out of the hash, since a shock may hold a dictionary.
    default: Default | None = field(default=None, hash=False, validator=_require_default)

    def windfall(self, me: Agent, quantity: Expression) -> Expression:
        if default_on(self) is None:
            return total([])
        self._require_issuer(me)
        return me.receives(self, weight=self.settled(self.value(quantity)))

    def _require_issuer(self, me: Agent) -> None:
        why = "loans that may default need a borrower who pledges something, as with Collateral"
        me.asks(self, terms.EXPECTED_LOSS, why=why)


def default_on(debts: Credit) -> Default | None:
    """A user's own contract may have a ``default`` that means something else."""
    default = getattr(debts, "default", None)
    return default if isinstance(debts, Defaultable) and isinstance(default, Default) else None
