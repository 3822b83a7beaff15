"""An optimiser chooses next period's stock under next period's date."""

from attrs import frozen

from equilibrium import Sector
from models import textbook


@frozen(kw_only=True)
class Farms(Sector):
    def declare(self, me):
        seed = me.chooses("seed")
        me.buys("goods", seed(+1), use="investment")
        me.sells("goods", 0.3 * seed**0.5)
        me.maximises_profit(me.asks("owners", "discount factor"))
        me.distributes("owners")


economy = textbook.economy().add(Farms())
