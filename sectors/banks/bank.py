"""The bank: one balance sheet, a pricing rule for each market, and optionally capital."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from equilibrium import REAL, Agent, Expression, InputError, Link, Value, part, total
from sectors.banks.branches import Branches, share_out, state_parity
from sectors.banks.business import Business, Retailing, Wholesaling, results_of
from sectors.banks.capital import CapitalRule, Exposure, Results, Wholesale
from sectors.banks.lending import DepositBranch, Lending, LoanBranch
from sectors.banks.sheet import BalanceSheet, is_matched
from sectors.banks.tiers import RetailBank, WholesaleBank, half
from sectors.contracts.markets import ZERO, discount_factor


@frozen(kw_only=True)
class Bank(Wholesaling, Retailing):
    """Lends in the economy's loan markets and funds itself in its deposit market.

    It holds the government's bonds, and settles any gap at a standing facility, where the economy
    has these. Profit is reported when the loans are made, and paid when they are repaid. With its
    defaults it is frictionless: every rate is the policy rate, less expected inflation where the
    contract is real.

    Attributes
    ----------
    lending
        One rule for every loan market, or a rule for each market that this bank serves.
    deposit_taking
        ``None`` for a bank that pays the rate which another bank sets.
    capital
        ``BankCapital`` or ``Leverage``. With neither, the owners bear every loss at once.
    branches
        For a bank that is listed beside regions, and serves them with one stock of capital.
    policy
        ``None`` in an economy with no central bank. Its funds then cost what savers ask.
    """

    name: str = "banks"
    lending: Lending | Mapping[str, Lending] = part(LoanBranch(), prefix="loans")
    deposit_taking: DepositBranch | None = part(DepositBranch(), prefix="deposits")
    capital: CapitalRule | None = None
    branches: Branches | None = None

    def split(self) -> tuple[WholesaleBank, RetailBank]:
        """The same bank as two sectors, ``wholesale_banks`` and ``retail_banks``."""
        if self.branches is not None:
            raise InputError(f"{self.name} has branches, and only a bank in one region can split.")
        return half(self, WholesaleBank), half(self, RetailBank)

    def declare(self, me: Agent) -> None:
        if self.branches is not None:
            self._span(me, self.branches)
            return
        if me.regions and not me.region:
            me.refuses("it is listed beside the regions. Put it in one, or give it Branches()")
        sheet, policy = self._open(me), self.cost_of_funds(me)
        wholesale = self._wholesale(me, {me: sheet})
        business = self._do_business(me, sheet, policy, wholesale.premium, wholesale.cost)
        dividend, funds = me.distributes(self.owners, "dividend"), ZERO
        if self.capital is not None:
            results = results_of(me, sheet, business.profit)
            funds, used = self.keep_capital(me, sheet.contract, wholesale, results)
            self.use_up(me, used)
            paid = self.capital.payout(business.profit)
            if paid is not None and is_matched(sheet):  # else surprises may be paid out as well
                me.identity("payout", dividend, sheet.contract.settled(paid + sheet.gift))
        me.condition("balance_sheet", sheet.net_assets, funds + business.given)

    def _span(self, me: Agent, branches: Branches) -> None:
        head, offices = branches.open(me)
        sheets, home = {office: self._open(office) for office in offices}, offices[0]
        contract, link = sheets[home].contract, head.opens(Link(f"{me.name}_branches"))
        if any(sheet.contract.within for sheet in sheets.values()):
            me.refuses("branches need loans that last across periods")
        wholesale = self._wholesale(head, sheets)
        premium, leverage_cost = (head.within(head.region, x) for x in wholesale[1:])

        claims, earned, revalued, profit = ZERO, ZERO, ZERO, ZERO
        for office, sheet in sheets.items():
            claim, policy = office.variable("claim", 0.1, REAL), self.cost_of_funds(office)
            if office is home:
                business = self._do_business(office, sheet, policy, premium, ZERO)
                profit = business.profit - leverage_cost
            else:
                rates = self.cost_of_funds(head), policy
                state_parity(head, office.region, rates, discount_factor(head, self.owners))
                funding, cost = branches.funding(office, policy, claim)
                business = self._do_business(office, sheet, funding, premium, cost)
                earned += head.worth(office.region, sheet.contract.settled(business.profit))
                revalued += head.worth(office.region, sheet.contract.carry(claim))
                revalued -= contract.carry(head.worth(office.region, claim))
            office.condition("claim", claim, sheet.net_assets - business.given)
            office.advances(f"{head.region}.{link.name}", -claim, sheet.contract.deflator)
            office.distributes(f"{head.region}.{link.name}", "remittance")
            claims += head.worth(office.region, claim)

        head.receives(link)
        head.distributes(self.owners, "dividend")
        head.reports("revaluation", revalued, "level", balance=True)
        funds = ZERO
        if self.capital is not None:
            each = {x.region: results_of(x, sheet, ZERO) for x, sheet in sheets.items()}
            pooled = Results(
                *(total(map(head.worth, each, x)) for x in zip(*each.values(), strict=True))
            )
            results = pooled._replace(
                profit=profit, earned=earned, windfall=pooled.windfall + revalued
            )
            funds, used = self.keep_capital(head, contract, wholesale, results)
            bill = head.defines("bill", used + contract.settled(leverage_cost))
            for office, part_of_it in share_out(head, offices, bill).items():
                self.use_up(office, part_of_it)
        head.condition("balance_sheet", claims, funds)

    def _open(self, me: Agent) -> BalanceSheet:
        return BalanceSheet.open(me, self.served, leads=self.deposit_taking is not None)

    def _wholesale(self, me: Agent, sheets: Mapping[Agent, BalanceSheet]) -> Wholesale:
        if self.capital is None:
            return Wholesale()
        loans = total(me.worth(x.region, sheet.lent) for x, sheet in sheets.items())
        each = {
            x: me.worth(x.region, self.weighted_assets(x, sheet)) for x, sheet in sheets.items()
        }
        weighted = total(each.values())
        buffer = total(
            own / weighted * me.within(x.region, self.buffer(x)) for x, own in each.items()
        )
        return self.capital.wholesale(me, Exposure(loans, weighted, buffer))

    def _do_business(
        self, me: Agent, sheet: BalanceSheet, funding: Expression, premium: Expression, cost: Value
    ) -> Business:
        """Set rates from the ``funding`` rate, and pay the costs, among them ``cost``."""
        rates = self.wholesale_rates(me, sheet, funding, premium)
        return self.pay_costs(me, sheet, self.set_rates(me, sheet, funding, rates), cost)
