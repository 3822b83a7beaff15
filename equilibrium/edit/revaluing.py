"""Find an economy's sectors, and edit its numbers. Every edit returns what one could have typed."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import evolve

from equilibrium.declare.composition import (
    Composition,
    Contents,
    contents,
    placed,
    regions_of,
    scope_of,
)
from equilibrium.declare.declaring import declare
from equilibrium.declare.gathering import gathered
from equilibrium.declare.parts.parameters import Inventory, Parameter, with_values
from equilibrium.declare.region import Region
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Target
from equilibrium.errors import InputError, SectoralError, unknown
from equilibrium.notes import Note

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.results.stages import SteadyEconomy

C = TypeVar("C", bound=Composition)


class Estimates(dict[str, float]):
    """Values from an estimation. Calibration followed them there, and so it may without a note."""


def sectors_named(economy: Composition, key: str) -> tuple[Sector, ...]:
    """The sector of that name, or the sectors of that group, among those that it lists itself."""
    return tuple(s for s in economy.sectors if key in (s.name, s.group))


def present(economy: Composition, key: str) -> dict[str, tuple[Sector, ...]]:
    """The sectors that a key names, by region.

    A key with no region names the economy's own sectors or, failing that, those of every region.
    """
    if sectors := sectors_named(economy, key):
        return {"": sectors}
    region, _, own = key.rpartition(".")
    places = (r for r in regions_of(economy) if region in ("", r.name))
    return {r.name: sectors for r in places if (sectors := sectors_named(r.economy, own))}


def located(economy: Composition, key: str) -> dict[str, tuple[Sector, ...]]:
    """The sectors that a key names, by region, or an error if it names none."""
    if sectors := present(economy, key):
        return sectors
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
    """The economy with new values in its fields, and no other change. ``found`` is its contents."""
    found, listed = found or contents(economy), {market.name for market in economy.markets}
    numberless = not values.keys() <= {p.name for p in found.parameters}

    def new(old: Inventory) -> Any:
        concerned = any(p.name in values or p.path in values for p in old.parameters)
        if not concerned and not numberless:
            return old.root
        root = with_values(old.root, values)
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


def targets_ended(
    targets: Sequence[Target], names: Collection[str], fields: Sequence[Parameter]
) -> dict[str, Target]:
    """The targets whose parameters are set, by the one of ``names`` that sets each.

    A shared parameter is set by its own name, or by setting all of its fields.
    """
    ended = {}
    for target in targets:
        theirs = [p for p in fields if target.frees in (p.name, p.path)]
        setters = [p.path if p.path in names else p.name for p in theirs] or [target.frees]
        if all(name in names for name in setters):
            ended[setters[0]] = target
    return ended


def without_targets(
    economy: C, ended: Mapping[str, Target], sectors_targets: Sequence[Target]
) -> C:
    """The economy without the targets that have ``ended``, and with a note on each."""
    notes = (
        Note(f"{name} is set, so the target '{target}' no longer holds.", "held", name)
        for name, target in ended.items()
    )
    freed = [*ended, *(target.frees for target in ended.values())]
    return evolve(holding(economy, freed, sectors_targets), notes=(*economy.notes, *notes))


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


def at_rest(economy: Composition) -> SteadyEconomy | None:
    """The steady state, if the economy is calibrated. Between two edits it may well have none."""
    try:
        declarations = declare(economy)
        if not economy.targets and not declarations.sectors_targets:
            return None
        from equilibrium.pipeline import compile_economy

        return compile_economy(economy).at_rest(force=True)
    except SectoralError:
        return None


def resting_at(economy: C, rest: SteadyEconomy) -> C:
    """The economy, with a ``start`` if without one it would not find the steady state ``rest``."""
    from equilibrium.pipeline import compile_economy

    known = dict(zip(rest.model.variables, rest.steady.variables.tolist(), strict=True))
    try:
        reached = compile_economy(economy).at_rest().steady.variables
    except SectoralError:
        reached = None
    if reached is not None and all(
        math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9)
        for a, b in zip(reached, known.values(), strict=True)
    ):
        return economy
    return evolve(economy, start={n: x for n, x in known.items() if n in rest.model.named})


def remembered(economy: Composition, rest: SteadyEconomy | None) -> dict[str, float]:
    """``replaced``, with the calibration that an edit of the equations is about to disturb."""
    return {**economy.replaced, **(rest.calibration_before_edits() if rest else {})}


def ready_for_an_edit(economy: C) -> C:
    """The economy with its calibration on record, so that the next edit is compared with that.

    What earlier edits did to the calibration becomes a note, so that it is neither lost nor blamed
    on the next one.
    """
    whole = gathered(economy)
    if not whole.replaced or (rest := at_rest(economy)) is None:
        return economy
    noted = {x.about for x in whole.notes if isinstance(x, Note) and x.kind == "recalibrated"}
    heading = "Earlier edits had already changed the calibration"
    items = {t.frees: f"{t.frees} was {x:.5g} before them ({t})" for t, x in rest.recalibrated()}
    notes = [
        Note(f"{heading}: {item}.", "recalibrated", name, heading, item)
        for name, item in items.items()
        if name not in noted
    ]
    return evolve(with_calibration_on_record(economy, rest), notes=[*economy.notes, *notes])


def with_calibration_on_record(economy: C, rest: SteadyEconomy | None) -> C:
    """The economy whose ``replaced`` has the calibrated parameters as they are at ``rest``."""
    if rest is None:
        return economy
    solved = {name: rest.parameters[name] for name in rest.model.calibrated_names}

    def without_older_values(region: Region) -> Region:
        names, replaced = scope_of(region), region.economy.replaced
        others = {key: x for key, x in replaced.items() if names.name(key) not in solved}
        return evolve(region, economy=evolve(region.economy, replaced=others))

    sectors = [without_older_values(s) if isinstance(s, Region) else s for s in economy.sectors]
    return evolve(economy, sectors=sectors, replaced={**economy.replaced, **solved})
