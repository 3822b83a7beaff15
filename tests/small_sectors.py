"""Sectors small enough to be solved by hand, for the tests of the core."""

from attrs import frozen

from equilibrium import REAL, Agent, Goods, Sector, Shock, exp, log, market, parameter

ALPHA, BETA, RHO, SD = 0.3, 0.95, 0.8, 0.01


@frozen(kw_only=True)
class Farmer(Sector):
    """Brock and Mirman's growth model, in which a constant share of output is saved."""

    discount: float = parameter(BETA, between=(0, 1))
    capital_share: float = parameter(ALPHA, between=(0, 1))
    time_to_build: int = 1
    harvest: Shock = Shock("harvest", persistence=RHO, sd=SD)
    goods: str = market(Goods, "goods")

    def declare(self, me: Agent) -> None:
        consumption = me.buys(self.goods, "consumption", use="consumption")
        seed = me.buys(self.goods, "seed", use="investment")
        me.sells(
            self.goods,
            exp(me.shock(self.harvest)) * seed(-self.time_to_build) ** self.capital_share,
        )
        me.maximises(log(consumption), discount=self.discount)
        me.reports("seed", seed)


@frozen(kw_only=True)
class Mood(Sector):
    """Has two steady states, at plus and minus ``depth``."""

    depth: float = parameter(1.0)

    def declare(self, me):
        x = me.variable("x", 0.5, REAL)
        me.condition("x", x**2, self.depth**2)
        me.reports("sentiment", x)


def sector(declare, name="extra", **parameters):
    """A sector from a function of ``self`` and ``me``, with these parameters."""
    fields = {key: parameter(value) for key, value in parameters.items()}
    return frozen(kw_only=True)(type("Extra", (Sector,), {"declare": declare, **fields}))(name=name)
