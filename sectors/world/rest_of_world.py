"""The rest of the world, as a small economy sees it."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    ZERO,
    Agent,
    Expression,
    Goods,
    Part,
    Range,
    Sector,
    exp,
    market,
    parameter,
    total,
)
from sectors.labour.markets import CommuterLabour, work_on_demand
from sectors.markets import Facility, FloatingDebt, Policy, Transfers, final_demand
from sectors.world.markets import Offshore, OffshoreServices


@frozen(kw_only=True)
class Exports(Part):
    """Foreign demand for each of ``n`` goods, at their prices in foreign money.

    It is ``(price / (1 - foreign_tariff))**(markup / (1 - markup)) * export_demand / n``.
    """

    export_demand: float = parameter(0.4, "size of the market", between=POSITIVE, symbol="Y^*")
    markup: float = parameter(1.2, "the markup that it allows", between=Range(1), symbol="mu")
    foreign_tariff: float = parameter(0.0, "levied abroad", between=FRACTION, symbol="t_F")
    products: tuple[str, ...] = market(Goods, ("goods",))

    def buy(self, me: Agent) -> Expression:
        """Returns the value of the exports."""
        values = []
        for product in map(me.market, self.products):
            appeal = (product.price / (1 - self.foreign_tariff)) ** (
                self.markup / (1 - self.markup)
            )
            bought = me.buys(product, appeal * self.export_demand / len(self.products))
            values.append(product.price * bought)
        return total(values)


@frozen(kw_only=True)
class RestOfWorld(Sector):
    """Trades with the economy, sends it commuters, banks with it, and may borrow from it.

    It takes the other side of every offshore market and every commuters' job that the economy has.
    Its deposits are ``(deposit rate / world rate)**(1 / (deposit_markup - 1)) * deposit_demand``.
    By default it pays for all this in final goods, so that trade balances each period.

    Attributes
    ----------
    sells_goods
        Whether it sells final goods. With a ``world_price``, it sells any amount at that price.
    imports
        A market that it supplies at ``import_price``.
    assets
        Residents' claims on it. These set the economy's interest rate, at ``world_rate +
        premium * (exp(usual_assets - assets / GDP) - 1)``. It then stands in for a central bank:
        it offers that as the policy rate, and serves every standing facility.
    """

    foreign = True
    name: str = "rest_of_world"
    world_rate: float = parameter(0.01, "net, per period", between=POSITIVE, symbol="i^*")
    premium: float = parameter(
        0.001, "response of the rate to foreign assets", between=NON_NEGATIVE, symbol="xi_i"
    )
    usual_assets: float = parameter(0.0, "assets over GDP at which there is no premium")
    world_price: float | None = parameter(None, "of final goods", between=POSITIVE)
    import_price: float = parameter(1.0, "before the tariff", between=POSITIVE, symbol="p_M^*")
    deposit_demand: float = parameter(50.0, "size of the market", between=POSITIVE, symbol="D^*")
    deposit_markup: float = parameter(1.5, "1 + 1 / elasticity of deposits", between=Range(1))
    service_share: float | None = parameter(
        0.05, "target for banks' exports over GDP", between=(0, 1), optional=True
    )
    exports: Exports | None = None
    sells_goods: bool = True
    goods: str = market(Goods, "goods")
    imports: str | None = market(Goods, None)
    assets: str | None = market(FloatingDebt, None)
    policy: str = market(Policy, "policy")
    transfers: str = market(Transfers, "commuter_transfers")

    def declare(self, me: Agent) -> None:
        price, gdp = me.market(self.goods).price, me.variable("gdp")
        rate, saved = (
            (ZERO + self.world_rate, ZERO)
            if self.assets is None
            else self._borrow(me, self.assets, gdp)
        )
        balance = self._trade(me, price) + self._bank(me, rate, gdp, price)
        me.condition("gdp", gdp, price * final_demand(me, self.goods) + balance)
        me.offers(self.goods, "GDP", gdp)
        me.reports("gdp", gdp / price)
        me.reports("trade_balance", balance / price)
        # The same, from the other side of the balance of payments.
        me.reports("net_exports", (saved + self._commute(me, price)) / price)

    def _trade(self, me: Agent, price: Expression) -> Expression:
        """Returns the balance of trade in goods."""
        balance = ZERO
        if self.exports is not None:
            balance = self.exports.buy(me)
            me.reports("goods_exports", balance / price)
        if self.imports is not None:
            me.condition("import_price", me.market(self.imports).price, self.import_price)
            imported = me.market(self.imports).price * me.serves(self.imports)
            balance -= imported
            me.reports("goods_imports", imported / price)
        sold = ZERO
        if self.sells_goods:
            sold = me.sells(self.goods, me.variable("final_goods", 0.05, REAL))
            balance -= price * sold
        me.reports("final_good_gap", sold)
        if self.world_price is not None:
            if not self.sells_goods:
                me.refuses("it has a world_price for final goods, but sells none")
            me.condition("world_price", price, self.world_price)
        return balance

    def _bank(self, me: Agent, rate: Expression, gdp: Expression, price: Expression) -> Expression:
        """Returns the fees that it pays."""
        for position in me.markets(Offshore):
            me.serves(position)
        fees = []
        for services in me.markets(OffshoreServices):
            me.offers(services, "world rate", rate)
            # A variable, so that its domain keeps the solver where depositors earn something.
            earned = me.variable(f"{services.name}_yield", 0.005, POSITIVE, "rate")
            net = me.asks(services, "reference rate") - services.price
            me.condition(f"{services.name}_yield", earned, net)
            wanted = (earned / rate) ** (1 / (self.deposit_markup - 1)) * self.deposit_demand
            fees.append(services.price * me.buys(services, wanted))
        if fees:
            me.reports("service_exports", total(fees) / price)
            if self.service_share is not None:
                meaning = "banks' exports over GDP"
                me.calibrates(self.deposit_demand, total(fees) / gdp, self.service_share, meaning)
        return total(fees)

    def _commute(self, me: Agent, price: Expression) -> Expression:
        """Returns what commuters take home."""
        transfers = me.receives(self.transfers)
        if not me.markets(CommuterLabour):
            return transfers
        employed, wages, kept = work_on_demand(me, CommuterLabour)
        me.offers(self.transfers, "wages", wages)
        me.reports("employment_nonresident", employed)
        me.reports("wage_nonresident", wages / (employed * price))
        me.reports("wage_bill_nonresident", wages / price)
        return kept + transfers

    def _borrow(self, me: Agent, name: str, gdp: Expression) -> tuple[Expression, Expression]:
        """Returns the interest rate, and what residents lend beyond the interest that they earn."""
        debt = me.market(name, FloatingDebt)
        held = me.serves(debt)
        premium = self.premium * (exp(self.usual_assets - held / gdp) - 1)
        me.condition("interest_rate", debt.rate, self.world_rate + premium)
        me.offers(self.policy, "rate", debt.rate)
        saved = held - debt.carry(held) - debt.income(held)
        for window in me.markets(Facility):
            me.condition(f"{window.name}_rate", window.rate, window.from_money(debt.rate))
            placed = me.serves(window)
            saved -= window.income(placed)
            if not window.within:
                saved += window.value(placed) - window.brought_in(placed)
        me.reports("policy_rate", debt.rate, "rate")
        me.reports("net_foreign_assets", held / me.market(self.goods).price)
        return debt.rate, saved
