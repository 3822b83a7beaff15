"""Capital that is made by entrepreneurs who must be watched, and banks that must watch them."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    SHARE,
    Agent,
    Credit,
    Expression,
    Goods,
    Labour,
    Rental,
    Sector,
    Shock,
    Value,
    exp,
    market,
    parameter,
)
from sectors.capital.investment import carried
from sectors.contracts import terms
from sectors.contracts.dealings import pay_tax, pledge
from sectors.contracts.default import default_on
from sectors.contracts.markets import ZERO, Loans
from sectors.owners import consume


@frozen(kw_only=True)
class MonitoredProjects(Sector):
    """Makes capital in place of ``CapitalProducers``, as far as net worth allows.

    A project turns one good into ``payoff`` of capital with the chance ``success``, within the
    period. Shirking would lower that chance by ``shirking_loss``. So for each good invested,
    entrepreneurs must keep ``success * private_benefit / shirking_loss`` of capital, and their
    bankers ``success * monitoring_cost / shirking_loss`` of goods. Lenders get the rest, which
    limits what they lend (Holmström and Tirole).

    Both put in all their wealth. Those who survive keep their share as capital, which they rent
    out, and the others consume it. With no ``monitoring_cost``, bankers play no part.

    Attributes
    ----------
    loans
        Must be repaid within the period: from a ``Bank``, or from a ``Facility``.
    labour
        A market in which each of the two sells half a unit of work.
    loss_shock
        Raises the log of the depreciation that the bankers bear. The excess goes to the ``owners``.
    """

    name: str = "projects"
    success: float = parameter(
        0.99, "chance that a project succeeds", between=(0, 1), symbol="alpha"
    )
    shirking_loss: float = parameter(0.24, "fall in that chance", between=(0, 1), symbol=r"\Delta")
    payoff: float = parameter(1.21, "capital that a success makes", between=POSITIVE, symbol="R")
    private_benefit: float = parameter(
        0.16, "of shirking when watched", between=POSITIVE, symbol="b"
    )
    monitoring_cost: float = parameter(
        0.025, "goods used for each good invested", between=NON_NEGATIVE, symbol="mu"
    )
    survival: float = parameter(0.78, "share of entrepreneurs who stay", between=(0, 1))
    bankers_survival: float = parameter(0.72, "share of bankers who stay", between=(0, 1))
    depreciation: float = parameter(0.025, "of their capital", between=SHARE, symbol="delta")
    loss_shock: Shock | None = None
    labour: str | None = market(Labour, None)
    loans: str = market(Loans, "loans")
    goods: str = market(Goods, "goods")
    capital_goods: str = market(Goods, "capital_goods")
    rental: str = market(Rental, "capital_services")
    owners: str = "owners"

    def declare(self, me: Agent) -> None:
        loans, price = me.market(self.loans, Credit), me.market(self.capital_goods).price
        if not loans.within or default_on(loans) is not None:
            me.refuses(
                f"its projects end within the period, and lenders bear no risk. List "
                f"Loans({loans.name!r}, timing='within') among the markets"
            )
        size = me.variable("investment", 0.2)  # the budget sets it
        bill = me.after_tax(self.goods, "buyer") * me.buys(
            self.goods, (1 + self.monitoring_cost) * size
        )
        me.sells(self.capital_goods, self.success * self.payoff * size)
        stake = self.success * size / self.shirking_loss
        theirs = price * self.private_benefit * stake
        bankers = me.market(self.goods).price * self.monitoring_cost * stake
        net_worth, _ = self._save(me, "entrepreneurs_capital", self.survival * theirs)
        equity, worn = self._save(me, "bankers_capital", self.bankers_survival * bankers)
        lost = (exp(me.shock(self.loss_shock)) - 1) * worn
        me.pays(self.owners, lost)
        leaving = (1 - self.survival) * theirs + (1 - self.bankers_survival) * bankers
        consume(me, self.goods, leaving, 0.05)

        debt = me.position(loans, me.variable("loans", 0.1), owed=True)
        me.condition("balance_sheet", bill, net_worth + equity - lost + debt.principal)
        pledge(me, debt, ZERO)
        me.reports("investment", size)
        me.reports("net_worth", net_worth)
        me.reports("bank_capital", equity - lost)
        me.reports("project_loans", bill - net_worth)

    def _save(self, me: Agent, name: str, kept: Value) -> tuple[Expression, Expression]:
        """Keep so much as capital. Returns the wealth that last period's comes to, and its wear."""
        price, stock = me.market(self.capital_goods).price, me.variable(name, 0.05, NON_NEGATIVE)
        me.condition(name, price * stock, kept)
        in_place = me.sells(self.rental, carried(stock))
        me.buys(self.capital_goods, stock - (1 - self.depreciation) * in_place, use="investment")
        me.owns(name, price * stock)
        me.reports("capital", stock)
        worn = price * self.depreciation * in_place
        allowance = pay_tax(me, terms.ALLOWANCE.of(self.rental), -worn)
        wealth = (price + me.after_tax(self.rental, "seller")) * in_place - (1 - allowance) * worn
        if self.labour is not None:
            wealth += me.after_tax(self.labour, "seller") * me.sells(self.labour, 0.5)
        return wealth, worn
