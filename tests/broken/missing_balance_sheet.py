"""A bank prices its loans and deposits, but nothing ties the one to the other."""

from attrs import frozen

from equilibrium import Sector, market
from models import textbook
from sectors import Deposits, Loans


@frozen(kw_only=True)
class LooseBank(Sector):
    name: str = "banks"
    loans: str = market(Loans, "loans")
    deposits: str = market(Deposits, "deposits")

    def declare(self, me):
        me.holds(self.loans, "loans")
        me.owes(self.deposits, "deposits")
        for name in (self.loans, self.deposits):
            me.condition(f"{name}_rate", me.market(name).rate, me.asks("policy", "rate"))
        me.distributes("owners")


economy = textbook.economy().replace(banks=LooseBank())
