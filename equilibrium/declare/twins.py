"""Add to the declarations a changed copy of the economy, which shares its parameters and shocks."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve

from equilibrium.algebra.expressions import as_expression
from equilibrium.declare.composition import Composition, placed
from equilibrium.declare.declarations import Declarations, Zone
from equilibrium.declare.parts.fields import altered
from equilibrium.declare.parts.parameters import shocks_in
from equilibrium.declare.region import Region, Twin
from equilibrium.declare.regions import renaming
from equilibrium.declare.regions.scope import names_of_shocks, scope
from equilibrium.declare.statements import Report
from equilibrium.errors import AssemblyError, listing


def with_twin(
    main: Declarations,
    economy: Composition,
    twin: Twin,
    declare: Callable[[Composition], Declarations],
) -> Declarations:
    """The twin has no targets, since calibration is the economy's, and no caveats of its own."""
    changed = _counterpart(economy, twin)
    copy = declare(changed)
    for name, parameter in copy.values.items():
        if name not in main.values or main.values[name].value != parameter.value:
            raise AssemblyError(
                f"{twin.name} gives {name} a value of its own, but a twin shares the economy's "
                "parameters. Let it change only parts and options.",
                sector=twin.name,
            )
    shocks = [shock.name for _, used in main.shocks_used for shock in shocks_in(used)]
    names = scope(
        twin.name, frozenset([*main.paths, *names_of_shocks(shocks)]), frozenset([twin.name])
    )

    def zone_of(region: str) -> str:
        return names.own(region) if region else twin.name

    def zone(old: Zone) -> Zone:
        numeraire, dropped = (name and names.own(name) for name in (old.numeraire, old.dropped))
        trend = old.trend and (names.formula(old.trend[0]), names.formula(old.trend[1]))
        cheaper = names.formula(as_expression(old.investment))
        return Zone(zone_of(old.name), numeraire, trend, dropped, twin.name, cheaper)

    sectors = [
        renaming.declaration(
            evolve(
                d,
                targets=[],
                rules=[],
                approximations=[],
                bounds=[bound for bound in d.bounds if bound.required],
            ),
            names,
            zone_of(d.region),
        )
        for d in copy.sectors
    ]
    before = placed(economy)
    others = tuple(f"{name}." for name, new in placed(changed).items() if new is not before[name])
    left = [o.condition for o in copy.overrides if o.condition.startswith(others)]
    overrides = [renaming.override(o, names) for o in copy.overrides if o.condition not in left]
    reports = [renaming.report(x, names) for x in copy.reports if isinstance(x, Report)]
    derived = [renaming.derivation(x, names) for x in copy.derived if names.name(x.name) != x.name]
    note = (
        f"{twin.name} has other sectors there, so it does without the override of {listing(left)}."
    )
    return evolve(
        main,
        sectors=[*main.sectors, *sectors],
        markets=[
            *main.markets,
            *(renaming.market(m, names, zone_of(m.region)) for m in copy.markets),
        ],
        zones=[*main.zones, *map(zone, copy.zones)],
        derived=[*main.derived, *derived],
        aliases={**main.aliases, **{names.name(k): names.name(x) for k, x in copy.aliases.items()}},
        reports=[*main.reports, *reports],
        overrides=[*main.overrides, *overrides],
        notes=[*main.notes, note] if left else main.notes,
    )


def _counterpart(economy: Composition, twin: Twin) -> Composition:
    sectors = (
        altered(sector, {"economy": _counterpart(sector.economy, twin)})
        if isinstance(sector, Region)
        else twin.counterpart(sector)
        for sector in economy.sectors
    )
    return altered(economy, {"sectors": tuple(sectors)})
