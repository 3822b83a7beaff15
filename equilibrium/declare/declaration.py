"""The record of everything that one sector declares."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from attrs import Factory, define, frozen

from equilibrium.declare.expressions import Expression
from equilibrium.declare.fields import Shock
from equilibrium.declare.ledger import Entry, Stock
from equilibrium.declare.markets import Market
from equilibrium.declare.statements import Bound, Condition, Report, Target, Variable

Role = Literal["supplies", "demands", "pays", "receives", "serves", "offers", "asks", "sets price"]


@frozen
class Surroundings:
    """What a sector may know of the economy while it declares: the markets, not who is in them."""

    markets: Mapping[str, Market]
    administered: frozenset[str]


@frozen
class Tie:
    """One way in which a sector takes part in a market."""

    market: str
    role: Role
    quantity: Expression | None = None


@frozen
class Offer:
    market: str
    term: str
    value: Expression
    adds: bool


@frozen
class Request:
    """A term that a sector asks for. ``name`` stands for it until the assembler fills it in."""

    name: str
    market: str
    term: str
    why: str
    default: Expression | None


@frozen
class Problem:
    """An objective. A household has a ``multiplier``, its marginal utility of income."""

    objective: Expression
    discount_factor: Expression
    multiplier: Expression | None


@define
class Declaration:
    sector: str
    foreign: bool = False
    variables: list[Variable] = Factory(list)
    choices: list[str] = Factory(list)
    intermediates: list[Expression] = Factory(list)
    conditions: list[Condition] = Factory(list)
    constraints: list[Expression] = Factory(list)  # each times its multiplier
    problem: Problem | None = None
    entries: list[Entry] = Factory(list)
    stocks: list[Stock] = Factory(list)
    ties: list[Tie] = Factory(list)
    offers: list[Offer] = Factory(list)
    requests: list[Request] = Factory(list)
    definitions: list[Report] = Factory(list)
    reports: list[tuple[Report, Expression | None]] = Factory(list)
    targets: list[Target] = Factory(list)
    bounds: list[Bound] = Factory(list)
    identities: list[Condition] = Factory(list)
    shocks: list[Shock] = Factory(list)
    net_worth: tuple[Expression, bool] | None = None
    budget_implied: bool = False
