"""Find models and banking setups by name, through entry points that any package can add to."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from attrs import frozen

from equilibrium.declare.markets import Market
from equilibrium.declare.sector import Sector


@frozen(eq=False)
class Host:
    """The economy that a banking setup is about to enter.

    Attributes
    ----------
    markets
        Its markets, with their contracts.
    steady_state
        Its steady state under the old banks, by name.
    banks
        The sectors that are leaving.
    sectors
        All of its sectors, or with regions those of the one that the bank is fitted to.
    """

    markets: tuple[Market, ...]
    steady_state: Mapping[str, float]
    banks: tuple[Sector, ...]
    sectors: tuple[Sector, ...] = ()


BankingSetup = Callable[[Host], tuple[Sector | tuple[Sector | Market, ...], str]]
"""Builds banks for a host, and says what it matched. Its docstring describes it.

Beside the banks, it may return other sectors that they need, and markets whose contract changes.
"""

Room = Callable[[Host], tuple[Sequence[Sector], Sequence[Market], str]]
"""Gives a host the plainest sector of a group that it lacks. It is not told the steady state.

Returns all of its new sectors, the markets that change, and what it did.
"""


def model_entries() -> dict[str, EntryPoint]:
    """The group ``sectoral.models``: modules with ``economy(variant)`` and ``VARIANTS``."""
    return {entry.name: entry for entry in entry_points(group="sectoral.models")}


def setups(group: str) -> dict[str, BankingSetup]:
    """The setups for a group of sectors: ``GROUP`` in each module of ``sectoral.group``."""
    return {name: x for named in _offered(group, group.upper()) for name, x in named.items()}


def room_for(group: str) -> Room | None:
    """``room_for_group`` in a module of ``sectoral.group``."""
    return next(_offered(group, f"room_for_{group}"), None)


def _offered(group: str, name: str) -> Iterator[Any]:
    """What goes by ``name`` in the modules of ``sectoral.group``."""
    modules = (entry.load() for entry in _entries(group, *sys.path))
    return (found for module in modules if (found := getattr(module, name, None)))


@cache
def _entries(group: str, *path: str) -> tuple[EntryPoint, ...]:
    """Reading every package's metadata would be a tenth of a swap, so it is done once a path."""
    return tuple(entry_points(group=f"sectoral.{group}"))


def groups_with_setups() -> list[str]:
    ours = (group.partition(".") for group in sorted(entry_points().groups))
    return [group for package, _, group in ours if package == "sectoral" and setups(group)]


def banking_setups() -> dict[str, BankingSetup]:
    """The group ``sectoral.banks``: modules with ``BANKS``, a dictionary of setups."""
    return setups("banks")
