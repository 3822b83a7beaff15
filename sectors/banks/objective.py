"""A bank's objective, and the rate that it asks of each thing that it holds or owes.

The bank takes its capital as given, and maximises

    interest earned - interest paid - burden - cost of funds * (assets - debts - capital)

The ``burden`` is what its capital rule and every regulation cost it, constraints included, with
what the chance of failure adds or saves. The cost of funds is the multiplier on its balance sheet.
So an asset must earn the cost of funds plus the burden's slope in it, and a debt is worth the cost
of funds less that slope. For loans and deposits that is a transfer rate, which a branch then marks
up or down.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from equilibrium import Agent, Credit, Expression, derivative, given, names_in, steady, total
from sectors.banks.business import Business, Intermediary, savers_rate
from sectors.banks.capital import CapitalRule, Exposure, Wholesale
from sectors.banks.costs import Costs
from sectors.banks.failure import Failure
from sectors.banks.regulation import Filing, regulatory_costs
from sectors.banks.sheet import (
    Amounts,
    BalanceSheet,
    by_timing,
    in_symbols,
    private_debt,
    require_funds,
    risk_weights,
    sign,
    take_positions,
)
from sectors.contracts import terms
from sectors.contracts.dealings import discount_factor
from sectors.contracts.default import default_on
from sectors.contracts.markets import ZERO, Policy, payoff_surprise
from sectors.contracts.reporting import ROUNDING
from sectors.owners import consume


class Margins(NamedTuple):
    """What the objective asks, in money, and the ``costs`` that the whole bank pays.

    A loan that needs no capital and meets no regulation must earn the ``base`` rate, and one of
    weight 1 the ``wholesale`` rate. These allow for the bank's ``failure``, if it can fail.
    """

    transfer_rates: Amounts
    base: Expression
    wholesale: Expression
    costs: Costs
    failure: Failure | None


class Wholesaling(Intermediary):
    """The half of a bank that has its capital and its securities, and obeys the regulator."""

    __slots__ = ()
    capital: CapitalRule | None
    securities: str | tuple[str, ...] | None

    def open_sheet(
        self, me: Agent, loans: list[Credit], deposits: list[Credit], leads: bool = True
    ) -> BalanceSheet:
        if not isinstance(self.capital, CapitalRule | None):
            me.refuses("its capital must be BankCapital(), MinimumCapital(), Leverage() or None")
        sheet = take_positions(
            me, loans, deposits, leads, names_in(self.securities), self.at_market
        )
        require_funds(me, sheet)
        return sheet

    @property
    def at_market(self) -> int:
        return int(self.capital is not None and self.capital.at_market_value)

    def weights(self, me: Agent, sheet: BalanceSheet) -> Amounts:
        """How much capital each asset needs."""
        weights = risk_weights(me, sheet)
        return weights if self.capital is None else self.capital.weights(me, weights)

    def hold_capital(
        self, head: Agent, sheets: Mapping[Agent, BalanceSheet]
    ) -> tuple[Wholesale, dict[Agent, Wholesale]]:
        """The bank's capital and its premium, and the same as each of its offices sees them."""
        if self.capital is None:
            return Wholesale(), dict.fromkeys(sheets, Wholesale())
        loans, each = ZERO, {}
        for office, sheet in sheets.items():
            weights = self.weights(office, sheet)
            own = total(weights[where] * x for where, x in sheet.assets.items())
            each[office] = head.worth(office.region, own)
            loans += head.worth(office.region, private_debt(office, sheet, sheet.assets))
        weighted = total(each.values())
        buffer = total(
            x / weighted * head.within(y.region, self._buffer(y)) for y, x in each.items()
        )
        whole = self.capital.wholesale(head, Exposure(loans, head.symbol_for(weighted), buffer))

        def share(office: Agent) -> Wholesale:
            capital = office.worth(head.region, each[office] / weighted * whole.capital)
            return Wholesale(capital, head.within(head.region, whole.premium))

        return whole, {x: whole if x is head else share(x) for x in sheets}

    def optimise(
        self, me: Agent, sheet: BalanceSheet, policy: Expression, wholesale: Wholesale
    ) -> Margins:
        """State the conditions for securities and facilities, and return the other margins."""
        sheet, more = in_symbols(me, sheet), me.symbol_for(0)
        values = sheet.assets | sheet.deposits | sheet.facilities
        bank = Filing.of(me, sheet, self.weights(me, sheet), wholesale.capital, more)
        costs = regulatory_costs(me, bank)
        # Costs are paid under the bank's contract, and its rates are compared in money.
        in_money = sheet.contract.in_money(1) - sheet.contract.in_money(0)
        regulation = in_money * (costs.paid + costs.shadow)
        burden = regulation + given(wholesale.premium) * bank.weighted
        if failure := None if self.capital is None else Failure.of(me, sheet, self.capital):
            burden += given(failure.marginal_cost(me, sheet)) * bank.loans

        def spread(where: Credit, cost: Expression = burden) -> Expression:
            return sign(sheet, where) * derivative(cost, values[where])

        # One position has the policy rate whatever the bank does, and so fixes the cost of funds.
        # Without any, the bank could borrow from other banks at that rate.
        facilities = by_timing(sheet)[0].facilities
        pegged = [*sheet.reserves, *facilities, *(() if self.policy else sheet.deposits)][:1]
        base = funds = policy - total(map(spread, pegged))
        if self.capital is not None and self.capital.over_deposits and sheet.deposits:
            base = savers_rate(me, policy) - spread(next(iter(sheet.deposits)))

        for where in sheet.bonds:
            like_loans = private_debt(me, sheet, {where: base - funds})
            self._hold(me, where, funds + like_loans + spread(where))
            if sheet.reserves or where.name in names_in(self.securities):  # others hold them too
                short = f"it holds a negative amount of {where.name}, as if it could issue them"
                me.expects(values[where] + ROUNDING, short)
        for where in facilities if sheet.reserves else ():
            me.condition(f"{where.name}_cost", where.rate, where.from_money(funds + spread(where)))
        rates = {where: base + spread(where) for where in sheet.loans}
        rates |= {where: funds + spread(where) for where in sheet.deposits}
        standard = base + derivative(burden, more)
        if self.capital is not None:
            me.reports("wholesale_rate", standard, "rate", weight=sheet.lent)
        if not regulation.is_zero:
            for where in rates:
                added = funds - policy + spread(where, regulation)
                me.defines(f"{where.name}.regulatory_spread", added, "rate")
        return Margins(rates, base, standard, costs + Costs(goods=wholesale.cost), failure)

    def after_failures(
        self,
        me: Agent,
        sheet: BalanceSheet,
        margins: Margins,
        business: Business,
        capital: Expression,
    ) -> Business:
        """The ``business`` of all the banks in this sector, once those that fail are closed."""
        if margins.failure is None:
            for where in filter(default_on, sheet.deposits):  # rivals may fail, and promise more
                me.offers(where, terms.EXPECTED_LOSS, 0, weight=sheet.deposits[where])
            return business
        results = margins.failure.resolve(me, sheet, capital, business.results, self.at_market)
        return business._replace(results=results)

    def close(self, me: Agent, business: Business, capital: Expression) -> Expression:
        """Build the capital, and pay out the rest. Returns the goods that this uses up today."""
        me.distributes(self.owners, "dividend")
        contract, used = business.contract, ZERO
        if (rule := self.capital) is not None:
            upkeep = rule.accumulate(me, contract, capital, business.results, self.owners)
            me.pays(self.owners, upkeep.fees)
            if not upkeep.consumed.is_zero:
                consume(me, self.goods, upkeep.consumed, 0.01)
            extra, used = rule.extra_funding(me), upkeep.goods
            # Where loans are repaid within the period, capital waits with the owners for the next.
            parked = upkeep.left if contract.within else -extra
            if not parked.is_zero:
                me.advances(self.owners, parked, contract.deflator)
            capital += extra
        me.condition("balance_sheet", business.net_assets, capital + business.given)
        return used

    def _hold(self, me: Agent, bonds: Credit, needed: Expression) -> None:
        # Its owners value the payoff, so a long bond earns a term premium at second order.
        waiting = bonds.present_value(discount_factor(me, self.owners))
        risk = waiting / steady(waiting) * (1 + bonds.rate) * payoff_surprise(bonds)
        me.condition(f"{bonds.name}_return", bonds.rate + risk, bonds.from_money(needed))

    def _buffer(self, me: Agent) -> Expression:
        links = me.markets(Policy) if self.policy is None else [self.policy]
        return total(me.asks(link, terms.CAPITAL_BUFFER) for link in links)
