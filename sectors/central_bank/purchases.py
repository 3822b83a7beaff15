"""Credit policy: the central bank lends, or buys claims or bonds, on its own account."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    NON_NEGATIVE,
    REAL,
    Agent,
    Credit,
    Goods,
    Sector,
    Shock,
    choice,
    deviation,
    log,
    market,
    parameter,
    steady,
)
from sectors.contracts.dealings import public_purse
from sectors.contracts.markets import Bills, Bonds, Deposits, Loans, Ownership


@frozen(kw_only=True)
class AssetPurchases(Sector):
    """The central bank holds a share of a market's ``assets``, and owes savers as much.

    The share is ``usual_share + spread_response * spread + shock``, and may turn negative. The
    spread is the log of the assets' gross return over that of deposits, less its steady value.
    It pays the deposit rate, or with no banks that on ``Bills``. Its gains and losses go to the
    government, or else to the ``owners``. Purchases matter only where capital limits the banks.

    Attributes
    ----------
    buys
        A "share" of the market as it is today, or a "quantity": that share of its steady value.
    """

    name: str = "asset_purchases"
    usual_share: float = parameter(
        0.0, "its share in the steady state", between=FRACTION, symbol="psi"
    )
    spread_response: float = parameter(10.0, "of its share to the spread", symbol="nu")
    unit_cost: float = parameter(
        0.001, "goods used for each unit held", between=NON_NEGATIVE, symbol="tau"
    )
    buys: str = choice("share", "quantity")
    shock: Shock | None = None
    assets: str | None = None
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        assets, debts = self._assets(me), [*me.markets(Deposits), *me.markets(Bills)]
        if not debts or assets.within or debts[0].within:
            me.refuses("it needs assets that last across periods, and savers who lend as long")
        returns = (1 + assets.in_money(assets.rate)) / (1 + debts[0].in_money(debts[0].rate))
        share = me.variable("share", 0.0, REAL, "ratio")
        aim = self.usual_share + self.spread_response * deviation(log(returns))
        me.condition("rule", share, aim + me.shock(self.shock))

        held = me.holds(assets, me.variable("assets", 0.0, REAL))
        owed = me.owes(debts[0], me.variable("debt", 0.0, REAL))
        whole = assets.value(assets.volume)
        if self.buys == "share":
            me.condition("purchases", held, share * assets.volume)
        else:
            me.condition("purchases", assets.value(held), share * steady(whole))
            share = held / assets.volume
        me.condition("balance_sheet", debts[0].value(owed), assets.value(held))
        me.buys(self.goods, self.unit_cost * assets.value(held) / me.market(self.goods).price)
        me.distributes(public_purse(me, self.owners), "transfer")
        me.reports("central_bank_credit", assets.value(held))
        me.reports("credit_share", share, "ratio", weight=whole)

    def _assets(self, me: Agent) -> Credit:
        named = me.markets(Loans) if self.assets is None else [me.market(self.assets, Credit)]
        if len(named) != 1 or not isinstance(named[0], Loans | Bonds):
            known = ", ".join(m.name for m in (*me.markets(Loans), *me.markets(Bonds))) or "none"
            me.refuses(
                f"it buys loans, claims or bonds in one market. Name that as assets=: {known}"
            )
        return named[0]
