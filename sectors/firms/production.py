"""What a producer hires, owns and sells, whoever the producer is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from attrs import frozen

from equilibrium import (
    NON_NEGATIVE,
    POSITIVE,
    SHARE,
    Agent,
    Expression,
    Formula,
    Goods,
    Labour,
    Market,
    Part,
    Property,
    Rental,
    Shock,
    Value,
    derivative,
    exp,
    market,
    parameter,
    parameters,
    total,
)
from sectors.bundles import Bundle, buy_each
from sectors.capital.stock import Capital, Installed, RentedCapital
from sectors.contracts import terms
from sectors.contracts.collateral import Pledge
from sectors.contracts.dealings import pay_tax, public_productivity
from sectors.contracts.markets import ZERO, Fiscal
from sectors.firms.inventories import Inventories
from sectors.firms.technology import CobbDouglas, Factor, Technology

_ROUNDING = 1e-9


class Plant(NamedTuple):
    """What a producer's problem needs to know of its production. Values are after tax."""

    revenue: Expression
    wages: Expression
    jobs: list[Expression]
    pledges: Mapping[str, Pledge]
    bills: Mapping[str, Expression]  # by market, and for "investment"
    labour_markets: tuple[str, ...]

    @property
    def labour_elasticity(self) -> Expression:
        return total(x * derivative(self.revenue, x) / self.revenue for x in self.jobs)


@frozen(kw_only=True)
class Production(Part):
    """``output = exp(shock) * productivity * technology(hours, capital, inputs) - fixed_cost``.

    Capital has the share that labour and the inputs leave. It is owned (``capital``) or rented
    (``rental``). With neither, returns diminish and the rest is rent.

    Attributes
    ----------
    technology
        ``CobbDouglas``, ``CES``, ``NormalisedCES``, or a ``Formula`` of ``hours``, ``capital``,
        ``labour_share`` and each input and its share, as in ``land`` and ``land_share``.
    labour
        One market; or several, with their shares of the wage bill; or a ``Bundle``.
    inputs
        More markets, with their shares. Goods are used up, and rentals are hired. Property works a
        period after it is bought, and can be pledged.
    """

    labour_share: float = parameter(
        0.7, "elasticity of output to hours", between=SHARE, symbol="alpha"
    )
    inputs: Any = parameters(None, "elasticity of output to it", between=POSITIVE, markets=Market)
    productivity: float | None = parameter(None, "1 if not given", between=POSITIVE, symbol="A")
    fixed_cost: Value | None = parameter(None, "in its own product", between=NON_NEGATIVE)
    technology: Technology | Formula = CobbDouglas()
    capital: Capital | None = None
    inventories: Inventories | None = None
    shock: Shock | None = None
    labour: str | Mapping[str, float] | Bundle | None = market(Labour, "labour")
    rental: str | None = market(Rental, None)
    product: str = market(Goods, "wholesale_goods")

    def run(self, me: Agent) -> Plant:
        hours, jobs = self._hire(me)
        wages = buy_each(me, jobs)
        owned, services = self._capital(me)
        pledges = {} if owned is None else {"capital": owned.pledge}
        inputs = self._inputs(me, pledges)
        quantities = {"hours": hours, "capital": services, **inputs}
        output = exp(me.shock(self.shock)) * public_productivity(me) * self._make(me, quantities)
        if self.productivity is not None:
            output *= self.productivity
        if self.inventories is not None:
            output, pledges["inventories"] = self.inventories.stock_up(me, output)
        if self.fixed_cost is not None:
            output -= self.fixed_cost
        me.defines("output", me.sells(self.product, output))
        revenue = me.after_tax(self.product, "seller") * output
        hired = {**jobs, **{name: x for name, x in inputs.items() if name not in pledges}}
        if self.rental is not None:
            hired[self.rental] = services
        bills = {name: me.after_tax(name, "buyer") * x for name, x in hired.items()}
        if owned is not None:
            bills["investment"] = owned.bill
        return Plant(revenue, wages, list(jobs.values()), pledges, bills, tuple(jobs))

    def _hire(self, me: Agent) -> tuple[Expression, dict[str, Expression]]:
        """Labour as it enters production, and the hours in each market."""
        if self.labour is None:
            return ZERO + 1, {}
        if isinstance(self.labour, Bundle):
            composite, jobs = self.labour.choose(me, "hours")
            hours = composite.chosen
        else:
            shares = {self.labour: 1.0} if isinstance(self.labour, str) else self.labour
            if min(shares.values()) <= 0 or abs(sum(shares.values()) - 1) > _ROUNDING:
                me.refuses("its shares of the wage bill must be positive and sum to 1")
            jobs = {name: me.chooses("hours" if len(shares) == 1 else name) for name in shares}
            hours = CobbDouglas().output(me, {n: Factor(shares[n], x) for n, x in jobs.items()})
        bill = total(me.market(name).price * hired for name, hired in jobs.items())
        me.reports("hours", hours)
        me.reports("wage", bill / hours, weight=hours)
        return hours, jobs

    def _capital(self, me: Agent) -> tuple[Installed | None, Expression]:
        """The capital that the producer owns, and the services that it uses, or 1 if none."""
        if isinstance(self.capital, RentedCapital):
            me.refuses("RentedCapital is its owner's. Give a producer rental='capital_services'")
        if self.capital is not None:
            if self.rental is not None:
                me.refuses("it owns its capital or rents it. List a second kind in inputs")
            owned = self.capital.accumulate(me)
            return owned, _taxed(me, owned) if me.markets(Fiscal) else owned.services
        if self.rental is not None:
            return None, me.buys(self.rental, me.chooses("capital", 5.0))
        return None, ZERO + 1

    def _inputs(self, me: Agent, pledges: dict[str, Pledge]) -> dict[str, Expression]:
        """Buy the other inputs, and return how much of each is used. Property is pledged too."""
        used = {}
        for where in map(me.market, self.inputs or ()):
            amount = me.chooses(where.name, 0.3)
            if isinstance(where, Property):
                used[where.name] = me.holds(where, amount)(-1)
                pledges[where.name] = Pledge.of_property(where.price, amount)
            else:
                used[where.name] = me.buys(where, amount)
        return used

    def _make(self, me: Agent, quantities: Mapping[str, Expression]) -> Expression:
        if isinstance(self.technology, Formula):
            named = {f"{name}_share": x for name, x in (self.inputs or {}).items()}
            named["labour_share"] = self.labour_share
            return me.evaluates(self.technology, **{**named, **quantities})
        if not isinstance(self.technology, Technology):
            me.refuses("its technology must be a part, such as CES(), or a Formula(function)")
        shares = {"hours": 0 if self.labour is None else self.labour_share, **(self.inputs or {})}
        shares["capital"] = 1 - total(shares.values())
        if self.inputs:
            me.requires(shares["capital"] + _ROUNDING, "labour_share and its inputs' sum to over 1")
        return self.technology.output(me, {n: Factor(shares[n], x) for n, x in quantities.items()})


def _taxed(me: Agent, capital: Installed) -> Expression:
    """The services of capital that the producer rents from itself, and so pays the tax on."""
    used = me.chooses("capital_used", 5.0)
    rent = me.subject_to("own_capital", used, capital.services, equal=True)
    pay_tax(me, terms.TAX_ON_OWN_CAPITAL, rent * capital.services)
    pay_tax(me, terms.ALLOWANCE_ON_OWN_CAPITAL, -capital.worn)
    return used
