"""Deposit insurance: what it covers, what it charges, and who pays its bill."""

from __future__ import annotations

from attrs import frozen

from equilibrium import NON_NEGATIVE, SHARE, Agent, choice, market, parameter, total
from sectors.banks.costs import Costs
from sectors.banks.regulation import Filing, Regulation
from sectors.contracts import terms
from sectors.contracts.dealings import public_purse
from sectors.contracts.default import default_on
from sectors.contracts.markets import Deposits, Insurance, Ownership, Rescue


@frozen(kw_only=True)
class DepositInsurance(Regulation):
    """Pays depositors the share ``coverage`` of what failed banks leave them short.

    Banks fail where the economy lists ``Deposits("deposits", default=Default(...))``. The insurer
    keeps no fund: each period, it passes on its bill less its premiums.

    Attributes
    ----------
    premium
        Every bank pays it, even one that cannot fail, and prices its deposits accordingly.
    paid_by
        "taxpayers": the government, or with none the ``owners``. "banks": it comes out of their
        capital, as a ``Recapitalisation`` goes into it.
    """

    name: str = "deposit_insurance"
    coverage: float = parameter(1.0, "share of deposits insured", between=SHARE, symbol="kappa")
    premium: float | None = parameter(
        None, "on each unit insured, per period", between=NON_NEGATIVE, symbol="p"
    )
    paid_by: str = choice("taxpayers", "banks")
    link: str = market(Insurance, "insurance")
    rescue: str = market(Rescue, "rescue")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        if not me.markets(Deposits):
            me.refuses("there are no deposits to insure. Add banks first, with replace(banks=...)")
        bills = {}
        for deposits in me.markets(Deposits):
            me.takes_charge(deposits, "deposit insurer", "covers them")
            if default_on(deposits) is not None:
                me.offers(deposits, terms.INSURED_SHARE, self.coverage)
                bills[deposits] = self.coverage * me.asks(deposits, terms.SHORTFALL)
                me.pays(deposits, bills[deposits])
        deficit = total(bills.values())
        if bills:
            me.reports("insurance_costs", deficit, balance=True)
        if self.premium is not None:
            super().declare(me)
            me.reports("insurance_premiums", premiums := me.receives(self.link))
            deficit -= premiums
        me.pays(self.rescue if self.paid_by == "banks" else public_purse(me, self.owners), -deficit)
        me.implies_budget()

    def cost(self, me: Agent, bank: Filing) -> Costs:
        if self.premium is None:
            return Costs()
        return Costs(premiums=self.premium * self.coverage * bank.deposits)
