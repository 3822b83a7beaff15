"""Where each sector and market lies, and the ledger as each region and the world see it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import networkx as nx
from attrs import evolve

from equilibrium.algebra.expressions import Expression, Value, exp, log, ref, total, weighted_mean
from equilibrium.assemble.graph import nodes
from equilibrium.assemble.zones import EVERYONE, size, worlds
from equilibrium.declare.declarations import Declarations, Zone
from equilibrium.declare.ledger import TRADE, Entry, Ledger, Record, Stock, other_side
from equilibrium.declare.markets import INFLATION, Goods
from equilibrium.declare.parts.fields import altered
from equilibrium.declare.regions import borders
from equilibrium.declare.statements import Report
from equilibrium.errors import AssemblyError, listing

OTHERS = "other regions"
"""The one sector as which they appear in a region's ledger."""

DEPRECIATION = "depreciation"


class RegionMap:
    """In an economy without regions or twins, everything lies in the zone ""."""

    def __init__(self, declarations: Declarations) -> None:
        self.zones, self.worlds = declarations.zones, worlds(declarations.zones)
        self.region = {d.sector: d.region for d in declarations.sectors}
        self.region |= {market.name: market.region for market in declarations.markets}
        self.foreign = frozenset(d.sector for d in declarations.sectors if d.foreign)
        self.open = [zone for world in self.worlds.values() if len(world) > 1 for zone in world]

    def market_of(self, record: Entry | Stock) -> str:
        """The region of its market. Something that is owned with no market lies with its owner."""
        return self.region.get(record.market, self.region[record.sector])

    def moved(self, record: Record, region: str) -> Record:
        """In the units of that region."""
        own = self.region[record.sector]
        return record if own == region else _converted(record, borders.worth(own, region))

    def ledgers(self, entries: Sequence[Entry], stocks: Sequence[Stock]) -> dict[str, Ledger]:
        """Each zone's own records, and those that stand against them across its border."""
        abroad = self.foreign | {OTHERS} if self.open else self.foreign
        paid, held = self._by_zone(entries), self._by_zone(stocks)
        return {zone.name: Ledger(paid[zone.name], held[zone.name], abroad) for zone in self.zones}

    def whole(self, entries: Sequence[Entry], stocks: Sequence[Stock]) -> Ledger:
        """Per head of all regions, in the first one's unit of account."""
        world = self.worlds[""]
        factors: dict[str, Value] = {world[0].name: 1}
        if len(world) > 1:
            for name in (zone.name for zone in world):
                factors[name] = borders.unit_price(name) * borders.weight(name) / EVERYONE

        def counted(records: Sequence[Record]) -> list[Record]:
            here = ((x, factors.get(self.region[x.sector])) for x in records)
            return [_converted(x, factor) for x, factor in here if factor is not None]

        return Ledger(counted(entries), counted(stocks), self.foreign)

    def _by_zone(self, records: Sequence[Record]) -> dict[str, list[Record]]:
        by_zone: dict[str, list[Record]] = {zone.name: [] for zone in self.zones}
        for record in records:
            own, there = self.region[record.sector], self.market_of(record)
            by_zone[own].append(record)
            if own != there:
                by_zone[own].append(other_side(record, OTHERS))
                by_zone[there].append(evolve(self.moved(record, there), sector=OTHERS))
        return by_zone

    def require_trade(self, graph: nx.Graph) -> None:
        """Only trade in goods gives one region's unit of account a price in another's."""
        regions, crossings = [zone.name for zone in self.worlds[""]], []
        trade = nx.empty_graph(regions)
        for sector in nodes(graph, "sector"):
            for market, edge in graph[sector].items():
                pair = self.region[sector], self.region[market]
                if pair[0] != pair[1] and pair[0] in trade and edge["roles"] - {"asks", "offers"}:
                    crossings.append((sector, market, pair))
                    if graph.nodes[market]["value"].family is Goods:
                        trade.add_edge(*pair)
        advice = "List a sector that trades goods, such as Trade, beside the regions."
        for sector, market, pair in crossings:
            if not nx.has_path(trade, *pair):
                raise AssemblyError(
                    f"{sector} pays or is paid in {market}, but there is no exchange rate between "
                    f"{pair[0]} and {pair[1]}, since no goods pass between them. {advice}",
                    sector=sector,
                    market=market,
                )
        if len(groups := list(nx.connected_components(trade))) > 1:
            few = sorted(min(reversed(groups), key=len))
            fault = "trades with nobody" if len(few) == 1 else "trade only with one another"
            raise AssemblyError(f"Of the regions, {listing(few)} {fault}. {advice}", regions=few)

    def external(self, zone: Zone, ledger: Ledger) -> Iterator[Report]:
        """What each of several regions reports of its dealings with all non-residents."""
        if zone not in self.open:
            return
        paid = [e for e in ledger.entries if e.sector in ledger.foreign]
        traded = (e.amount for e in paid if e.flow in TRADE)
        current = (e.amount for e in paid if e.flow != "assets")
        yield Report(zone.own("net_exports"), -total(traded), "level", balance=True)
        yield Report(zone.own("current_account"), -total(current), "level", balance=True)
        held = (s.value for s in claims_abroad(ledger))
        yield Report(zone.own("net_foreign_assets"), -total(held), "level")
        # Against all the others, by their sizes.
        others = [other for other in self.worlds[zone.twin] if other is not zone]

        def average(value: Callable[[Zone], Expression]) -> Expression:
            return exp(weighted_mean([(log(value(other)), size(other)) for other in others]))

        real = average(lambda other: borders.unit_price(other.name)) / borders.unit_price(zone.name)
        abroad = average(lambda other: ref(other.named(INFLATION)))
        change = real / real(-1) * ref(zone.named(INFLATION)) / abroad
        yield Report(zone.own("real_exchange_rate"), real)
        yield Report(zone.own(DEPRECIATION), change - 1, "ratio")

    def without_money(self, without_inflation: set[str]) -> set[str]:
        """The reports that are not shown, since a nominal exchange rate takes two moneys."""
        return {zone.own(DEPRECIATION) for zone in self.open} if without_inflation else set()

    def without_credit(self, ledgers: dict[str, Ledger]) -> Iterator[str]:
        alone = [z.name for z in self.open if not z.twin and not claims_abroad(ledgers[z.name])]
        alone = [x for x in alone if all(e.flow != "insurance" for e in ledgers[x].entries)]
        if not alone:
            return
        crossing = [e for x in alone for e in ledgers[x].entries if e.sector in ledgers[x].foreign]
        what = "trade" if all(e.flow in TRADE for e in crossing) else "the current account"
        yield (
            f"No asset crosses the border of {listing(alone)}, so {what} balances there in every "
            "period, and nothing ties the interest rate to other regions'."
        )


def claims_abroad(ledger: Ledger) -> list[Stock]:
    """What non-residents hold at the end of the period, or owe."""
    return [stock for stock in ledger.stocks if stock.sector in ledger.foreign and not stock.within]


def _converted(record: Record, factor: Value) -> Record:
    if not isinstance(factor, Expression):
        return record
    scaled = record.map(lambda amount: factor * amount)
    if isinstance(record, Entry) or record.within:
        return scaled
    gain = (factor - factor(-1)) * record.value(-1)
    return altered(scaled, {"revalued": factor * record.revalued + gain})
