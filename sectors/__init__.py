"""The library of sectors, their parts, and the kinds of market in which they meet."""

from sectors.banks.bank import Bank
from sectors.banks.capital import BankCapital
from sectors.banks.lending import (
    Costs,
    DepositBranch,
    Desk,
    Lending,
    LoanBranch,
    RiskyLending,
    SmoothedLending,
)
from sectors.banks.reserves import ReserveBank
from sectors.banks.search import SearchLending
from sectors.banks.sheet import BalanceSheet
from sectors.capital_producers import CapitalProducers
from sectors.central_bank import CentralBank
from sectors.firms import Entrepreneur, Firm, LoanUsingFirm
from sectors.government import Government
from sectors.households import Household, Housing, Liquidity
from sectors.markets import (
    Bonds,
    Deposits,
    Facility,
    Injections,
    Loans,
    Money,
    Ownership,
    Policy,
    Reserves,
    Treasury,
)
from sectors.preferences import Collateral
from sectors.pricing import Calvo, Flexible, Rotemberg
from sectors.production import Capital, Production, Utilisation
from sectors.retailers import Retailers
from sectors.unions import Unions

__all__ = [
    "BalanceSheet",
    "Bank",
    "BankCapital",
    "Bonds",
    "Calvo",
    "Capital",
    "CapitalProducers",
    "CentralBank",
    "Collateral",
    "Costs",
    "DepositBranch",
    "Deposits",
    "Desk",
    "Entrepreneur",
    "Facility",
    "Firm",
    "Flexible",
    "Government",
    "Household",
    "Housing",
    "Injections",
    "Lending",
    "Liquidity",
    "LoanBranch",
    "LoanUsingFirm",
    "Loans",
    "Money",
    "Ownership",
    "Policy",
    "Production",
    "ReserveBank",
    "Reserves",
    "Retailers",
    "RiskyLending",
    "Rotemberg",
    "SearchLending",
    "SmoothedLending",
    "Treasury",
    "Unions",
    "Utilisation",
]
