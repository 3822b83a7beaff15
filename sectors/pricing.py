"""Pricing frictions, written once for prices, wages and bank rates."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    GROWTH,
    NON_NEGATIVE,
    SHARE,
    Agent,
    Beta,
    Expression,
    Gamma,
    Part,
    Value,
    exp,
    parameter,
)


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

    @property
    def desired(self) -> Expression:
        return exp(self.shock) * self.markup * self.cost

    @property
    def elasticity(self) -> Value:
        return self.markup / (self.markup - 1)


@frozen(kw_only=True)
class Flexible(Part):
    """``price = markup * cost``. The base of the other frictions."""

    def set_price(self, me: Agent, quote: Quote) -> Value:
        """State the pricing condition. Returns the goods that changing the price uses up."""
        me.condition("price_setting", quote.price, quote.desired)
        return 0

    def dispersion(self, me: Agent, quote: Quote) -> Value:
        """Input needed for each unit sold, because sellers' prices differ."""
        return 1


@frozen(kw_only=True)
class Rotemberg(Flexible):
    """Changing the price costs ``adjustment_cost / 2 * (growth - index**indexation)**2 * base``."""

    adjustment_cost: float = parameter(
        50.0, "cost of changing the price", between=NON_NEGATIVE, symbol="kappa", prior=Gamma(10, 5)
    )
    indexation: float = parameter(0.0, "weight of past inflation", between=SHARE, symbol="iota")

    def set_price(self, me: Agent, quote: Quote) -> Value:
        base = quote.price * quote.quantity if quote.base is None else quote.base
        change = quote.growth - quote.index**self.indexation
        pace = self.adjustment_cost * change * quote.growth
        net = pace - quote.discount_factor * GROWTH(+1) * pace(+1) * base(+1) / base
        power = 1 - quote.markup if quote.buys else quote.markup - 1
        me.condition(
            "price_setting", quote.price + power * net * base / quote.quantity, quote.desired
        )
        return self.adjustment_cost / 2 * change**2 * base


@frozen(kw_only=True)
class Calvo(Flexible):
    """Each period a seller keeps its price, indexed, with probability ``stickiness``."""

    stickiness: float = parameter(
        0.75, "chance of keeping the price", between=FRACTION, symbol="theta", prior=Beta(0.5, 0.2)
    )
    indexation: float = parameter(0.0, "weight of past inflation", between=SHARE, symbol="iota")

    def set_price(self, me: Agent, quote: Quote) -> Value:
        me.requires(
            (quote.markup - 1) ** 2, "Calvo pricing needs market power, so a markup other than 1"
        )
        keeps, elasticity, drift = self.stickiness, quote.elasticity, self._drift(quote)
        # The usual discounted sums, divided by sales today.
        costs, revenues = me.variable("expected_costs"), me.variable("expected_revenues")
        ahead = (keeps * GROWTH * quote.quantity)(+1) * quote.discount_factor / quote.quantity
        steeper = elasticity * (1 + quote.convexity)
        me.condition(
            "expected_costs", costs, quote.desired + ahead * drift(+1) ** steeper * costs(+1)
        )
        me.condition(
            "expected_revenues",
            revenues,
            quote.price + ahead * drift(+1) ** (elasticity - 1) * revenues(+1),
        )
        reset = self._reset(quote)
        me.condition("price_setting", reset ** (1 + elasticity * quote.convexity) * revenues, costs)
        return 0

    def dispersion(self, me: Agent, quote: Quote) -> Value:
        spread, keeps = me.variable("price_dispersion"), self.stickiness
        kept = keeps * self._drift(quote) ** quote.elasticity * spread(-1)
        fresh = (1 - keeps) * self._reset(quote) ** -quote.elasticity
        me.condition("price_dispersion", spread, fresh + kept)
        return spread

    def _drift(self, quote: Quote) -> Expression:
        """How far the average price outruns one that is kept."""
        return quote.growth / quote.index**self.indexation

    def _reset(self, quote: Quote) -> Expression:
        """A new price over the average one, from the price index."""
        keeps, power = self.stickiness, 1 - quote.elasticity
        return ((1 - keeps * self._drift(quote) ** -power) / (1 - keeps)) ** (1 / power)
