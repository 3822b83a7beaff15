"""Trade in goods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from attrs import frozen

from equilibrium import (
    FRACTION,
    INFLATION,
    POSITIVE,
    REAL,
    Agent,
    Expression,
    Goods,
    Market,
    Range,
    Sector,
    Value,
    isoelastic,
    market,
    parameter,
    parameters,
    part,
    total,
)
from sectors.contracts import terms
from sectors.contracts.markets import Ownership
from sectors.world.markets import ExportGoods, Imports, WorldLink
from sectors.world.traders import Exporters, Importers, Links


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
    importers, exporters
        Make the prices of imports, or of exports, sticky in the buyer's money.
    """

    name: str = "trade"
    openness: float = parameter(0.4, "1 is no home bias", between=Range(0, 1, "(]"), symbol="omega")
    elasticity: float | None = parameter(
        1.5, "of substitution between the goods", between=POSITIVE, symbol="eta", optional=True
    )
    import_shares: Any = parameters(None, "share of spending at equal prices", between=FRACTION)
    importers: Importers | None = part(None, prefix="importers")
    exporters: Exporters | None = part(None, prefix="exporters")
    goods: str = market(Goods, "goods")
    own_goods: str = market(Goods, "own_goods")
    owners: str = market(Ownership, "owners")

    def reroutes(self) -> Mapping[str, str]:
        return {} if self.elasticity is None else {self.goods: self.own_goods}

    def declare(self, me: Agent) -> None:
        if not isinstance(self.importers, Importers | None) or not isinstance(
            self.exporters, Exporters | None
        ):
            me.refuses("give it importers=Importers(pricing=...), or exporters=Exporters(...)")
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
            shares = {me: self._from_abroad(me)}
        else:
            everyone = me.variable("population")  # an unknown, or each share would repeat the sum
            me.condition("population", everyone, total(map(me.size, me.regions)))
            shares = {office: self._from_regions(office, everyone) for office in offices}
        if self.exporters is not None:
            for office in offices:
                self._export(office, self.exporters, between_regions=office is not me)
        for office, imports in shares.items():
            self._pack(office, imports, self.elasticity)
            if self.importers or self.exporters:
                office.distributes(self.owners)
            else:
                office.implies_budget()

    def _from_abroad(self, me: Agent) -> dict[str, Value]:
        if len(outside := me.markets(Imports)) != 1:
            me.refuses("it needs others to trade with. List it beside Regions, or add one Abroad()")
        return {outside[0].name: self.openness}

    def _from_regions(self, me: Agent, everyone: Expression) -> dict[str, Value]:
        stated = self.import_shares or {}
        return {
            f"{partner}.{self._sold_to(me.region)}": stated.get(
                f"{me.region}.{partner}", self.openness * me.size(partner) / everyone
            )
            for partner in me.regions
            if partner != me.region
        }

    @property
    def _links(self) -> Links:
        return Links(self.goods, self.owners)

    def _sold_to(self, region: str) -> str:
        """The market in which a region buys another's good."""
        return self.own_goods if self.exporters is None else f"{self.own_goods}_for_{region}"

    def _export(self, me: Agent, exporters: Exporters, between_regions: bool) -> None:
        """Sell in each market abroad, at a price in the money that it is set in."""
        if between_regions:
            partners = (region for region in me.regions if region != me.region)
            inflation: dict[Market, Expression] = {
                me.opens(ExportGoods(self._sold_to(x), good=self.own_goods)): INFLATION
                / me.depreciation(exporters.currency or x)
                for x in partners
            }
        elif exporters.currency is not None:
            me.refuses("the currency of its exporters names a region, and it trades with none")
        else:
            why = "exporters who set prices in foreign money need a central bank"
            change = me.asks(me.markets(WorldLink)[0], terms.DEPRECIATION, why=why)
            inflation = {me.market(exporters.exports, Goods): INFLATION / change}
        cost = me.after_tax(self.own_goods, "buyer")
        for where, change in inflation.items():
            own, price = me.branch(where.name), me.after_tax(where, "seller")
            sales = me.sells(where, own.variable("sales", 0.3))
            me.buys(self.own_goods, exporters.resell(own, self._links, price, cost, sales, change))

    def _pack(self, me: Agent, imports: Mapping[str, Value], elasticity: Value) -> None:
        at_home = 1 - total(imports.values())
        if self.import_shares:
            me.requires(at_home, "its import shares leave no room for its own good")
        bundle = me.sells(self.goods, me.variable("bundle"))
        price = me.after_tax(self.goods, "seller")
        if self.importers is None:
            index = _buy(me, {self.own_goods: at_home, **imports}, price, bundle, elasticity)
        else:
            index = _buy(me, {self.own_goods: at_home}, price, bundle, elasticity)
            own = me.branch("imports")
            retail, border = own.variable("price"), own.variable("border_price")
            sales = (1 - at_home) * (retail / price) ** -elasticity * bundle
            bought = self.importers.resell(own, self._links, retail, border, sales, INFLATION)
            shares = {where: share / (1 - at_home) for where, share in imports.items()}
            own.condition("border_price", _buy(me, shares, border, bought, elasticity), 0)
            index += (1 - at_home) * isoelastic(retail / price, elasticity)
            me.reports("import_price", retail, weight=sales)
            me.reports("import_inflation", own.named("inflation"), "annualised", weight=sales)
        me.condition("price_index", index, 0)
        me.reports("producer_price", me.market(self.own_goods).price)

    def _one_good(self, me: Agent, offices: list[Agent]) -> None:
        if self.importers or self.exporters:
            me.refuses(
                "one good has one price, so give it an elasticity, or no importers and exporters"
            )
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


def _buy(
    me: Agent, shares: Mapping[str, Value], price: Expression, bundle: Expression, elasticity: Value
) -> Expression:
    """Buy the goods in a bundle. Returns what is zero if ``price`` is the index of their prices."""
    index: list[Expression] = []
    for where, share in shares.items():
        relative = me.after_tax(where, "buyer") / price
        me.buys(where, share * relative**-elasticity * bundle)
        index.append(share * isoelastic(relative, elasticity))
    return total(index)
