"""The ``me`` of ``Sector.declare``: the verbs with which a sector describes itself."""

from __future__ import annotations

from typing import NoReturn, TypeVar, overload

from equilibrium.declare.declaration import (
    Contribution,
    Declaration,
    Offer,
    Problem,
    Purchase,
    Request,
    Role,
    Surroundings,
    Tie,
)
from equilibrium.declare.expressions import (
    Expression,
    Value,
    as_expression,
    furthest_lead,
    ref,
    steady,
    terms,
    total,
)
from equilibrium.declare.fields import POSITIVE, REAL, Range, Shock, as_range
from equilibrium.declare.ledger import FINAL_USES, FLOWS, Entry, Flow, Stock
from equilibrium.declare.markets import GROWTH, REAL_GDP, ZERO, Asset, Goods, Market
from equilibrium.declare.statements import UNITS, Bound, Condition, Report, Target, Unit, Variable
from equilibrium.errors import AssemblyError, unknown

M = TypeVar("M", bound=Market)
Place = str | Market
Domain = Range | tuple[float, float]


class Agent:
    """A sector while it declares itself.

    Trading verbs take a market and either a name, which makes a new choice, or an expression.
    They post to the ledger, and the sum of a sector's entries is its budget.
    """

    def __init__(self, declared: Declaration, around: Surroundings, prefix: str) -> None:
        self._declared, self._around, self._prefix = declared, around, prefix

    @property
    def name(self) -> str:
        return self._declared.sector

    def branch(self, name: str) -> Agent:
        """The same sector, naming its variables and conditions ``sector.name.*``."""
        return Agent(self._declared, self._around, self._full(name))

    # Unknowns and equations

    def variable(
        self, name: str, start: float = 1.0, between: Domain = POSITIVE, unit: Unit = "percent"
    ) -> Expression:
        """An unknown, with a rough steady-state value and its domain. It needs a condition."""
        domain = as_range(between)
        self._word("unit", unit, UNITS)
        if not domain.low < start < domain.high:
            raise self._error(f"starts {name} at {start}, outside {domain}. Give a start inside")
        self._declared.variables.append(Variable(self._full(name), self.name, domain, start, unit))
        return ref(self._full(name))

    def chooses(self, name: str, start: float = 1.0, between: Domain = POSITIVE) -> Expression:
        """An unknown whose first-order condition is derived, if the sector maximises."""
        self._declared.choices.append(self._full(name))
        return self.variable(name, start, between)

    def condition(
        self, name: str, left: Value, right: Value, *, pin: tuple[Value, Value] | None = None
    ) -> None:
        """State ``left = right``. Where that leaves the steady state open, ``pin`` closes it."""
        pinned = None if pin is None else as_expression(pin[0] - pin[1])
        self._declared.conditions.append(
            Condition(self._full(name), self.name, left, right, pinned)
        )

    def shock(self, shock: Shock | None) -> Expression:
        """The level of a shock: zero in the steady state, and always zero for ``None``."""
        if shock is None:
            return ZERO
        if not isinstance(shock.sd, Expression):
            raise self._error(
                f"makes the shock {shock.name} inside declare, where its size cannot be a "
                f"parameter. A Shock must be a field of the sector: shock: Shock = "
                f"Shock({shock.name!r}), and then me.shock(self.shock)"
            )
        self._declared.shocks.append(shock)
        return shock.scale * ref(f"{shock.name}.shock")

    def calibrates(self, parameter: Value, quantity: Value, value: Value, meaning: str) -> None:
        """Solve for one of the sector's parameters, so that steadily ``quantity = value``."""
        atoms = as_expression(parameter).atoms()
        if [a.kind for a in atoms] != ["parameter"]:
            raise self._error(f"calibrates {parameter}, which is not a parameter() field")
        self._declared.targets.append(Target(quantity, value, frees=atoms[0].name, meaning=meaning))

    # The problem

    def maximises(self, utility: Value, *, discount: Value) -> Expression:
        """Maximise discounted utility within the budget. Returns marginal utility of income.

        A ``discount`` that depends on a choice is internalised, unless it is ``given``. The level
        of utility then matters, and its discounted sum is the unknown ``lifetime_utility``.
        """
        multiplier, future = self.variable("marginal_utility"), ZERO
        factor = discount * multiplier(+1) / (multiplier * GROWTH(+1))
        if self._declared.choices_in(as_expression(discount)):
            lifetime = self.variable("lifetime_utility", 0.0, REAL)
            future = discount * lifetime(+1)
            self.condition("lifetime_utility", lifetime, utility + future)
        self._poses(Problem(as_expression(utility), factor, multiplier, future))
        return multiplier

    def maximises_profit(self, discount_factor: Value, *, wedge: Value = 0) -> None:
        """Maximise discounted net receipts, plus a ``wedge`` that is perceived but never paid."""
        factor = as_expression(discount_factor)
        if moved := self._declared.choices_in(factor):
            raise self._error(
                f"discounts its profit by a factor that depends on its choice of {moved[0]}. A "
                "firm takes its owners' discount factor as it is, so wrap that in given()"
            )
        self._poses(Problem(as_expression(wedge), factor, None, ZERO))

    def subject_to(
        self, name: str, left: Value, right: Value, *, equal: bool = False
    ) -> Expression:
        """The constraint ``left <= right``, solved as binding. Returns its multiplier.

        The multiplier is in units of account. Unless the constraint is an equality, a solution
        warns where it is not positive.
        """
        multiplier = self.variable(f"{name}_multiplier", 0.01, REAL, "ratio")
        self.condition(name, left, right)
        self._declared.constraints[self._full(name)] = multiplier
        if not equal:
            self.expects(
                multiplier,
                f"the constraint {self._full(name)} is solved as binding, but its multiplier is "
                "not positive, so the sector would rather leave it slack",
            )
        return multiplier

    # Markets

    @overload
    def market(self, place: Place) -> Market: ...
    @overload
    def market(self, place: Place, kind: type[M]) -> M: ...
    def market(self, place: Place, kind: type[Market] = Market) -> Market:
        """The market of that name, for its price and its contract."""
        found = self._around.markets.get(place.name if isinstance(place, Market) else place)
        if found is None:
            raise self._error(
                f"uses {place!r}, which is no market or link. Sectors meet only through those, and "
                f"here they are: {', '.join(self._around.markets)}. A market() field makes another"
            )
        if not isinstance(found, kind):
            raise self._error(
                f"needs {found.name} to be a market for {kind.__name__}, "
                f"but it is one for {type(found).__name__}"
            )
        return found

    def markets(self, kind: type[M]) -> list[M]:
        """Every market of a kind in the host economy, by name."""
        found = (m for m in self._around.markets.values() if isinstance(m, kind))
        return sorted(found, key=lambda market: market.name)

    def price_is_set(self, place: Place) -> bool:
        """Whether some sector, such as a union, sets this market's price for its traders."""
        return self.market(place).name in self._around.administered

    def output(self, place: Place) -> Expression:
        """The economy's real GDP, counted in this market's good at steady-state prices."""
        return REAL_GDP / steady(self.market(self._tie(place, "asks"), Goods).price)

    def offers(self, place: Place, term: str, value: Value, *, adds: bool = False) -> None:
        """Tell the market's other sectors something. With ``adds``, offers are summed."""
        name = self._tie(place, "offers")
        self._declared.offers.append(Offer(name, term, as_expression(value), adds))

    def asks(
        self, place: Place, term: str, *, why: str = "", default: Value | None = None
    ) -> Expression:
        """What others offer in a market. Without an offer or a default, assembly says ``why``."""
        name = self._tie(place, "asks")
        stand_in = f"{self.name}?{len(self._declared.requests)}"
        fallback = None if default is None else as_expression(default)
        self._declared.requests.append(Request(stand_in, name, term, why, fallback))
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
        self._tie(where, "demands", quantity)
        if use in FINAL_USES:
            self.offers(where, "final demand", quantity, adds=True)
        return quantity

    def sells(self, place: Place, what: str | Value) -> Expression:
        """Sell goods, labour or services."""
        where, quantity = self.market(place, Goods), self._quantity(what)
        self._post(where, where.flow or "sales", where.price * quantity)
        self._tie(where, "supplies", quantity)
        return quantity

    def holds(self, place: Place, what: str | Value) -> Expression:
        """Hold an asset: pay for today's holding, and collect on the one that falls due."""
        return self._position(place, what, "demands", 1)

    def owes(self, place: Place, what: str | Value) -> Expression:
        """Issue a liability: take in today's, and repay the one that falls due."""
        return self._position(place, what, "supplies", -1)

    def owns(self, name: str, value: Expression) -> None:
        """Show a real asset with no market of its own, such as capital, on the balance sheet."""
        change = value - value(-1)
        self._declared.stocks.append(Stock(self.name, name, value, change, ZERO, financial=False))

    def pays(self, place: Place, amount: Value, flow: Flow = "transfers") -> None:
        """Pay whoever receives on a link. A negative amount collects from them."""
        self._word("flow", flow, FLOWS)
        if not as_expression(amount).is_zero:
            name = self._tie(place, "pays")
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

    def receives(self, place: Place) -> Expression:
        """Receive all that others pay on a link, as a lump sum. Returns the total."""
        return ref(f"{self._tie(place, 'receives')}.receipts")

    def serves(self, place: Place) -> Expression:
        """Take the other side of every trade in a market. Returns the others' net demand."""
        return ref(f"{self._tie(place, 'serves')}.net_demand")

    def distributes(self, place: Place, name: str = "profit") -> Expression:
        """Pay out whatever the budget leaves, and return it."""
        profit = self.variable(name, 0.0, REAL)
        self.pays(place, profit, "dividends")
        return profit

    # Checks

    def implies_budget(self) -> None:
        """Say that the sector's conditions imply its budget, which is then audited, not imposed."""
        self._declared.budget_implied = True

    def identity(self, name: str, left: Value, right: Value) -> None:
        """An equality that should follow from the rest. Every audit checks it."""
        self._declared.identities.append(Condition(self._full(name), self.name, left, right))

    def net_worth(self, value: Value, *, within: bool = False) -> None:
        """State what holdings less liabilities come to. Every audit checks it."""
        self._declared.net_worth = (as_expression(value), within)

    def expects(self, positive: Value, message: str) -> None:
        """Say ``message`` if something is not positive at rest, on a path, or often."""
        self._declared.bounds.append(Bound(self.name, positive, message))

    def requires(self, positive: Value, message: str) -> None:
        """Refuse the economy with ``message`` if something is not positive in the steady state."""
        self._declared.bounds.append(Bound(self.name, positive, message, required=True))

    def refuses(self, message: str) -> NoReturn:
        """Refuse the economy now, because of what its markets are."""
        raise AssemblyError(
            f"{self.name} cannot work in this economy: {message}.", sector=self.name
        )

    # Results

    def defines(self, name: str, value: Value, unit: Unit = "percent") -> Expression:
        """Name a formula ``sector.name``, without adding an unknown."""
        self._word("unit", unit, UNITS)
        self._declared.definitions.append(Report(self._full(name), value, unit))
        formula = as_expression(value)
        # A forecast goes by its name, whose lag is the last forecast and not today's outcome.
        return ref(self._full(name)) if furthest_lead(formula.symbolic) > 0 else formula

    def reports(
        self, name: str, value: Value, unit: Unit = "percent", *, weight: Value | None = None
    ) -> None:
        """Show a formula under a plain name. Sectors' reports add up, or average by weight."""
        self._word("unit", unit, UNITS)
        weighed = None if weight is None else as_expression(weight)
        self._declared.reports.append(Contribution(Report(name, value, unit), weighed))

    def _full(self, name: str) -> str:
        return f"{self._prefix}.{name}"

    def _error(self, complaint: str) -> AssemblyError:
        return AssemblyError(f"The sector {self.name} {complaint}.", sector=self.name)

    def _word(self, kind: str, word: str, known: tuple[str, ...]) -> None:
        if word not in known:
            raise unknown(f"{kind} in {self.name}:", word, known)

    def _poses(self, problem: Problem) -> None:
        if self._declared.problem is not None:
            raise self._error("maximises twice. Add the objectives together")
        self._declared.problem = problem

    def _quantity(self, what: str | Value) -> Expression:
        return self.chooses(what) if isinstance(what, str) else as_expression(what)

    def _tie(self, place: Place, role: Role, quantity: Expression | None = None) -> str:
        name = self.market(place).name
        self._declared.ties.append(Tie(name, role, quantity))
        return name

    def _post(self, where: Market, flow: Flow, amount: Expression) -> None:
        if not amount.is_zero:
            self._declared.entries.append(Entry(self.name, where.name, flow, amount))

    def _position(self, place: Place, what: str | Value, role: Role, sign: int) -> Expression:
        where, quantity = self.market(place, Asset), self._quantity(what)
        self._tie(where, role, quantity)
        value, acquired, revalued = where.value(quantity), ZERO, ZERO
        if not where.within:
            acquired, revalued = value - where.brought_in(quantity), where.revaluation(quantity)
        self._post(where, "assets", _signed(acquired, -sign))
        self._post(where, "interest", _signed(where.income(quantity), sign))
        amounts = (sign * value, sign * acquired, sign * revalued)
        self._declared.stocks.append(
            Stock(self.name, where.name, *amounts, where.financial, where.within)
        )
        return quantity


def _signed(amount: Expression, sign: int) -> Expression:
    # Term by term, so that principal and interest cancel in the budget and add no idle state.
    return amount if sign > 0 else total(-Expression(term) for term in terms(amount.symbolic))
