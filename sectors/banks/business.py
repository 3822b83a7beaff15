"""What banks have in common: pricing their markets, paying their costs, and keeping capital."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from attrs import evolve, frozen

from equilibrium import (
    REAL,
    Agent,
    Credit,
    Expression,
    Goods,
    Sector,
    Value,
    market,
    steady,
    total,
)
from sectors.banks.capital import CapitalRule, Results, Wholesale
from sectors.banks.lending import Costs, DepositBranch, Desk, Lending
from sectors.banks.sheet import BalanceSheet, Positions, loans_brought_in, revaluation, risk_weight
from sectors.contracts import terms
from sectors.contracts.markets import (
    ZERO,
    Deposits,
    Ownership,
    Policy,
    discount_factor,
    payoff_surprise,
    policy_rate,
)


class Business(NamedTuple):
    """What lending and taking deposits in one region come to.

    ``profit`` is earned when today's loans are repaid. ``given`` is new money, less what is
    spent as the loans are made.
    """

    profit: Expression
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

    def buffer(self, me: Agent) -> Expression:
        links = me.markets(Policy) if self.policy is None else [self.policy]
        return total(me.asks(link, terms.CAPITAL_BUFFER) for link in links)

    def pay_costs(
        self, me: Agent, sheet: BalanceSheet, costs: list[Costs], more: Value
    ) -> Business:
        """Pay the ``costs`` of the bank's markets, and use up ``more`` in goods."""
        used = _recorded(me, "adjustment_costs", total(c.goods for c in costs) + more)
        losses, outlays = total(c.losses for c in costs), total(c.outlays for c in costs)
        profit = sheet.interest_margin - used - losses - outlays
        me.reports("bank_profits", profit + sheet.gift)
        me.defines("costs", losses + outlays)
        me.pays(self.owners, sheet.contract.settled(losses) + outlays)
        self.use_up(me, sheet.contract.settled(used))
        return Business(profit, sheet.gift - outlays)

    def use_up(self, me: Agent, value: Expression) -> None:
        me.buys(self.goods, value / me.market(self.goods).price)


class Retailing(Intermediary):
    """The half of a bank that deals with borrowers and savers."""

    __slots__ = ()  # the fields are each bank's own, so that one bank can be both halves
    lending: Lending | Mapping[str, Lending]
    deposit_taking: DepositBranch | None

    @property
    def served(self) -> list[str] | None:
        return list(self.lending) if isinstance(self.lending, Mapping) else None

    def set_rates(
        self, me: Agent, sheet: BalanceSheet, policy: Expression, wholesale: Positions
    ) -> list[Costs]:
        """Price deposits from the ``policy`` rate, and each loan from its ``wholesale`` rate."""
        factor, savers = discount_factor(me, self.owners), _savers_rate(me, policy)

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
            branch, own_desk = me.branch(loans.name), desk(loans, volume, wholesale[loans])
            if rule.rivalry is not None:
                cost = rule.rivalry.cost(branch, loans, volume)
                own_desk = evolve(own_desk, funding_rate=own_desk.funding_rate + cost)
                costs.append(Costs(losses=cost * volume))
            costs.append(rule.set_rate(branch, own_desk))
        if self.deposit_taking is None:
            return costs
        if self.policy is None:
            if not self.deposit_taking.is_plain:
                me.refuses("with policy=None, there is no rate for its deposit_taking to follow")
            return costs
        for deposits, volume in sheet.deposits.items():
            branch = me.branch(deposits.name)
            costs.append(self.deposit_taking.set_rate(branch, desk(deposits, volume, policy)))
        return costs


class Wholesaling(Intermediary):
    """The half of a bank that has its capital and its bonds."""

    __slots__ = ()
    capital: CapitalRule | None

    def weights(self, me: Agent, sheet: BalanceSheet) -> Positions:
        """How much capital each asset needs."""
        assets = (*sheet.loans, *sheet.bonds)
        if self.capital is None:
            return dict.fromkeys(assets, ZERO)
        if not isinstance(self.capital, CapitalRule):
            me.refuses("its capital must be BankCapital(), Leverage() or None")
        return self.capital.weights(me, {where: risk_weight(me, where) for where in assets})

    def base_rate(self, me: Agent, policy: Expression) -> Expression:
        """What a loan must earn if it needs no capital."""
        over_deposits = self.capital is not None and self.capital.over_deposits
        return _savers_rate(me, policy) if over_deposits else policy

    def wholesale_rates(
        self, me: Agent, sheet: BalanceSheet, policy: Expression, premium: Expression
    ) -> Positions:
        """What each loan must earn, in money. Bonds get their rates here."""
        base, weights = self.base_rate(me, policy), self.weights(me, sheet)
        if self.capital is not None:
            me.reports("wholesale_rate", base + premium, "rate", weight=sheet.lent)
        for bonds in sheet.bonds:
            needed = bonds.from_money(policy + weights[bonds] * premium)
            # Its owners value the payoff, so a long bond earns a term premium at second order.
            waiting = bonds.present_value(discount_factor(me, self.owners))
            risk = waiting / steady(waiting) * (1 + bonds.rate) * payoff_surprise(bonds)
            me.condition(f"{bonds.name}_return", bonds.rate + risk, needed)
        return {loans: base + weights[loans] * premium for loans in sheet.loans}

    def weighted_assets(self, me: Agent, sheet: BalanceSheet) -> Expression:
        weights = self.weights(me, sheet)
        return total(weights[where] * x for where, x in (sheet.loans | sheet.bonds).items())

    def keep_capital(
        self, me: Agent, contract: Credit, wholesale: Wholesale, results: Results
    ) -> tuple[Expression, Expression]:
        """Returns the funds that it has from its owners, and the goods that those use up today."""
        if (rule := self.capital) is None:
            return ZERO, ZERO
        upkeep = rule.accumulate(me, contract, wholesale.capital, results, self.owners)
        me.pays(self.owners, upkeep.fees)
        extra = rule.extra_funding(me)
        # Where loans are repaid within the period, capital waits for the next one with the owners.
        parked = upkeep.left if contract.within else -extra
        if not parked.is_zero:
            me.advances(self.owners, parked, contract.deflator)
        return wholesale.capital + extra, upkeep.goods


def results_of(me: Agent, sheet: BalanceSheet, profit: Expression) -> Results:
    return Results(
        profit, ZERO, sheet.windfall, revaluation(sheet), sheet.rescue, loans_brought_in(me, sheet)
    )


def _savers_rate(me: Agent, otherwise: Expression) -> Expression:
    """The nominal rate on deposits, or ``otherwise`` in an economy that has none."""
    return next((where.in_money(where.rate) for where in me.markets(Deposits)), otherwise)


def _recorded(me: Agent, name: str, amount: Expression) -> Expression:
    """A variable for a sum that is paid later, so that it is one state and not many."""
    if amount.is_zero:
        return ZERO
    recorded = me.variable(name, 0.0, REAL)
    me.condition(name, recorded, amount)
    return recorded
