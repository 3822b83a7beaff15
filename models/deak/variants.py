"""The three ways to close the final-good market."""

from attrs import evolve

from equilibrium import Economy, Override, Target, ref
from equilibrium.errors import unknown
from models.deak.baseline import baseline

VARIANTS = {
    "baseline": "the final goods that are not made at home are imported at a world price",
    "market_clearing": "the final-good market clears at home, and exports lose their target",
}


def economy(variant: str = "baseline") -> Economy:
    """One of ``VARIANTS``, or "as_published", whose books do not close and which is refused."""
    builders = {
        "baseline": baseline,
        "market_clearing": _market_clearing,
        "as_published": _as_published,
    }
    if variant not in builders:
        raise unknown("variant of deak", variant, builders)
    return builders[variant]()


def _without_imported_final_goods() -> Economy:
    base = baseline()
    world = evolve(base["rest_of_world"], sells_goods=False, world_price=None)
    return evolve(
        base,
        sectors=[world if sector.name == world.name else sector for sector in base.sectors],
        targets=[t for t in base.targets if t.frees != "rest_of_world.world_price"],
        start={name: x for name, x in base.start.items() if name != "rest_of_world.final_goods"},
    )


def _market_clearing() -> Economy:
    base, exports = _without_imported_final_goods(), "rest_of_world.export_demand"
    targets = [target for target in base.targets if target.frees != exports]
    price = Target("nontraded_price", 1, frees=exports, meaning="the non-traded price is 1")
    return evolve(base, targets=[*targets, price], title=f"{base.title} (market clearing)")


def _as_published() -> Economy:
    base = _without_imported_final_goods()
    made = ref("final_goods.output") - 3 * ref("fixed_cost") / ref("goods.price")
    overrides = [
        Override("goods.clearing", "nontraded_price", 1, why="the paper fixes this price instead"),
        Override(
            "rest_of_world.gdp",
            "gdp",
            made + ref("trade_balance"),
            why="GDP is what is made, which is no longer what is bought",
        ),
    ]
    return evolve(base, overrides=overrides, title=f"{base.title} (as published)")
