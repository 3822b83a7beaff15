"""Competitive banks that make their services from capital and labour, like any other industry."""

from __future__ import annotations

from typing import Any

from attrs import frozen

from equilibrium import (
    FRACTION,
    POSITIVE,
    Agent,
    Credit,
    Expression,
    Goods,
    Sector,
    market,
    parameter,
    parameters,
    total,
)
from sectors.banks.costs import pay
from sectors.banks.regulation import Filing, regulatory_costs
from sectors.banks.sheet import Amounts, BalanceSheet, report_positions, risk_weights
from sectors.contracts import terms
from sectors.contracts.dealings import discount_factor, gdp, policy_rate, public_productivity
from sectors.contracts.markets import (
    ZERO,
    Bonds,
    Deposits,
    Injections,
    Loans,
    Money,
    Ownership,
    Policy,
    Rescue,
)
from sectors.firms.inputs import Inputs
from sectors.world.markets import Offshore, OffshoreServices


@frozen(kw_only=True)
class ServiceBank(Sector):
    """Makes deposits from its inputs and from the reserves that it does not lend.

    In real terms, ``deposits = productivity * inputs**input_share * excess reserves**(1 -
    input_share)``, where excess reserves are deposits less loans and required reserves. Reserves
    earn nothing. Its rates make it want the deposits and loans that it has, and leave no profit.

    Attributes
    ----------
    pays_policy_rate
        For savers who hold any amount at the going rate: the bank then decides how much.
        It pays that rate times any ``markdown``.
    reserves
        The central bank's money. It is needed where loans last into the next period.
    """

    group = "banks"
    name: str = "banks"
    productivity: float = parameter(50.0, "level of technology", between=POSITIVE, symbol="z")
    input_share: float = parameter(
        0.9, "elasticity of deposits to inputs", between=(0, 1), symbol="xi"
    )
    reserve_ratio: float = parameter(0.02, "required reserves over deposits", between=FRACTION)
    spread: float | None = parameter(
        None, "target for the loan rate less the deposit rate", between=POSITIVE
    )
    markdown: float | None = parameter(
        None, "deposit over policy rate; 1 if not given", between=POSITIVE, symbol="mu"
    )
    surcharges: Any = parameters(None, "added to the rate in the market of this name")
    inputs: Inputs = Inputs()
    pays_policy_rate: bool = False
    reserves: str | None = market(Money, None)
    goods: str = market(Goods, "goods")
    policy: str = market(Policy, "policy")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        price, (loans, account) = me.market(self.goods).price, self._markets(me)
        hired = self.inputs.hire(me, "domestic_bank", price)
        held = [me.position(m, me.chooses(m.name)).carried(0) for m in loans]
        taken = me.position(account, me.chooses(account.name, 1.5), owed=True)
        lent, deposits = {x.market: x.value for x in held}, taken.value
        gift = total(me.receives(link) for link in me.markets(Injections))
        for link in me.markets(Rescue):  # it keeps no capital, so this ends with its owners
            me.receives(link)
        idle = deposits + gift - total(lent.values())
        if self.reserves is not None:
            me.holds(self.reserves, idle)

        excess = me.chooses("excess_reserves", 0.1)
        me.subject_to("balance_sheet", excess + self.reserve_ratio * deposits, idle, equal=True)
        made = hired.composite**self.input_share * (excess / price) ** (1 - self.input_share)
        made *= public_productivity(me) * self.productivity * price
        margin = me.subject_to("technology", deposits, made)
        factor = discount_factor(me, self.owners)
        sheet = BalanceSheet(lent, {account: deposits}, {}, {}, gift)
        filing = Filing.of(me, sheet, risk_weights(me, sheet), ZERO)
        rules = regulatory_costs(me, filing._replace(assets=filing.assets + idle))
        pay(me, rules, account, self.owners, self.goods)
        limits = account.present_value(factor) * rules.shadow
        me.maximises_profit(factor, wedge=-self._surcharged(me, lent, factor) - limits)
        profit = me.distributes(self.owners)
        self.inputs.bargain(me, hired, margin * self.input_share * deposits)
        if self.pays_policy_rate:
            paid = policy_rate(me, self.policy) * (1 if self.markdown is None else self.markdown)
            me.condition("deposit_rate", account.in_money(account.rate), paid)

        savers = loans[0].from_money(account.in_money(account.rate))
        spread = me.defines("loan_spread", loans[0].rate - savers, "rate")
        if self.spread is not None:
            me.calibrates(self.productivity, spread, self.spread, "the spread on loans")
        report_positions(me, "loan", held)
        report_positions(me, "deposit", [taken])
        added = total(x.rate * x.value for x in held) - account.rate * deposits
        me.defines("deposits_made", deposits)
        me.reports("bank_profits", profit)
        me.reports("excess_reserves", excess / price)
        me.reports("domestic_bank_value_added_share", added / gdp(me, self.goods), "ratio")

    def _surcharged(self, me: Agent, lent: Amounts, factor: Expression) -> Expression:
        """What its surcharges are worth today. It lends as if they were costs."""
        extra, held = self.surcharges or {}, [where.name for where in lent]
        if absent := [name for name in extra if name not in held]:
            me.refuses(f"it has a surcharge in {absent[0]}, but lends only in {', '.join(held)}")
        return total(m.present_value(factor) * extra.get(m.name, 0) * x for m, x in lent.items())

    def _markets(self, me: Agent) -> tuple[list[Credit], Credit]:
        loans, accounts = me.markets(Loans), me.markets(Deposits)
        if not loans or len(accounts) != 1:
            me.refuses(
                "it makes deposits and lends them, so it needs Loans and one Deposits market"
            )
        if me.markets(Bonds):
            me.refuses("it holds only loans and reserves, and here banks must hold the public debt")
        if any(m.within != accounts[0].within for m in loans):
            me.refuses("its loans and deposits need the same timing")
        if accounts[0].within == (self.reserves is not None):
            me.refuses("it needs a market for reserves if, and only if, loans outlast the period")
        return [*loans], accounts[0]


@frozen(kw_only=True)
class InternationalBank(Sector):
    """Takes deposits abroad and lends them abroad. Its margin is an export of services.

    In real terms, ``deposits = ((1 - reserve_ratio)**(1 - input_share) * productivity)**(1 /
    input_share) * inputs``. As in the national accounts, depositors are booked as earning all the
    interest on the loans, and as paying the margin back as a fee. It needs a ``RestOfWorld``.
    """

    name: str = "international_bank"
    productivity: float = parameter(100.0, "level of technology", between=POSITIVE, symbol="z")
    input_share: float = parameter(
        0.9, "elasticity of deposits to inputs", between=(0, 1), symbol="xi"
    )
    reserve_ratio: float = parameter(0.02, "reserves over deposits", between=FRACTION)
    margin: float | None = parameter(
        0.5, "target for the fee over the interest earned", between=(0, 1), optional=True
    )
    inputs: Inputs = Inputs()
    services: str = market(OffshoreServices, "offshore_services")
    offshore_loans: str = market(Offshore, "offshore_loans")
    offshore_deposits: str = market(Offshore, "offshore_deposits")
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        price, fee = me.market(self.goods).price, me.market(self.services).price
        hired, lendable = self.inputs.hire(me, me.name, price), 1 - self.reserve_ratio
        level = lendable ** (1 - self.input_share) * public_productivity(me) * self.productivity
        deposits = price * level ** (1 / self.input_share) * hired.composite
        me.sells(self.services, deposits)
        earned = self._intermediate(me, deposits, lendable)
        me.maximises_profit(discount_factor(me, self.owners))
        me.implies_budget()
        self.inputs.bargain(me, hired, fee * deposits)
        self.inputs.tell_lenders(me, fee * deposits, 0)
        if self.margin is not None:
            me.calibrates(self.productivity, fee / earned, self.margin, "the offshore margin")
        me.reports(f"{me.name}_deposits", deposits / price)
        me.reports(f"{me.name}_deposit_rate", earned - fee, "rate")
        me.reports(f"{me.name}_value_added_share", fee * deposits / gdp(me, self.goods), "ratio")

    def _intermediate(self, me: Agent, deposits: Expression, lendable: float) -> Expression:
        """Take the positions, and return the interest earned on a unit of deposits."""
        why = "it needs a rest of the world to bank for"
        rate = me.asks(self.services, terms.WORLD_RATE, why=why)
        me.holds(self.offshore_loans, lendable * deposits)
        me.owes(self.offshore_deposits, deposits)
        me.condition("loan_rate", me.market(self.offshore_loans, Credit).rate, rate)
        me.condition(
            "reference_rate", me.market(self.offshore_deposits, Credit).rate, lendable * rate
        )
        me.offers(self.services, terms.REFERENCE_RATE, lendable * rate)
        return lendable * rate
