"""What sectors agree between them: markets, default, collateral and terms."""

from sectors.contracts import terms

__all__ = ["terms"]
