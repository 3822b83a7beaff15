"""A supervisor declares a capital buffer, and never says how it is set."""

from attrs import frozen

from equilibrium import REAL, Sector, log_deviation
from models import gerali


@frozen(kw_only=True)
class Supervisor(Sector):
    def declare(self, me):
        gap = me.variable("credit_gap", 0.0, REAL)
        me.condition("credit_gap", gap, log_deviation(me.market("loans_firms").volume))
        me.offers("policy", "capital buffer", me.variable("buffer", 0.0, REAL))


economy = gerali.economy().add(Supervisor())
