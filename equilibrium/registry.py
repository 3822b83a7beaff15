"""Find models and banking setups by name, through entry points that any package can add to."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib.metadata import EntryPoint, entry_points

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
    """

    markets: tuple[Market, ...]
    steady_state: Mapping[str, float]
    banks: tuple[Sector, ...]


BankingSetup = Callable[[Host], tuple[Sector | tuple[Sector, ...], str]]
"""Builds banks for a host, and says what it matched. Its docstring describes it."""


def model_entries() -> dict[str, EntryPoint]:
    """The group ``sectoral.models``: modules with ``economy(variant)`` and ``VARIANTS``."""
    return {entry.name: entry for entry in entry_points(group="sectoral.models")}


def banking_setups() -> dict[str, BankingSetup]:
    """The group ``sectoral.banks``: modules with ``BANKS``, a dictionary of setups."""
    entries = entry_points(group="sectoral.banks")
    return {name: setup for entry in entries for name, setup in entry.load().BANKS.items()}
