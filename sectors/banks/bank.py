"""The bank: one balance sheet, a pricing rule for each market, and optionally capital."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from equilibrium import (
    REAL,
    ZERO,
    Agent,
    Credit,
    Expression,
    Goods,
    Sector,
    market,
    part,
    total,
)
from sectors.banks.capital import BankCapital
from sectors.banks.lending import Costs, DepositBranch, Desk, Lending, LoanBranch
from sectors.banks.sheet import BalanceSheet
from sectors.markets import Ownership, Policy, discount_factor, policy_rate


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
    deposit_taking
        ``None`` for a bank that pays the rate which another bank sets.
    """

    group = "banks"
    name: str = "banks"
    lending: Lending | Mapping[str, Lending] = part(LoanBranch(), prefix="loans")
    deposit_taking: DepositBranch | None = part(DepositBranch(), prefix="deposits")
    capital: BankCapital | None = None
    goods: str = market(Goods, "goods")
    policy: str = market(Policy, "policy")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        served = list(self.lending) if isinstance(self.lending, Mapping) else None
        sheet = BalanceSheet.open(me, served, leads=self.deposit_taking is not None)
        contract, policy = sheet.contract, policy_rate(me, self.policy)
        capital, premium, leverage_cost = ZERO, ZERO, ZERO
        if self.capital is not None:
            capital, premium, leverage_cost = self.capital.wholesale(me, sheet.lent, self.policy)
            me.reports("wholesale_rate", policy + premium, "rate", weight=sheet.lent)

        costs = self._price(me, sheet, policy, policy + premium)
        used = self._record(me, "adjustment_costs", total(c.goods for c in costs) + leverage_cost)
        losses, outlays = total(c.losses for c in costs), total(c.outlays for c in costs)
        profit = sheet.interest_margin - used - losses - outlays
        me.reports("bank_profits", profit + sheet.gift)
        me.defines("costs", losses + outlays)
        me.pays(self.owners, contract.settled(losses) + outlays)
        price = me.market(self.goods).price
        me.buys(self.goods, contract.settled(used) / price)

        own_funds = capital + sheet.gift - outlays
        dividend = me.distributes(self.owners, "dividend")
        if self.capital is not None:
            own_funds += self._retain(me, self.capital, contract, capital, profit)
            if sheet.is_matched:  # otherwise its surprise gains are paid out as well
                paid = (1 - self.capital.retention) * profit + sheet.gift
                me.identity("payout", dividend, contract.settled(paid))
        me.condition("balance_sheet", sheet.net_assets, own_funds)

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

    def _retain(
        self,
        me: Agent,
        rule: BankCapital,
        contract: Credit,
        capital: Expression,
        profit: Expression,
    ) -> Expression:
        """Keep capital from one period to the next. Returns the funds that owners add to it."""
        left, used = rule.accumulate(me, contract, capital, profit)
        me.buys(self.goods, used / me.market(self.goods).price)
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
