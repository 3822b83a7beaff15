"""What firms, investors and banks share in their dealings with those who own them."""

from __future__ import annotations

from typing import Any

from equilibrium import FRACTION, NON_NEGATIVE, Agent, Expression, Value, deviation, parameter


def adjustment(amount: Expression, cost: Value) -> tuple[Expression, Expression]:
    """``cost / 2`` times the square of an amount's gap from its steady value, and its slope."""
    return cost / 2 * deviation(amount) ** 2, cost * deviation(amount)


def gift_parameter() -> Any:
    return parameter(None, "to newcomers, in the unit of account", between=NON_NEGATIVE, symbol="W")


def endowment_parameter(default: float | None) -> Any:
    meaning = "to newcomers, as a share of the assets brought in"
    return parameter(default, meaning, between=FRACTION, symbol="omega")


def start_up_funds(gift: Value | None, endowment: Value | None, assets: Expression) -> Expression:
    """What the owners give to newcomers: a fixed sum, and a share of the ``assets`` brought in."""
    return (0 if gift is None else gift) + (0 if endowment is None else endowment) * assets


def consume(me: Agent, goods: str, wealth: Expression, start: float) -> None:
    """Have those who leave spend their ``wealth`` on goods."""
    consumption = me.buys(goods, me.variable("consumption", start), use="consumption")
    me.condition(
        "consumption", me.after_tax(goods, "buyer", use="consumption") * consumption, wealth
    )
    me.reports("consumption", consumption)
