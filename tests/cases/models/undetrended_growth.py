"""A level that grows for ever. Try `sectoral check`, and then the variant real."""

from attrs import frozen

from equilibrium import POSITIVE, REAL, Sector
from models import textbook


@frozen(kw_only=True)
class Census(Sector):
    any_sign: bool = False

    def declare(self, me):
        people = me.variable("people", between=REAL if self.any_sign else POSITIVE)
        me.condition("growth", people, 1.002 * people(-1))


def economy(variant="positive"):
    return textbook.economy().add(Census(any_sign=variant == "real"))
