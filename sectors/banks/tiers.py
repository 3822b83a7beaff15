"""A bank in two tiers, joined by an interbank market, so that each can be swapped alone."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

import attrs
from attrs import evolve, frozen

from equilibrium import (
    REAL,
    Agent,
    Credit,
    Expression,
    Sector,
    market,
    part,
    ref,
    replace_in,
    total,
)
from sectors.banks.business import Retailing
from sectors.banks.capital import CapitalRule
from sectors.banks.costs import Costs, use_up
from sectors.banks.lending import DepositBranch, Lending, LoanBranch
from sectors.banks.objective import Wholesaling
from sectors.banks.sheet import (
    BalanceSheet,
    loan_markets,
    report_sheet,
    report_values,
    risk_weights,
    settling,
    take_positions,
)
from sectors.contracts import terms
from sectors.contracts.markets import Bills, Bonds, Deposits, Facility, Interbank, Loans

S = TypeVar("S", bound=Sector)
_NEEDS_RETAIL = "a wholesale bank lends only to a RetailBank"
_PASSED_UP = ("profit", "earned", "windfall", "revaluation", "brought_in")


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
        (funds, surplus), policy = _interbank(me, self.interbank), self.cost_of_funds(me)
        loans, at_market = loan_markets(me, self.served), me.asks(funds, terms.MARKED_TO_MARKET)
        sheet = take_positions(me, loans, me.markets(Deposits), leads=False, at_market=at_market)
        report_sheet(me, sheet)
        weights = {
            where: me.asks(funds, terms.LOAN_WEIGHT.of(where.name), default=weight)
            for where, weight in risk_weights(me, sheet).items()
        }
        base = me.asks(funds, terms.BASE_RATE, default=policy)
        usual = {m: base + x * (funds.in_money(funds.rate) - base) for m, x in weights.items()}
        rates = {
            m: me.asks(funds, terms.TRANSFER_RATE.of(m.name), default=usual.get(m, policy))
            for m in sheet.loans | sheet.deposits
        }
        for where, value in (sheet.loans | sheet.deposits).items():
            me.offers(funds, terms.RETAIL_POSITION.of(where.name), value)

        weighted = total(weights[m] * value for m, value in sheet.loans.items())
        borrowed = me.position(funds, weighted, owed=True)
        placed = me.position(surplus, me.variable("placed", 1.0, REAL))
        sheet = evolve(
            sheet,
            facilities={funds: borrowed.value},
            reserves={surplus: placed.value},
            positions={**sheet.positions, funds: borrowed, surplus: placed},
        )
        business = self.pay_costs(me, sheet, self.set_rates(me, sheet, policy, rates), Costs())
        me.condition("balance_sheet", business.net_assets, business.given)
        me.distributes(funds, "dividend")
        for name in _PASSED_UP:
            me.offers(funds, terms.RETAIL.of(name), getattr(business.results, name))


@frozen(kw_only=True)
class WholesaleBank(Wholesaling):
    """Holds the bank capital, and lends to the retail banks at the rate that it calls for.

    It holds any bonds and uses any facility. The markets between the two, ``interbank`` and
    ``interbank_deposits``, have the contract of the economy's loans unless they are listed.
    """

    name: str = "wholesale_banks"
    capital: CapitalRule | None = None
    interbank: str = "interbank"
    securities: str | tuple[str, ...] | None = market(Bills, None)

    def declare(self, me: Agent) -> None:
        (funds, surplus), policy = _interbank(me, self.interbank), self.cost_of_funds(me)
        sheet = self.open_sheet(me, [funds], [surplus])
        report_values(me, sheet)
        group = self._consolidated(me, sheet, funds)
        wholesale, _ = self.hold_capital(me, {me: group})
        margins = self.optimise(me, group, policy, wholesale)
        me.condition("interbank_rate", funds.rate, funds.from_money(margins.wholesale))
        me.condition("placement_rate", surplus.rate, surplus.from_money(policy))

        me.offers(funds, terms.BASE_RATE, margins.base)
        me.offers(funds, terms.MARKED_TO_MARKET, self.at_market)
        weights, rates = self.weights(me, group), margins.transfer_rates
        for where in group.loans:
            me.offers(funds, terms.LOAN_WEIGHT.of(where.name), weights[where])
            # This is zero, unless a user overrides the interbank rate.
            rates[where] += weights[where] * (funds.in_money(funds.rate) - margins.wholesale)
        for where, rate in rates.items():
            me.offers(funds, terms.TRANSFER_RATE.of(where.name), rate)

        own = self.pay_costs(me, sheet, {}, margins.costs)
        me.receives(funds)
        retail = {x: me.asks(funds, terms.RETAIL.of(x), why=_NEEDS_RETAIL) for x in _PASSED_UP}
        results = own.results._replace(**{x: getattr(own.results, x) + retail[x] for x in retail})
        # The retail banks' loans are brought in, and not the interbank loans that fund them.
        brought_in = results.brought_in - sheet.positions[funds].brought_in
        business = own._replace(results=results._replace(brought_in=brought_in))
        business = self.after_failures(me, group, margins, business, wholesale.capital)
        use_up(me, self.close(me, business, wholesale.capital), self.goods)

    def _consolidated(self, me: Agent, sheet: BalanceSheet, funds: Credit) -> BalanceSheet:
        """Its own securities with the retail banks' loans and deposits."""
        loans, deposits = (
            {m: me.asks(funds, terms.RETAIL_POSITION.of(m.name)) for m in markets}
            for markets in (loan_markets(me), me.markets(Deposits))
        )
        return evolve(sheet, loans=loans, deposits=deposits)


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
    if not me.markets(Loans) and me.markets(Bonds):
        me.refuses("a retail bank makes loans, and here there are only bonds. Keep the bank whole")
    like = settling([*loan_markets(me), *me.markets(Deposits)])
    brief = [m for m in (*me.markets(Deposits), *me.markets(Facility)) if m.within]
    if (
        brief
        and not like.within
        and any(m.within for m in (*loan_markets(me), *me.markets(Deposits)))
    ):
        me.refuses(
            f"its two tiers trade across periods, and {brief[0].name} funds loans within one. Keep "
            "the bank whole"
        )
    funds, surplus = (
        me.opens(Interbank(own, timing=like.timing, contract=like.contract))
        for own in (name, f"{name}_deposits")
    )
    if "discount" in (funds.quote, surplus.quote):
        me.refuses(f"its market {name} must be quoted as a rate")
    return funds, surplus
