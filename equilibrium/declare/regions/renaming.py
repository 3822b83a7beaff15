"""Give what a region or a twin has declared the names that it has in the whole economy."""

from __future__ import annotations

from attrs import evolve

from equilibrium.declare.declaration import Declaration
from equilibrium.declare.declarations import Derivation, MarketDeclaration
from equilibrium.declare.parts.fields import altered
from equilibrium.declare.regions.scope import Scope
from equilibrium.declare.statements import Condition, Override, Report, Target


def declaration(old: Declaration, scope: Scope, region: str, plain: bool = False) -> Declaration:
    """With ``plain``, its reports keep their names."""
    name, formula, record = scope.name, scope.formula, scope.record

    def reported(report: Report) -> Report:
        return altered(record(report), {"name": report.name if plain else scope.own(report.name)})

    def labelled(own: str) -> str:
        """A condition goes with its sector, even if it has the name of a parameter that is kept."""
        return name(old.sector) + own.removeprefix(old.sector)

    def condition(stated: Condition) -> Condition:
        return altered(record(stated, "owner"), {"name": labelled(stated.name)})

    return evolve(
        old,
        sector=name(old.sector),
        region=region,
        offices={},
        variables=[record(x, "name", "owner") for x in old.variables],
        guesses={name(key): formula(x) for key, x in old.guesses.items()},
        approaches={name(key): x for key, x in old.approaches.items()},
        choices=list(map(name, old.choices)),
        payouts=list(map(name, old.payouts)),
        inputs=list(map(record, old.inputs)),
        conditions=list(map(condition, old.conditions)),
        constraints={labelled(key): formula(x) for key, x in old.constraints.items()},
        inequalities=[record(x)._replace(name=labelled(x.name)) for x in old.inequalities],
        rules=list(map(labelled, old.rules)),
        cumulated=list(map(labelled, old.cumulated)),
        approximations=[record(x, "sector") for x in old.approximations],
        problem=old.problem and record(old.problem),
        entries=[record(x, "sector", "market") for x in old.entries],
        stocks=[record(x, "sector", "market") for x in old.stocks],
        windfalls=list(map(formula, old.windfalls)),
        participations=[record(x, "market") for x in old.participations],
        offers=[record(x, "market") for x in old.offers],
        requests=[record(x, "name", "market") for x in old.requests],
        matches=[record(x, "market") for x in old.matches],
        duties=[record(x, "market") for x in old.duties],
        reservations=[record(x, "name", "quantity") for x in old.reservations],
        definitions=[record(x, "name") for x in old.definitions],
        reports=[record(x)._replace(report=reported(x.report)) for x in old.reports],
        targets=[target(x, scope) for x in old.targets],
        bounds=[record(x, "owner") for x in old.bounds],
        identities=list(map(condition, old.identities)),
        shocks=list(map(scope.shock, old.shocks)),
        net_worth=old.net_worth and (formula(old.net_worth[0]), old.net_worth[1]),
    )


def market(old: MarketDeclaration, scope: Scope, region: str) -> MarketDeclaration:
    return evolve(
        scope.record(old, "name"),
        region=region,
        variables=[scope.record(x, "name", "owner") for x in old.variables],
        conditions=[scope.record(x, "name", "owner") for x in old.conditions],
    )


def derivation(old: Derivation, scope: Scope) -> Derivation:
    return scope.record(old, "name", "owner")._replace(shocks=list(map(scope.shock, old.shocks)))


def target(old: Target, scope: Scope) -> Target:
    meaning = old.meaning and f"{old.meaning}, in {scope.prefix}"
    return altered(scope.record(old, "frees"), {"meaning": meaning})


def override(old: Override, scope: Scope) -> Override:
    return altered(scope.record(old), {"condition": scope.own(old.condition)})


def report(old: Report | str, scope: Scope) -> Report | str:
    if isinstance(old, str):
        return scope.own(old)
    sector = old.sector and scope.own(old.sector)
    return altered(scope.record(old), {"name": scope.own(old.name), "sector": sector})
