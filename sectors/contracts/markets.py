"""The library's kinds of market. Sectors discover one another's needs by these kinds."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    POSITIVE,
    SHARE,
    Agent,
    Credit,
    Expression,
    InputError,
    Link,
    Position,
    Value,
    Variable,
    choice,
    expected,
    parameter,
    total,
)
from sectors.contracts import terms
from sectors.contracts.default import Defaultable, default_on
from sectors.contracts.maturity import Amortising

ZERO = total([])
"""Zero as a formula, which unlike the number can be dated and asked ``is_zero``."""


@frozen(kw_only=True)
class Loans(Amortising):
    """Bank loans. They last one period, unless they have an ``amortisation``.

    Attributes
    ----------
    default
        Without it, every loan is repaid.
    """

    terms = (
        *(terms.RISK_WEIGHT, terms.CHANGE_IN_LOAN_TO_VALUE, terms.PRIVATE_DEBT),
        *(terms.EXPECTED_LOSS, terms.PRICE_CHANGE, terms.LOAN_ELASTICITY),
        *(terms.LOSS_ON, terms.PREMIUM_SURPLUS, terms.PREMIUM_VALUE),
        *(terms.REVENUE, terms.RENT_SHARE, terms.CAPITAL_PRICE),
    )


@frozen(kw_only=True)
class Claims(Loans):
    """Claims on capital, whose holders get all that it earns and bear every change in its price.

    They are counted at market value. ``rate`` is their return adjusted for risk: the sure one that
    their issuer values as highly. To first order that is the expected return. At second order the
    mean of ``capital_return`` exceeds it by the equity premium. Whoever makes loans can hold them.
    They are issued by ``Capital(financing=Financing())``, and have no ``default``.
    """

    timing: str = choice("across")
    quote: str = choice("rate")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for field_name, verb in (("default", "default"), ("amortisation", "be repaid")):
            if getattr(self, field_name) is not None:
                raise InputError(
                    f"{self.name} promise nothing, so they cannot {verb}. For debt that can, list "
                    f"Loans({self.name!r}, {field_name}=...) instead."
                )

    def windfall(self, me: Agent, quantity: Expression) -> Expression:
        why = "claims need an issuer, so give some capital financing=Financing()"
        me.asks(self, terms.PRICE_CHANGE, why=why)
        return me.receives(self, weight=self.settled(self.value(quantity)))


@frozen(kw_only=True)
class Interbank(Credit):
    """Loans and deposits between a ``WholesaleBank`` and a ``RetailBank``."""

    terms = (
        *(terms.BASE_RATE, terms.LOAN_WEIGHT, terms.TRANSFER_RATE, terms.MARKED_TO_MARKET),
        *(terms.RETAIL, terms.RETAIL_POSITION),
    )


@frozen(kw_only=True)
class Deposits(Defaultable):
    """Bank deposits.

    Attributes
    ----------
    default
        Lets each bank that has capital fail. Its ``dispersion`` is then the risk of one bank's
        loans, for which 0.03 is usual, and its ``recovery_cost`` that of resolving the bank.
    """

    terms = (terms.EXPECTED_LOSS, terms.INSURED_SHARE, terms.SHORTFALL)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if (default := default_on(self)) and (self.within or default.rate != "fixed"):
            raise InputError(
                f"A bank can fail on {self.name} only if they last across periods, at a rate that "
                "is fixed in advance. Give them timing='across', and their Default rate='fixed'."
            )

    def _require_issuer(self, me: Agent) -> None:
        """A bank with no capital never fails, since its owners bear every loss."""


@frozen(kw_only=True)
class Facility(Credit):
    """Lending and borrowing at the policy rate, with whoever sets it, in any amount.

    A central bank with ``Operations`` may charge more.
    """


@frozen(kw_only=True)
class DepositFacility(Credit):
    """Reserves that earn the policy rate. A central bank with ``Operations`` issues them."""

    terms = (terms.RISK_WEIGHT,)
    timing: str = choice("across")


@frozen(kw_only=True)
class Money(Credit):
    """The central bank's notes, or its digital currency. By default it earns nothing.

    Otherwise its rate is ``pass_through * policy rate - spread``. A ``holding_limit`` that is slack
    in the steady state applies only on piecewise paths.
    """

    pass_through: float | None = parameter(None, "share of the policy rate that it pays")
    spread: float | None = parameter(None, "taken off its rate, per period")
    holding_limit: float | None = parameter(
        None, "most that each person may hold, in the unit of account", between=POSITIVE
    )

    @property
    def pays_interest(self) -> bool:
        """Whether the central bank sets its rate. A subclass with a rate of its own keeps that."""
        given = self.pass_through is not None or self.spread is not None
        return given and type(self).rate is Money.rate

    def paid_at(self, policy: Expression) -> Expression:
        """Its rate, if that of policy is ``policy``."""
        share, spread = (0 if x is None else x for x in (self.pass_through, self.spread))
        return share * policy - spread

    @property
    def rate(self) -> Expression:
        return super().rate if self.pays_interest else ZERO

    def price_variables(self) -> list[Variable]:
        return super().price_variables() if self.pays_interest else []


@frozen(kw_only=True)
class Reserves(Credit):
    """Central-bank money held by banks. It earns nothing; new reserves cost the market's rate."""

    def income(self, quantity: Expression) -> Expression:
        return -self.rate * (quantity - self.carry(quantity))

    def due(self, quantity: Expression) -> Expression:
        return quantity

    def from_money(self, nominal_rate: Value) -> Expression:
        return ZERO + nominal_rate  # paid at once, like a price


@frozen(kw_only=True)
class Bonds(Defaultable):
    """Perpetuities whose coupon of 1 shrinks by ``decay`` each period. Quantities are counts.

    The accounts make good the decay out of the coupon. So ``brought_in`` is last period's number of
    bonds at today's price, and ``income`` is their coupon less the value that decayed. A
    firm's may have a ``default``, whose premium is set afresh each period.
    """

    terms = (terms.RISK_WEIGHT, terms.PRIVATE_DEBT, terms.EXPECTED_LOSS)
    decay: float = parameter(
        0.0, "0 is a one-period bond, and 1 a consol", between=SHARE, symbol="rho"
    )

    @property
    def payoff(self) -> Expression:
        """The coupon and what is left of the bond."""
        return 1 + self.decay * self.price

    @property
    def rate(self) -> Expression:
        """The expected return over one period."""
        return expected(self.payoff(+1)) / self.price - 1

    def value(self, quantity: Expression) -> Expression:
        return self.price * quantity

    def due(self, quantity: Expression) -> Expression:
        return self.payoff(+1) * quantity

    def brought_in(self, quantity: Expression) -> Expression:
        return self.price * self.carry(quantity)

    def income(self, quantity: Expression) -> Expression:
        return (self.payoff - self.price) * self.carry(quantity)

    def revaluation(self, quantity: Expression) -> Expression:
        return self.brought_in(quantity) - self.value(quantity)(-1)

    def price_variables(self) -> list[Variable]:
        return [Variable(f"{self.name}.price", self.name)]

    def position(self, me: Agent, quantity: Expression, owed: bool) -> Position:
        return BondPosition(self, quantity)


@frozen(eq=False)
class BondPosition(Position):
    """Bonds that have not decayed stay outstanding, so only the rest are issued anew."""

    @property
    def new(self) -> Expression:
        return self.value - self.market.decay * self.brought_in


def payoff_surprise(debt: Credit) -> Expression:
    """The share by which next period's payoff will exceed what is now expected."""
    payoff = debt.due(ZERO + 1)
    return payoff / expected(payoff) - 1


@frozen(kw_only=True)
class FloatingDebt(Credit):
    """Debt in the unit of account whose rate is set in the period in which it is paid."""

    quote: str = choice("rate")  # it has no face value

    @property
    def deflator(self) -> Expression:
        return ZERO + 1

    def income(self, quantity: Expression) -> Expression:
        return self.rate * self.carry(quantity)


@frozen(kw_only=True)
class Bills(Amortising):
    """Debt at the policy rate, straight from lenders to borrowers with no bank between.

    Nobody need borrow, and then savers hold none. Beside bank deposits, or with no central bank,
    its rate is what makes savers hold it. With no central bank, list it as ``contract="real"``.
    It lasts one period, unless it has an ``amortisation``.
    """

    stands_in_for = (Bonds, Deposits, FloatingDebt, Loans)
    terms = (terms.POLICY_RATE, *Loans.terms)

    @property
    def outside_supply(self) -> Value:
        return 0


@frozen(kw_only=True)
class Ownership(Link):
    """Carries dividends and lump-sum taxes to a household, and its ``discount factor`` back."""

    terms = (terms.DISCOUNT_FACTOR, terms.MARGINAL_UTILITY, terms.EQUITY_VALUE, terms.EQUITY_INCOME)


@frozen(kw_only=True)
class Policy(Link):
    """Carries the policy ``rate``, and any ``capital buffer`` that a supervisor adds."""

    terms = (terms.POLICY_RATE, terms.INFLATION_TARGET, terms.CAPITAL_BUFFER)


@frozen(kw_only=True)
class Treasury(Link):
    """Carries payments to the government."""


@frozen(kw_only=True)
class Injections(Link):
    """Where an economy lists it, the central bank gives new money to whoever receives on it."""


@frozen(kw_only=True)
class Rescue(Link):
    """Carries public money into the banks' capital, or a levy out of it."""


@frozen(kw_only=True)
class Insurance(Link):
    """Carries the banks' premiums to the insurer of their deposits."""


@frozen(kw_only=True)
class Supervision(Link):
    """Joins each ``Regulation`` to the banks that obey it."""

    terms = (terms.REGULATION,)


@frozen(kw_only=True)
class Fiscal(Link):
    """Carries taxes to a government, and its income taxes, benefits and ``productivity`` back."""

    terms = (
        *(terms.PRODUCTIVITY, terms.TAX_ON_INTEREST, terms.ALLOWANCE, terms.TAX_ON_OWN_CAPITAL),
        *(terms.ALLOWANCE_ON_OWN_CAPITAL, terms.TAX_ON_SAVINGS, terms.TAX_ON_BENEFITS),
        *(terms.TARIFF, terms.DEDUCTION, terms.BENEFIT, terms.BENEFIT_BASE, terms.UNEMPLOYMENT),
    )


@frozen(kw_only=True)
class Transfers(Link):
    """Carries one kind of payment from a government, and what that payment depends on back."""

    terms = (terms.BENEFIT_BASE, terms.UNEMPLOYMENT, terms.COMMUTERS_WAGES)
