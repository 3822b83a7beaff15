"""How a bank prices its loans and its deposits."""

from __future__ import annotations

from typing import Any

from attrs import Factory, evolve, frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Gamma,
    Normal,
    Part,
    Range,
    Shock,
    Value,
    choice,
    exp,
    parameter,
    steady,
)
from sectors.banks.costs import Costs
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
        What one more loan costs the bank, or one more deposit saves it, with its capital and every
        regulation counted.
    deposit_rate, policy_rate
        The spreads of loans are measured from the first, and those of deposits from the second.
    """

    market: Credit
    volume: Expression
    funding_rate: Expression
    deposit_rate: Expression
    discount_factor: Expression
    policy_rate: Expression = Factory(lambda desk: desk.funding_rate, takes_self=True)

    @property
    def rate(self) -> Expression:
        return self.market.rate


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


def _operating_cost() -> Any:
    return parameter(None, "goods used for each unit, per period", between=NON_NEGATIVE)


@frozen(kw_only=True)
class LoanBranch(Lending):
    """Lends at a markup over the funding rate, subject to a pricing friction.

    Attributes
    ----------
    markup
        ``None`` takes it from the demand elasticity that the borrowers offer.
    margin
        If given, it is added to the rate, and is solved for ``spread`` in the markup's place.
    subsidy
        If given, it is taken off the funding rate, and is solved for ``spread`` in the place of
        both. The bank's owners pay it, as taxpayers would.
    operating_cost
        Is added to the funding rate. It makes part of the spread a cost, and not profit.
    marks_up
        Whether the markup is on the "net" or the "gross" rate.
    shock
        Raises the log of the markup.
    """

    markup: float | None = parameter(
        1.0, "loan rate over its cost", between=POSITIVE, symbol="mu", optional=True
    )
    margin: float | None = parameter(None, "added to the rate, per period")
    subsidy: float | None = parameter(None, "for each unit lent", symbol="tau")
    operating_cost: float | None = _operating_cost()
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
            free = (x for x in (self.subsidy, self.margin, markup) if x is not None)
            self.meet_spread(me, desk, next(free))
        subsidy, cost = (0 if x is None else x for x in (self.subsidy, self.operating_cost))
        desk = evolve(desk, funding_rate=desk.funding_rate + cost - subsidy)
        principal = 1 if self.marks_up == "gross" else 0
        quote = _quote(desk, markup, self.margin, me.shock(self.shock), principal)
        goods = _set_rate(me, self.pricing, quote) + cost * desk.volume
        return Costs(goods=goods, losses=-subsidy * desk.volume)


@frozen(kw_only=True)
class DepositBranch(Part):
    """Pays savers a share of what their funds save the bank, subject to a pricing friction.

    Attributes
    ----------
    margin
        If given, it is taken off the rate, and is solved for ``spread`` in the markdown's place.
    friction_on
        The "net" rate, or the "gross" one, so that the net one can pass zero. To first order the
        two are the same. With a ``floor`` it is always the gross one.
    floor
        Holds on piecewise paths, and a sticky branch foresees it.
    """

    markdown: float = parameter(1.0, "deposit over policy rate", between=POSITIVE, symbol="mu")
    margin: float | None = parameter(None, "taken off the rate, per period")
    spread: float | None = parameter(None, "target for the policy rate less the deposit rate")
    floor: float | None = parameter(None, "lowest nominal rate per period", between=Range(-1))
    operating_cost: float | None = _operating_cost()
    pricing: Flexible = Flexible()
    friction_on: str = choice("net", "gross")
    shock: Shock | None = None

    @property
    def is_plain(self) -> bool:
        """Whether its markdown is all that it has."""
        options = (self.margin, self.spread, self.floor, self.operating_cost, self.shock)
        return all(x is None for x in options) and type(self.pricing) is Flexible

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        if self.spread is not None:
            free = self.markdown if self.margin is None else self.margin
            meaning = f"the spread on {desk.market.name}"
            me.calibrates(free, desk.policy_rate - desk.rate, self.spread, meaning)
        cost = 0 if self.operating_cost is None else self.operating_cost
        desk = evolve(desk, funding_rate=desk.funding_rate - cost)
        added = None if self.margin is None else -self.margin
        quote = _quote(desk, self.markdown, added, me.shock(self.shock), buys=True)
        if self.floor is not None or self.friction_on == "gross":
            quote = _on_gross_rate(desk, quote)
        if self.floor is not None:
            quote = self._above_floor(me, desk, quote, self.floor)
        return Costs(goods=_set_rate(me, self.pricing, quote) + cost * desk.volume)

    def _above_floor(self, me: Agent, desk: Desk, quote: Quote, floor: Value) -> Quote:
        pressure = me.variable("floor_multiplier", 0.0, REAL, "rate")
        offered = quote.price * self.pricing.newest(me, quote) - 1
        offered += me.asks(desk.market, terms.EXPECTED_LOSS, default=0)  # what is promised counts
        me.inequality(
            "floor",
            floor,
            desk.market.in_money(offered),
            multiplier=pressure,
            binds=False,
            message="the deposit rate is below its floor",
        )
        return evolve(quote, pressure=pressure)


def _on_gross_rate(desk: Desk, quote: Quote) -> Quote:
    """The quote for a net rate as one for the gross rate, which is as slow to change."""
    price, wanted, funding = 1 + desk.rate, 1 + quote.desired, desk.funding_rate
    markup = steady(wanted / (1 + funding))
    # Market power over the gross rate is smaller, so the cost of a change needs a larger base.
    base = desk.volume * steady(price * (1 + funding) / funding)
    growth = price / price(-1)
    return evolve(
        quote, price=price, cost=wanted / markup, markup=markup, shock=0, growth=growth, base=base
    )


def _set_rate(me: Agent, pricing: Flexible, quote: Quote) -> Value:
    """State the pricing condition, and return the goods that changing and unequal rates waste."""
    wasted = (pricing.dispersion(me, quote) - 1) * quote.cost * quote.quantity
    return pricing.set_price(me, quote) + (-wasted if quote.buys else wasted)


def _quote(
    desk: Desk,
    markup: Value,
    added: Value | None,
    shock: Value,
    principal: int = 0,
    buys: bool = False,
) -> Quote:
    price, cost = principal + desk.rate, principal + desk.funding_rate
    if added is not None:
        # A friction needs one markup, which is the whole gap between price and cost at rest.
        wanted = exp(shock) * markup * cost + added
        markup, shock = steady(wanted / cost), 0
        cost = wanted / markup
    return Quote(
        price=price,
        cost=cost,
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
