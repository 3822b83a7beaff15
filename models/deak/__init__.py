"""Deak, Fontagne, Maffezzoli and Marcellino: banking and distribution in a small open economy."""

from models.deak.variants import VARIANTS, economy

__all__ = ["VARIANTS", "economy"]
