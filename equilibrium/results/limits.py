"""Refuse a request that would not fit in memory, before any work is done."""

from __future__ import annotations

from numbers import Integral

from equilibrium.errors import InputError

MOST_CELLS = 20_000_000
"""The largest result, in numbers: 160 MB."""


def require_periods(periods: object, width: int, what: str = "periods") -> int:
    """Check a count of periods, each of which takes ``width`` numbers."""
    most = min(MOST_CELLS // max(width, 1), 1_000_000)
    if isinstance(periods, bool) or not isinstance(periods, Integral) or int(periods) < 1:
        raise InputError(f"{what} must be a whole number of at least 1, not {periods!r}.")
    if int(periods) > most:
        raise InputError(
            f"{what} is {int(periods):,}, too large for memory. The limit for this request is "
            f"{most:,}."
        )
    return int(periods)
