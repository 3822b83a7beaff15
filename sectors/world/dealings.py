"""What the outside world does with a small economy. Each is a part of a foreign sector."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    POSITIVE,
    Agent,
    Credit,
    Expression,
    Goods,
    Link,
    Part,
    Range,
    Shock,
    Value,
    exp,
    market,
    parameter,
    steady,
)
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import Ownership
from sectors.world.markets import ExportGoods, ForeignDebt, Imports


@frozen(kw_only=True)
class ForeignDemand(Part):
    """Exports are ``export_demand * (their price in foreign goods)**-export_elasticity``.

    Attributes
    ----------
    shock
        Raises the log of the demand.
    product
        Where ``Trade`` has ``Exporters``, it buys "own_goods" from them.
    """

    export_demand: float = parameter(0.4, "size of the market", between=POSITIVE, symbol="Y^*")
    export_elasticity: Value = parameter(1.5, "to the price", between=POSITIVE, symbol="eta")
    shock: Shock | None = None
    product: str = market(Goods, "own_goods")

    def buy(self, me: Agent, exchange_rate: Value) -> Expression:
        """Returns the value of the exports."""
        where = me.market(self.product)
        if self.product == "own_goods":
            where = next((x for x in me.markets(ExportGoods) if not me.alone_in(x)), where)
        size = self.export_demand * exp(me.shock(self.shock))
        sold = size * (where.price / exchange_rate) ** -self.export_elasticity
        return where.price * me.buys(where, sold)


@frozen(kw_only=True)
class ForeignSupply(Part):
    """Any amount of imports, at a given price in foreign goods.

    Attributes
    ----------
    shock
        Raises the log of that price.
    """

    import_price: float = parameter(1.0, "in foreign goods", between=POSITIVE, symbol="p_M^*")
    shock: Shock | None = None
    imports: str = market(Imports, "imports")

    def sell(self, me: Agent, exchange_rate: Value) -> Expression:
        """Returns the value of the imports."""
        price, asked = me.market(self.imports).price, self.import_price * exp(me.shock(self.shock))
        me.condition("import_price", me.after_tax(self.imports, "seller"), exchange_rate * asked)
        return price * me.serves(self.imports)


@frozen(kw_only=True)
class ForeignLender(Part):
    """Lends or borrows any amount in foreign goods, at the world's real rate.

    ``ForeignAssets`` deals with it, and so can any sector that names its market.

    Attributes
    ----------
    world_rate
        By default the world is as patient as the ``owners``, so that no premium is paid in the
        steady state.
    shock
        Is added to the rate.
    """

    world_rate: Value | None = parameter(None, "net, per period", between=Range(-1), symbol="r^*")
    shock: Shock | None = None
    debt: str = market(ForeignDebt, "foreign_bonds")
    owners: str = market(Ownership, "owners")

    def lend(self, me: Agent, exchange_rate: Value) -> Expression:
        """Returns residents' claims on the world."""
        debt, rate = me.market(self.debt, Credit), self.world_rate
        if rate is None:
            rate = 1 / steady(discount_factor(me, self.owners)) - 1
        me.condition("interest_rate", debt.rate, rate + me.shock(self.shock))
        if isinstance(debt, ForeignDebt):
            me.condition("currency", debt.exchange_rate, exchange_rate)
            me.receives(debt)  # any premium
        return me.serves(debt)


@frozen(kw_only=True)
class ForeignTransfers(Part):
    """Remittances or aid, fixed in foreign goods. A negative amount is paid to the world.

    Attributes
    ----------
    shock
        Is added to the amount.
    """

    transfers: float = parameter(0.0, "per head, in foreign goods", symbol="T^*")
    shock: Shock | None = None
    recipients: str = market(Link, "owners")

    def send(self, me: Agent, exchange_rate: Value) -> None:
        me.pays(self.recipients, exchange_rate * (self.transfers + me.shock(self.shock)))
