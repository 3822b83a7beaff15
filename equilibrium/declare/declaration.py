"""The record of everything that one sector declares."""

from __future__ import annotations

from typing import Literal, NamedTuple

from attrs import Factory, define, frozen

from equilibrium.algebra.expressions import Atom, Expression, Symbolic, value_at
from equilibrium.declare.ledger import Entry, Stock
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.statements import Bound, Condition, Report, Target, Variable

Role = Literal["supplies", "demands", "pays", "receives", "serves", "offers", "asks", "sets price"]


class Participation(NamedTuple):
    """One way in which a sector takes part in a market. A receiver's ``quantity`` is its weight."""

    market: str
    role: Role
    quantity: Expression | None = None


class Offer(NamedTuple):
    market: str
    term: str
    value: Expression
    adds: bool
    weight: Expression | None = None
    optional: bool = False


class Request(NamedTuple):
    """A term that a sector asks for. ``name`` stands for it until the assembler fills it in."""

    name: str
    market: str
    term: str
    why: str
    default: Expression | None
    declared: bool  # whether the term has a stated meaning, or is only a name


@frozen
class Problem:
    """An objective. A household has a ``multiplier``, its marginal utility of income.

    ``future`` is the discounted utility from next period on, where a choice moves the discount.
    ``discount`` is that of utility, where ``discount_factor`` is that of income. The objective
    is the sum of the utilities of so many ``heads``.
    """

    objective: Expression
    discount_factor: Expression
    multiplier: Expression | None
    future: Expression
    discount: Expression | None = None
    heads: Expression | None = None
    tilted: bool = False  # whether it weighs states otherwise than by their probability


class Inequality(NamedTuple):
    """The condition of this ``name`` says ``left <= right``. Either that or ``multiplier >= 0``
    holds with equality, and ``binds`` says which does in the steady state. If it is ``tentative``,
    that is a first guess. A result says ``message`` where the other one fails."""

    name: str
    multiplier: Expression
    binds: bool
    tentative: bool
    message: str


class Approximation(NamedTuple):
    """Why a sector's conditions are not exact at second order. If ``fatal``, they are not near.

    They are exact after all if ``unless_constant`` comes down to parameters.
    """

    sector: str
    why: str
    fatal: bool
    unless_constant: Expression | None = None


class Purchase(NamedTuple):
    """Goods bought as an input. ``entry`` is its place among the sector's entries."""

    quantity: Expression
    entry: int


class Reservation(NamedTuple):
    """``name`` stands for the ``price`` at which the sector would choose ``quantity``."""

    name: str
    price: Expression
    quantity: str


class Duty(NamedTuple):
    """A ``task`` that only one sector in a market can have."""

    market: str
    task: str
    how: str


class Contribution(NamedTuple):
    """What one sector reports under a plain name. With a ``weight``, it is averaged."""

    report: Report
    weight: Expression | None


@define
class Declaration:
    sector: str
    foreign: bool = False
    region: str = ""
    as_given: bool = False  # whether it is an ``EquationList``, of which nothing is to be changed
    offices: dict[str, Declaration] = Factory(dict)  # by region, until they are listed apart
    variables: list[Variable] = Factory(list)
    guesses: dict[str, Expression] = Factory(dict)  # starts that are formulas
    approaches: dict[str, float] = Factory(dict)  # where parameters start, in a search
    choices: list[str] = Factory(list)
    payouts: list[str] = Factory(list)
    inputs: list[Purchase] = Factory(list)
    conditions: list[Condition] = Factory(list)
    constraints: dict[str, Expression] = Factory(dict)  # their multipliers
    inequalities: list[Inequality] = Factory(list)
    rules: list[str] = Factory(list)  # the conditions that a planner would do without
    cumulated: list[str] = Factory(list)  # the conditions of products of growth rates
    approximations: list[Approximation] = Factory(list)
    problem: Problem | None = None
    entries: list[Entry] = Factory(list)
    stocks: list[Stock] = Factory(list)
    windfalls: list[Expression] = Factory(list)  # on its holdings; their payers post them
    participations: list[Participation] = Factory(list)
    offers: list[Offer] = Factory(list)
    requests: list[Request] = Factory(list)
    matches: list[Offer] = Factory(list)
    duties: list[Duty] = Factory(list)
    reservations: list[Reservation] = Factory(list)
    definitions: list[Report] = Factory(list)
    reports: list[Contribution] = Factory(list)
    targets: list[Target] = Factory(list)
    bounds: list[Bound] = Factory(list)
    identities: list[Condition] = Factory(list)
    shocks: list[Shock] = Factory(list)
    net_worth: tuple[Expression, bool] | None = None
    budget_implied: bool = False

    def written_out(self, value: Expression) -> Expression:
        """``value`` with the sector's own named formulas in full, so that its choices show."""
        formulas = {definition.name: definition.formula for definition in self.definitions}

        def formula(a: Atom) -> Symbolic | None:
            if a.kind != "dated" or a.name not in formulas:
                return None
            return value_at(formulas[a.name], a.date).symbolic

        for _ in formulas:  # a bound on the depth, since a circle of names is refused only later
            if (fuller := value.rewrite(formula)).symbolic is value.symbolic:
                break
            value = fuller
        return value

    def choices_in(self, value: Expression) -> list[str]:
        used = {a.name for a in self.written_out(value).atoms() if a.kind == "dated"}
        return [name for name in self.choices if name in used]
