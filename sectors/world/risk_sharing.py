"""Complete markets."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    GROWTH,
    NON_NEGATIVE,
    REAL,
    Agent,
    Expression,
    Sector,
    Shock,
    Value,
    exp,
    market,
    parameter,
    steady,
    total,
)
from sectors.contracts import terms
from sectors.contracts.dealings import discount_factor
from sectors.contracts.markets import Ownership
from sectors.world.markets import RiskSharing, WorldLink

_SAME_PATIENCE = 1e-10


@frozen(kw_only=True)
class CompleteMarkets(Sector):
    """Insures each region's ``owners``, so that they value payments in every state alike.

    List it beside the regions in place of ``ForeignAssets``, or in a small economy with
    ``Abroad(lender=None)``. Each region gets the ``insurance`` payment that keeps its marginal
    utility of a common good in proportion to the first region's, or to the world's. That
    proportion moves for good after a shock to patience or to growth, and under ``EpsteinZin``.

    Attributes
    ----------
    equal_weights
        Whether marginal utilities are equal in the steady state, whatever payments that takes. If
        not, the proportion is that at which nothing is paid there. News of a permanent reform then
        resets it, unless it is one that moves.
    shock
        Raises the log of the outside world's consumption.
    """

    name: str = "complete_markets"
    world_risk_aversion: float = parameter(
        1.0, "curvature of the outside world's utility", between=NON_NEGATIVE, symbol="sigma^*"
    )
    equal_weights: bool = False
    shock: Shock | None = None
    owners: str = market(Ownership, "owners")
    link: str = market(RiskSharing, "risk_sharing")

    def declare(self, me: Agent) -> None:
        first, *others = me.offices()
        if first is me:
            if not me.markets(WorldLink):
                me.refuses(
                    "it needs others to insure with. List it beside Regions, or add Abroad()"
                )
            rate = me.asks(self.link, terms.EXCHANGE_RATE, why="it needs an Abroad to insure with")
            utility = exp(-self.world_risk_aversion * me.shock(self.shock))
            patience = steady(self._owners(me)[1] * GROWTH) / GROWTH(+1)
            self._insure(me, self.link, utility / rate, patience)
            return
        if self.shock is not None:
            me.refuses(
                f"it insures regions, and has no outside world for {self.shock.name} to move"
            )
        utility, patience = (me.within(first.region, x) for x in self._owners(first))
        for office in others:
            rate = office.exchange_rate(first.region)
            self._insure(office, f"{first.region}.{self.owners}", utility / rate, patience)
        paid = total(first.worth(office.region, office.named("payment")) for office in others)
        first.reports("insurance", -paid, "level", balance=True)

    def _owners(self, me: Agent) -> tuple[Expression, Expression]:
        """Their marginal utility, and all that their discount factor holds besides."""
        why = "it insures one Household in each region, which must own the firms"
        utility = me.asks(self.owners, terms.MARGINAL_UTILITY, why=why)
        return utility, discount_factor(me, self.owners) * utility / utility(+1)

    def _insure(self, me: Agent, insurer: str, utility: Expression, patience: Value) -> None:
        """``utility`` is the insurer's marginal utility of this region's unit of account."""
        own_utility, own_patience = self._owners(me)
        payment = me.variable("payment", 0.0, REAL, "level")
        me.pays(self.owners, payment, "insurance")
        me.pays(insurer, -payment, "insurance")
        me.implies_budget()
        pin = (me.named("weight"), 1) if self.equal_weights else (payment, 0)
        weight = me.cumulates("weight", patience / own_patience, pin)
        me.condition("risk_sharing", own_utility / utility, weight)
        me.requires(
            _SAME_PATIENCE**2 - steady(patience / own_patience - 1) ** 2,
            "under complete markets the most patient would come to own everything. Give the owners "
            "in all regions the same discount and growth. For a spell of either, use a shock",
        )
        me.reports("insurance", payment, "level", balance=True)
