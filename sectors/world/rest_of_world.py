"""The rest of the world, as a small economy sees it."""

from __future__ import annotations

from attrs import evolve, frozen

from equilibrium import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    Agent,
    Credit,
    Expression,
    Goods,
    Part,
    Range,
    Sector,
    exp,
    market,
    parameter,
    ref,
    total,
)
from sectors.contracts import terms
from sectors.contracts.dealings import final_demand
from sectors.contracts.markets import ZERO, Facility, FloatingDebt, Policy, Transfers
from sectors.world.dealings import ForeignDemand, ForeignLender, ForeignSupply
from sectors.world.offshore import bank_offshore, commute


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
        each = ForeignDemand(
            export_demand=self.export_demand / len(self.products),
            export_elasticity=self.markup / (self.markup - 1),
        )
        kept = 1 - self.foreign_tariff
        return total(evolve(each, product=name).buy(me, kept) for name in self.products)


@frozen(kw_only=True)
class RestOfWorld(Sector):
    """Trades with the economy, sends it commuters, banks with it, and may borrow from it.

    It takes the other side of every offshore market and every commuters' job that the economy has.
    Its deposits are ``(deposit rate / world rate)**(1 / (deposit_markup - 1)) * deposit_demand``.
    By default it pays for all this in final goods, so that trade balances each period. It is
    built from the parts of ``Abroad``, for an economy whose unit of account may be foreign money.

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
    assets: str | None = market(FloatingDebt, None, sets_price=True)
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
        me.offers(self.goods, terms.GDP, gdp)
        me.reports("gdp", gdp / price)
        me.reports("trade_balance", balance / price, balance=price)
        # The same, from the other side of the balance of payments.
        earned = saved + commute(me, self.transfers, price)
        me.reports("net_exports", earned / price, balance=price)

    def _trade(self, me: Agent, price: Expression) -> Expression:
        """Returns the balance of trade in goods."""
        balance = ZERO
        if self.exports is not None:
            balance = self.exports.buy(me)
            me.reports("goods_exports", balance / price)
        if self.imports is not None:
            supply = ForeignSupply(import_price=self.import_price, imports=self.imports)
            imported = supply.sell(me, 1)
            balance -= imported
            me.reports("goods_imports", imported / price)
        sold = ZERO
        if self.sells_goods:
            sold = me.sells(self.goods, me.variable("final_goods", 0.05, REAL))
            balance -= price * sold
        me.reports("final_good_gap", sold, balance=price)
        if self.world_price is not None:
            if not self.sells_goods:
                me.refuses("it has a world_price for final goods, but sells none")
            me.condition("world_price", price, self.world_price)
        return balance

    def _bank(self, me: Agent, rate: Expression, gdp: Expression, price: Expression) -> Expression:
        """Returns the fees that it pays."""
        fees = bank_offshore(me, rate, self.deposit_demand, self.deposit_markup)
        if fees:
            me.reports("service_exports", total(fees) / price)
            if self.service_share is not None:
                meaning = "banks' exports over GDP"
                me.calibrates(self.deposit_demand, total(fees) / gdp, self.service_share, meaning)
        return total(fees)

    def _borrow(self, me: Agent, name: str, gdp: Expression) -> tuple[Expression, Expression]:
        """Returns the interest rate, and what residents lend beyond the interest that they earn."""
        debt = me.market(name, Credit)
        premium = self.premium * (exp(self.usual_assets - ref(f"{name}.net_demand") / gdp) - 1)
        held = ForeignLender(world_rate=self.world_rate + premium, debt=name).lend(me, 1)
        me.offers(self.policy, terms.POLICY_RATE, debt.rate)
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
