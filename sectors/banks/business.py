"""What banks have in common: their cost of funds, pricing their markets, and paying their costs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from attrs import evolve, frozen

from equilibrium import REAL, Agent, Credit, Expression, Goods, Sector, market, total
from sectors.banks.capital import Results
from sectors.banks.costs import Costs, pay
from sectors.banks.lending import DepositBranch, Desk, Lending
from sectors.banks.sheet import Amounts, BalanceSheet, by_timing, loans_brought_in, revaluation
from sectors.contracts.dealings import discount_factor, policy_rate
from sectors.contracts.markets import ZERO, Deposits, Ownership, Policy


class Business(NamedTuple):
    """What lending and taking deposits come to, under the ``contract`` that settles them.

    Capital and what is ``given`` pay for the ``net_assets``. That is new money, less what is spent
    as the loans are made.
    """

    contract: Credit
    results: Results
    net_assets: Expression
    given: Expression


@frozen(kw_only=True)
class Intermediary(Sector):
    """The base of the banks that borrow at the policy rate."""

    group = "banks"
    goods: str = market(Goods, "goods")
    policy: str | None = market(Policy, "policy")
    owners: str = market(Ownership, "owners")

    def cost_of_funds(self, me: Agent) -> Expression:
        """The policy rate, or with no central bank whatever savers ask."""
        if self.policy is not None:
            return policy_rate(me, self.policy)
        if len(accounts := me.markets(Deposits)) != 1:
            me.refuses(
                "with policy=None its cost of funds is the deposit rate, so it needs just one"
            )
        return accounts[0].in_money(accounts[0].rate)

    def pay_costs(
        self, me: Agent, sheet: BalanceSheet, by_market: Mapping[Credit, Costs], overhead: Costs
    ) -> Business:
        """Pay the costs of the bank's markets, and those of the whole bank."""
        main, brief = by_timing(sheet)
        costs = sum((x for m, x in by_market.items() if m.within == main.contract.within), overhead)
        costs = evolve(costs, goods=_recorded(me, "adjustment_costs", ZERO + costs.goods))
        pay(me, costs, main.contract, self.owners, self.goods)
        profit, earned, quick = main.interest_margin - costs.paid, ZERO, Costs()
        if brief is not None:
            quick = sum((x for m, x in by_market.items() if m.within), quick)
            pay(me, quick, brief.contract, self.owners, self.goods)
            earned = brief.interest_margin - quick.paid
            if brief.deposits or brief.facilities:  # else these loans need no funds
                me.condition("balance_within", brief.net_assets, brief.gift - quick.outlays)
        me.reports("bank_profits", profit + earned + sheet.gift)
        me.defines("costs", total([costs.losses, costs.outlays, quick.losses, quick.outlays]))
        results = Results(
            profit,
            earned,
            sheet.windfall,
            revaluation(main),
            sheet.rescue,
            loans_brought_in(me, main),
        )
        return Business(main.contract, results, main.net_assets, main.gift - costs.outlays)


class Retailing(Intermediary):
    """The half of a bank that deals with borrowers and savers."""

    __slots__ = ()  # the fields are each bank's own, so that one bank can be both halves
    lending: Lending | Mapping[str, Lending]
    deposit_taking: DepositBranch | None

    @property
    def served(self) -> list[str] | None:
        return list(self.lending) if isinstance(self.lending, Mapping) else None

    def set_rates(
        self, me: Agent, sheet: BalanceSheet, policy: Expression, transfer_rates: Amounts
    ) -> dict[Credit, Costs]:
        """Price each market from what its loans cost the bank, or its deposits save it."""
        factor, savers = discount_factor(me, self.owners), savers_rate(me, policy)

        def desk(where: Credit, volume: Expression) -> Desk:
            return Desk(
                market=where,
                volume=volume,
                funding_rate=where.from_money(transfer_rates[where]),
                deposit_rate=where.from_money(savers),
                policy_rate=where.from_money(policy),
                discount_factor=factor,
            )

        costs = {}
        for loans, volume in sheet.loans.items():
            rule = self.lending[loans.name] if isinstance(self.lending, Mapping) else self.lending
            branch, own_desk, rivalry = me.branch(loans.name), desk(loans, volume), Costs()
            if rule.rivalry is not None:
                cost = rule.rivalry.cost(branch, loans, sheet.positions[loans].principal)
                own_desk = evolve(own_desk, funding_rate=own_desk.funding_rate + cost)
                rivalry = Costs(losses=cost * volume)
            costs[loans] = rivalry + rule.set_rate(branch, own_desk)
        if self.deposit_taking is None:
            return costs
        if self.policy is None:
            if not self.deposit_taking.is_plain:
                me.refuses("with policy=None, there is no rate for its deposit_taking to follow")
            return costs
        for where, volume in sheet.deposits.items():
            costs[where] = self.deposit_taking.set_rate(me.branch(where.name), desk(where, volume))
        return costs


def savers_rate(me: Agent, otherwise: Expression) -> Expression:
    """The nominal rate on deposits, or ``otherwise`` in an economy that has none."""
    return next((where.in_money(where.rate) for where in me.markets(Deposits)), otherwise)


def _recorded(me: Agent, name: str, amount: Expression) -> Expression:
    """A variable for a sum that is paid later, so that it is one state and not many."""
    if amount.is_zero:
        return ZERO
    recorded = me.variable(name, 0.0, REAL)
    me.condition(name, recorded, amount)
    return recorded
