"""A bank's balance sheet, fitted to the markets that the economy has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from attrs import Factory, evolve, frozen

from equilibrium import NON_NEGATIVE, REAL, Agent, Credit, Expression, Position, Range, Value, total
from sectors.contracts import terms
from sectors.contracts.dealings import facilities_for
from sectors.contracts.markets import (
    ZERO,
    Bonds,
    DepositFacility,
    Deposits,
    Injections,
    Loans,
    Rescue,
)
from sectors.contracts.reporting import report_suffixes

Amounts = dict[Credit, Expression]
NO_BORROWERS = "banks need borrowers, and no sector has a market for Loans"
_SIDES = ("loans", "deposits", "bonds", "facilities", "reserves")


@frozen(eq=False)
class BalanceSheet:
    """The value of each position, by market. ``facilities`` are borrowed, and may be negative.

    Three things arrive today that were not agreed before. The ``gift`` is new money, and the
    ``rescue`` public capital. The ``windfall`` is what loans and claims pay beyond their expected
    return, and is negative when more borrowers default than was foreseen.

    ``bonds`` are all the securities that it holds, and ``reserves`` earn the policy rate.
    ``positions`` has what each contract says that the bank's stake pays and is worth.
    """

    loans: Amounts
    deposits: Amounts
    bonds: Amounts
    facilities: Amounts
    gift: Expression
    rescue: Expression = ZERO
    windfall: Expression = ZERO
    reserves: Amounts = Factory(dict)
    positions: Mapping[Credit, Position] = Factory(dict)

    @classmethod
    def open(
        cls, me: Agent, served: Sequence[str] | None = None, leads: bool = True
    ) -> BalanceSheet:
        """Take a position in each market, and report them. All need the same timing.

        ``served`` limits the loan markets. Among several banks, only the one that ``leads`` holds
        bonds and reserves, uses the facility and is given new money or capital.
        """
        loans, deposits = loan_markets(me, served), me.markets(Deposits)
        if odd := [m.name for m in (*loans, *deposits) if m.within != loans[0].within]:
            me.refuses(
                f"this bank's loans and deposits need the same timing, and that of {loans[0].name} "
                f"({loans[0].timing}) is not that of {', '.join(odd)}"
            )
        sheet = take_positions(me, loans, deposits, leads, kind=cls)
        require_funds(me, sheet)
        report_sheet(me, sheet)
        return sheet

    @property
    def contract(self) -> Credit:
        """The contract by which the bank's costs and profits are settled."""
        return settling([*self.loans, *self.deposits] or [*self.facilities, *self.bonds])

    @property
    def lent(self) -> Expression:
        return total(self.loans.values())

    @property
    def assets(self) -> Amounts:
        return self.loans | self.bonds | self.reserves

    @property
    def net_assets(self) -> Expression:
        return total(value for _, value in _signed(self))

    @property
    def interest_margin(self) -> Expression:
        """Interest agreed today: earned, less owed. It is in the terms of ``contract``."""
        return total(rate_of(self, where) * value for where, value in _signed(self))


def settling(markets: Sequence[Credit]) -> Credit:
    """The first of these markets whose debts outlast the period, or else simply the first."""
    return min(markets, key=lambda where: where.within)


def take_positions(
    me: Agent,
    loans: Sequence[Credit],
    deposits: Sequence[Credit],
    leads: bool,
    securities: Sequence[str] = (),
    at_market: Value = 0,
    kind: type[BalanceSheet] = BalanceSheet,
) -> BalanceSheet:
    """Lend and take deposits. A bank that ``leads`` also holds securities and uses facilities.

    ``at_market`` is 1 if its books show long debts at market value, and 0 if at their principal.
    """
    positions: dict[Credit, Position] = {}

    def take(markets: Iterable[Credit], domain: Range = REAL, owed: bool = False) -> Amounts:
        amounts = {m: me.variable(m.name, 1.0, domain) for m in markets}
        positions.update(
            (m, me.position(m, x, owed=owed).carried(at_market)) for m, x in amounts.items()
        )
        return {m: positions[m].value for m in amounts}

    if securities and not leads:
        me.refuses("only the bank that sets the deposit rate can hold securities")
    traded = [*me.markets(Bonds), *(me.market(name, Credit) for name in securities)]
    windows = facilities_for(me, [*loans, *deposits] or traded)
    bonds = [*dict.fromkeys(traded)] if leads else []
    return kind(
        loans=take(loans, NON_NEGATIVE),
        # What a retail bank places with a wholesale one is what is left, and may be negative.
        deposits=take(deposits, NON_NEGATIVE if _are_savers(deposits) else REAL, owed=True),
        bonds=take(bonds),
        facilities=take(windows if leads else (), owed=True),
        reserves=take(me.markets(DepositFacility)[:1] if leads else ()),
        gift=total(me.receives(link) for link in me.markets(Injections) if leads),
        rescue=total(me.receives(link) for link in me.markets(Rescue) if leads),
        windfall=total(m.windfall(me, positions[m].quantity) for m in (*loans, *bonds)),
        positions=positions,
    )


def _are_savers(markets: Sequence[Credit]) -> bool:
    return all(isinstance(where, Deposits) for where in markets)


def require_funds(me: Agent, sheet: BalanceSheet) -> None:
    sources, contract = [*me.markets(Deposits), *sheet.facilities], sheet.contract
    if not sources:
        me.refuses("banks need savers with Deposits, or a Facility timed like their loans")
    uses = [m for m in sheet.assets if m.within == contract.within]
    if not uses or all(m.within != contract.within for m in sources):
        me.refuses(
            f"{contract.name} lasts across periods, and nothing on the other side of its balance "
            "sheet does. Give some of its loans and some of its deposits the same timing"
        )


def by_timing(sheet: BalanceSheet) -> tuple[BalanceSheet, BalanceSheet | None]:
    """The bank's main book, and that of any business which is over before the main book's is."""
    brief = [m for m, _ in _signed(sheet) if m.within and not sheet.contract.within]
    if not brief:
        return sheet, None

    def book(within: bool, gift: Expression) -> BalanceSheet:
        sides: dict[str, Any] = {
            side: {m: x for m, x in getattr(sheet, side).items() if m.within == within}
            for side in _SIDES
        }
        return evolve(sheet, gift=gift, **sides)

    # New money is lent within the period if that lending needs funds at all.
    funded = any(m not in sheet.loans for m in brief)
    return book(False, ZERO if funded else sheet.gift), book(True, sheet.gift if funded else ZERO)


def _is_matched(sheet: BalanceSheet) -> bool:
    """Whether no surprise, in inflation or in the price of an asset, can move the net worth."""
    markets = [where for where, _ in _signed(sheet)]
    alike = sheet.contract.within or len({m.contract for m in markets}) == 1
    return alike and all(sheet.positions[where].gain.is_zero for where in markets)


def revaluation(sheet: BalanceSheet) -> Expression:
    """What the bank gains today from surprises in the prices of its assets, and in inflation."""
    if _is_matched(sheet):
        return ZERO
    arrived = total(sign(sheet, m) * sheet.positions[m].payoff for m, _ in _signed(sheet))
    return arrived - sheet.contract.settled(sheet.net_assets + sheet.interest_margin)


def private_debt(me: Agent, sheet: BalanceSheet, amounts: Amounts) -> Expression:
    """The sum of those ``amounts`` that households and firms owe, be it by loans or by bonds."""
    return total(_is_private(me, sheet, where) * x for where, x in amounts.items())


def _is_private(me: Agent, sheet: BalanceSheet, where: Credit) -> Value:
    return 1 if where in sheet.loans else me.asks(where, terms.PRIVATE_DEBT)


def loans_brought_in(me: Agent, sheet: BalanceSheet) -> Expression:
    """Last period's private debt at today's prices, before interest and losses."""
    priced = {
        where: sheet.positions[where].brought_in * me.asks(where, terms.PRICE_CHANGE, default=1)
        for where in sheet.loans | sheet.bonds
    }
    return private_debt(me, sheet, priced)


def risk_weights(me: Agent, sheet: BalanceSheet) -> Amounts:
    """The supervisor's weight of each asset. Without one, private debt counts 1 and the rest 0."""
    return {
        where: me.asks(where, terms.RISK_WEIGHT, default=_is_private(me, sheet, where))
        for where in sheet.assets
    }


def rate_of(sheet: BalanceSheet, where: Credit) -> Expression:
    """What a position earns, in the terms of the sheet's contract: so real and nominal compare."""
    return sheet.contract.from_money(where.in_money(sheet.positions.get(where, where).rate))


def sign(sheet: BalanceSheet, where: Credit) -> int:
    return -1 if where in sheet.deposits or where in sheet.facilities else 1


def _signed(sheet: BalanceSheet) -> list[tuple[Credit, Expression]]:
    owed = [(m, -value) for m, value in (sheet.deposits | sheet.facilities).items()]
    return [*sheet.assets.items(), *owed]


def in_symbols(me: Agent, sheet: BalanceSheet) -> BalanceSheet:
    """The sheet with one symbol for each value, so that an objective can be differentiated."""
    sides: dict[str, Any] = {
        side: {m: me.symbol_for(x) for m, x in getattr(sheet, side).items()} for side in _SIDES
    }
    return evolve(sheet, **sides)


def loan_markets(me: Agent, served: Sequence[str] | None = None) -> list[Credit]:
    """The loan markets that are ``served``, or by default all of them."""
    offered = {where.name: where for where in me.markets(Loans)}
    if absent := [name for name in served or () if name not in offered]:
        me.refuses(
            f"it has rules for {', '.join(absent)}, but the loan markets here are "
            f"{', '.join(offered) or 'none'}. Give it one rule for all, or choose it by name"
        )
    if not (loans := [offered[name] for name in (offered if served is None else served)]):
        me.refuses(NO_BORROWERS)
    return [*loans]


def report_sheet(me: Agent, sheet: BalanceSheet) -> None:
    report_positions(me, "loan", [sheet.positions[where] for where in sheet.loans])
    report_positions(me, "deposit", [sheet.positions[where] for where in sheet.deposits])
    report_values(me, sheet)


def report_values(me: Agent, sheet: BalanceSheet) -> None:
    """Report what long debts have lost in value, and the securities of a bank with reserves."""
    held = (sheet.positions[where].carried(1) for where in sheet.assets)
    if not (lost := total(x.principal - x.value for x in held)).is_zero:
        me.reports("unrealised_losses", lost, "level", balance=True)
    if sheet.reserves and sheet.bonds:
        for where, value in sheet.bonds.items():
            me.reports(f"bank_{where.name}", value)
        gains = total(sheet.positions[where].gain for where in sheet.bonds)
        me.reports("bank_bond_gains", gains, "level", balance=True)


def report_positions(me: Agent, kind: str, positions: Iterable[Position]) -> None:
    """Report a lender's loans or deposits and the rates on new ones, by market and in all."""
    for position in positions:
        where, rate = position.market, position.new_rate
        rate += me.asks(where, terms.EXPECTED_LOSS, default=0)
        value = position.principal
        quantity = (1 + where.rate) * value if where.quote == "discount" else value
        for suffix in report_suffixes(where.name):
            me.reports(f"{kind}s{suffix}", quantity)
            me.reports(f"{kind}_rate{suffix}", rate, "rate", weight=value)
