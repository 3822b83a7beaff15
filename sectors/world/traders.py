"""Importers and exporters, whose prices are sticky in the buyer's money."""

from __future__ import annotations

from typing import NamedTuple

from attrs import frozen

from equilibrium import (
    Agent,
    Expression,
    Part,
    Range,
    Shock,
    Value,
    market,
    parameter,
)
from sectors.contracts.dealings import discount_factor
from sectors.pricing import Calvo, Flexible, Quote
from sectors.world.markets import ExportGoods


class Links(NamedTuple):
    """Where traders buy what changing a price uses up, and who owns them."""

    goods: str
    owners: str


@frozen(kw_only=True)
class Traders(Part):
    """The base of those who resell goods across a border, at a markup and a sticky price."""

    markup: float = parameter(1.2, "gross price markup", between=Range(1, ends="[)"), symbol="mu")
    pricing: Flexible = Calvo()
    markup_shock: Shock | None = None

    def resell(
        self,
        me: Agent,
        trade: Links,
        price: Expression,
        cost: Value,
        sales: Expression,
        inflation: Expression,
    ) -> Expression:
        """Returns what they must buy to sell so much.

        ``inflation`` is the change in what the region's unit of account costs in the money in which
        they set their ``price``.
        """
        growth = me.defines("inflation", inflation * price / price(-1) - 1, "annualised") + 1
        quote = Quote(
            price=price,
            cost=cost,
            quantity=sales,
            markup=self.markup,
            discount_factor=discount_factor(me, trade.owners),
            growth=growth,
            index=growth(-1),
            shock=me.shock(self.markup_shock),
        )
        me.buys(trade.goods, self.pricing.set_price(me, quote) / me.market(trade.goods).price)
        return self.pricing.dispersion(me, quote) * sales


@frozen(kw_only=True)
class Importers(Traders):
    """Buy all imports at the border, and set their price at home: ``Trade(importers=Importers())``.

    The exchange rate then reaches consumers slowly. Their profit goes to the region's ``owners``.
    They report ``import_price`` and ``import_inflation``.
    """


@frozen(kw_only=True)
class Exporters(Traders):
    """Buy the region's own good, and set its price in each buyer's money (local-currency pricing).

    Their profit goes to their own region's ``owners``.

    Attributes
    ----------
    currency
        The region in whose money all exports are priced instead (dominant-currency pricing).
    exports
        Where they sell to ``Abroad``.
    """

    currency: str | None = None
    exports: str = market(ExportGoods, "exports")
