"""A lag of 200 ends in RecursionError. Right: it solves, or is refused with the limit."""

import contextlib

from attrs import evolve

from equilibrium import Observable, SectoralError, ref
from models import textbook

with contextlib.suppress(SectoralError):
    evolve(textbook.economy(), observables=[Observable("old", ref("output")(-200))]).solve()
