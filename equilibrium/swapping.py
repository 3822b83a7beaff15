"""Swap in a setup that is chosen by name: make room for it, fit it, and say what moved."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeVar

from attrs import evolve

from equilibrium import editing, exchanging
from equilibrium.declare.composition import Composition, Note, all_markets, regions_of, sectors_in
from equilibrium.declare.markets import Credit
from equilibrium.declare.region import Region
from equilibrium.declare.scope import scope
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import A_YEAR
from equilibrium.errors import InputError, SectoralError, listing, unknown
from equilibrium.registry import Host, groups_with_setups, room_for, setups

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.analyse.resting import Posed, Resting

C = TypeVar("C", bound=Composition)
_VISIBLE = 0.005  # per cent, or points a year: what two decimals show
_FEW = 8


def with_room(economy: C, key: str) -> C:
    """If nothing answers to a group's ``key``, the economy with that group's plainest sector."""
    wanted, _, group = key.rpartition(".")
    if editing.present(economy, key) or (room := room_for(group)) is None:
        return economy
    regions = regions_of(economy)
    beside = [sector for sector in economy.sectors if regions and not isinstance(sector, Region)]
    for name, place in [(r.name, r.economy) for r in regions] or [("", economy)]:
        if wanted in ("", name) and not any(sector.group == group for sector in beside):
            markets = all_markets(evolve(place, sectors=[*place.sectors, *beside]))
            sectors, changed, text = room(Host(markets, {}, (), place.sectors))
            before, economy = economy, exchanging.rewired(economy, name, sectors, changed)
            text += _moved(before, economy, "That")
            economy = evolve(
                economy, notes=(f"In {name}: {text}" if name else text, *economy.notes)
            )
    return economy


def by_name(before: C, key: str, old: tuple[Sector, ...], new: str, region: str) -> C:
    from equilibrium.analyse.resting import Posed

    group = old[0].group
    if group is None or not (named := setups(group)) or any(s.group != group for s in old):
        raise InputError(
            f"Only {' and '.join(groups_with_setups())} can be chosen by name. Give {key} a "
            f"sector, not {new!r}."
        )
    if new not in named:
        raise unknown(group.removesuffix("s"), new, named)
    rest = Posed.of(before).at_rest().audited()
    fitted, matched = named[new](_host(rest, old, region))
    after = exchanging.swap(before, old, sectors_in(fitted), rest, region)
    (posed := Posed.of(after)).require_sense()
    if len(old) > 1:
        matched += f" It takes the place of {', '.join(sector.name for sector in old)}."
    text = f"The {group}{region and f' of {region}'} are now: {new}. {matched}"
    text += _moved(rest, posed, "The swap")
    return evolve(after, notes=(Note(text, "setup", scope(region).own(group)), *after.notes))


def _host(rest: Resting, old: tuple[Sector, ...], region: str) -> Host:
    """A sector that works in several regions is fitted to that of its head office."""
    economy, levels = rest.economy, rest.levels.to_dict()
    region = region or next(d.region for d in rest.charter.sectors if d.sector == old[0].name)
    if region:
        economy, prefix = editing.region_named(economy, region).economy, f"{region}."
        levels = {
            name.removeprefix(prefix): x for name, x in levels.items() if name.startswith(prefix)
        }
    return Host(all_markets(economy), levels, old, economy.sectors)


def _moved(before: Composition | Posed, after: Composition | Posed, what: str) -> str:
    """One that is posed already is not declared again."""
    from equilibrium.analyse.resting import Posed

    try:
        posed = (x if isinstance(x, Posed) else Posed.of(x) for x in (before, after))
        changes = list(_changes(*(x.at_rest() for x in posed)))
    except SectoralError:  # solving it says why, and a later edit may yet mend it
        return ""
    moves = [text for size, text in changes if abs(size) >= _VISIBLE]
    return f" {what} moved the steady state: {listing(moves, _FEW)}." if moves else ""


def _changes(before: Resting, after: Resting) -> Iterator[tuple[float, str]]:
    """Of the headline names, and of the debts."""
    old, new, quantities = before.levels, after.levels, after.model.system.quantities
    debts = [
        f"{market.name}.volume" for market in before.charter.markets if market.family is Credit
    ]
    twins = tuple(f"{twin}." for twin in before.charter.twins)
    for name in (*before.charter.headline, *debts):
        if name not in old or name not in new or name.startswith(twins):
            continue
        if quantities[name].unit in A_YEAR:
            size = 100 * after.economy.periods_per_year * (new[name] - old[name])
            yield size, f"{name} by {size:+.2f} points a year"
        elif abs(old[name]) > 1e-9:
            size = 100 * (new[name] - old[name]) / abs(old[name])
            yield size, f"{name.removesuffix('.volume')} by {size:+.2f}%"
