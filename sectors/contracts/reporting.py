"""What the reports and notes on debts have in common."""

ROUNDING = 1e-12
"""Added to what should not be negative, so that a zero passes."""


def market_suffix(name: str) -> str:
    """What tells one market's reports and shocks from another's: "_firms" for "loans_firms"."""
    rest = name.removeprefix("loans").removeprefix("deposits").removeprefix("claims").lstrip("_")
    return f"_{rest}" if rest else ""
