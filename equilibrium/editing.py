"""Edit an economy. Every edit returns what one could have typed."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import evolve

from equilibrium.declare.composition import (
    Composition,
    Contents,
    Experiment,
    Note,
    contents,
    parameter_fields,
    parameter_table,
    parameters_of,
    placed,
    regions_of,
    scope_of,
    sharable,
)
from equilibrium.declare.declaring import declare
from equilibrium.declare.gathering import gathered
from equilibrium.declare.markets import Market
from equilibrium.declare.parameters import Parameter, Survey, survey, with_values
from equilibrium.declare.region import Region
from equilibrium.declare.scope import Scope, scope
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Override, Report, Target
from equilibrium.errors import InputError, SectoralError, listing, unknown

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.analyse.resting import Resting
    from equilibrium.assemble.system import System

C = TypeVar("C", bound=Composition)


def sectors_named(economy: Composition, key: str) -> tuple[Sector, ...]:
    """The sector of that name, or the sectors of that group, among those that it lists itself."""
    return tuple(s for s in economy.sectors if key in (s.name, s.group))


def present(economy: Composition, key: str) -> dict[str, tuple[Sector, ...]]:
    """The sectors that a key names, by region. A plain key that no listed one has is for all."""
    if found := sectors_named(economy, key):
        return {"": found}
    region, _, own = key.rpartition(".")
    places = (r for r in regions_of(economy) if region in ("", r.name))
    return {r.name: found for r in places if (found := sectors_named(r.economy, own))}


def located(economy: Composition, key: str) -> dict[str, tuple[Sector, ...]]:
    """Those that are ``present``, of which there must be some."""
    if found := present(economy, key):
        return found
    known = [region.name for region in regions_of(economy)]
    for name, sector in placed(economy).items():
        known += [name, name.removesuffix(sector.name) + (sector.group or sector.name)]
    raise unknown("sector", key, known)


def by_region(key: str, new: Any) -> dict[str, Any]:
    """One swap's replacements by full key, from a dictionary or from "home=this,foreign=that"."""
    if isinstance(new, str) and "=" in new:
        pairs = [tuple(map(str.strip, item.partition("=")[::2])) for item in new.split(",")]
        if not all(map(all, pairs)) or len({pair[0] for pair in pairs}) < len(pairs):
            raise InputError(f"Give {key} as REGION=NAME, once for each region, and not {new!r}.")
        new = dict(pairs)  # type: ignore[arg-type]
    if not isinstance(new, Mapping):
        return {key: new}
    return {f"{region}.{key}": item for region, item in new.items()}


def region_named(economy: Composition, name: str) -> Region:
    return next(region for region in regions_of(economy) if region.name == name)


def revalued(economy: C, values: Mapping[str, Any], found: Contents | None = None) -> C:
    """New numbers in the fields, and nothing else. ``found`` spares a second look at them."""
    found, listed = found or contents(economy), {market.name for market in economy.markets}
    numberless = not values.keys() <= {p.name for p in found.parameters}

    def new(old: Survey) -> Any:
        concerned = any(p.name in values or p.path in values for p in old.parameters)
        if not concerned and not numberless:
            return old.root
        root = with_values(old.root, values, numberless)
        return _revalued_region(root, values) if isinstance(root, Region) else root

    markets = ((old, new(old)) for old in found.markets)
    return evolve(
        economy,
        sectors=list(map(new, found.sectors)),
        markets=[market for old, market in markets if market is not old.root or old.name in listed],
        observables=list(map(new, found.observables)),
        trend=None if found.trend is None else new(found.trend),
    )


def _revalued_region(region: Region, values: Mapping[str, Any]) -> Region:
    found, names = contents(region.economy), scope_of(region)
    fields = [*(key for p in found.parameters for key in (p.name, p.path)), *found.numberless]
    own = {key: values[names.name(key)] for key in fields if names.name(key) in values}
    return evolve(region, economy=revalued(region.economy, own, found)) if own else region


def holding(economy: C, names: Collection[str], sectors_targets: Sequence[Target]) -> C:
    """The economy without the targets that solve for these parameters."""
    held = [target.frees for target in sectors_targets if target.frees in names]
    return evolve(
        economy,
        targets=[target for target in economy.targets if target.frees not in names],
        held=list(dict.fromkeys([*economy.held, *held])),
        start={name: value for name, value in economy.start.items() if name not in names},
    )


def without_notes(economy: Composition, kind: str, about: Collection[str | None]) -> list[str]:
    return [
        note
        for note in economy.notes
        if not (isinstance(note, Note) and note.kind == kind and note.about in about)
    ]


def at_rest(economy: Composition) -> Resting | None:
    """A calibrated economy's steady state. Half-way through an edit there need not be one."""
    try:
        charter = declare(economy)
        if not economy.targets and not charter.sectors_targets:
            return None
        from equilibrium.analyse.resting import Posed

        return Posed.of(economy, charter).at_rest(force=True)
    except SectoralError:
        return None


def resting_at(economy: C, rest: Resting) -> C:
    """The economy, with a ``start`` if without one it would not find the steady state ``rest``."""
    from equilibrium.analyse.resting import Posed

    known = dict(zip(rest.model.variables, rest.steady.variables.tolist(), strict=True))
    try:
        found = Posed.of(economy).at_rest().steady.variables
    except SectoralError:
        found = None
    if found is not None and all(
        math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9)
        for a, b in zip(found, known.values(), strict=True)
    ):
        return economy
    return evolve(
        economy, start={n: x for n, x in known.items() if n in rest.model.system.quantities}
    )


def remembered(economy: Composition, rest: Resting | None) -> dict[str, float]:
    """``replaced``, with the calibration that an edit of the equations is about to disturb."""
    return {**economy.replaced, **(rest.calibration_before_edits() if rest else {})}


def swap(
    before: C,
    old: Sequence[Sector],
    new: Sequence[Sector],
    fitted_to: Resting | None = None,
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
        after = evolve(before, sectors=[moved if s is host else s for s in before.sectors])
        names = scope_of(host)
        theirs, arrived = set(map(names.name, theirs)), [names.record(p, "name") for p in arrived]
    else:
        after = _exchanged(before, old, new)
    after = _without_statements_on(after, old, names)
    solved = {} if rest is None else {n: rest.parameters[n] for n in rest.model.system.calibrated}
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
    place = region_named(before, region).economy if region else before
    gone = {m.name for m in markets} | (_markets_named(place.sectors) - _markets_named(sectors))
    listed = [*(m for m in place.markets if m.name not in gone), *markets]
    after: Any = evolve(place, sectors=sectors, markets=listed)
    if region:
        host = region_named(before, region)
        moved = evolve(host, economy=after)
        after = evolve(before, sectors=[moved if s is host else s for s in before.sectors])
    return _without_orphans(before, after, {}, None)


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
    before: Composition, after: C, solved: Mapping[str, float], rest: Resting | None
) -> C:
    """Drop the targets and overrides that name what has left, and list the names as departed.

    Reports and observables stay, since they change no number, and return with their names. A
    parameter that loses its target keeps the value that was ``solved`` for it.
    """
    system = _system(after)
    missing = _names_used(after) if system is None else _missing(after, system)
    if missing and (earlier := rest.model.system if rest else _system(before)):
        missing -= _missing(before, earlier) - set(before.departed)  # a mistake stays a mistake
    lapsed = [x.statement for x in (system.lapsed if system else ()) if x.missing <= missing]
    own = (*after.targets, *after.overrides)  # a region's stay, and are set aside as reports are
    lapsed = [x for x in lapsed if any(_same(x, other) for other in own)]
    said = [f"The target '{x}' left with a sector." for x in lapsed if isinstance(x, Target)]
    for override in (x for x in lapsed if isinstance(x, Override)):
        said.append(f"The override of {override.condition} left with a sector that it names.")
    loose = {n: x for n, x in solved.items() if system is None or n not in system.calibrated}
    after = evolve(
        revalued(after, loose),
        targets=_without(after.targets, lapsed),
        overrides=_without(after.overrides, lapsed),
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
    from equilibrium.compile.model import model_of

    try:
        return model_of(declare(economy)).system
    except SectoralError:
        return None


def _missing(economy: Composition, system: System) -> set[str]:
    known = {
        *system.quantities,
        *(key for p in parameter_fields(economy) for key in (p.name, p.path)),
    }
    return {name for lapse in system.lapsed for name in lapse.missing} | (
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
    return {name for sector in sectors for name, _, _ in survey(sector).markets}


def _changed_by(experiment: Experiment) -> set[str]:
    shocks = (f"{shock}.sd" for shock in experiment.shocks)
    return {*experiment.set, *experiment.scale, *experiment.add, *experiment.baseline, *shocks}
