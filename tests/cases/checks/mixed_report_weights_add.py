"""If one sector reports a price or rate without weight= and another with it, they are added: the
reported wage doubles. Right: an average, or a refusal."""

from attrs import frozen

from equilibrium import Sector, SectoralError
from models import textbook


@frozen(kw_only=True)
class PublicEmployer(Sector):
    def declare(self, me):
        me.buys("labour", 0.05)
        me.pays("owners", -me.variable("taxes"), "taxes")
        me.reports("wage", me.market("labour").price)


try:
    values = textbook.economy().add(PublicEmployer()).solve().steady_state
except SectoralError:
    raise SystemExit(0) from None
assert abs(values["wage"] - values["labour.price"]) < 1e-9, (values["wage"], values["labour.price"])
