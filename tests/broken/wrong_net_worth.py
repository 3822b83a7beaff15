"""A bank says that it has no net worth, but its balance sheet keeps back a tenth of its loans."""

from attrs import frozen

from equilibrium import Sector, market
from models import textbook
from sectors import Deposits, Loans


@frozen(kw_only=True)
class NarrowBank(Sector):
    name: str = "banks"
    loans: str = market(Loans, "loans")
    deposits: str = market(Deposits, "deposits")

    def declare(self, me):
        lent, owed = me.holds(self.loans, "loans"), me.owes(self.deposits, "deposits")
        me.condition("balance_sheet", 0.9 * lent, owed)
        for name in (self.loans, self.deposits):
            me.condition(f"{name}_rate", me.market(name).rate, me.asks("policy", "rate"))
        me.distributes("owners")
        me.net_worth(0)


economy = textbook.economy().replace(banks=NarrowBank())
