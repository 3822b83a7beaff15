"""Trade between regions, against the demand curves that the manual states."""

from small_economies import Path, assert_equal, real

from equilibrium import Economy, Region
from sectors import Trade

SHARES = {"a.b": 0.3, "a.c": 0.05, "b.a": 0.1, "b.c": 0.2, "c.a": 0.15}


def test_each_region_spends_its_import_shares_on_its_partners_goods():
    """At an elasticity of 1 they are shares of spending. ``c.b`` is left to ``openness``."""
    sizes = {"a": 1.0, "b": 2.0, "c": 5.0}
    regions = [Region(name, real(), size=size) for name, size in sizes.items()]
    world = Economy([*regions, Trade(elasticity=1, openness=0.4, import_shares=SHARES)])
    x, shares = Path(world, size=1), SHARES | {"c.b": 0.4 * 2 / 8}
    for name in sizes:
        shares[f"{name}.{name}"] = 1 - sum(v for k, v in shares.items() if k[0] == name)
    rate = {name: 1 if name == "a" else x(f"{name}.prices.exchange_rate") for name in sizes}
    for seller, size in sizes.items():
        sold = size * rate[seller] * x(f"{seller}.own_goods.price") * x(f"{seller}.firms.output")
        spent = (
            shares[f"{y}.{seller}"] * sizes[y] * rate[y] * x(f"{y}.trade.bundle") for y in sizes
        )
        assert_equal(sold, sum(spent))
