"""Competitive firms that make one good from several."""

from __future__ import annotations

from attrs import frozen

from equilibrium import Agent, Goods, Labour, Range, Sector, market, parameter
from sectors.bundles import Bundle, buy_each
from sectors.contracts.markets import Ownership


@frozen(kw_only=True)
class Bundler(Sector):
    """Makes its ``product`` from a ``Bundle`` of goods or of kinds of labour, at no profit."""

    name: str = "bundlers"
    bundle: Bundle = Bundle()
    product: str = market(Goods, "goods")

    def declare(self, me: Agent) -> None:
        product = me.market(self.product)
        prices = (me.after_tax(product, "buyer"), me.after_tax(product, "seller"))
        if isinstance(product, Labour) and prices != (product.price, product.price):
            me.refuses(
                f"the work in {product.name} would be taxed twice. Give employers the bundle "
                "instead, as Production(labour=Bundle(...))"
            )
        composite, amounts = self.bundle.choose(me, "output")
        buy_each(me, amounts)
        me.sells(product, composite.chosen)
        me.maximises_profit(0)  # it carries nothing over, so it needs no owner to discount by
        me.implies_budget()


@frozen(kw_only=True)
class FinalGoodFirm(Sector):
    """Combines ``n`` equal varieties into the final good, as a ``Bundler`` does.

    It makes ``n * mean(variety**(1 / markup))**markup``.
    """

    name: str = "final_goods"
    markup: float = parameter(
        1.2, "the markup that its demand allows suppliers", between=Range(1), symbol="mu"
    )
    varieties: tuple[str, ...] = market(Goods, ("wholesale_goods",))
    goods: str = market(Goods, "goods")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        elasticity = self.markup / (self.markup - 1)
        bundle = Bundle(weights=dict.fromkeys(self.varieties, 1), elasticity=elasticity)
        Bundler(bundle=bundle, product=self.goods).declare(me)
