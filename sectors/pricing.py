"""Pricing frictions, written once for prices, wages and bank rates."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    GROWTH,
    NON_NEGATIVE,
    REAL,
    SHARE,
    Agent,
    Beta,
    Expression,
    Gamma,
    Part,
    Value,
    choice,
    exp,
    isoelastic,
    parameter,
    steady,
)
from sectors.contracts.markets import ZERO


@frozen(kw_only=True)
class Quote:
    """A price set against a demand curve of elasticity ``markup / (markup - 1)``.

    Attributes
    ----------
    price, cost, quantity
        The real price, the real marginal cost, and what is sold.
    growth, index
        The gross change of the price as it is posted, and last period's change of what it may be
        indexed to.
    shock
        Raises the log of the desired price.
    convexity
        The elasticity of one seller's marginal cost to its own sales.
    base
        What adjustment costs are a share of. By default, revenue.
    buys
        Whether the setter is the buyer, as a bank is of deposits. Its markup is then below 1.
    pressure
        The multiplier of a floor under new prices. It is part of the ``desired`` price.
    """

    price: Value
    cost: Value
    quantity: Expression
    markup: Value
    discount_factor: Expression
    growth: Expression
    index: Value = 1
    shock: Value = 0
    convexity: Value = 0
    base: Expression | None = None
    buys: bool = False
    pressure: Value = 0

    @property
    def desired(self) -> Expression:
        return exp(self.shock) * self.markup * self.cost + self.pressure

    @property
    def elasticity(self) -> Value:
        return self.markup / (self.markup - 1)

    def indexed(self, to_past: Value, to_trend: Value | None) -> Value:
        """The gross change of a price that is left to its index."""
        past = self.index**to_past
        return past if to_trend is None else past * steady(self.index) ** ((1 - to_past) * to_trend)


@frozen(kw_only=True)
class Flexible(Part):
    """``price = markup * cost``. The base of the other frictions."""

    def set_price(self, me: Agent, quote: Quote) -> Value:
        """State the pricing condition. Returns the goods that changing the price uses up."""
        me.condition("price_setting", quote.price, quote.desired)
        return 0

    def dispersion(self, me: Agent, quote: Quote) -> Value:
        """What must be made, at one seller's costs, for each unit sold at prices that differ."""
        return 1

    def newest(self, me: Agent, quote: Quote) -> Value:
        """The price that is set today, over the average one."""
        return 1


@frozen(kw_only=True)
class Rotemberg(Flexible):
    """Changing the price costs ``adjustment_cost / 2 * (growth - indexed growth)**2 * base``.

    Attributes
    ----------
    cost_is
        "paid" in goods, or only "perceived", so that it slows the price but uses nothing up. The
        two are the same to first order, where the price is fully indexed.
    """

    adjustment_cost: float = parameter(
        50.0, "cost of changing the price", between=NON_NEGATIVE, symbol="kappa", prior=Gamma(10, 5)
    )
    indexation: float = parameter(0.0, "weight of past inflation", between=SHARE, symbol="iota")
    trend_indexation: float | None = parameter(
        None, "how far the rest is indexed to steady inflation", between=SHARE
    )
    cost_is: str = choice("paid", "perceived")

    def set_price(self, me: Agent, quote: Quote) -> Value:
        base = quote.price * quote.quantity if quote.base is None else quote.base
        change = quote.growth - quote.indexed(self.indexation, self.trend_indexation)
        pace = self.adjustment_cost * change * quote.growth
        net = pace - quote.discount_factor * GROWTH(+1) * pace(+1) * base(+1) / base
        power = 1 - quote.markup if quote.buys else quote.markup - 1
        me.condition(
            "price_setting", quote.price + power * net * base / quote.quantity, quote.desired
        )
        return self.adjustment_cost / 2 * change**2 * base if self.cost_is == "paid" else 0


@frozen(kw_only=True)
class Calvo(Flexible):
    """Each period a seller keeps its price, indexed, with probability ``stickiness``."""

    stickiness: float = parameter(
        0.75, "chance of keeping the price", between=FRACTION, symbol="theta", prior=Beta(0.5, 0.2)
    )
    indexation: float = parameter(0.0, "weight of past inflation", between=SHARE, symbol="iota")
    trend_indexation: float | None = parameter(
        None, "how far the rest is indexed to steady inflation", between=SHARE
    )

    def set_price(self, me: Agent, quote: Quote) -> Value:
        elasticity, drift, ahead = quote.elasticity, self._drift(quote), self._ahead(me, quote)
        why = "its Calvo sums hold the elasticity of one seller's cost at its steady value"
        me.approximates(why, unless_constant=quote.convexity)
        # The usual discounted sums, divided by sales today.
        costs, revenues = me.variable("expected_costs"), me.variable("expected_revenues")
        steeper = elasticity * (1 + quote.convexity)
        wanted = quote.desired - quote.pressure  # a floor holds back only today's setters
        me.condition("expected_costs", costs, wanted + ahead * drift(+1) ** steeper * costs(+1))
        me.condition(
            "expected_revenues",
            revenues,
            quote.price + ahead * drift(+1) ** (elasticity - 1) * revenues(+1),
        )
        marginal = self._reset(quote) ** (1 + elasticity * quote.convexity) * revenues
        me.condition("price_setting", marginal, costs + quote.pressure)
        return 0

    def newest(self, me: Agent, quote: Quote) -> Value:
        return self._reset(quote)

    def dispersion(self, me: Agent, quote: Quote) -> Value:
        spread, keeps = me.variable("price_dispersion"), self.stickiness
        steeper = quote.elasticity * (1 + quote.convexity)
        kept = keeps * self._drift(quote) ** steeper * spread(-1)
        fresh = (1 - keeps) * self._reset(quote) ** -steeper
        me.condition("price_dispersion", spread, fresh + kept)
        return spread ** (1 / (1 + quote.convexity))

    def _ahead(self, me: Agent, quote: Quote) -> Expression:
        """The weight of next period's sales at a kept price, against today's."""
        me.requires(
            (quote.markup - 1) ** 2, "Calvo pricing needs market power, so a markup other than 1"
        )
        later = (self.stickiness * GROWTH * quote.quantity)(+1)
        return later * quote.discount_factor / quote.quantity

    def _drift(self, quote: Quote) -> Expression:
        """How far the average price outruns one that is kept."""
        return quote.growth / quote.indexed(self.indexation, self.trend_indexation)

    def _reset(self, quote: Quote) -> Expression:
        """A new price over the average one, from the price index."""
        keeps, power = self.stickiness, 1 - quote.elasticity
        return ((1 - keeps * self._drift(quote) ** -power) / (1 - keeps)) ** (1 / power)


@frozen(kw_only=True)
class Kimball(Calvo):
    """Calvo pricing where a seller's demand grows more elastic as its price rises.

    At a relative price ``x``, demand is ``1 + elasticity * (x**-k - 1) / k`` times the average,
    with ``k = elasticity - curvature``. That divides the slope of the Phillips curve by ``1 +
    curvature * (markup - 1)``. The conditions are exact where marginal cost does not depend on own
    sales, and otherwise to first order.
    """

    curvature: float = parameter(
        10.0, "elasticity of the demand elasticity to the price", between=NON_NEGATIVE
    )

    def set_price(self, me: Agent, quote: Quote) -> Value:
        if not (ZERO + quote.convexity).is_zero:
            me.approximates("its Kimball pricing has a marginal cost that rises with own sales")
        keeps, k, ahead = self.stickiness, self._power(quote), self._ahead(me, quote)
        reset, gap = me.variable("reset_price"), me.variable("price_index_gap", 0.0, REAL)
        kept, fresh = self._kept(me, quote), _shortfall(reset, k)
        me.condition(
            "reset_price", (1 - keeps) * isoelastic(reset, k) + keeps * isoelastic(kept, k), 0
        )
        inherited = keeps * kept * (_shortfall(kept, k) + gap(-1))
        me.condition("price_index_gap", gap, (1 - keeps) * reset * fresh + inherited)

        costs, revenues = me.variable("expected_costs"), me.variable("expected_revenues")
        lost, later = me.variable("expected_shortfall", 0.0, REAL), kept(+1)
        steeper = k + quote.elasticity * quote.convexity
        wanted = quote.desired - quote.pressure
        me.condition("expected_costs", costs, wanted + ahead * later**-steeper * costs(+1))
        earned = quote.price / (1 - self.curvature * gap)
        me.condition("expected_revenues", revenues, earned + ahead * later * revenues(+1))
        losses = _shortfall(later, k) * revenues(+1) + later**-k * lost(+1)
        me.condition("expected_shortfall", lost, ahead * later * losses)
        marginal = revenues + quote.markup * (1 - k) * (fresh * revenues + reset**-k * lost)
        me.condition("price_setting", reset ** (1 + steeper) * marginal, costs + quote.pressure)
        return 0

    def newest(self, me: Agent, quote: Quote) -> Value:
        return me.named("reset_price") / (1 - self.curvature * me.named("price_index_gap"))

    def dispersion(self, me: Agent, quote: Quote) -> Value:
        keeps, k, kept = self.stickiness, self._power(quote), self._kept(me, quote)
        mean = me.variable("mean_shortfall", 0.0, REAL)
        fresh = (1 - keeps) * _shortfall(me.named("reset_price"), k)
        me.condition(
            "mean_shortfall", mean, fresh + keeps * (_shortfall(kept, k) + kept**-k * mean(-1))
        )
        return 1 - quote.elasticity * (1 + quote.elasticity * quote.convexity) * mean

    def _power(self, quote: Quote) -> Value:
        return quote.elasticity - self.curvature

    def _kept(self, me: Agent, quote: Quote) -> Expression:
        """The change of a kept price against the index that demand compares it with.

        The average price over that index is ``1 - curvature * price_index_gap``.
        """
        ratio = 1 - self.curvature * me.named("price_index_gap")
        return ratio / (ratio(-1) * self._drift(quote))


def _shortfall(price: Expression, power: Value) -> Expression:
    """The demand that is lost at a relative price, over the elasticity."""
    return isoelastic(price, 1 + power)
