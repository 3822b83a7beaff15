"""A shock that is no field of its sector has no parameters."""

from attrs import frozen

from equilibrium import Sector, Shock
from models import textbook


@frozen(kw_only=True)
class Watchers(Sector):
    def declare(self, me):
        me.reports("seen", me.shock(Shock("rumour")), "level")


economy = textbook.economy().add(Watchers())
