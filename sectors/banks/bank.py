"""The bank: one balance sheet, a pricing rule for each market, and optionally capital."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from equilibrium import Agent, InputError, market, part, total
from sectors.banks.branches import Branches
from sectors.banks.business import Business, Retailing
from sectors.banks.capital import CapitalRule, Results, Wholesale
from sectors.banks.costs import Costs, use_up
from sectors.banks.lending import DepositBranch, Lending, LoanBranch
from sectors.banks.objective import Wholesaling
from sectors.banks.regulation import Regulation
from sectors.banks.sheet import (
    NO_BORROWERS,
    BalanceSheet,
    by_timing,
    loan_markets,
    report_sheet,
)
from sectors.banks.tiers import RetailBank, WholesaleBank, half
from sectors.contracts import terms
from sectors.contracts.markets import ZERO, Bills, Bonds, Deposits, Loans


@frozen(kw_only=True)
class Bank(Wholesaling, Retailing):
    """Lends in the economy's loan markets and funds itself in its deposit market.

    It holds any bonds and reserves, uses any standing facility, and obeys every ``Regulation``.
    Profit is reported when the loans are made, and paid when they are repaid. With its
    defaults it is frictionless: every rate is the policy rate, less expected inflation where the
    contract is real.

    Attributes
    ----------
    lending
        One rule for every loan market, or a rule for each market that this bank serves.
    deposit_taking
        ``None`` for a bank that pays the rate which another bank sets.
    capital
        ``BankCapital``, ``MinimumCapital`` or ``Leverage``. Without any, the owners bear every loss
        at once. With one, the bank can fail if its ``Deposits`` have a ``Default``.
    branches
        For a bank that is listed beside regions, and serves them with one stock of capital.
    policy
        ``None`` in an economy with no central bank. Its funds then cost what savers ask.
    securities
        Markets for ``Bills`` in which it invests too, beside the households. Those must value
        deposits for their liquidity, or nothing would settle who holds the bills.
    """

    name: str = "banks"
    lending: Lending | Mapping[str, Lending] = part(LoanBranch(), prefix="loans")
    deposit_taking: DepositBranch | None = part(DepositBranch(), prefix="deposits")
    capital: CapitalRule | None = None
    branches: Branches | None = None
    securities: str | tuple[str, ...] | None = market(Bills, None)

    def split(self) -> tuple[WholesaleBank, RetailBank]:
        """The same bank as two sectors, ``wholesale_banks`` and ``retail_banks``."""
        if self.branches is not None:
            raise InputError(f"{self.name} has branches, and only a bank in one region can split.")
        return half(self, WholesaleBank), half(self, RetailBank)

    def declare(self, me: Agent) -> None:
        if self.branches is None and me.regions and not me.region:
            me.refuses("it is listed beside the regions. Put it in one, or give it Branches()")
        head, offices = (me, [me]) if self.branches is None else self.branches.open(me)
        sheets = {office: self._open(office) for office in offices}
        wholesale, shares = self.hold_capital(head, sheets)
        each = {x: self._do_business(head, x, sheets[x], shares[x]) for x in offices}
        if self.branches is None:
            bills = {me: self.close(me, each[me], wholesale.capital)}
            self._audit_payout(me, sheets[me], each[me].results)
        else:
            whole = self.branches.consolidate(head, each, wholesale.cost)
            bill = self.close(head, whole, wholesale.capital)
            bills = self.branches.share_out(
                head, offices, bill + whole.contract.settled(wholesale.cost)
            )
        for office, bill in bills.items():
            use_up(office, bill, self.goods)

    def _open(self, me: Agent) -> BalanceSheet:
        leads, bonds = self.deposit_taking is not None, me.markets(Bonds)
        only_bonds = leads and bonds and not me.markets(Loans) and not self.served
        if only_bonds:
            issued = total(me.asks(where, terms.PRIVATE_DEBT) for where in bonds)
            me.requires(issued, f"{NO_BORROWERS}, and no firm issues its Bonds")
        branch = self.deposit_taking
        if self.securities and branch and branch.spread is None and not me.regulators(Regulation):
            me.requires(
                1 - branch.markdown + (0 if branch.margin is None else branch.margin),
                "its deposits pay as much as its securities, so nothing settles who holds those. "
                "Give it DepositBranch(markdown=0.5), or no securities",
            )
        loans = [] if only_bonds else loan_markets(me, self.served)
        sheet = self.open_sheet(me, loans, [*me.markets(Deposits)], leads)
        report_sheet(me, sheet)
        return sheet

    def _do_business(
        self, head: Agent, me: Agent, sheet: BalanceSheet, wholesale: Wholesale
    ) -> Business:
        """Set the rates of the office ``me``, and pay its costs."""
        if self.branches is None:
            funding, cost = self.cost_of_funds(me), ZERO
        else:
            funding, cost = self.branches.funding(head, me, self.cost_of_funds, self.owners)
        margins = self.optimise(me, sheet, funding, wholesale)
        by_market = self.set_rates(me, sheet, funding, margins.transfer_rates)
        business = self.pay_costs(me, sheet, by_market, margins.costs + Costs(goods=cost))
        if margins.failure is not None and self.branches is not None:
            me.refuses(
                f"{margins.failure.deposits.name} may default, and only a bank in one region can "
                "fail. Give each region a bank of its own"
            )
        return self.after_failures(me, sheet, margins, business, wholesale.capital)

    def _audit_payout(self, me: Agent, sheet: BalanceSheet, results: Results) -> None:
        """The dividend is what the budget leaves. Without surprises, the capital rule knows it."""
        if self.capital is None or not results.revaluation.is_zero:
            return
        books = zip(by_timing(sheet), (results.profit, results.earned), strict=True)
        shares = [(book, self.capital.payout(profit)) for book, profit in books if book is not None]
        if paid := [book.contract.settled(x + book.gift) for book, x in shares if x is not None]:
            me.identity("payout", me.named("dividend"), total(paid))
