"""Out of habit, someone types the resource constraint, which the ledger already implies."""

from attrs import frozen

from equilibrium import ref
from models import textbook
from sectors import Retailers


@frozen(kw_only=True)
class ThoroughRetailers(Retailers):
    def declare(self, me):
        super().declare(me)
        me.condition("resource_constraint", ref("retailers.sales"), ref("consumption"))


economy = textbook.economy().replace(retailers=ThoroughRetailers())
