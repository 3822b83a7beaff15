"""What the reports and notes on debts have in common."""

ROUNDING = 1e-12
"""Added to what should not be negative, so that a zero passes."""


def market_suffix(name: str) -> str:
    """What tells one market's reports and shocks from another's: "_firms" for "loans_firms"."""
    rest = name.removeprefix("loans").removeprefix("deposits").removeprefix("claims").lstrip("_")
    return f"_{rest}" if rest else ""


def report_suffixes(name: str) -> list[str]:
    """How a market's reports end: with nothing in the total, and with its own suffix, if any."""
    return list(dict.fromkeys(["", market_suffix(name)]))
