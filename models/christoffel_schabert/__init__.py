"""Christoffel and Schabert: interest rates, money and banks in the euro area."""

from models.christoffel_schabert.variants import VARIANTS, economy

__all__ = ["VARIANTS", "economy"]
