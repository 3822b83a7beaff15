"""A bank's balance sheet, fitted to the markets that the economy has."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import frozen

from equilibrium import NON_NEGATIVE, REAL, Agent, Credit, Expression, total
from sectors.contracts import terms
from sectors.contracts.markets import (
    ZERO,
    Bonds,
    Deposits,
    Facility,
    Injections,
    Loans,
    Rescue,
    market_suffix,
)

Positions = dict[Credit, Expression]


@frozen(eq=False)
class BalanceSheet:
    """The value of each position, by market. ``facilities`` are borrowed, and may be negative.

    Three things arrive today that were not agreed before. The ``gift`` is new money, and the
    ``rescue`` public capital. The ``windfall`` is what loans and claims pay beyond their expected
    return, and is negative when more borrowers default than was foreseen.
    """

    loans: Positions
    deposits: Positions
    bonds: dict[Bonds, Expression]
    facilities: Positions
    gift: Expression
    rescue: Expression = ZERO
    windfall: Expression = ZERO

    @classmethod
    def open(
        cls, me: Agent, served: Sequence[str] | None = None, leads: bool = True
    ) -> BalanceSheet:
        """Take a position in each market, and report them.

        ``served`` limits the loan markets. Among several banks, only the one that ``leads`` holds
        bonds, uses the facility and is given new money or capital.
        """
        sheet = take_positions(me, loan_markets(me, served), me.markets(Deposits), leads, cls)
        require_funds(me, sheet)
        report_sheet(me, sheet)
        return sheet

    @property
    def contract(self) -> Credit:
        """The contract by which the bank's costs and profits are settled."""
        return next(iter(self.loans))

    @property
    def lent(self) -> Expression:
        return total(self.loans.values())

    @property
    def net_assets(self) -> Expression:
        return total(value for _, value in _signed(self))

    @property
    def interest_margin(self) -> Expression:
        """Interest agreed today: earned, less owed. It is in the terms of ``contract``."""
        return total(rate_of(self, where) * value for where, value in _signed(self))


def take_positions(
    me: Agent,
    loans: Sequence[Credit],
    deposits: Sequence[Credit],
    leads: bool,
    kind: type[BalanceSheet] = BalanceSheet,
) -> BalanceSheet:
    """Lend and take deposits. A bank that ``leads`` also holds bonds and uses the facility."""
    within = loans[0].within
    if odd := [m.name for m in (*loans, *deposits) if m.within != within]:
        me.refuses(
            f"a bank's loans and deposits need the same timing, and that of {loans[0].name} "
            f"({loans[0].timing}) is not that of {', '.join(odd)}"
        )
    facilities = [m for m in me.markets(Facility) if m.within == within and leads][:1]
    lent = {m: me.holds(m, me.variable(m.name, 1.0, NON_NEGATIVE)) for m in loans}
    # What a retail bank places with a wholesale one is what is left, and may be negative.
    taken = {
        m: me.owes(m, me.variable(m.name, 1.0, NON_NEGATIVE if isinstance(m, Deposits) else REAL))
        for m in deposits
    }
    bonds = {m: me.holds(m, me.variable(m.name, 1.0, REAL)) for m in me.markets(Bonds) if leads}
    borrowed = {m: me.owes(m, me.variable(m.name, 1.0, REAL)) for m in facilities}
    return kind(
        _valued(lent),
        _valued(taken),
        _valued(bonds),
        _valued(borrowed),
        gift=total(me.receives(link) for link in me.markets(Injections) if leads),
        rescue=total(me.receives(link) for link in me.markets(Rescue) if leads),
        windfall=total(m.windfall(me, quantity) for m, quantity in lent.items()),
    )


def require_funds(me: Agent, sheet: BalanceSheet) -> None:
    if not me.markets(Deposits) and not sheet.facilities:
        me.refuses("banks need savers with Deposits, or a Facility timed like their loans")


def report_sheet(me: Agent, sheet: BalanceSheet) -> None:
    report_positions(me, "loan", sheet.loans)
    report_positions(me, "deposit", sheet.deposits)


def is_matched(sheet: BalanceSheet) -> bool:
    """Whether no surprise, in inflation or in the price of bonds, can move the net worth."""
    return not sheet.bonds and (
        sheet.contract.within or len({m.contract for m, _ in _signed(sheet)}) == 1
    )


def revaluation(sheet: BalanceSheet) -> Expression:
    """What the bank gains today from surprises in the price of bonds, and in inflation."""
    if is_matched(sheet):
        return ZERO
    arrived = total(_repaid(where, value) for where, value in _signed(sheet))
    return arrived - sheet.contract.settled(sheet.net_assets + sheet.interest_margin)


def loans_brought_in(me: Agent, sheet: BalanceSheet) -> Expression:
    """Last period's loans at today's prices, before interest and losses."""
    return total(
        where.settled(value) * me.asks(where, terms.PRICE_CHANGE, default=1)
        for where, value in sheet.loans.items()
    )


def rate_of(sheet: BalanceSheet, where: Credit) -> Expression:
    """A market's rate in the terms of the sheet's contract, so that real and nominal compare."""
    return sheet.contract.from_money(where.in_money(where.rate))


def loan_markets(me: Agent, served: Sequence[str] | None = None) -> list[Credit]:
    """The loan markets that are ``served``, or by default all of them."""
    offered = {where.name: where for where in me.markets(Loans)}
    if absent := [name for name in served or () if name not in offered]:
        me.refuses(
            f"it has rules for {', '.join(absent)}, but the loan markets here are "
            f"{', '.join(offered) or 'none'}. Give it one rule for all, or choose it by name"
        )
    if not (loans := [offered[name] for name in (offered if served is None else served)]):
        me.refuses("banks need borrowers, and no sector has a market for Loans")
    return [*loans]


def risk_weight(me: Agent, where: Credit) -> Expression:
    """The supervisor's weight of an asset. Without one, loans count 1 and bonds 0."""
    return me.asks(where, terms.RISK_WEIGHT, default=0 if isinstance(where, Bonds) else 1)


def report_positions(me: Agent, kind: str, positions: Mapping[Credit, Expression]) -> None:
    """Report a lender's loans or deposits and their contracts' rates, by market and in all."""
    for where, value in positions.items():
        quantity = (1 + where.rate) * value if where.quote == "discount" else value
        rate = where.rate + where.expected_loss(me) if isinstance(where, Loans) else where.rate
        for suffix in dict.fromkeys(["", market_suffix(where.name)]):
            me.reports(f"{kind}s{suffix}", quantity)
            me.reports(f"{kind}_rate{suffix}", rate, "rate", weight=value)


def _signed(sheet: BalanceSheet) -> list[tuple[Credit, Expression]]:
    owed = [(m, -value) for m, value in (sheet.deposits | sheet.facilities).items()]
    return [*sheet.loans.items(), *sheet.bonds.items(), *owed]


def _valued(quantities: Mapping[Any, Expression]) -> dict[Any, Expression]:
    return {where: where.value(quantity) for where, quantity in quantities.items()}


def _repaid(where: Credit, value: Expression) -> Expression:
    """What a position of that ``value`` when it was taken brings in today."""
    if isinstance(where, Bonds):
        return where.payoff * where.carry(value / where.price)
    return where.settled((1 + where.rate) * value)
