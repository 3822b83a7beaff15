"""A bank's balance sheet, fitted to the markets that the host economy has."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import frozen

from equilibrium import NON_NEGATIVE, REAL, Agent, Credit, Expression, Range, total
from sectors.markets import Bonds, Deposits, Facility, Injections, Loans


@frozen(eq=False)
class BalanceSheet:
    """The value of each position, by market. ``facilities`` are borrowed, and may be negative."""

    loans: dict[Credit, Expression]
    deposits: dict[Credit, Expression]
    bonds: dict[Credit, Expression]
    facilities: dict[Credit, Expression]
    gift: Expression

    @classmethod
    def open(
        cls, me: Agent, served: Sequence[str] | None = None, leads: bool = True
    ) -> BalanceSheet:
        """Take a position in each market, and report them.

        ``served`` limits the loan markets. Among several banks, only the one that ``leads`` holds
        bonds, uses the facility and is given new money.
        """
        offered = {where.name: where for where in me.markets(Loans)}
        if absent := [name for name in served or () if name not in offered]:
            me.refuses(
                f"it has rules for {', '.join(absent)}, but the loan markets here are "
                f"{', '.join(offered) or 'none'}. Give it one rule for all, or choose it by name"
            )
        loans = [offered[name] for name in (offered if served is None else served)]
        if not loans:
            me.refuses("banks need borrowers, and no sector has a market for Loans")
        within, deposits = loans[0].within, me.markets(Deposits)
        if odd := [m.name for m in (*loans, *deposits) if m.within != within]:
            me.refuses(
                f"a bank's loans and deposits need the same timing, and that of {loans[0].name} "
                f"({loans[0].timing}) is not that of {', '.join(odd)}"
            )
        facilities = [m for m in me.markets(Facility) if m.within == within and leads][:1]
        if not deposits and not facilities:
            me.refuses("banks need savers with Deposits, or a Facility timed like their loans")

        def held(where: Credit, domain: Range = NON_NEGATIVE) -> Expression:
            return where.value(me.holds(where, me.variable(where.name, 1.0, domain)))

        def owed(where: Credit, domain: Range = NON_NEGATIVE) -> Expression:
            return where.value(me.owes(where, me.variable(where.name, 1.0, domain)))

        sheet = cls(
            {m: held(m) for m in loans},
            {m: owed(m) for m in deposits},
            {m: held(m, REAL) for m in me.markets(Bonds) if leads},
            {m: owed(m, REAL) for m in facilities},
            total(me.receives(link) for link in me.markets(Injections) if leads),
        )
        report_positions(me, "loan", sheet.loans)
        report_positions(me, "deposit", sheet.deposits)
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
        return total(value for _, value in self._signed())

    @property
    def interest_margin(self) -> Expression:
        """Interest agreed today: earned, less owed. It is in the terms of ``contract``."""
        return total(self.rate_of(where) * value for where, value in self._signed())

    @property
    def is_matched(self) -> bool:
        """Whether no surprise, in inflation or in the price of bonds, can move its net worth."""
        return not self.bonds and (
            self.contract.within or len({m.contract for m, _ in self._signed()}) == 1
        )

    def rate_of(self, where: Credit) -> Expression:
        """A market's rate in the terms of ``contract``, so that real and nominal ones compare."""
        return self.contract.from_money(where.in_money(where.rate))

    def _signed(self) -> list[tuple[Credit, Expression]]:
        owed = [(m, -value) for m, value in (self.deposits | self.facilities).items()]
        return [*self.loans.items(), *self.bonds.items(), *owed]


def report_positions(me: Agent, kind: str, positions: Mapping[Credit, Expression]) -> None:
    """Report a bank's loans or deposits and their rates, in each market and in all."""
    for where, value in positions.items():
        quantity = (1 + where.rate) * value if where.quote == "discount" else value
        for suffix in dict.fromkeys(["", market_suffix(where.name)]):
            me.reports(f"{kind}s{suffix}", quantity)
            me.reports(f"{kind}_rate{suffix}", where.rate, "rate", weight=value)


def market_suffix(name: str) -> str:
    """What tells one market's reports and shocks from another's: "_firms" for "loans_firms"."""
    rest = name.removeprefix("loans").removeprefix("deposits").lstrip("_")
    return rest and f"_{rest}"
