"""A bank with no margin cannot build the capital that it is required to hold."""

from models import textbook
from sectors import Bank, BankCapital, LoanBranch

economy = textbook.economy().replace(
    banks=Bank(lending=LoanBranch(markup=0.7), capital=BankCapital())
)
