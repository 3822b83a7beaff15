"""A bank in two tiers, joined by an interbank market, so that each can be swapped alone."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

import attrs
from attrs import evolve, frozen

from equilibrium import REAL, Agent, Credit, Expression, Sector, part, ref, replace_in, total
from sectors.banks.business import Retailing, Wholesaling, results_of
from sectors.banks.capital import CapitalRule, Exposure, Results, Wholesale
from sectors.banks.lending import DepositBranch, Lending, LoanBranch
from sectors.banks.sheet import (
    BalanceSheet,
    Positions,
    loan_markets,
    report_sheet,
    require_funds,
    revaluation,
    risk_weight,
    take_positions,
)
from sectors.contracts import terms
from sectors.contracts.markets import ZERO, Deposits, Interbank

S = TypeVar("S", bound=Sector)
_NEEDS_RETAIL = "a wholesale bank lends only to a RetailBank"
_PASSED_UP = ("profit", "windfall", "revaluation", "brought_in")


@frozen(kw_only=True)
class RetailBank(Retailing):
    """Prices loans and deposits as a ``Bank`` does, with no capital. A ``WholesaleBank`` owns it.

    It must borrow its risk-weighted loans in the ``interbank`` market. What it then has over, it
    places with the wholesale bank at the policy rate. Its profits and losses go there too.
    """

    name: str = "retail_banks"
    lending: Lending | Mapping[str, Lending] = part(LoanBranch(), prefix="loans")
    deposit_taking: DepositBranch | None = part(DepositBranch(), prefix="deposits")
    interbank: str = "interbank"

    def declare(self, me: Agent) -> None:
        sheet = take_positions(me, loan_markets(me, self.served), me.markets(Deposits), leads=False)
        report_sheet(me, sheet)
        (funds, surplus), policy = _interbank(me, self.interbank), self.cost_of_funds(me)
        weights = {
            loans: me.asks(funds, terms.LOAN_WEIGHT.of(loans.name), default=risk_weight(me, loans))
            for loans in sheet.loans
        }
        borrowed = me.owes(funds, total(weights[m] * value for m, value in sheet.loans.items()))
        placed = me.holds(surplus, me.variable("placed", 1.0, REAL))
        sheet = evolve(sheet, facilities={funds: borrowed, surplus: -placed})

        base = me.asks(funds, terms.BASE_RATE, default=policy)
        premium = funds.in_money(funds.rate) - base
        rates = {loans: base + weight * premium for loans, weight in weights.items()}
        business = self.pay_costs(me, sheet, self.set_rates(me, sheet, policy, rates), 0)
        me.condition("balance_sheet", sheet.net_assets, business.given)
        me.distributes(funds, "dividend")
        results = results_of(me, sheet, business.profit)
        for name in _PASSED_UP:
            me.offers(funds, terms.RETAIL.of(name), getattr(results, name))
        me.offers(funds, terms.RETAIL.of("loans"), sheet.lent)


@frozen(kw_only=True)
class WholesaleBank(Wholesaling):
    """Holds the bank capital, and lends to the retail banks at the rate that it calls for.

    It holds any bonds and uses any facility. The markets between the two, ``interbank`` and
    ``interbank_deposits``, have the contract of the economy's loans unless they are listed.
    """

    name: str = "wholesale_banks"
    capital: CapitalRule | None = None
    interbank: str = "interbank"

    def declare(self, me: Agent) -> None:
        (funds, surplus), policy = _interbank(me, self.interbank), self.cost_of_funds(me)
        sheet = take_positions(me, [funds], [surplus], leads=True)
        require_funds(me, sheet)
        loans = me.asks(funds, terms.RETAIL.of("loans"), why=_NEEDS_RETAIL)
        wholesale = Wholesale()
        if self.capital is not None:
            exposure = Exposure(loans, self.weighted_assets(me, sheet), self.buffer(me))
            wholesale = self.capital.wholesale(me, exposure)
            for where, weight in self._weights_of_loans(me, sheet).items():
                me.offers(funds, terms.LOAN_WEIGHT.of(where.name), weight)
        me.offers(funds, terms.BASE_RATE, self.base_rate(me, policy))
        rate = self.wholesale_rates(me, sheet, policy, wholesale.premium)[funds]
        me.condition("interbank_rate", funds.rate, funds.from_money(rate))
        me.condition("placement_rate", surplus.rate, surplus.from_money(policy))
        business = self.pay_costs(me, sheet, [], wholesale.cost)
        me.receives(funds)
        me.distributes(self.owners, "dividend")

        retail = {x: me.asks(funds, terms.RETAIL.of(x), why=_NEEDS_RETAIL) for x in _PASSED_UP}
        results = Results(earned=ZERO, rescue=sheet.rescue, **retail)._replace(
            profit=business.profit + retail["profit"],
            revaluation=revaluation(sheet) + retail["revaluation"],
        )
        own, used = self.keep_capital(me, sheet.contract, wholesale, results)
        self.use_up(me, used)
        me.condition("balance_sheet", sheet.net_assets, own + business.given)

    def weights(self, me: Agent, sheet: BalanceSheet) -> Positions:
        """Retail banks borrow their loans ready weighted."""
        return self._weights_of_loans(me, sheet) | dict.fromkeys(sheet.loans, ZERO + 1)

    def _weights_of_loans(self, me: Agent, sheet: BalanceSheet) -> Positions:
        theirs = evolve(sheet, loans=dict.fromkeys(loan_markets(me), ZERO))
        return Wholesaling.weights(self, me, theirs)


def half(bank: Sector, kind: type[S]) -> S:
    """The bank's fields that ``kind`` has. Formulas that name its parameters follow them there."""
    shared = attrs.fields_dict(kind).keys() & attrs.fields_dict(type(bank)).keys() - {"name"}
    new = kind(**{key: getattr(bank, key) for key in shared})

    def moved(formula: Expression) -> Expression:
        return formula.rewrite(
            lambda a: (
                ref(new.name + a.name.removeprefix(bank.name))(a.date).symbolic
                if a.kind == "dated" and a.name.startswith(f"{bank.name}.")
                else None
            )
        )

    return replace_in(new, Expression, moved)


def _interbank(me: Agent, name: str) -> tuple[Credit, Credit]:
    """Where the wholesale bank lends, and where it borrows."""
    like = loan_markets(me)[0]
    funds, surplus = (
        me.opens(Interbank(own, timing=like.timing, contract=like.contract))
        for own in (name, f"{name}_deposits")
    )
    if "discount" in (funds.quote, surplus.quote):
        me.refuses(f"its market {name} must be quoted as a rate")
    return funds, surplus
