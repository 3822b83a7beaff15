"""What sectors tell each other in a market, other than prices and quantities."""

from __future__ import annotations

from typing import Any, Literal, get_args

from equilibrium.algebra.expressions import Expression, Value
from equilibrium.errors import unknown

Pooling = Literal["single", "sum", "mean"]
Crossing = Literal["unchanged", "quantity", "value", "discount factor"]


class Term(str):
    """Something that one sector ``offers`` in a market, and that another ``asks`` for there.

    ``Term("levy", "share of loans paid to a fund", unit="share", pooling="sum", default=0)``

    A term equals its name, so a plain string can stand for it.

    Attributes
    ----------
    meaning, unit
        What it is, and what it is measured in.
    pooling
        What becomes of several offers. "single" refuses them, "sum" adds them up, and "mean"
        averages them by the ``weight`` that each gives.
    crossing
        How it reads in another region: "unchanged", as a "value" in the unit of account, or as a
        "discount factor" for such values. A "quantity" or a "value" that is summed is per head, and
        so is also scaled by the sizes of the regions.
    default
        What a sector gets if nobody offers it. With ``None``, the economy is refused.
    optional
        Whether it is offered only in case someone needs it. Otherwise a note names an offer that
        nobody asks for.
    """

    meaning: str
    unit: str
    pooling: Pooling
    crossing: Crossing
    default: Value | None
    optional: bool

    def __new__(
        cls,
        name: str,
        meaning: str = "",
        *,
        unit: str = "",
        pooling: Pooling = "single",
        crossing: Crossing = "unchanged",
        default: Value | None = None,
        optional: bool = False,
    ) -> Term:
        for field, word, kind in (("pooling", pooling, Pooling), ("crossing", crossing, Crossing)):
            if word not in get_args(kind):
                raise unknown(f"{field} of the term {name}:", word, get_args(kind))
        self = super().__new__(cls, name)
        self.meaning, self.unit, self.pooling, self.crossing = meaning, unit, pooling, crossing
        self.default, self.optional = default, optional
        return self

    def of(self, subject: str) -> Term:
        """One of a family of terms, whose name has ``{}`` where its subject goes."""
        settings: dict[str, Any] = vars(self)
        return Term(self.replace("{}", subject), **settings)

    def converted(self, value: Expression, exchange_rate: Expression) -> Expression:
        """``exchange_rate`` is the price of the sender's unit of account in the reader's."""
        if self.crossing == "discount factor":
            return value * exchange_rate / exchange_rate(+1)
        return value * exchange_rate if self.crossing == "value" else value


def is_per_head(term: Term) -> bool:
    return term.pooling == "sum" and term.crossing in ("quantity", "value")


FINAL_DEMAND = Term(
    "final demand",
    "What is bought of a good for consumption, investment and government. Every such purchase "
    "offers it.",
    unit="the good",
    pooling="sum",
    crossing="quantity",
    optional=True,
)
