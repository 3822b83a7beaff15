"""solve() skips the audit when a cheap test passes, and returns a solution whose own
accounts.check() is false (a financial asset that nobody owes). Right: solve() and check() agree.
"""

from attrs import frozen

from equilibrium import Asset, Economy, Goods, Sector, SectoralError, Shock, exp, log, market


@frozen(kw_only=True)
class Claims(Asset):
    outside_supply = 1.0


@frozen(kw_only=True)
class Saver(Sector):
    luck: Shock = Shock("luck", persistence=0.5)
    goods: str = market(Goods, "goods")
    claims: str = market(Claims, "claims")

    def declare(self, me):
        me.sells(self.goods, exp(me.shock(self.luck)))
        eaten, held = me.buys(self.goods, "c", use="consumption"), me.holds(self.claims, "held")
        me.maximises(log(eaten) + 0.1 * log(held), discount=0.95)


try:
    audit = Economy([Saver()]).solve().accounts.check()
except SectoralError as error:
    print(error)
    raise SystemExit(0) from None
assert audit, audit
