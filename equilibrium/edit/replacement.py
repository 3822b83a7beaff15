"""Exchange sectors, and settle what the economy said about those that leave."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import evolve

from equilibrium.declare.composition import (
    Composition,
    parameter_fields,
    parameter_table,
    parameters_of,
    scope_of,
    sharable,
)
from equilibrium.declare.declaring import declare
from equilibrium.declare.experiment import Experiment
from equilibrium.declare.gathering import gathered
from equilibrium.declare.markets import Market
from equilibrium.declare.parts.fields import names_in
from equilibrium.declare.parts.parameters import Parameter, inventory
from equilibrium.declare.region import Region
from equilibrium.declare.regions.scope import Scope, scope
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Override, Report, Target
from equilibrium.edit.revaluing import at_rest, region_named, remembered, revalued, without_notes
from equilibrium.errors import SectoralError, listing
from equilibrium.notes import Note

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.assemble.system import System
    from equilibrium.results.stages import SteadyEconomy

C = TypeVar("C", bound=Composition)


def swap(
    before: C,
    old: Sequence[Sector],
    new: Sequence[Sector],
    fitted_to: SteadyEconomy | None = None,
    region: str = "",
) -> C:
    """Put ``new`` where ``old`` stood: in the economy's own list, or in that of a ``region``.

    Sectors that were ``fitted_to`` the steady state start anew: a namesake is another parameter.
    """
    rest, names = fitted_to or at_rest(before), scope()
    theirs = {p.name for sector in old for p in parameters_of(sector) if p.name == p.path}
    arrived = [p for sector in new for p in parameters_of(sector)]
    if region:
        host = region_named(before, region)
        moved = _swapped_inside(host, old, new, theirs if fitted_to else set(), arrived)
        after = _with_region(before, moved)
        names = scope_of(host)
        theirs, arrived = set(map(names.name, theirs)), [names.record(p, "name") for p in arrived]
    else:
        after = _exchanged(before, old, new)
    after = _without_statements_on(after, old, names)
    solved = {} if rest is None else {n: rest.parameters[n] for n in rest.model.calibrated_names}
    lasting = {name: value for name, value in solved.items() if name not in theirs}
    if old or before.departed:
        after = _without_orphans(before, after, lasting, rest)
    return _with_parameters_settled(
        before,
        after,
        theirs if fitted_to else set(),
        arrived if new else None,
        remembered(before, rest),
    )


def rewired(before: C, region: str, sectors: Sequence[Sector], markets: Sequence[Market]) -> C:
    """With ``sectors`` that keep their parameters, and ``markets`` in their namesakes' place."""
    host = region_named(before, region) if region else None
    place = host.economy if host else before
    gone = {m.name for m in markets} | (_markets_named(place.sectors) - _markets_named(sectors))
    listed = [*(m for m in place.markets if m.name not in gone), *markets]
    changed: Any = evolve(place, sectors=sectors, markets=listed)
    after = _with_region(before, evolve(host, economy=changed)) if host else changed
    return _without_orphans(before, after, {}, None)


def _with_region(economy: C, region: Region) -> C:
    """In its namesake's place."""
    old = region_named(economy, region.name)
    return evolve(economy, sectors=[region if s is old else s for s in economy.sectors])


def _swapped_inside(
    host: Region,
    old: Sequence[Sector],
    new: Sequence[Sector],
    renewed: set[str],
    arrived: Sequence[Parameter],
) -> Region:
    """What the region's own economy says is settled here, under its own names."""
    before = host.economy
    after = _without_statements_on(_exchanged(before, old, new), old, scope())
    after = _with_parameters_settled(
        before, after, renewed, arrived if new else None, before.replaced
    )
    known = sharable(after) if host.common else {}
    return evolve(host, economy=after, common=[name for name in host.common if name in known])


def _exchanged(before: C, old: Sequence[Sector], new: Sequence[Sector]) -> C:
    gone = {sector.name for sector in old}
    place = next((i for i, s in enumerate(before.sectors) if s.name in gone), len(before.sectors))
    staying = [sector for sector in before.sectors if sector.name not in gone]
    sectors = [*staying[:place], *new, *staying[place:]]
    abandoned = _markets_named(old) - _markets_named(sectors)
    markets = [market for market in before.markets if market.name not in abandoned]
    return evolve(before, sectors=sectors, markets=markets)


def _without_statements_on(economy: C, old: Sequence[Sector], names: Scope) -> C:
    """Overrides, reports and the note of a setup leave with their sector."""
    gone = {names.own(sector.name) for sector in old}
    prefixes = tuple(f"{name}." for name in gone)
    ended = [o for o in economy.overrides if o.condition.startswith(prefixes)]
    return evolve(
        economy,
        overrides=_without(economy.overrides, ended),
        reports=[r for r in economy.reports if not (isinstance(r, Report) and r.sector in gone)],
        notes=[
            *without_notes(economy, "setup", {s.group and names.own(s.group) for s in old}),
            *(f"The override of {o.condition} left with its sector." for o in ended),
        ],
    )


def _without_orphans(
    before: Composition, after: C, solved: Mapping[str, float], rest: SteadyEconomy | None
) -> C:
    """Drop the targets and overrides that name what has left, and list the names as departed.

    Reports and observables stay, since they change no number, and return with their names. A
    parameter that loses its target keeps the value that was ``solved`` for it.
    """
    system = _system(after)
    missing = _names_used(after) if system is None else _missing(after, system)
    if missing and (earlier := rest.model.system if rest else _system(before)):
        missing -= _missing(before, earlier) - set(before.departed)  # a mistake stays a mistake
    skipped = [x.statement for x in (system.skipped if system else ()) if x.missing <= missing]
    own = (*after.targets, *after.overrides)  # a region's stay, and are set aside as reports are
    skipped = [x for x in skipped if any(_same(x, other) for other in own)]
    said = [f"The target '{x}' left with a sector." for x in skipped if isinstance(x, Target)]
    for override in (x for x in skipped if isinstance(x, Override)):
        said.append(f"The override of {override.condition} left with a sector that it names.")
    loose = {n: x for n, x in solved.items() if system is None or n not in system.calibrated}
    after = evolve(
        revalued(after, loose),
        targets=_without(after.targets, skipped),
        overrides=_without(after.overrides, skipped),
        notes=[*after.notes, *said],
    )
    return evolve(after, departed=sorted(missing & _names_used(after)))


def _with_parameters_settled(
    before: Composition,
    after: C,
    renewed: set[str],
    arrived: Sequence[Parameter] | None,
    replaced: Mapping[str, float],
) -> C:
    """What the economy says about a parameter goes with it. ``None`` arrives in a removal."""
    then, now = parameter_table(before), parameter_table(after)
    lost = then.keys() - now.keys()
    same = then.keys() - lost - renewed
    # A new sector that leaves a held parameter at its default means to calibrate it.
    held = [n for n in after.held if n in same and now[n].value in (then[n].value, _typed(now[n]))]
    followed = {} if renewed else _followed(then, now)
    held += [followed[name] for name in after.held if name in followed]
    changed = {name: then[name].value for name in same if now[name].value != then[name].value}
    priors = {name: prior for name, prior in before.priors.items() if name not in lost | renewed}
    said = []
    if dropped := [name for name in before.priors if name not in priors | followed]:
        said.append(f"Priors that left with a sector: {listing(dropped, 6)}.")
    if before.priors:  # otherwise every sector's defaults apply already
        priors |= {p.name: p.prior for p in arrived or () if p.prior and p.name not in same}
    priors |= {new: before.priors[old] for old, new in followed.items() if old in before.priors}
    experiments = {name: e for name, e in before.experiments.items() if not lost & _changed_by(e)}
    if dropped := [name for name in before.experiments if name not in experiments]:
        said.append(f"Experiments that left with a sector: {listing(dropped, 6)}.")
    let_go = {name: then[name].value for name in after.held if name in same and name not in held}
    for name, value in let_go.items():
        said.append(
            f"{name} was held at {value:.5g}, and no longer is: the new sector leaves it at its "
            f"default. To keep it, change a copy of the held economy[{now[name].owner!r}]."
        )
    for old, new in followed.items():
        if new in held:
            said.append(Note(f"{new} is held, as {old} was.", "held", new))
    for target in after.targets:
        if target.frees in changed and _typed(now[target.frees]) is not None:
            said.append(f"The new sector's {target.frees} is only a first guess for '{target}'.")
    kept = set(same)
    if arrived is None:  # a removed sector may be added again, and calibration then compared
        kept |= replaced.keys()
    elif not renewed:
        kept |= replaced.keys() - then.keys()
    earlier = sorted({**changed, **replaced, **let_go}.items())
    return evolve(
        after,
        priors=priors,
        experiments=experiments,
        held=held,
        replaced={name: value for name, value in earlier if name in kept},
        notes=[*without_notes(after, "held", set(after.held) - set(held)), *said],
    )


def _followed(then: Mapping[str, Parameter], now: Mapping[str, Parameter]) -> dict[str, str]:
    """The new names of parameters that went, with their values, to a sector of another name."""

    def own(p: Parameter) -> tuple[str, float]:
        return p.name.removeprefix(p.owner), p.value

    arrived = {own(p): name for name, p in now.items() if name not in then}
    lost = {name: own(p) for name, p in then.items() if name not in now}
    return {name: arrived[key] for name, key in lost.items() if key in arrived}


def _typed(parameter: Parameter) -> float | None:
    return None if parameter.value == parameter.info.default else parameter.value


def _system(economy: Composition) -> System | None:
    from equilibrium.assemble.assembler import assemble
    from equilibrium.assemble.graph import market_graph

    try:
        return assemble(market_graph(declare(economy)))
    except SectoralError:
        return None


def _missing(economy: Composition, system: System) -> set[str]:
    known = {
        *system.quantities,
        *(key for p in parameter_fields(economy) for key in (p.name, p.path)),
    }
    return {name for skip in system.skipped for name in skip.missing} | (
        gathered(economy).start.keys() - known
    )


def _names_used(economy: Composition) -> set[str]:
    """Every name that the economy's statements need its sectors to have."""
    economy = gathered(economy)
    reports = [report for report in economy.reports if isinstance(report, Report)]
    said = (*economy.targets, *economy.overrides, *reports)
    formulas = [x for statement in said for x in statement.formulas().values()]
    formulas += [series.formula for series in economy.observables]
    return {
        *(a.name for formula in formulas for a in formula.atoms() if a.name),
        *(target.frees for target in economy.targets),
        *(override.condition for override in economy.overrides),
        *(report for report in economy.reports if isinstance(report, str)),
        *economy.start,
    }


def _without(items: Iterable[object], gone: Sequence[object]) -> list[Any]:
    return [item for item in items if not any(_same(item, other) for other in gone)]


def _same(one: object, other: object) -> bool:
    """As written. The cached model that reports a statement may have had a copy of it."""
    return one is other or (type(one) is type(other) and repr(one) == repr(other))


def _markets_named(sectors: Iterable[Sector]) -> set[str]:
    return {name for sector in sectors for name, _, _ in inventory(sector).markets}


def _changed_by(experiment: Experiment) -> set[str]:
    shocks = (f"{shock}.sd" for shock in (*experiment.shocks, *names_in(experiment.using)))
    return {*experiment.set, *experiment.scale, *experiment.add, *experiment.baseline, *shocks}
