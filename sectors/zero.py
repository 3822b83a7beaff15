"""Zero as a formula, which unlike the number can be dated and asked ``is_zero``."""

from equilibrium import total

ZERO = total([])
