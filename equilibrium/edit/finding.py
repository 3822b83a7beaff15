"""Find the sectors and the region that an edit names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from equilibrium.declare.composition import Composition, group_of, placed, regions_of
from equilibrium.declare.region import Region
from equilibrium.declare.sector import Sector
from equilibrium.errors import InputError, unknown


def _sectors_named(economy: Composition, key: str) -> tuple[Sector, ...]:
    """The sector of that name, or the sectors of that group, among those that it lists itself."""
    return tuple(s for s in economy.sectors if key in (s.name, s.group))


def present(economy: Composition, key: str) -> dict[str, tuple[Sector, ...]]:
    """The sectors that a key names, by region.

    A key with no region names the economy's own sectors or, failing that, those of every region.
    """
    if sectors := _sectors_named(economy, key):
        return {"": sectors}
    region, _, own = key.rpartition(".")
    places = (r for r in regions_of(economy) if region in ("", r.name))
    return {r.name: sectors for r in places if (sectors := _sectors_named(r.economy, own))}


def located(economy: Composition, key: str) -> dict[str, tuple[Sector, ...]]:
    """The sectors that a key names, by region, or an error if it names none."""
    if sectors := present(economy, key):
        return sectors
    known = [region.name for region in regions_of(economy)]
    for name, sector in placed(economy).items():
        known += [name, group_of(name, sector)]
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
