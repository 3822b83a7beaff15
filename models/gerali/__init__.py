"""Gerali, Neri, Sessa and Signoretti: credit and banking in a DSGE model of the euro area."""

from models.gerali.variants import VARIANTS, economy

__all__ = ["VARIANTS", "economy"]
