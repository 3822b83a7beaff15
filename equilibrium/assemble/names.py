"""Resolve names: definitions, offered terms and reports become formulas in the unknowns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from equilibrium.algebra.expressions import (
    Atom,
    Expression,
    Symbolic,
    steady,
    symbol,
    total,
    value_at,
    weighted_mean,
)
from equilibrium.declare.declaration import Declaration, Offer, Request
from equilibrium.errors import AssemblyError, unknown

_NAMES = ("dated", "given", "steady")


def names_used(formulas: Iterable[Expression]) -> set[str]:
    return {a.name for formula in formulas for a in formula.atoms() if a.kind in _NAMES}


def meaning_of(a: Atom, formula: Expression) -> Symbolic:
    """What a dated use of a name comes to, if the name stands for ``formula``."""
    return value_at(steady(formula) if a.kind == "steady" else formula, a.date).symbolic


class Names:
    """The one namespace of an economy."""

    def __init__(self, parameters: Mapping[str, str]) -> None:
        self._parameters = parameters  # by name and by field
        self._variables: set[str] = set()
        self._meanings: dict[str, Expression] = {}
        self._resolved: dict[str, Expression] = {}
        self._leaves: dict[Atom, Symbolic | None] = {}
        self._open: list[str] = []

    def __contains__(self, name: object) -> bool:
        return name in self._variables or name in self._meanings or name in self._parameters

    @property
    def known(self) -> list[str]:
        """The names that a formula may use. The engine's own have a question mark."""
        return sorted(
            n for n in (*self._variables, *self._meanings, *self._parameters) if "?" not in n
        )

    def missing(self, formulas: Iterable[Expression]) -> set[str]:
        return {name for name in names_used(formulas) if name not in self}

    def add_variable(self, name: str) -> None:
        self._require_new(name)
        self._variables.add(name)

    def define(self, name: str, meaning: Expression) -> None:
        self._require_new(name)
        self._meanings[name] = meaning

    def answer_requests(self, sectors: Sequence[Declaration]) -> None:
        """Give each sector's requests the meaning of what the others offer."""
        offers: dict[tuple[str, str], list[tuple[str, Offer]]] = defaultdict(list)
        for declared in sectors:
            for offer in declared.offers:
                offers[offer.market, offer.term].append((declared.sector, offer))
        for declared in sectors:
            for request in declared.requests:
                made = offers[request.market, request.term]
                self.define(request.name, _answer(declared.sector, request, made))

    def resolve(self, expression: Expression) -> Expression:
        return expression.rewrite(self._leaf)

    def _leaf(self, a: Atom) -> Symbolic | None:
        if a not in self._leaves:
            self._leaves[a] = self._look_up(a)
        return self._leaves[a]

    def _look_up(self, a: Atom) -> Symbolic | None:
        if a.kind not in _NAMES:
            return None
        if a.name in self._variables:
            return symbol("dated", a.name, a.date) if a.kind == "given" else None
        if a.name in self._parameters:
            formula = Expression(symbol("parameter", self._parameters[a.name], 0))
        else:
            formula = self._formula(a.name)
        return meaning_of(a, formula)

    def _formula(self, name: str) -> Expression:
        if name not in self._resolved:
            if name not in self._meanings:
                raise unknown("name", name, self.known)
            if name in self._open:
                circle = " -> ".join([*self._open[self._open.index(name) :], name])
                raise AssemblyError(
                    f"A name is defined by itself: {circle}. Make one of them a variable."
                )
            self._open.append(name)
            try:
                self._resolved[name] = self.resolve(self._meanings[name])
            finally:
                self._open.pop()
        return self._resolved[name]

    def _require_new(self, name: str) -> None:
        if name in self:
            raise AssemblyError(
                f"The name {name} is declared twice, as a variable, a formula or a parameter. "
                "Rename one of them."
            )


def _answer(sector: str, request: Request, made: list[tuple[str, Offer]]) -> Expression:
    weighted = [(offer.value, offer.weight) for _, offer in made if offer.weight is not None]
    if len(made) > 1 and len(weighted) == len(made):
        return weighted_mean(weighted)
    if len(made) > 1 and not all(offer.adds for _, offer in made):
        raise AssemblyError(
            f"{sector} asks {request.market} for the {request.term}, and gets an answer from each "
            f"of {', '.join(by for by, _ in made)}. Give them separate markets, or remove one.",
            sector=sector,
            market=request.market,
        )
    if made:
        return total(offer.value for _, offer in made)
    if request.default is None:
        reason = f": {request.why}" if request.why else ""
        raise AssemblyError(
            f"{sector} cannot work in this economy{reason}. Nobody in {request.market} offers the "
            f"{request.term}. Add a sector that does, or replace {sector}.",
            sector=sector,
            market=request.market,
        )
    return request.default
