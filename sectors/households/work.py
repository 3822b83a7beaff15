"""A household's part in its labour markets: choosing hours, or leaving the wage to a union."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from equilibrium import Agent, Expression, Value, total
from sectors.bundles import Bundle
from sectors.contracts import terms


class Work(NamedTuple):
    """Hours per head in each market. Several markets count as one by a ``bundle``."""

    jobs: Mapping[str, Expression]
    bundle: Bundle | None = None

    @classmethod
    def open(
        cls, me: Agent, labour: str | Bundle | None, start: float, fixed: Value | None
    ) -> Work:
        if labour is None:
            return cls({})
        if fixed is not None and (isinstance(labour, Bundle) or me.price_is_set(labour)):
            me.refuses("fixed_hours need one labour market, with no union to set the wage there")

        def hours(where: str, name: str, start: float) -> Expression:
            return (me.variable if me.price_is_set(where) else me.chooses)(name, start)

        if not isinstance(labour, Bundle):
            chosen = hours(labour, "hours", start) if fixed is None else me.defines("hours", fixed)
            return cls({labour: chosen})
        markets = labour.shares(me)
        work = cls({where: hours(where, where, start / len(markets)) for where in markets}, labour)
        me.defines("hours", work.hours(me))
        return work

    def hours(self, me: Agent) -> Expression:
        return (
            total(self.jobs.values())
            if self.bundle is None
            else self.bundle.supplied(me, self.jobs)
        )

    def sell(self, me: Agent, heads: Value) -> Expression:
        """Returns the wages that the household keeps."""
        sales = ((where, me.sells(where, heads * hours)) for where, hours in self.jobs.items())
        return total(me.after_tax(where, "seller") * sold for where, sold in sales)

    def unions(self, me: Agent) -> list[str]:
        return [where for where in self.jobs if me.price_is_set(where)]

    def as_felt(self, me: Agent) -> Work:
        """Where wages are unequal some work more than others, which is more tiring."""
        effort = {where: me.asks(where, terms.EFFORT_PER_HOUR) for where in self.unions(me)}
        felt = {where: hours * effort.get(where, 1) for where, hours in self.jobs.items()}
        return Work(felt, self.bundle)
