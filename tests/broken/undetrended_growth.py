"""A population grows for ever, in an economy without a trend."""

from attrs import frozen

from equilibrium import POSITIVE, Range, Sector
from models import textbook


@frozen(kw_only=True)
class Census(Sector):
    domain: Range = POSITIVE

    def declare(self, me):
        people = me.variable("people", between=self.domain)
        me.condition("growth", people, 1.002 * people(-1))


economy = textbook.economy().add(Census())
