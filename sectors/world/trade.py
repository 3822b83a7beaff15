"""Trade in goods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from attrs import frozen

from equilibrium import (
    FRACTION,
    POSITIVE,
    REAL,
    Agent,
    Expression,
    Goods,
    Range,
    Sector,
    Value,
    isoelastic,
    market,
    parameter,
    parameters,
    total,
)
from sectors.world.markets import Imports


@frozen(kw_only=True)
class Trade(Sector):
    """Competitive packers, who make each region's ``goods`` from its own good and from imports.

    List it beside the regions, or in a small economy with ``Abroad``. Whoever sold ``goods`` then
    sells ``own_goods``, at one price in their own money. The demand for each good is ``share *
    relative price**-elasticity * bundle``. The share of a partner's good is ``openness`` times its
    part of the world's population, so a small economy's import share is ``openness`` itself.

    Attributes
    ----------
    elasticity
        With ``None``, all regions make one and the same good, and ``openness`` plays no part.
    import_shares
        In place of that rule: ``{"home.foreign": 0.3}`` is the share of foreign's good at home.
    """

    name: str = "trade"
    openness: float = parameter(0.4, "1 is no home bias", between=Range(0, 1, "(]"), symbol="omega")
    elasticity: float | None = parameter(
        1.5, "of substitution between the goods", between=POSITIVE, symbol="eta", optional=True
    )
    import_shares: Any = parameters(None, "share of spending at equal prices", between=FRACTION)
    goods: str = market(Goods, "goods")
    own_goods: str = market(Goods, "own_goods")

    def reroutes(self) -> Mapping[str, str]:
        return {} if self.elasticity is None else {self.goods: self.own_goods}

    def declare(self, me: Agent) -> None:
        offices = me.offices()
        pairs = [f"{a.region}.{b.region}" for a in offices for b in offices if a is not b]
        if odd := [key for key in self.import_shares or () if key not in pairs]:
            known = ", ".join(pairs[:6]) or "none"
            me.refuses(
                f"its import_shares name {odd[0]!r}. Pairs of importer and exporter are: {known}"
            )
        if self.elasticity is None:
            self._one_good(me, offices)
            return
        if offices == [me]:
            self._pack(me, self._from_abroad(me), self.elasticity)
            return
        everyone = me.variable("population")  # an unknown, or each share would repeat the sum
        me.condition("population", everyone, total(map(me.size, me.regions)))
        for office in offices:
            self._pack(office, self._from_regions(office, everyone), self.elasticity)

    def _from_abroad(self, me: Agent) -> dict[str, Value]:
        if len(outside := me.markets(Imports)) != 1:
            me.refuses("it needs others to trade with. List it beside Regions, or add one Abroad()")
        return {outside[0].name: self.openness}

    def _from_regions(self, me: Agent, everyone: Expression) -> dict[str, Value]:
        stated = self.import_shares or {}
        return {
            f"{partner}.{self.own_goods}": stated.get(
                f"{me.region}.{partner}", self.openness * me.size(partner) / everyone
            )
            for partner in me.regions
            if partner != me.region
        }

    def _pack(self, me: Agent, imports: Mapping[str, Value], elasticity: Value) -> None:
        at_home = 1 - total(imports.values())
        if self.import_shares:
            me.requires(at_home, "its import shares leave no room for its own good")
        bundle = me.sells(self.goods, me.variable("bundle"))
        price = me.after_tax(self.goods, "seller")
        index: list[Expression] = []
        for where, share in {self.own_goods: at_home, **imports}.items():
            relative = me.after_tax(where, "buyer") / price
            me.buys(where, share * relative**-elasticity * bundle)
            index.append(share * isoelastic(relative, elasticity))
        me.condition("price_index", total(index), 0)
        me.implies_budget()
        me.reports("producer_price", me.market(self.own_goods).price)

    def _one_good(self, me: Agent, offices: list[Agent]) -> None:
        if offices[0] is me:
            me.refuses(
                "with one good, a small economy needs only Abroad(exports=None, imports=None)"
            )
        hub = f"{offices[0].region}.{self.goods}"
        for office in offices[1:]:
            imported = office.buys(hub, office.variable("net_imports", 0.0, REAL))
            office.sells(self.goods, imported)
            cost, price = office.after_tax(hub, "buyer"), office.after_tax(self.goods, "seller")
            office.condition("one_price", price, cost)
            office.implies_budget()
