"""The verbs with which a sector takes part in markets, and so writes its ledger."""

from __future__ import annotations

from typing import Literal, TypeVar, overload

from equilibrium.algebra.expressions import (
    Expression,
    Value,
    as_expression,
    ref,
    steady,
    terms,
    total,
)
from equilibrium.declare.declaration import (
    Declaration,
    Offer,
    Participation,
    Purchase,
    Request,
    Role,
)
from equilibrium.declare.ledger import FINAL_USES, FLOWS, Entry, Flow, Stock
from equilibrium.declare.markets import GROWTH, REAL_GDP, ZERO, Asset, Goods, Market, Wedge
from equilibrium.declare.parts.fields import POSITIVE, REAL, Range, as_range, well_inside
from equilibrium.declare.positions import Position
from equilibrium.declare.regions import borders
from equilibrium.declare.statements import UNITS, Unit, Variable
from equilibrium.declare.terms import FINAL_DEMAND, is_per_head
from equilibrium.declare.verbs.surroundings import Surroundings
from equilibrium.errors import AssemblyError, unknown

M = TypeVar("M", bound=Market)
T = TypeVar("T")
Place = str | Market
Side = Literal["buyer", "seller"]
Domain = Range | tuple[float, float]
_ONE = as_expression(1)


class Trader:
    """Trading verbs take a market and either a name, which makes a new choice, or an expression.

    They post to the ledger, and the sum of a sector's entries is its budget.
    """

    def __init__(self, declared: Declaration, around: Surroundings, prefix: str) -> None:
        self._declared, self._around, self._prefix = declared, around, prefix

    @property
    def name(self) -> str:
        return self._declared.sector

    # Unknowns

    def variable(
        self,
        name: str,
        start: Value = 1.0,
        between: Domain = POSITIVE,
        unit: Unit = "percent",
        *,
        trend: bool | None = None,
    ) -> Expression:
        """An unknown, with a rough steady-state value and its domain. It needs a condition.

        The ``start`` may be a formula, which is evaluated at the starts of the other unknowns.
        ``trend`` says whether it grows as output does, where its equations do not tell.
        """
        domain = as_range(between)
        if isinstance(start, Expression):
            self._declared.guesses[self._full(name)], start = start, well_inside(domain)
        self._word("unit", unit, UNITS)
        if not domain.low < start < domain.high:
            raise self._error(f"starts {name} at {start}, outside {domain}. Give a start inside")
        variable = Variable(self._full(name), self.name, domain, start, unit, trend)
        self._declared.variables.append(variable)
        return ref(self._full(name))

    def chooses(self, name: str, start: Value = 1.0, between: Domain = POSITIVE) -> Expression:
        """An unknown whose first-order condition is derived, if the sector maximises."""
        self._declared.choices.append(self._full(name))
        return self.variable(name, start, between)

    def guesses(self, unknown: Expression, value: Value) -> None:
        """A rough steady-state value for any unknown, such as a price that is far from 1."""
        if not unknown.symbolic.is_Symbol:
            raise self._error(f"guesses a value for {unknown}, which is not one unknown")
        self._declared.guesses[unknown.atoms()[0].name] = as_expression(value)

    def approaches(self, parameter: Value, start: float) -> None:
        """Of several steady states, choose the one that follows from this ``start`` of a parameter.

        It is found at that value, and followed in short steps, in the order of these calls. A
        parameter that is calibrated, or is a formula, starts as usual.
        """
        atoms = as_expression(parameter).atoms()
        self._declared.approaches |= {a.name: start for a in atoms if a.kind == "parameter"}

    def named(self, name: str) -> Expression:
        """The sector's own unknown or formula of that name, which another part declares."""
        return ref(self._full(name))

    # Markets

    @overload
    def market(self, place: Place) -> Market: ...
    @overload
    def market(self, place: Place, kind: type[M]) -> M: ...
    def market(self, place: Place, kind: type[Market] = Market) -> Market:
        """The market of that name, for its price and its contract.

        Another region's is named in full, and comes in this sector's own unit of account.
        """
        market = self._around.find(place.name if isinstance(place, Market) else place)
        if not isinstance(market, kind):
            raise self._no_market(place, market, kind)
        return market

    def markets(self, kind: type[M]) -> list[M]:
        """Every market of a kind in the sector's own region, by name."""
        self._require_a_region()
        alike = (m for m in self._around.markets.values() if isinstance(m, kind))
        return sorted(alike, key=lambda market: market.name)

    def regulators(self, kind: type[T]) -> list[T]:
        """The region's sectors of a kind that ``regulates``, whose rules this one must apply."""
        return [sector for sector in self._around.regulating if isinstance(sector, kind)]

    def price_is_set(self, place: Place) -> bool:
        """Whether some sector, such as a union, sets this market's price for its traders."""
        return self._around.is_administered(self.market(place))

    def alone_in(self, place: Place) -> bool:
        """Whether no other sector takes part in a market, so that this one should do without it.

        The answer is no until all have declared. If that was wrong, they all declare again.
        """
        return self._around.alone.setdefault((self.name, self.market(place).name), False)

    def output(self, place: Place) -> Expression:
        """The economy's real GDP, counted in this market's good at steady-state prices."""
        self._takes_part(where := self.market(place, Goods), "asks")
        return REAL_GDP / steady(where.price)

    def after_tax(self, place: Place, side: Side, *, use: Flow = "intermediate") -> Expression:
        """The price that a "buyer" pays or a "seller" keeps, with the market's taxes."""
        self._word("side", side, ("buyer", "seller"))
        where = self.market(place)
        if not (wedges := self._wedges(where, side, use)):
            return where.price
        rate = total(wedge.rate for wedge in wedges)
        return where.price * (1 + rate if side == "buyer" else 1 - rate)

    def offers(
        self,
        place: Place,
        term: str,
        value: Value,
        *,
        adds: bool = False,
        weight: Value | None = None,
        optional: bool = False,
    ) -> None:
        """Tell the market's other sectors something: a ``Term``, or its name.

        The term says how several sectors' offers are pooled. For a plain name, ``adds`` has them
        summed. Offers that each have a ``weight`` are averaged. If nobody asks for the term, a note
        says so, unless it or this offer is ``optional``.
        """
        where, amount, weighed = self.market(place), as_expression(value), _optional(weight)
        name, term = self._takes_part(where, "offers"), where.term(term)
        adds = adds or term.pooling == "sum"
        if there := name.rpartition(".")[0]:
            here = self._around.region
            amount = where.converted(term, amount, borders.exchange_rate(here, there))
            if is_per_head(term):
                amount *= borders.heads(here, there)
            elif adds and not term.meaning:  # a plain name is counted as the market's trades are
                amount = self._exported(where, amount)
            weighed = None if weighed is None else weighed * borders.heads(here, there)
        self._declared.offers.append(
            Offer(name, term, amount, adds, weighed, optional or term.optional)
        )

    def matches(self, place: Place, term: str, value: Value) -> None:
        """State that ``value`` is the same for all who say so in this market, as rationing does."""
        name = self._takes_part(self.market(place), "offers")
        self._declared.matches.append(Offer(name, term, as_expression(value), adds=False))

    def asks(
        self, place: Place, term: str, *, why: str = "", default: Value | None = None
    ) -> Expression:
        """What others offer in a market. Without an offer or a default, assembly says ``why``."""
        where = self.market(place)
        name, term = self._takes_part(where, "asks"), where.term(term)
        default = term.default if default is None else default
        stand_in = f"{self.name}?{len(self._declared.requests)}"
        request = Request(stand_in, name, term, why, _optional(default), bool(term.meaning))
        self._declared.requests.append(request)
        if there := name.rpartition(".")[0]:
            here = self._around.region
            value = ref(stand_in)
            if is_per_head(term) and term.crossing == "value":  # as ``receives`` counts its income
                value *= borders.heads(there, here)
            return where.converted(term, value, borders.exchange_rate(there, here))
        return ref(stand_in)

    # The ledger

    def buys(self, place: Place, what: str | Value, *, use: Flow = "intermediate") -> Expression:
        """Buy goods, labour or services. ``use`` is their place in the national accounts."""
        self._word("use", use, ("intermediate", *FINAL_USES))
        where, quantity = self.market(place, Goods), self._quantity(what)
        if quantity.is_zero:  # a cost that the sector's parts do not have
            return quantity
        if use == "intermediate" and where.flow is None:
            self._declared.inputs.append(Purchase(quantity, len(self._declared.entries)))
        cost = where.price * quantity
        self._post(where, where.flow or use, -cost)
        if where.flow is not None and use in FINAL_USES:
            # Work hired for a final use, as civil servants' is, counts as output at its cost.
            self._post(where, "sales", cost)
            self._post(where, use, -cost)
        self._tax(where, "buyer", cost, use)
        self._takes_part(where, "demands", quantity)
        if use in FINAL_USES:
            self.offers(where, FINAL_DEMAND, quantity)
        return quantity

    def sells(self, place: Place, what: str | Value) -> Expression:
        """Sell goods, labour or services."""
        where, quantity = self.market(place, Goods), self._quantity(what)
        self._post(where, where.flow or "sales", where.price * quantity)
        self._tax(where, "seller", where.price * quantity)
        self._takes_part(where, "supplies", quantity)
        return quantity

    def holds(self, place: Place, what: str | Value) -> Expression:
        """Hold an asset: pay for today's holding, and collect on the one that falls due."""
        return self.position(place, what).quantity

    def owes(self, place: Place, what: str | Value) -> Expression:
        """Issue a liability: take in today's, and repay the one that falls due."""
        return self.position(place, what, owed=True).quantity

    def position(self, place: Place, what: str | Value, *, owed: bool = False) -> Position:
        """As ``holds``, or ``owes``. Returns what the contract says that it pays and is worth."""
        where, quantity, sign = self.market(place, Asset), self._quantity(what), -1 if owed else 1
        self._takes_part(where, "supplies" if owed else "demands", quantity)
        position = where.position(self, quantity, owed)
        value, acquired, revalued = position.value, ZERO, ZERO
        if not where.within:
            acquired, revalued = value - position.brought_in, position.revaluation
        self._post(where, "assets", _signed(acquired, -sign))
        self._post(where, "interest", _signed(position.income, sign))
        amounts = (sign * value, sign * acquired, sign * revalued)
        self._declared.stocks.append(
            Stock(self.name, where.name, *amounts, where.financial, where.within)
        )
        if not owed:
            self._declared.windfalls.append(where.windfall(self, quantity))
        return position

    def owns(self, name: str, value: Expression) -> None:
        """Show a real asset with no market of its own, such as capital, on the balance sheet."""
        change = value - value(-1)
        self._declared.stocks.append(Stock(self.name, name, value, change, ZERO, financial=False))

    def pays(self, place: Place, amount: Value, flow: Flow = "transfers") -> None:
        """Pay whoever receives on a link. A negative amount collects from them."""
        self._word("flow", flow, FLOWS)
        if not as_expression(amount).is_zero:
            name = self._takes_part(self.market(place), "pays")
            self._declared.entries.append(Entry(self.name, name, flow, -amount, transfer=True))

    def advances(self, place: Place, stock: Expression, deflator: Value) -> None:
        """Leave funds with whoever receives on a link until next period, at no interest."""
        kept = 1 / (deflator * GROWTH)
        acquired = stock - kept * stock(-1)
        self.pays(place, acquired, "assets")
        name, revalued = self.market(place).name, (kept - 1) * stock(-1)
        self._declared.stocks.append(
            Stock(self.name, name, stock, acquired, revalued, transfer=True)
        )

    def receives(
        self, place: Place, *, weight: Value | None = None, flow: Flow | None = None
    ) -> Expression:
        """Receive all that others pay on a link, as a lump sum. Returns the amount.

        Several sectors that each give a ``weight`` share it in those proportions. With a ``flow``,
        such as "dividends", it returns only that part of the amount.
        """
        if flow is not None:
            self._word("flow", flow, FLOWS)
        name = self._takes_part(self.market(place), "receives", _optional(weight))
        receipts = ref(f"{name}.receipts" if flow is None else f"{name}?{flow}")
        if weight is not None:
            receipts *= self._exported(place, as_expression(weight)) / ref(f"{name}?receivers")
        if there := name.rpartition(".")[0]:
            receipts *= borders.worth(there, self._around.region)
        return receipts

    def serves(self, place: Place) -> Expression:
        """Take the other side of every trade in a market. Returns the others' net demand."""
        where = self.market(place)
        sold = ref(f"{self._takes_part(where, 'serves')}.net_demand") / self._exported(where, _ONE)
        if isinstance(where, Goods):
            self._tax(where, "seller", where.price * sold)
        return sold

    def distributes(self, place: Place, name: str = "profit") -> Expression:
        """Pay out whatever the budget leaves, and return it."""
        profit = self.variable(name, 0.0, REAL)
        self._declared.payouts.append(self._full(name))
        self.pays(place, profit, "dividends")
        return profit

    def _full(self, name: str) -> str:
        return f"{self._prefix}.{name}"

    def _error(self, complaint: str) -> AssemblyError:
        return AssemblyError(f"The sector {self.name} {complaint}.", sector=self.name)

    def _require_a_region(self) -> None:
        if self._around.regions and not self._around.region:
            raise self._error(
                "is listed beside the regions, but cannot work in several: it opens no offices, "
                "and so has no markets and no money. Give each Region's economy one of its own, as "
                "with add(sector, to=region)"
            )

    def _no_market(self, place: object, market: Market | None, kind: type[Market]) -> AssemblyError:
        self._require_a_region()
        if market is None and not isinstance(place, str | Market):
            hint = (
                ". Give a value by market, as in {'loans': 0.7}" if isinstance(place, int) else ""
            )
            return self._error(f"is given {place!r} where it takes the name of one market{hint}")
        region, _, name = str(place).rpartition(".")
        if market is None and region:
            there = self._around.regions.get(region)
            if there is None:
                return self._error(f"uses {place!r}, but the economy has no Region {region!r}")
            known = ", ".join(there.markets)
            return self._error(f"uses {place!r}, but {region} has no {name}. It has: {known}")
        if market is None:
            return self._error(
                f"uses {place!r}, which is no market or link. Sectors meet only through those, and "
                f"here they are: {', '.join(self._around.markets)}. A market() field makes another"
            )
        if type(market) is Market:
            return self._error(
                f"would trade in {market.name}, but no sector says what kind of market that is. "
                "Check the name, add a sector that supplies it, or list it in markets=, as in "
                f"Property({market.name!r}) for an asset in fixed supply"
            )
        return self._error(
            f"needs {market.name} to be a market for {kind.__name__}, "
            f"but it is one for {type(market).__name__}"
        )

    def _word(self, kind: str, word: str, known: tuple[str, ...]) -> None:
        if word not in known:
            raise unknown(f"{kind} in {self.name}:", word, known)

    def _quantity(self, what: str | Value) -> Expression:
        return self.chooses(what) if isinstance(what, str) else as_expression(what)

    def _takes_part(self, where: Market, role: Role, quantity: Expression | None = None) -> str:
        counted = None if quantity is None else self._exported(where, quantity)
        self._declared.participations.append(Participation(where.name, role, counted))
        return where.name

    def _exported(self, place: Place, quantity: Expression) -> Expression:
        """A quantity as its market counts it: per head of the market's region, and in its money."""
        where = place if isinstance(place, Market) else self.market(place)
        if "." not in where.name:
            return quantity
        change = borders.worth if borders.is_a_claim(where) else borders.heads
        return quantity * change(self._around.region, where.name.rpartition(".")[0])

    def _post(self, where: Market, flow: Flow, amount: Expression) -> None:
        if not amount.is_zero:
            self._declared.entries.append(Entry(self.name, where.name, flow, amount))

    def _wedges(self, where: Market, side: Side, use: Flow) -> list[Wedge]:
        levied = self._around.wedges(where)
        return [wedge for wedge in levied if wedge.on == side and wedge.use in (None, use)]

    def _tax(self, where: Market, side: Side, value: Expression, use: Flow = "sales") -> None:
        for wedge in self._wedges(where, side, use):
            self.pays(wedge.link, wedge.rate * value, wedge.flow)


def _optional(value: Value | None) -> Expression | None:
    return None if value is None else as_expression(value)


def _signed(amount: Expression, sign: int) -> Expression:
    # Term by term, so that principal and interest cancel in the budget and add no idle state.
    return amount if sign > 0 else total(-Expression(term) for term in terms(amount.symbolic))
