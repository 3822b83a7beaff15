"""A new kind of market charges owners of houses for upkeep, which nobody receives."""

from attrs import evolve, frozen

from equilibrium import Property, parameter
from models import textbook
from sectors import Household, Housing


@frozen(kw_only=True)
class OldHouses(Property):
    upkeep: float = parameter(0.002, between=(0, 1))

    def income(self, quantity):
        return -self.upkeep * self.price * quantity(-1)


housed = textbook.economy().replace(households=Household(housing=Housing()))
economy = evolve(housed, markets=[OldHouses("houses")])
