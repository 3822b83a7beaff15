"""Markets. Each owns its price and its contract, so its two sides cannot disagree."""

from __future__ import annotations

from typing import Any, ClassVar, Literal

from attrs import field, frozen

from equilibrium.algebra.expressions import Expression, Value, as_expression, ref, steady
from equilibrium.declare.ledger import Flow
from equilibrium.declare.parts.fields import FRACTION, POSITIVE, Part, check_name, choice, parameter
from equilibrium.declare.positions import Position
from equilibrium.declare.statements import RATE, Condition, Variable
from equilibrium.declare.terms import Term
from equilibrium.errors import InputError

INFLATION = ref("prices.inflation")
"""Gross inflation of the unit of account. It is an unknown only where some equation uses it."""

GROWTH = ref("trend.growth")
"""Gross trend growth, by which every quantity is detrended. It is 1 without a trend."""

STEADY_GROWTH = steady(GROWTH)
"""``GROWTH`` without its shocks. The two differ only where something moves the trend."""

INVESTMENT_GROWTH = ref("trend?investment")
"""Gross growth of the capital that one good makes. It is 1 unless the ``Trend`` has one."""

EXPECTED_INFLATION = ref("prices.expected_inflation")
"""Today's forecast of next period's ``INFLATION``. It is 1 if no equation needs that."""

REAL_GDP = ref("prices?real GDP")
"""Made from the ledger, in the unit of account of the steady state."""

ZERO = as_expression(0)


@frozen(kw_only=True)
class Trend(Part):
    """Balanced growth. Quantities are per head and per unit of labour-augmenting technology.

    With an ``investment`` trend, capital goods grow cheaper, and are counted at today's price.
    Output per head then grows by ``productivity * investment**(capital_share / (1 -
    capital_share))``, and quantities are net of that.
    """

    name: ClassVar[str] = "trend"
    productivity: float = parameter(1.0, "gross growth of technology", between=POSITIVE)
    population: float = parameter(1.0, "gross growth of the population", between=POSITIVE)
    investment: float | None = parameter(
        None, "gross growth of the capital that one good makes", between=POSITIVE
    )
    capital_share: float | None = parameter(None, "of output, with that trend", between=FRACTION)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.investment is not None and self.capital_share is None:
            raise InputError(
                "A trend in investment adds to growth through capital's share of output. Give that "
                "too, as in Trend(investment=1.004, capital_share=0.3)."
            )


@frozen
class Market(Part):
    """A place where sectors meet. Subclass it for a new kind of contract."""

    name: str = field(validator=check_name)
    stands_in_for: ClassVar[tuple[type[Market], ...]] = ()
    """Other kinds that it can serve as. If sectors' fields ask for both, the market is this one."""

    terms: ClassVar[tuple[Term, ...]] = ()
    """The terms that a plain string stands for in this kind of market."""

    def term(self, name: str) -> Term:
        """The declared term of that name, or else one that has nothing but its name."""
        if isinstance(name, Term):
            return name
        return next((term for term in self.terms if term == name), Term(name))

    @property
    def price(self) -> Expression:
        return ref(f"{self.name}.price")

    @property
    def volume(self) -> Expression:
        """The total bought or held."""
        return ref(f"{self.name}.volume")

    @property
    def outside_supply(self) -> Value | None:
        """What exists without any sector supplying it."""
        return None

    def variables(self) -> list[Variable]:
        return [Variable(f"{self.name}.price", self.name)]

    def conditions(self) -> list[Condition]:
        return []

    def converted(self, term: str, value: Expression, exchange_rate: Expression) -> Expression:
        """An offered ``term`` as a sector in another region reads it: by default, as declared.

        ``exchange_rate`` is the price of the sender's unit of account in the reader's.
        """
        return self.term(term).converted(value, exchange_rate)


@frozen(kw_only=True)
class Wedge:
    """A tax on the value of trades in a market. The market books it for whoever trades there.

    Attributes
    ----------
    on, use
        Who pays: the "buyer" or the "seller". With a ``use``, only those who buy for that.
    link, flow
        Where the money goes, and what the accounts call it.
    """

    rate: Value
    on: Literal["buyer", "seller"] = choice("buyer", "seller")
    link: str
    use: Flow | None = None
    flow: Flow = "taxes"


@frozen(kw_only=True)
class Link(Market):
    """A market with no price. It carries transfers, and terms that one sector offers another."""

    def variables(self) -> list[Variable]:
        return []


@frozen(kw_only=True)
class Goods(Market):
    """A good or a service, paid for on delivery. The numeraire's price is 1."""

    flow: ClassVar[Flow | None] = None


@frozen(kw_only=True)
class Labour(Goods):
    """Hours of work. The price is the real wage."""

    flow = "wages"


@frozen(kw_only=True)
class Rental(Goods):
    """The use of capital for one period."""

    flow = "rent"


@frozen(kw_only=True)
class Asset(Market):
    """Something held. Each method takes the quantity, which is dated when it is chosen."""

    financial: ClassVar[bool] = True

    @property
    def within(self) -> bool:
        """Whether a holding is opened and closed inside the period."""
        return False

    @property
    def deflator(self) -> Expression:
        """What turns a value of last period into this period's unit of account."""
        return as_expression(1)

    def carry(self, value: Expression) -> Expression:
        """Last period's ``value`` as it arrives today, deflated and detrended."""
        return value(-1) / (self.deflator * GROWTH)

    def value(self, quantity: Expression) -> Expression:
        """What the holding costs today."""
        return self.price * quantity

    def brought_in(self, quantity: Expression) -> Expression:
        """What last period's holding is worth today, before its income."""
        return self.price * self.carry(quantity)

    def income(self, quantity: Expression) -> Expression:
        return ZERO

    def revaluation(self, quantity: Expression) -> Expression:
        """The gain on last period's holding from prices, inflation and growth."""
        return (self.price / (self.deflator * GROWTH) - self.price(-1)) * quantity(-1)

    def position(self, me: Any, quantity: Expression, owed: bool) -> Position:
        """The holding or the debt of the sector ``me``, with any stocks that it must track."""
        return Position(self, quantity)

    def windfall(self, me: Any, quantity: Expression) -> Expression:
        """What the holder ``me`` receives besides its income, where the return is not promised.

        Issuers pay that on the market, as on a link. A holder takes its share with ``receives``.
        """
        return ZERO


@frozen(kw_only=True)
class Property(Asset):
    """A durable asset in fixed supply, such as land. Its price has the trend, not its quantity."""

    financial = False
    supply: float = parameter(1.0, "the stock that exists", between=POSITIVE)

    @property
    def outside_supply(self) -> Value:
        return self.supply

    def brought_in(self, quantity: Expression) -> Expression:
        return self.price * quantity(-1)

    def revaluation(self, quantity: Expression) -> Expression:
        return (self.price - self.price(-1)) * quantity(-1)


@frozen(kw_only=True)
class Credit(Asset):
    """A one-period debt. Its price is the net rate per period, ``name.rate``.

    Attributes
    ----------
    timing
        "across": made in t and repaid in t + 1. "within": made and repaid in t.
    contract
        "nominal", "real", or "indexed" so that surprise inflation does not change its value.
    quote
        "rate": quantities are principals. "discount": they are face values.
    """

    timing: str = choice("across", "within")
    contract: str = choice("nominal", "real", "indexed")
    quote: str = choice("rate", "discount")

    @property
    def rate(self) -> Expression:
        return ref(f"{self.name}.rate")

    @property
    def within(self) -> bool:
        return self.timing == "within"

    @property
    def deflator(self) -> Expression:
        if self.contract == "indexed":
            return ref(f"{self.name}.expected_inflation")(-1)
        return INFLATION if self.contract == "nominal" else as_expression(1)

    def in_money(self, rate: Value) -> Expression:
        """The nominal rate that is worth as much as ``rate`` under this contract."""
        return (1 + rate) * self._uplift - 1

    def from_money(self, nominal_rate: Value) -> Expression:
        """The rate under this contract that is worth as much as a nominal one."""
        return (1 + nominal_rate) / self._uplift - 1

    @property
    def _uplift(self) -> Expression:
        """Only a real debt that outlasts the period is expected to gain against money."""
        is_real = self.contract == "real" and not self.within
        return EXPECTED_INFLATION if is_real else as_expression(1)

    def settled(self, amount: Expression) -> Expression:
        """What falls due today of an ``amount`` that is agreed along with the debt."""
        return amount if self.within else self.carry(amount)

    def present_value(self, discount_factor: Expression) -> Expression:
        """The value today of one unit paid when today's debt is repaid."""
        return as_expression(1) if self.within else discount_factor / self.deflator(+1)

    def value(self, quantity: Expression) -> Expression:
        return quantity if self.quote == "rate" else quantity / (1 + self.rate)

    def due(self, quantity: Expression) -> Expression:
        """Principal and interest, in today's money."""
        return (1 + self.rate) * self.value(quantity)

    def brought_in(self, quantity: Expression) -> Expression:
        return self.carry(self.value(quantity))

    def income(self, quantity: Expression) -> Expression:
        return self.settled(self.due(quantity)) - self.settled(self.value(quantity))

    def revaluation(self, quantity: Expression) -> Expression:
        return (1 / (self.deflator * GROWTH) - 1) * self.value(quantity)(-1)

    def price_variables(self) -> list[Variable]:
        return [Variable(f"{self.name}.rate", self.name, RATE, 0.01, "rate")]

    def variables(self) -> list[Variable]:
        """The price, and an unknown for each of the conditions whose own name they use."""
        conditions = self.conditions()
        used = {a.name for condition in conditions for a in condition.residual.atoms()}
        defined = [Variable(c.name, self.name) for c in conditions if c.name in used]
        return self.price_variables() + defined

    def conditions(self) -> list[Condition]:
        if self.contract != "indexed":
            return []
        name = f"{self.name}.expected_inflation"
        return [Condition(name, self.name, ref(name), EXPECTED_INFLATION)]
