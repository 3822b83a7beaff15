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
from equilibrium.declare.parts.parameters import Inventory, with_values
from equilibrium.declare.region import Region
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Target
from equilibrium.errors import InputError, SectoralError, unknown
from equilibrium.notes import Note

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.results.stages import SteadyEconomy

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
    """A calibrated economy's steady state. Half-way through an edit there need not be one."""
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
        found = compile_economy(economy).at_rest().steady.variables
    except SectoralError:
        found = None
    if found is not None and all(
        math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9)
        for a, b in zip(found, known.values(), strict=True)
    ):
        return economy
    return evolve(economy, start={n: x for n, x in known.items() if n in rest.model.named})


def remembered(economy: Composition, rest: SteadyEconomy | None) -> dict[str, float]:
    """``replaced``, with the calibration that an edit of the equations is about to disturb."""
    return {**economy.replaced, **(rest.calibration_before_edits() if rest else {})}
