"""The ledger: every payment and every holding, with the market that is its other side."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, TypeVar, get_args

from attrs import evolve, field, frozen

from equilibrium.algebra.expressions import Expression, Value, as_expression
from equilibrium.declare.statements import Statement

Flow = Literal[
    "sales",
    "intermediate",
    "consumption",
    "investment",
    "government",
    "wages",
    "rent",
    "interest",
    "write-offs",
    "recovery costs",
    "dividends",
    "taxes",
    "product taxes",
    "transfers",
    "insurance",
    "assets",
]
"""What a payment is for. The national accounts are built from these words alone."""

FLOWS = get_args(Flow)
FINAL_USES = ("consumption", "investment", "government")
PURCHASES = ("intermediate", *FINAL_USES)
TRADE = ("sales", *PURCHASES)


@frozen
class Entry(Statement):
    """A receipt of ``sector`` (negative for a payment), in the unit of account.

    A ``transfer`` goes to whoever receives on the market; other entries are trades in it.
    """

    sector: str
    market: str
    flow: Flow
    amount: Expression = field(converter=as_expression)
    transfer: bool = False


@frozen
class Stock(Statement):
    """An asset of ``sector`` (negative for a liability) at the end of the period.

    ``acquired`` is what it paid for the holding this period, and ``revalued`` what prices,
    inflation and growth did to it. A stock held ``within`` the period has neither.
    """

    sector: str
    market: str
    value: Expression = field(converter=as_expression)
    acquired: Expression = field(converter=as_expression)
    revalued: Expression = field(converter=as_expression)
    financial: bool = True
    within: bool = False
    transfer: bool = False


Record = TypeVar("Record", Entry, Stock)


def other_side(record: Record, sector: str, share: Value = 1) -> Record:
    """The mirror image. One side's purchase is the other's sale, so that trade is not netted."""
    mirrored = evolve(record.map(lambda amount: -share * amount), sector=sector)
    if isinstance(mirrored, Stock) or mirrored.flow not in TRADE:
        return mirrored
    return evolve(mirrored, flow="intermediate" if mirrored.flow == "sales" else "sales")


class Ledger(NamedTuple):
    """Entries and stocks in one unit of account. The ``foreign`` sectors are not residents."""

    entries: Sequence[Entry]
    stocks: Sequence[Stock]
    foreign: Collection[str]
