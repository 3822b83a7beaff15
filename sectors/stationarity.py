"""Where a foreign position settles in the steady state."""

from __future__ import annotations

from equilibrium import Value, exp

_STEEP = 1e9  # any slope that an economist would type is far above its inverse


def anchored(left: Value, right: Value, slope: Value, excess: Value) -> tuple[Value, Value]:
    """A pin for ``left = right``, where ``right`` falls with ``excess`` at the rate ``slope``.

    That settles the position unless the slope is zero. Only then is the excess pinned, at zero.
    """
    return left + exp(-_STEEP * slope) * excess, right
