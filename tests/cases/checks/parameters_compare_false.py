"""`if self.a == self.b` inside declare is silently False for equal values (`== 1` is refused).
Right: the same refusal."""

import contextlib

from attrs import frozen

from equilibrium import Sector, SectoralError, parameter
from models import textbook


@frozen(kw_only=True)
class Tester(Sector):
    a: float = parameter(0.5)
    b: float = parameter(0.5)

    def declare(self, me):
        me.reports("equal", 1 if self.a == self.b else 0)


with contextlib.suppress(SectoralError):
    assert textbook.economy().add(Tester()).steady_state()["equal"] == 1, "0.5 == 0.5 was False"
