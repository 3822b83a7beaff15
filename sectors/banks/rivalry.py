"""Lenders that share one market, and the one among them that is no bank."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    POSITIVE,
    Agent,
    Credit,
    Expression,
    Part,
    Sector,
    choice,
    given,
    market,
    parameter,
    ref,
    steady,
)
from sectors.banks.sheet import report_positions
from sectors.contracts import terms
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import Bonds, Loans, Ownership


@frozen(kw_only=True)
class Rivalry(Part):
    """Lets a lender into a market that another serves. All lend at one rate, and share any losses.

    With the share ``s`` of the market, each loan costs it ``unit_cost + share_cost * (s -
    market_share)`` besides its funds. So it gains ground when the others' costs rise. The cost is
    paid to its owners, and ``unit_cost``, which may be negative, is solved for ``market_share``.

    Attributes
    ----------
    cost_on
        With "quantity", ``s`` is what it holds over the market's steady volume. That is counted in
        bonds, or in units of the capital behind claims, so a change in their price leaves it alone.
    """

    market_share: float = parameter(
        0.2, "its share in the steady state", between=(0, 1), symbol="s"
    )
    share_cost: float = parameter(
        0.02, "rise of its marginal cost with its share", between=POSITIVE, symbol="kappa_s"
    )
    unit_cost: float = parameter(0.0, "of a loan, at its usual share", symbol="c")
    cost_on: str = choice("share", "quantity")

    def cost(self, me: Agent, loans: Credit, lent: Expression) -> Expression:
        """What each unit lent costs the lender, besides its funds.

        Every loan bears this cost. If only the marginal loan did, the lender would keep the rent on
        the others, and nothing would bring its share of the market back.
        """
        share = me.defines("share", lent / loans.value(loans.volume), "ratio")
        me.calibrates(self.unit_cost, share, self.market_share, f"the share of {me.name}")
        if self.cost_on == "quantity":
            units = loans.volume / me.asks(loans, terms.CAPITAL_PRICE)
            share *= units / steady(units)
        return given(self.unit_cost + self.share_cost * (share - self.market_share))


@frozen(kw_only=True)
class NonBank(Sector):
    """A fund that lends its owners' money beside the banks. It has no capital, and no supervisor.

    Its owners bear its losses at once. It stays when the banks are swapped. Its ``loans`` may be
    ``Claims`` or ``Bonds``, and it then stands for households who hold those at a cost.
    """

    name: str = "non_banks"
    rivalry: Rivalry = Rivalry()
    loans: str = market(Loans, "loans")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        loans = me.market(self.loans, Credit)
        if loans.within:
            me.refuses("a fund lends its owners' savings, so its loans must last across periods")
        if not isinstance(self.rivalry, Rivalry):
            me.refuses("it needs a share of the market, so give it rivalry=Rivalry(...)")
        position = me.position(loans, me.chooses("loans", 0.2))
        lent = position.principal
        # From too small a start, the search for a steady state would drive the fund out.
        me.guesses(position.quantity, position.quantity - ref(f"{loans.name}.net_demand"))
        cost = self.rivalry.cost(me, loans, lent) * lent
        me.maximises_profit(discount_factor(me, self.owners), wedge=-cost)
        me.distributes(self.owners, "dividend")
        if isinstance(loans, Bonds):
            me.reports("non_bank_bonds", lent)
            me.reports("non_bank_loans", me.asks(loans, terms.PRIVATE_DEBT) * lent)
        else:
            report_positions(me, "loan", [position])
            me.reports("non_bank_loans", lent)
