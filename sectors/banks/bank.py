"""The bank: one balance sheet, a pricing rule for each market, and optionally capital."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    REAL,
    ZERO,
    Agent,
    Credit,
    Expression,
    Goods,
    Link,
    Sector,
    Value,
    market,
    part,
    total,
)
from sectors.banks.branches import Branches, share_out, state_parity
from sectors.banks.capital import BankCapital
from sectors.banks.lending import Costs, DepositBranch, Desk, Lending, LoanBranch
from sectors.banks.sheet import BalanceSheet
from sectors.markets import Ownership, Policy, discount_factor, policy_rate


class Business(NamedTuple):
    """What lending and taking deposits in one region come to.

    ``profit`` is earned when today's loans are repaid. ``given`` is new money, less what is
    spent as the loans are made.
    """

    profit: Expression
    given: Expression


@frozen(kw_only=True)
class Bank(Sector):
    """Lends in the host's loan markets and funds itself in the host's deposit market.

    It holds the government's bonds, and settles any gap at a standing facility, where the host has
    these. Profit is reported when the loans are made, and paid when they are repaid. With its
    defaults it is frictionless: every rate is the policy rate, less expected inflation where the
    contract is real.

    Attributes
    ----------
    lending
        One rule for every loan market, or a rule for each market that this bank serves.
    branches
        For a bank that is listed beside regions, and serves them with one stock of capital.
    deposit_taking
        ``None`` for a bank that pays the rate which another bank sets.
    """

    group = "banks"
    name: str = "banks"
    lending: Lending | Mapping[str, Lending] = part(LoanBranch(), prefix="loans")
    deposit_taking: DepositBranch | None = part(DepositBranch(), prefix="deposits")
    capital: BankCapital | None = None
    branches: Branches | None = None
    goods: str = market(Goods, "goods")
    policy: str = market(Policy, "policy")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        if self.branches is not None:
            self._span(me, self.branches)
            return
        if me.regions and not me.region:
            me.refuses("it is listed beside the regions. Put it in one, or give it Branches()")
        sheet, policy = self._open(me), policy_rate(me, self.policy)
        capital, premium, leverage_cost = self._wholesale(me, {me: sheet.lent})
        business = self._do_business(me, sheet, policy, premium, leverage_cost)
        dividend, funds = me.distributes(self.owners, "dividend"), capital
        if (rule := self.capital) is not None:
            left, used = rule.accumulate(me, sheet.contract, capital, business.profit)
            self._use_up(me, used)
            funds += self._owners_funds(me, rule, sheet.contract, left)
            if sheet.is_matched:  # otherwise its surprise gains are paid out as well
                paid = (1 - rule.retention) * business.profit + sheet.gift
                me.identity("payout", dividend, sheet.contract.settled(paid))
        me.condition("balance_sheet", sheet.net_assets, funds + business.given)

    def _span(self, me: Agent, branches: Branches) -> None:
        head, offices = branches.open(me)
        sheets, home = {office: self._open(office) for office in offices}, offices[0]
        contract, link = sheets[home].contract, head.opens(Link(f"{me.name}_branches"))
        if any(sheet.contract.within for sheet in sheets.values()):
            me.refuses("branches need loans that last across periods")
        lent = {office: head.worth(office.region, sheet.lent) for office, sheet in sheets.items()}
        capital, premium, leverage_cost = self._wholesale(head, lent)
        premium, leverage_cost = (head.within(head.region, x) for x in (premium, leverage_cost))

        claims, earned, revalued, profit = ZERO, ZERO, ZERO, ZERO
        for office, sheet in sheets.items():
            claim, policy = office.variable("claim", 0.1, REAL), policy_rate(office, self.policy)
            if office is home:
                business = self._do_business(office, sheet, policy, premium, ZERO)
                profit = business.profit - leverage_cost
            else:
                rates = policy_rate(head, self.policy), policy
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
        head.reports("revaluation", revalued, "level")
        funds = capital
        if (rule := self.capital) is not None:
            gains = rule.retention * earned + revalued
            left, used = rule.accumulate(head, contract, capital, profit, gains)
            funds += self._owners_funds(head, rule, contract, left)
            bill = head.defines("bill", used + contract.settled(leverage_cost))
            for office, part_of_it in share_out(head, offices, bill).items():
                self._use_up(office, part_of_it)
        head.condition("balance_sheet", claims, funds)

    def _open(self, me: Agent) -> BalanceSheet:
        served = list(self.lending) if isinstance(self.lending, Mapping) else None
        return BalanceSheet.open(me, served, leads=self.deposit_taking is not None)

    def _wholesale(
        self, me: Agent, lent: Mapping[Agent, Expression]
    ) -> tuple[Expression, Expression, Expression]:
        if self.capital is None:
            return ZERO, ZERO, ZERO
        loans, buffer = total(lent.values()), ZERO
        for office, own in lent.items():
            asked = office.asks(self.policy, "capital buffer", default=0)
            buffer += own / loans * me.within(office.region, asked)
        return self.capital.wholesale(me, loans, buffer)

    def _do_business(
        self, me: Agent, sheet: BalanceSheet, funding: Expression, premium: Expression, cost: Value
    ) -> Business:
        """Set rates from the ``funding`` rate, and pay the costs, among them ``cost``."""
        if self.capital is not None:
            me.reports("wholesale_rate", funding + premium, "rate", weight=sheet.lent)
        costs = self._price(me, sheet, funding, funding + premium)
        used = self._record(me, "adjustment_costs", total(c.goods for c in costs) + cost)
        losses, outlays = total(c.losses for c in costs), total(c.outlays for c in costs)
        profit = sheet.interest_margin - used - losses - outlays
        me.reports("bank_profits", profit + sheet.gift)
        me.defines("costs", losses + outlays)
        me.pays(self.owners, sheet.contract.settled(losses) + outlays)
        self._use_up(me, sheet.contract.settled(used))
        return Business(profit, sheet.gift - outlays)

    def _use_up(self, me: Agent, value: Expression) -> None:
        me.buys(self.goods, value / me.market(self.goods).price)

    def _price(
        self, me: Agent, sheet: BalanceSheet, policy: Expression, wholesale: Expression
    ) -> list[Costs]:
        factor = discount_factor(me, self.owners)
        savers = next((where.in_money(where.rate) for where in sheet.deposits), policy)

        def desk(where: Credit, volume: Expression, funding: Expression) -> Desk:
            return Desk(
                market=where,
                volume=volume,
                funding_rate=where.from_money(funding),
                deposit_rate=where.from_money(savers),
                discount_factor=factor,
            )

        costs = []
        for loans, volume in sheet.loans.items():
            rule = self.lending[loans.name] if isinstance(self.lending, Mapping) else self.lending
            costs.append(rule.set_rate(me.branch(loans.name), desk(loans, volume, wholesale)))
        if self.deposit_taking is not None:
            for deposits, volume in sheet.deposits.items():
                branch = me.branch(deposits.name)
                costs.append(self.deposit_taking.set_rate(branch, desk(deposits, volume, policy)))
        for bonds in sheet.bonds:
            me.condition(f"{bonds.name}_return", bonds.rate, bonds.from_money(policy))
        return costs

    def _owners_funds(
        self, me: Agent, rule: BankCapital, contract: Credit, left: Expression
    ) -> Expression:
        """Returns the funds that owners add to its capital, of which ``left`` goes forward."""
        extra = rule.extra_funding(me)
        # Where loans are repaid within the period, capital waits for the next one with the owners.
        parked = left if contract.within else -extra
        if not parked.is_zero:
            me.advances(self.owners, parked, contract.deflator)
        return extra

    @staticmethod
    def _record(me: Agent, name: str, amount: Expression) -> Expression:
        """A variable for a sum that is paid later, so that it is one state and not many."""
        if amount.is_zero:
            return ZERO
        recorded = me.variable(name, 0.0, REAL)
        me.condition(name, recorded, amount)
        return recorded
