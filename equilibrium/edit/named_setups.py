"""Swap in a setup that is chosen by name: make room for it, fit it, and say what moved."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from attrs import evolve

from equilibrium.declare.composition import all_markets, regions_of, sectors_and_markets_in
from equilibrium.declare.markets import Credit
from equilibrium.declare.region import Region
from equilibrium.declare.regions.scope import scope
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import A_YEAR
from equilibrium.edit import finding, replacement
from equilibrium.edit.revaluing import C
from equilibrium.errors import InputError, SectoralError, listing, unknown
from equilibrium.notes import Note
from equilibrium.registry import Host, groups_with_setups, room_for, setups

# The later stages are imported where they are used, so that listing models stays instant.
if TYPE_CHECKING:
    from equilibrium.results.stages import CompiledEconomy, SteadyEconomy

_VISIBLE = 0.005  # per cent, or points a year: what two decimals show
_FEW = 8


def with_room(economy: C, key: str) -> C:
    """The economy with the plainest sector of the group ``key`` added, if it has none of them."""
    wanted, _, group = key.rpartition(".")
    if finding.present(economy, key) or (room := room_for(group)) is None:
        return economy
    from equilibrium.pipeline import compile_economy

    regions = regions_of(economy)
    beside = [sector for sector in economy.sectors if regions and not isinstance(sector, Region)]
    for name, place in [(r.name, r.economy) for r in regions] or [("", economy)]:
        if wanted in ("", name) and not any(sector.group == group for sector in beside):
            markets = all_markets(evolve(place, sectors=[*place.sectors, *beside]))
            sectors, changed, text = room(Host(markets, {}, (), place.sectors))
            before, economy = economy, replacement.rewired(economy, name, sectors, changed)
            with suppress(SectoralError):  # it may not assemble until a later edit
                text += _moved(compile_economy(before).at_rest(), compile_economy(economy), "That")
            economy = evolve(
                economy, notes=(f"In {name}: {text}" if name else text, *economy.notes)
            )
    return economy


def by_name(before: C, key: str, old: tuple[Sector, ...], new: str, region: str) -> C:
    """Put the setup called ``new`` in place of ``old``, fitted to the steady state."""
    from equilibrium.pipeline import compile_economy

    group = old[0].group
    if group is None or not (named := setups(group)) or any(s.group != group for s in old):
        raise InputError(
            f"Only {' and '.join(groups_with_setups())} can be chosen by name. Give {key} a "
            f"sector, not {new!r}."
        )
    if new not in named:
        raise unknown(group.removesuffix("s"), new, named)
    rest = compile_economy(before).at_rest().audited()
    fitted, matched = named[new](_host(rest, old, region))
    opening = f"The {group}{region and f' of {region}'} are now: {new}."
    sectors, markets = sectors_and_markets_in(fitted)
    if not markets and [*map(id, sectors)] == [*map(id, old)]:  # nothing leaves, so targets stay
        return evolve(before, notes=(f"{opening} {matched}", *before.notes))
    after = replacement.swap(before, old, sectors, rest, region, markets)
    (compiled := compile_economy(after)).require_sense()
    if len(old) > 1:
        matched += f" It takes the place of {', '.join(sector.name for sector in old)}."
    text = f"{opening} {matched}{_moved(rest, compiled, 'The swap')}"
    # Edits to the old sectors leave with them, but live on in the fit.
    if earlier := [change for change in rest.changes if change not in compiled.changes]:
        new += f" (fitted after {', '.join(earlier)})"
    note = Note(text, "setup", scope(region).own(group), item=new)
    return evolve(after, notes=(note, *after.notes))


def _host(rest: SteadyEconomy, old: tuple[Sector, ...], region: str) -> Host:
    """What a setup is fitted to. For a sector in several regions, that of its head office."""
    economy, levels = rest.economy, rest.levels.to_dict()
    region = region or next(d.region for d in rest.declarations.sectors if d.sector == old[0].name)
    if region:
        economy, prefix = finding.region_named(economy, region).economy, f"{region}."
        levels = {
            name.removeprefix(prefix): x for name, x in levels.items() if name.startswith(prefix)
        }
    return Host(all_markets(economy), levels, old, economy.sectors)


def _moved(before: SteadyEconomy, after: CompiledEconomy, what: str) -> str:
    """A sentence on how far ``what`` moved the steady state, or nothing if it hardly did."""
    try:
        changes = list(_changes(before, after.at_rest()))
    except SectoralError:  # solving it says why, and a later edit may yet mend it
        return ""
    moves = list(dict.fromkeys(text for size, text in changes if abs(size) >= _VISIBLE))
    return f" {what} moved the steady state: {listing(moves, _FEW)}." if moves else ""


def _changes(before: SteadyEconomy, after: SteadyEconomy) -> Iterator[tuple[float, str]]:
    """The size of the change in each headline name and each debt, with words for it."""
    old, new, quantities = before.levels.to_dict(), after.levels.to_dict(), after.model.named
    debts = [
        f"{market.name}.volume" for market in before.declarations.markets if market.family is Credit
    ]
    twins = tuple(f"{twin}." for twin in before.declarations.twins)
    for name in (*before.declarations.headline, *debts):
        if name not in old or name not in new or name.startswith(twins):
            continue
        if quantities[name].unit in A_YEAR:
            size = 100 * after.economy.periods_per_year * (new[name] - old[name])
            yield size, f"{name} by {size:+.2f} points a year"
        elif abs(old[name]) > 1e-9:
            size = 100 * (new[name] - old[name]) / abs(old[name])
            yield size, f"{name.removesuffix('.volume')} by {size:+.2f}%"
