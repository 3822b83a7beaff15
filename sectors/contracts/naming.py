"""How a market lends its name to reports and shocks."""


def market_suffix(name: str) -> str:
    """What tells one market's reports and shocks from another's: "_firms" for "loans_firms"."""
    rest = name.removeprefix("loans").removeprefix("deposits").removeprefix("claims").lstrip("_")
    return rest and f"_{rest}"
