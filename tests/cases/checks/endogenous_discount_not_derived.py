"""A discount factor that depends on a choice (Uzawa) is not differentiated: it gives the same
solution as with given(). Right: the conditions differ, or the sector is told to write given().
"""

import numpy as np
from attrs import frozen

from equilibrium import Economy, Goods, Sector, SectoralError, Shock, exp, given, market


@frozen(kw_only=True)
class Crusoe(Sector):
    internal: bool
    luck: Shock = Shock("luck", persistence=0.9)
    goods: str = market(Goods, "goods")

    def declare(self, me):
        c, k = me.buys(self.goods, "c", use="consumption"), me.chooses("k", 5)
        me.buys(self.goods, k - 0.9 * k(-1), use="investment")
        me.sells(self.goods, exp(me.shock(self.luck)) * k(-1) ** 0.3)
        me.maximises(-1 / c, discount=(1 + (c if self.internal else given(c))) ** -0.11)


try:
    a, b = (
        Economy([Crusoe(internal=x)]).solve().irf("luck", names="crusoe.c") for x in (True, False)
    )
except SectoralError as error:
    print(error)
    raise SystemExit(0) from None
assert not np.allclose(a, b), (
    "the internalised and the given discount factor give the same responses"
)
