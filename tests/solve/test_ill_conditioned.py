"""Kiyotaki and Moore's farmers, whose land moves by thousands of times their net worth."""

import numpy as np
import pytest
from attrs import frozen

from equilibrium import Economy, Formula, Goods, Property, Sector, Shock, exp, market
from sectors import Bills, Firm, Household, Loans, Production

HARVEST = Shock("harvest", sd=0.001)


@frozen(kw_only=True)
class Farmers(Sector):
    shock: Shock = HARVEST
    goods: str = market(Goods, "goods")
    land: str = market(Property, "land")
    loans: str = market(Loans, "loans")

    def declare(self, me):
        land, debt = me.holds(self.land, "land"), me.owes(self.loans, "debt")
        me.sells(self.goods, exp(me.shock(self.shock)) * land(-1))
        consumption = me.buys(self.goods, "consumption", use="consumption")
        me.subject_to("floor", 0.3 * land(-1), consumption)
        pledged = me.market(self.land).price(+1) * land
        me.subject_to("collateral", me.market(self.loans).due(debt), pledged)
        me.maximises(consumption, discount=0.98)


def economy(power):
    technology = Formula(lambda land: 0.5 * (0.01 + land / 0.5) ** power)
    orchard = Production(
        labour=None,
        labour_share=0,
        inputs={"land": 1 / 3},
        product="goods",
        shock=HARVEST,
        technology=technology,
    )
    linear = Formula(lambda consumption: consumption)
    gatherers = Household(labour=None, deposits=None, bonds="loans", preferences=linear)
    sectors = [gatherers, Firm(production=orchard, loans=None), Farmers()]
    return Economy(sectors, markets=[Bills("loans", contract="real")])


@pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
@pytest.mark.parametrize(("power", "bank"), [(1 / 3, "calvo"), (1 / 3, "markup"), (0.5, "sticky")])
def test_the_books_close_to_rounding_and_land_decays_at_its_own_root(power, bank):
    solution = economy(power).replace(banks=bank).solve()
    assert solution.accounts.check().gaps.to_numpy().max() < 1e-10
    land = solution.irf("harvest", 6, names=["farmers.land"], units="level").to_numpy().ravel()
    # The root is 1 / (1 + 1/eta), where 1/eta is the elasticity of the user cost of land.
    others = solution.steady_state["firms.land"]
    elasticity = (1 - power) * (1 - others) / (0.005 + others)
    np.testing.assert_allclose(land[1:] / land[:-1], 1 / (1 + elasticity), rtol=1e-8)
