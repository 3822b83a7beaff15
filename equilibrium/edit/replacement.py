"""Exchange sectors, and drop or pass on the targets, overrides and priors of those that leave."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve

from equilibrium.declare.composition import Composition, parameter_fields, scope_of, sharable
from equilibrium.declare.declaring import declare
from equilibrium.declare.gathering import gathered
from equilibrium.declare.markets import Market
from equilibrium.declare.parts.parameters import inventory
from equilibrium.declare.region import Region
from equilibrium.declare.regions.scope import Scope, scope
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Override, Report, Target
from equilibrium.edit.calibration import at_rest, remembered
from equilibrium.edit.finding import region_named
from equilibrium.edit.revaluing import C, revalued, without_notes
from equilibrium.edit.succession import Succession
from equilibrium.errors import SectoralError, listing
from equilibrium.notes import Note

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.assemble.system import System
    from equilibrium.results.stages import SteadyEconomy


def swap(
    before: C,
    old: Sequence[Sector],
    new: Sequence[Sector],
    fitted_to: SteadyEconomy | None = None,
    region: str = "",
    markets: Sequence[Market] = (),
) -> C:
    """Put ``new`` where ``old`` stood: in the economy's own list, or in that of a ``region``.

    If the new sectors were ``fitted_to`` the steady state, they inherit nothing from the old ones,
    even where their parameters have the same names. ``markets`` replace those of their names.
    """
    rest, names = fitted_to or at_rest(before), scope()
    if region:
        host = region_named(before, region)
        after = _with_region(
            before, _swapped_inside(host, old, new, markets, fitted_to is not None)
        )
        names = scope_of(host)
    else:
        after = _exchanged(before, old, new, markets)
    succession = Succession.of(before, after, old, new, fitted_to is not None, names)
    after = succession.renamed(_without_statements_on(after, old, names, succession))
    if old or before.departed:
        solved = {n: rest.parameters[n] for n in rest.model.calibrated_names} if rest else {}
        after = _without_orphans(before, after, succession.inherited(solved), rest)
    return succession.settled(after, remembered(before, rest))


def rewired(before: C, region: str, sectors: Sequence[Sector], markets: Sequence[Market]) -> C:
    """The economy or region with other ``sectors`` and ``markets``, which keep all parameters."""
    host = region_named(before, region) if region else None
    changed: Any = _relisted(host.economy if host else before, sectors, markets)
    after = _with_region(before, evolve(host, economy=changed)) if host else changed
    return _without_orphans(before, after, {}, None)


def _with_region(economy: C, region: Region) -> C:
    """The economy with this region in place of the one that has the same name."""
    old = region_named(economy, region.name)
    return evolve(economy, sectors=[region if s is old else s for s in economy.sectors])


def _swapped_inside(
    host: Region,
    old: Sequence[Sector],
    new: Sequence[Sector],
    markets: Sequence[Market],
    fitted: bool,
) -> Region:
    """The region after the swap. Its own targets and priors use names without its prefix."""
    before = host.economy
    after = _exchanged(before, old, new, markets)
    succession = Succession.of(before, after, old, new, fitted, scope())
    after = _without_statements_on(after, old, scope(), succession)
    after = succession.settled(succession.renamed(after), before.replaced)
    known = sharable(after) if host.common else {}
    refitted = tuple(f"{sector.name}." for sector in old if fitted)
    common = [name for name in host.common if name in known and not name.startswith(refitted)]
    if ended := [name for name in host.common if name not in common]:
        text = f"After a change of sectors, other regions no longer share {listing(ended)}."
        after = evolve(after, notes=[*after.notes, Note(text, "doubt")])
    return evolve(host, economy=after, common=common)


def _exchanged(
    before: C, old: Sequence[Sector], new: Sequence[Sector], markets: Sequence[Market]
) -> C:
    gone = {sector.name for sector in old}
    place = next((i for i, s in enumerate(before.sectors) if s.name in gone), len(before.sectors))
    staying = [sector for sector in before.sectors if sector.name not in gone]
    sectors = [*staying[:place], *new, *staying[place:]]
    return _relisted(before, sectors, markets)


def _relisted(before: C, sectors: Sequence[Sector], markets: Sequence[Market]) -> C:
    """With these ``sectors`` and ``markets``, and without the markets that no sector names now."""
    gone = {m.name for m in markets} | (_markets_named(before.sectors) - _markets_named(sectors))
    listed = [*(m for m in before.markets if m.name not in gone), *markets]
    return evolve(before, sectors=sectors, markets=listed)


def _without_statements_on(
    economy: C, old: Sequence[Sector], names: Scope, succession: Succession
) -> C:
    """Overrides, reports and the note of a setup leave with their sector.

    So do the targets for its parameters, if a fitted setup follows, for they would undo the fit.
    """
    gone = {names.own(sector.name) for sector in old}
    prefixes = tuple(f"{name}." for name in gone)
    ended = [o for o in economy.overrides if o.condition.startswith(prefixes)]
    targets = [t for t in economy.targets if succession.fitted and t.frees.startswith(prefixes)]
    groups = {s.group and names.own(s.group) for s in old if not succession.only_renames}
    return evolve(
        economy,
        targets=_without(economy.targets, targets),
        overrides=_without(economy.overrides, ended),
        reports=[r for r in economy.reports if not (isinstance(r, Report) and r.sector in gone)],
        notes=[
            *without_notes(economy, "setup", groups),
            *(_left(f"target '{target}'", "a sector") for target in targets),
            *(_left(f"override of {o.condition}", "its sector") for o in ended),
        ],
    )


def _left(statement: str, sector: str) -> Note:
    text = f"The {statement} left with {sector}."
    return Note(text, "doubt", heading="These left with a sector", item=f"the {statement}")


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
    notes = [_left(f"target '{x}'", "a sector") for x in skipped if isinstance(x, Target)]
    for override in (x for x in skipped if isinstance(x, Override)):
        notes.append(_left(f"override of {override.condition}", "a sector that it names"))
    loose = {n: x for n, x in solved.items() if system is None or n not in system.calibrated}
    after = evolve(
        revalued(after, loose),
        targets=_without(after.targets, skipped),
        overrides=_without(after.overrides, skipped),
        notes=[*after.notes, *notes],
    )
    return evolve(after, departed=sorted(missing & _names_used(after)))


def _system(economy: Composition) -> System | None:
    from equilibrium.assemble.assembler import assemble
    from equilibrium.assemble.graph import market_graph

    try:
        return assemble(market_graph(declare(economy)))
    except SectoralError:
        return None


def _missing(economy: Composition, system: System) -> set[str]:
    """The names that the economy's statements or its ``start`` use, and that it lacks."""
    parameters = {key for p in parameter_fields(economy) for key in (p.name, p.path)}
    in_start = gathered(economy).start.keys() - system.quantities.keys() - parameters
    return in_start | {name for skip in system.skipped for name in skip.missing}


def _names_used(economy: Composition) -> set[str]:
    """Every name that the economy's statements need its sectors to have."""
    economy = gathered(economy)
    reports = [report for report in economy.reports if isinstance(report, Report)]
    statements = (*economy.targets, *economy.overrides, *reports)
    formulas = [x for statement in statements for x in statement.formulas().values()]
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
    """Whether two statements read the same. A cached model may hold a copy of the economy's."""
    return one is other or (type(one) is type(other) and repr(one) == repr(other))


def _markets_named(sectors: Iterable[Sector]) -> set[str]:
    return {name for sector in sectors for name, _, _ in inventory(sector).markets}
