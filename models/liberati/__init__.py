"""Liberati: search and matching in the credit market of a cash-in-advance economy."""

from models.liberati.variants import VARIANTS, economy

__all__ = ["VARIANTS", "economy"]
