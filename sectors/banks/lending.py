"""How a bank prices its loans and its deposits."""

from __future__ import annotations

from attrs import evolve, frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    Agent,
    Credit,
    Expression,
    Gamma,
    Normal,
    Part,
    Shock,
    Value,
    choice,
    exp,
    parameter,
)
from sectors.banks.rivalry import Rivalry
from sectors.contracts import terms
from sectors.pricing import Flexible, Quote


@frozen(kw_only=True)
class Desk:
    """What a bank hands to the rule that prices one of its markets. Rates are net, per period.

    All are in the terms of that market's contract: for a real one, less expected inflation.

    Attributes
    ----------
    volume
        The principal lent, or taken in.
    funding_rate
        The bank's marginal cost of funds.
    deposit_rate
        What its savers earn. Spreads are measured from it.
    """

    market: Credit
    volume: Expression
    funding_rate: Expression
    deposit_rate: Expression
    discount_factor: Expression

    @property
    def rate(self) -> Expression:
        return self.market.rate


@frozen(kw_only=True)
class Costs:
    """What lending costs, besides interest. The bank books each, so that none can leak.

    Attributes
    ----------
    goods
        Goods used up, paid for when the loans are repaid.
    losses
        Repayments that never arrive. They end with the bank's owners.
    outlays
        Services bought from the owners as the loans are made, which must be funded too.
    """

    goods: Value = 0
    losses: Value = 0
    outlays: Value = 0


@frozen(kw_only=True)
class Lending(Part):
    """The base of the rules for a loan rate. A new kind of bank needs only ``set_rate``.

    Where loans may default, the rate and its spread are net of expected losses.

    Attributes
    ----------
    rivalry
        For each lender but one, where several serve a market.
    """

    spread: float | None = parameter(None, "target for the loan rate less the deposit rate")
    rivalry: Rivalry | None = None
    shock: Shock | None = None

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        """State one condition for ``desk.rate``, and return what the lending costs."""
        raise NotImplementedError

    def meet_spread(self, me: Agent, desk: Desk, free: Value) -> None:
        """If ``spread`` is given, solve for the parameter ``free`` to meet it."""
        if self.spread is not None:
            meaning = f"the spread on {desk.market.name}"
            me.calibrates(free, desk.rate - desk.deposit_rate, self.spread, meaning)


@frozen(kw_only=True)
class LoanBranch(Lending):
    """Lends at a markup over the funding rate, subject to a pricing friction.

    Attributes
    ----------
    markup
        ``None`` takes it from the demand elasticity that the borrowers offer.
    subsidy
        If given, it is taken off the funding rate, and is solved for ``spread`` in the markup's
        place. The bank's owners pay it, as taxpayers would.
    marks_up
        Whether the markup is on the "net" or the "gross" rate.
    shock
        Raises the log of the markup.
    """

    markup: float | None = parameter(
        1.0, "loan rate over its cost", between=POSITIVE, symbol="mu", optional=True
    )
    subsidy: float | None = parameter(None, "for each unit lent", symbol="tau")
    pricing: Flexible = Flexible()
    marks_up: str = choice("net", "gross")

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        markup: Value
        if self.markup is None:
            why = "its loan branch has no markup"
            elasticity = me.asks(desk.market, terms.LOAN_ELASTICITY, why=why)
            markup = elasticity / (elasticity - 1)
        else:
            markup = self.markup
            self.meet_spread(me, desk, markup if self.subsidy is None else self.subsidy)
        subsidy = 0 if self.subsidy is None else self.subsidy
        desk = evolve(desk, funding_rate=desk.funding_rate - subsidy)
        principal = 1 if self.marks_up == "gross" else 0
        quote = _quote(desk, markup, me.shock(self.shock), principal)
        return Costs(goods=_set_rate(me, self.pricing, quote), losses=-subsidy * desk.volume)


@frozen(kw_only=True)
class DepositBranch(Part):
    """Pays savers a share of the policy rate, subject to a pricing friction."""

    markdown: float = parameter(1.0, "deposit over policy rate", between=POSITIVE, symbol="mu")
    spread: float | None = parameter(None, "target for the policy rate less the deposit rate")
    pricing: Flexible = Flexible()
    shock: Shock | None = None

    @property
    def is_plain(self) -> bool:
        """Whether its markdown is all that it has."""
        return self.spread is None and self.shock is None and type(self.pricing) is Flexible

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        if self.spread is not None:
            meaning = f"the spread on {desk.market.name}"
            me.calibrates(self.markdown, desk.funding_rate - desk.rate, self.spread, meaning)
        quote = _quote(desk, self.markdown, me.shock(self.shock), buys=True)
        return Costs(goods=_set_rate(me, self.pricing, quote))


def _set_rate(me: Agent, pricing: Flexible, quote: Quote) -> Value:
    """State the pricing condition, and return the goods that changing and unequal rates waste."""
    wasted = (pricing.dispersion(me, quote) - 1) * quote.cost * quote.quantity
    return pricing.set_price(me, quote) + (-wasted if quote.buys else wasted)


def _quote(
    desk: Desk, markup: Value, shock: Value, principal: int = 0, buys: bool = False
) -> Quote:
    price = principal + desk.rate
    return Quote(
        price=price,
        cost=principal + desk.funding_rate,
        quantity=desk.volume,
        markup=markup,
        discount_factor=desk.discount_factor,
        growth=price / price(-1),
        shock=shock,
        buys=buys,
    )


@frozen(kw_only=True)
class RiskyLending(Lending):
    """Competitive lending when a share of repayments is lost, and that share moves with rates.

    With gross rates, ``recovery * funding**sensitivity`` of each repayment arrives, and the loan
    rate just covers the funding rate. The shock raises the log of the gross loan rate.
    """

    recovery: float = parameter(0.99, "share repaid at a zero rate", between=POSITIVE, symbol="Psi")
    sensitivity: float = parameter(
        0.05, "its elasticity to the funding rate", between=NON_NEGATIVE, prior=Gamma(0.05, 0.025)
    )

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        gross, funding = 1 + desk.rate, 1 + desk.funding_rate
        repaid = self.recovery * funding**self.sensitivity
        me.condition("loan_rate", gross * repaid, exp(me.shock(self.shock)) * funding)
        self.meet_spread(me, desk, self.recovery)
        return Costs(losses=(1 - repaid) * gross * desk.volume)


@frozen(kw_only=True)
class SmoothedLending(Lending):
    """Competitive lending whose efficiency rises with the loan rate, which smooths that rate.

    With gross rates, a unit of funds makes ``efficiency * (rate / rate(-1)**memory)**sensitivity``
    of loans. The shock raises the log of the gross loan rate.
    """

    efficiency: float = parameter(
        0.99, "loans for a unit of funds", between=POSITIVE, symbol="Sigma"
    )
    memory: float = parameter(0.6, "weight of the last rate", prior=Normal(0.6, 0.3))
    sensitivity: float = parameter(
        0.05, "elasticity of efficiency", between=NON_NEGATIVE, prior=Gamma(0.05, 0.025)
    )

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        gross = 1 + desk.rate
        lent = self.efficiency * (gross / gross(-1) ** self.memory) ** self.sensitivity
        wedge = exp((1 + self.sensitivity) * me.shock(self.shock))
        me.condition("loan_rate", gross * lent, wedge * (1 + desk.funding_rate))
        self.meet_spread(me, desk, self.efficiency)
        return Costs(outlays=desk.volume * (1 / lent - 1))
