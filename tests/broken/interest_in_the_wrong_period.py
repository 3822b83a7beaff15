"""A bank pays out the margin on today's loans, though their interest arrives next period."""

from attrs import frozen

from equilibrium import REAL, Sector, market, parameter
from models import textbook
from sectors import Deposits, Loans


@frozen(kw_only=True)
class HastyBank(Sector):
    name: str = "banks"
    spread: float = parameter(0.005, between=(0, 1))
    loans: str = market(Loans, "loans")
    deposits: str = market(Deposits, "deposits")

    def declare(self, me):
        loans, deposits = me.market(self.loans), me.market(self.deposits)
        lent, owed = me.holds(loans, "loans"), me.owes(deposits, "deposits")
        me.condition("balance_sheet", lent, owed)
        me.condition("deposit_rate", deposits.rate, me.asks("policy", "rate"))
        me.condition("loan_rate", loans.rate, deposits.rate + self.spread)
        dividend = me.variable("dividend", 0.0, REAL)
        me.condition("dividend", dividend, loans.rate * lent - deposits.rate * owed)
        me.pays("owners", dividend, "dividends")
        me.implies_budget()


economy = textbook.economy().replace(banks=HastyBank())
