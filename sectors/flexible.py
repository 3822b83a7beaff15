"""The economy as it would be with flexible prices and wages."""

from __future__ import annotations

from typing import Any

import attrs
from attrs import evolve, frozen

from equilibrium import Agent, Formula, Sector, Twin, log, ref
from sectors.central_bank.central_bank import CentralBank
from sectors.pricing import Flexible


@frozen(kw_only=True)
class FlexiblePrices(Twin):
    """A twin of the economy with flexible prices and wages, whose names are ``flexible.*``.

    It has the same parameters and shocks, and stocks of its own. Its central banks hold inflation
    at their target, so ``flexible.policy_rate`` is the natural rate. Banks' rates stay as slow as
    they are. A rule reads the gap with ``CentralBank(potential=log_deviation("flexible.output"))``.

    It reports ``flexible_output``, and the log of output over that as ``output_gap``.

    Attributes
    ----------
    markup_shocks
        Whether it has each sector's ``markup_shock`` too.
    """

    name: str = "flexible"
    markup_shocks: bool = False

    def counterpart(self, sector: Sector) -> Sector:
        if isinstance(sector, CentralBank):
            strict = Formula(lambda rate, inflation: rate + inflation)  # whatever rate that takes
            return evolve(sector, rule=strict, instrument=None, horizon=0, shock=None, floor=None)
        changes: dict[str, Any] = {}
        for field in attrs.fields(type(sector)):
            value = getattr(sector, field.name)
            if isinstance(value, Flexible) and type(value) is not Flexible:
                changes[field.name] = Flexible()
            elif field.name == "markup_shock" and value is not None and not self.markup_shocks:
                changes[field.name] = None
        return evolve(sector, **changes) if changes else sector

    def declare(self, me: Agent) -> None:
        for office in me.offices():
            potential = ref(f"{self.name}.output")
            office.reports(f"{self.name}_output", potential)
            office.reports("output_gap", log(ref("output") / potential), "ratio")
