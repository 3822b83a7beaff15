"""The outside world of a small open economy."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    INFLATION,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Goods,
    Sector,
    market,
    parameter,
)
from sectors.contracts import terms
from sectors.contracts.markets import ZERO, Policy
from sectors.world.dealings import ForeignDemand, ForeignLender, ForeignSupply, ForeignTransfers
from sectors.world.markets import RiskSharing, WorldLink


@frozen(kw_only=True)
class Abroad(Sector):
    """Trades with a small economy and lends to it, as a world too large to be moved.

    Its budget is the balance of payments. That sets the real exchange rate, the price of foreign
    goods in the economy's own. With neither ``exports`` nor ``imports`` there is one good, which is
    traded freely, and that rate is 1.

    Attributes
    ----------
    usual_exchange_rate
        With ``None``, ``export_demand`` stays as it is given.
    """

    foreign = True
    name: str = "abroad"
    world_inflation: float = parameter(1.0, "gross, per period", between=POSITIVE, symbol="pi^*")
    usual_exchange_rate: float | None = parameter(
        1.0, "target for export_demand", between=POSITIVE, optional=True
    )
    exports: ForeignDemand | None = ForeignDemand()
    imports: ForeignSupply | None = ForeignSupply()
    lender: ForeignLender | None = ForeignLender()
    transfers: ForeignTransfers | None = None
    goods: str = market(Goods, "goods")
    link: str = market(WorldLink, "world")

    def declare(self, me: Agent) -> None:
        rate, balance = self._trade(me)
        held = ZERO if self.lender is None else self.lender.lend(me, rate)
        if self.transfers is not None:
            self.transfers.send(me, rate)
        for link in me.markets(RiskSharing):
            me.receives(link)
            me.offers(link, terms.EXCHANGE_RATE, rate)
        me.reports("net_exports", balance, "level", balance=True)
        if self.lender is not None:
            debt = me.market(self.lender.debt, Credit)
            saved = debt.value(held) - debt.brought_in(held)
            me.reports("current_account", saved, "level", balance=True)
            me.reports("net_foreign_assets", debt.value(held), "level")
        if me.markets(Policy):
            change = rate / rate(-1) * INFLATION / self.world_inflation
            me.offers(self.link, terms.DEPRECIATION, change)
            me.reports("depreciation", change - 1, "ratio")

    def _trade(self, me: Agent) -> tuple[Expression, Expression]:
        """Returns the real exchange rate, and the balance of trade."""
        if self.exports is None and self.imports is None:
            price, sold = me.market(self.goods).price, me.variable("net_imports", 0.0, REAL)
            return price, -price * me.sells(self.goods, sold)
        rate, balance = me.variable("real_exchange_rate"), ZERO
        me.reports("real_exchange_rate", rate)
        if self.exports is not None:
            balance += self.exports.buy(me, rate)
            if (usual := self.usual_exchange_rate) is not None:
                me.calibrates(self.exports.export_demand, rate, usual, "the real exchange rate")
        if self.imports is not None:
            balance -= self.imports.sell(me, rate)
        return rate, balance
