"""The estimated US economy of Smets and Wouters (2007), with its flexible-price twin."""

from models.smets_wouters.baseline import VARIANTS, economy

__all__ = ["VARIANTS", "economy"]
