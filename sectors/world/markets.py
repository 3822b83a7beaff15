"""The kinds of market in which banks serve non-residents."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    Credit,
    Goods,
    choice,
)


@frozen(kw_only=True)
class Offshore(Credit):
    """Loans to non-residents, or their deposits, opened and closed within the period."""

    quote: str = choice("rate")  # they have no face value

    @property
    def within(self) -> bool:
        return True


@frozen(kw_only=True)
class OffshoreServices(Goods):
    """The keeping of non-residents' deposits. The price is a fee for each unit kept.

    The world offers its ``world rate``, and the bank the ``reference rate`` that depositors earn
    before the fee.
    """
