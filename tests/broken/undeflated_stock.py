"""A bank carries last period's capital and margin forward in real terms, though both are money."""

from attrs import frozen

from equilibrium import Sector, market, parameter
from models import textbook
from sectors import Deposits, Loans


@frozen(kw_only=True)
class CapitalisedBank(Sector):
    name: str = "banks"
    spread: float = parameter(0.005, between=(0, 1))
    payout: float = parameter(0.07, between=(0, 1))
    loans: str = market(Loans, "loans")
    deposits: str = market(Deposits, "deposits")

    def declare(self, me):
        loans, deposits = me.market(self.loans), me.market(self.deposits)
        lent, owed = me.holds(loans, "loans"), me.owes(deposits, "deposits")
        me.condition("deposit_rate", deposits.rate, me.asks("policy", "rate"))
        me.condition("loan_rate", loans.rate, deposits.rate + self.spread)
        capital, margin = me.variable("capital", 0.05), loans.rate * lent - deposits.rate * owed
        me.condition("capital", capital, (1 - self.payout) * capital(-1) + margin(-1))
        me.condition("balance_sheet", lent, owed + capital)
        me.pays("owners", self.payout * capital(-1), "dividends")
        me.implies_budget()


economy = textbook.economy().replace(banks=CapitalisedBank())
