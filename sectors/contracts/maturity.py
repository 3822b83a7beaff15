"""Debts that are repaid little by little, at a fixed rate, an adjustable one, or a mix."""

from __future__ import annotations

from attrs import evolve, fields, frozen

from equilibrium import (
    POSITIVE,
    REAL,
    SHARE,
    Agent,
    Condition,
    Credit,
    Expression,
    InputError,
    Position,
    Range,
    Value,
    Variable,
    given,
    parameter,
    ref,
)
from sectors.contracts import terms
from sectors.contracts.default import Defaultable, Premium, default_on
from sectors.contracts.reporting import ROUNDING, report_suffixes


@frozen(kw_only=True)
class Amortising(Defaultable):
    """A debt of which the share ``amortisation`` is repaid each period.

    ``rate`` stays a rate for one period, which lenders set as they would for a short loan. The
    adjustable part of the debt pays it. The fixed part keeps the ``fixed_rate`` of the period in
    which it was lent. That makes a new loan worth par, when its payments are discounted along the
    expected path of ``rate``. With a ``default``, both parts also keep the premium at which they
    were lent, which covers the losses that were then expected over their life.
    """

    amortisation: float | None = parameter(
        None, "share of the principal repaid each period", between=Range(0, 1, "(]"), symbol="a"
    )
    fixed_share: float | None = parameter(
        None, "share of long debt at a fixed rate; 1 if not given", between=SHARE, symbol="f"
    )

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.is_long and self._has_own_payments():
            raise InputError(
                f"{self.name} has payments of its own, which an amortisation would replace. Drop "
                f"that, or write the repayments into {type(self).__name__}."
            )
        if self.is_long and self.within:
            raise InputError(
                f"{self.name} is repaid within the period, so it has no amortisation. Drop that, "
                "or give it timing='across'."
            )

    @property
    def is_long(self) -> bool:
        """A subclass may have both payments and an ``amortisation`` of its own, and keeps them."""
        if self.amortisation is None:
            return False
        own = fields(type(self)).amortisation.metadata != fields(Amortising).amortisation.metadata
        return not (own and self._has_own_payments())

    @property
    def outstanding(self) -> Value:
        """The share of last period's principal that is left after today's repayment."""
        return 0 if self.amortisation is None else 1 - self.amortisation

    def _has_own_payments(self) -> bool:
        payments = ("value", "due", "brought_in", "income")
        return any(getattr(type(self), x) is not getattr(Credit, x) for x in payments)

    @property
    def fixed_rate(self) -> Expression:
        return ref(f"{self.name}.fixed_rate")

    @property
    def annuity(self) -> Expression:
        """What a unit of interest is worth, if it is paid until the principal is gone."""
        return ref(f"{self.name}.annuity")

    def variables(self) -> list[Variable]:
        if not self.is_long:
            return super().variables()
        fixed_rate = Variable(f"{self.name}.fixed_rate", self.name, Range(-1), 0.01, "rate")
        annuity = Variable(f"{self.name}.annuity", self.name, POSITIVE, 20.0, trend=False)
        return [*super().variables(), fixed_rate, annuity]

    def conditions(self) -> list[Condition]:
        if not self.is_long:
            return super().conditions()
        name, gross, left = self.name, 1 + self.rate, self.outstanding
        # At par, a loan's fixed interest is worth as much as its interest at the short rate.
        interest = self.fixed_rate * self.annuity
        return [
            *super().conditions(),
            Condition(f"{name}.annuity", name, gross * self.annuity, 1 + left * self.annuity(+1)),
            Condition(
                f"{name}.fixed_rate", name, gross * interest, self.rate + left * interest(+1)
            ),
        ]

    def position(self, me: Agent, quantity: Expression, owed: bool) -> Position:
        if not self.is_long:
            return super().position(me, quantity, owed)
        name = f"{self.name}.fixed_interest"
        debt = LongPosition(self, quantity, me.named(name), owed)
        # A borrower knows that it locks in a rate. To a lender that is worth nothing, by the way
        # in which the rate is set, so it lends as it would for one period.
        promised = self.fixed_rate * (debt.new if owed else given(debt.new))
        law = self.outstanding * self.carry(debt.fixed_interest) + promised
        me.accumulates(name, law, self.rate * debt.principal)
        if owed:
            debt = debt if default_on(self) is None else self._with_premium(me, debt)
            debt.report(me)
        elif self._locks_premium:
            debt = evolve(debt, premium_value=me.asks(self, terms.PREMIUM_VALUE))
        return debt

    def windfall(self, me: Agent, quantity: Expression) -> Expression:
        received, lent = super().windfall(me, quantity), self.value(quantity)
        if not self._locks_premium:
            return received
        # This is zero, and tells an optimising lender that a loan which it adds is fairly priced.
        return received - self.carry(me.asks(self, terms.PREMIUM_SURPLUS) * (lent - given(lent)))

    @property
    def _locks_premium(self) -> bool:
        default = default_on(self)
        return self.is_long and default is not None and default.rate == "fixed"

    def _with_premium(self, me: Agent, debt: LongPosition) -> LongPosition:
        """The borrower's debt, with its premium for default. At a fixed rate, loans keep it."""
        own, principal = me.branch(self.name), debt.principal
        loss = me.asks(self, terms.LOSS_ON.of(me.name))
        if not self._locks_premium:
            return evolve(debt, premium=Premium(loss, loss * principal))
        rate = own.variable("default_premium", 0.001, REAL, "rate")
        worth = rate * self.annuity
        own.condition(
            "default_premium", (1 + self.rate) * worth, loss + self.outstanding * worth(+1)
        )
        law = self.outstanding * self.carry(own.named("premiums")) + rate * given(debt.new)
        due = own.accumulates("premiums", law, rate * principal)
        value = self.annuity * (due / principal - rate)
        me.offers(self, terms.PREMIUM_SURPLUS, due / principal - loss, weight=principal)
        me.offers(self, terms.PREMIUM_VALUE, value, weight=principal)
        return evolve(debt, premium=Premium(rate, due), premium_value=value)


@frozen(eq=False)
class LongPosition(Position):
    """``fixed_interest`` is what would be due next period if all of it had a fixed rate.

    Its rates and interest are net of any ``premium`` for default, which a borrower pays besides.
    ``premium_value`` is what those payments are worth beyond the expected losses, for each unit.
    """

    fixed_interest: Expression
    owed: bool
    at_market: Value = 1
    premium: Premium | None = None
    premium_value: Value = 0

    @property
    def amortisation(self) -> Value:
        return self.market.amortisation

    @property
    def fixed_share(self) -> Value:
        return 1 if self.market.fixed_share is None else self.market.fixed_share

    @property
    def principal(self) -> Expression:
        return self.market.value(self.quantity)

    @property
    def interest(self) -> Expression:
        """What is due next period, besides repayments."""
        adjustable = (1 - self.fixed_share) * self.market.rate * self.principal
        return self.fixed_share * self.fixed_interest + adjustable

    @property
    def above_par(self) -> Expression:
        """Its market value less its principal: what its old rates pay beyond today's."""
        beyond = self.fixed_interest - self.market.fixed_rate * self.principal
        return self.fixed_share * self.market.annuity * beyond + self.premium_value * self.principal

    @property
    def value(self) -> Expression:
        return self.principal + self.at_market * self.above_par

    @property
    def brought_in(self) -> Expression:
        return self.market.carry(self.principal) + self.at_market * self.above_par

    @property
    def income(self) -> Expression:
        paid = self.market.carry(self.interest)
        if self.owed:
            return paid
        # This is zero, and has an optimising lender count the short rate on what it adds.
        short = self.market.carry(self.fixed_share * self.market.rate * self.principal)
        return paid + short - given(short)

    @property
    def revaluation(self) -> Expression:
        return self.brought_in - self.value(-1)

    @property
    def rate(self) -> Expression:
        at_book, at_market = self.interest, self.market.rate * self.value
        return ((1 - self.at_market) * at_book + self.at_market * at_market) / self.value

    @property
    def gain(self) -> Expression:
        expected = self.market.carry((1 + self.market.rate) * self.value)
        return self.at_market * (self.payoff - expected)

    @property
    def new(self) -> Expression:
        return self.principal - self.market.outstanding * self.market.carry(self.principal)

    @property
    def new_rate(self) -> Expression:
        return self.fixed_share * self.market.fixed_rate + (1 - self.fixed_share) * self.market.rate

    @property
    def newly_due(self) -> Expression:
        return (1 + self.new_rate) * self.new

    def carried(self, at_market: Value) -> Position:
        return evolve(self, at_market=at_market)

    def report(self, me: Agent) -> None:
        """Report a borrower's debt, in all and by its market."""
        name, principal = self.market.name, self.principal
        repaying = f"new loans in {name} are negative, as if old ones could be repaid at par"
        me.expects(self.new + ROUNDING, repaying)
        new_rate, interest = self.new_rate, self.interest
        if self.premium is not None:
            new_rate, interest = new_rate + self.premium.rate, interest + self.premium.due
        service = self.market.carry(self.amortisation * principal + self.interest)
        for suffix in report_suffixes(name):
            end = suffix.replace(".", "_")  # a full stop would mark a region
            me.reports(f"new_loans{end}", self.new)
            me.reports(f"debt_service{end}", service)
            me.reports(f"new_loan_rate{end}", new_rate, "rate", weight=self.new)
            me.reports(f"short_loan_rate{end}", self.market.rate, "rate", weight=principal)
            me.reports(f"average_loan_rate{end}", interest / principal, "rate", weight=principal)
            me.reports(f"loan_price{end}", self.value / principal, weight=principal)
