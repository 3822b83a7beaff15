"""A household's part in its labour markets: choosing hours, or leaving the wage to a union."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from equilibrium import Agent, Expression, Value, total
from sectors.bundles import Bundle
from sectors.contracts import terms


class Work(NamedTuple):
    """Hours per head in each market. Several markets add up, or count as one by a ``bundle``."""

    jobs: Mapping[str, Expression]
    bundle: Bundle | None = None

    @classmethod
    def open(
        cls,
        me: Agent,
        labour: str | tuple[str, ...] | Bundle | None,
        start: float,
        fixed: Value | None,
    ) -> Work:
        if labour is None:
            return cls({})
        if fixed is not None and (not isinstance(labour, str) or me.price_is_set(labour)):
            me.refuses(
                "fixed_hours need one labour market, with no union to set the wage there, and no "
                "search. For workers who do not mind work, give labour_weight=0 instead"
            )

        def hours(where: str, name: str, start: float) -> Expression:
            return (me.variable if me.price_is_set(where) else me.chooses)(name, start)

        if isinstance(labour, str):
            chosen = hours(labour, "hours", start) if fixed is None else me.defines("hours", fixed)
            return cls({labour: chosen})
        bundle = labour if isinstance(labour, Bundle) else None
        markets = [*labour.shares(me)] if isinstance(labour, Bundle) else labour
        work = cls({where: hours(where, where, start / len(markets)) for where in markets}, bundle)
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


class Members(NamedTuple):
    """What a household tells whoever sets its wage. Without a ``mass``, it counts as 1."""

    mass: Value | None
    discount_factor: Expression
    value_of_income: Expression

    def join(
        self, me: Agent, where: str, hours: Expression, asked: Expression, convexity: Value
    ) -> None:
        """``asked`` is the reservation wage. Members count by what income is worth to them."""
        heads = 1 if self.mass is None else self.mass
        me.receives(where, weight=self.mass)
        me.matches(where, terms.EQUAL_HOURS.of(where), hours)
        # A union's own sums allow for the dispersion of wages.
        asked /= me.asks(where, terms.WAGE_DISPERSION)
        voice = heads * self.value_of_income
        me.offers(where, terms.RESERVATION_WAGE, asked, weight=voice)
        me.offers(where, terms.DISCOUNT_FACTOR, self.discount_factor, weight=voice)
        me.offers(where, terms.INVERSE_FRISCH, convexity, weight=heads)
        me.offers(where, terms.MEMBERS, heads)
