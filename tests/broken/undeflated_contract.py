"""A new kind of nominal loan forgets that inflation erodes the principal brought in."""

from attrs import evolve, frozen

from models import textbook
from sectors import Loans


@frozen(kw_only=True)
class HomeMadeLoans(Loans):
    def brought_in(self, quantity):
        return quantity(-1)


economy = evolve(textbook.economy(), markets=[HomeMadeLoans("loans")])
