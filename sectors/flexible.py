"""The economy as it would be with flexible prices and wages."""

from __future__ import annotations

from typing import Any

import attrs
from attrs import evolve, frozen

from equilibrium import Agent, Formula, InputError, Sector, Twin, log, ref
from sectors.central_bank.central_bank import CentralBank
from sectors.pricing import Flexible
from sectors.world.traders import Traders

_STRICT = Formula(lambda rate, inflation: rate + inflation)  # whatever rate the target takes


@frozen(kw_only=True)
class FlexiblePrices(Twin):
    """A twin of the economy with flexible prices and wages, whose names are ``flexible.*``.

    It has the same parameters and shocks, and stocks of its own. By default its central banks hold
    inflation at their target, so ``flexible.policy_rate`` is the natural rate. Banks' rates stay as
    slow as they are. A rule reads the gap with
    ``CentralBank(potential=log_deviation("flexible.output"))``.

    It reports ``flexible_output``, and the log of output over that as ``output_gap``.

    Attributes
    ----------
    markup_shocks
        Whether it has each sector's ``markup_shock`` too.
    policy
        With "rule", its central banks keep their rule and its shock, but see no gap. Its inflation
        then moves, which matters where debts are nominal. A ``Formula`` is a rule of its own, as
        that of a ``CentralBank``, with no shock and no parameters of its own.
    """

    name: str = "flexible"
    markup_shocks: bool = False
    policy: str | Formula = "target"

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not isinstance(self.policy, Formula) and self.policy not in ("target", "rule"):
            raise InputError(
                f"The policy of {self.name} is {self.policy!r}. Give 'target', 'rule' or a Formula."
            )

    def counterpart(self, sector: Sector) -> Sector:
        if not isinstance(sector, CentralBank):
            return self._with_flexible_prices(sector)
        if self.policy == "rule":
            return evolve(sector, floor=None)
        rule = self.policy if isinstance(self.policy, Formula) else _STRICT
        return evolve(sector, rule=rule, instrument=None, horizon=0, shock=None, floor=None)

    def _with_flexible_prices(self, setter: Any) -> Any:
        changes: dict[str, Any] = {}
        for field in attrs.fields(type(setter)):
            value = getattr(setter, field.name)
            if isinstance(value, Flexible) and type(value) is not Flexible:
                changes[field.name] = Flexible()
            elif isinstance(value, Traders):
                changes[field.name] = self._with_flexible_prices(value)
            elif field.name == "markup_shock" and value is not None and not self.markup_shocks:
                changes[field.name] = None
        return evolve(setter, **changes) if changes else setter

    def declare(self, me: Agent) -> None:
        for office in me.offices():
            potential = ref(f"{self.name}.output")
            office.reports(f"{self.name}_output", potential)
            office.reports("output_gap", log(ref("output") / potential), "ratio")
