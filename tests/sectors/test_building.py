"""Time to build, inventories, capital producers with any cost, and a trend in investment."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import Path, assert_equal, assert_same_responses, real
from small_sectors import sector

import sectors as s
from equilibrium import AssemblyError, Formula, InputError, Shock, Trend, exp

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

NAMES = ["output", "consumption", "investment", "capital", "hours"]


def building(investment, *more, **settings):
    capital = s.RentedCapital(depreciation=0.1, investment=investment)
    return real(*more, family={"capital": capital}, **settings)


def test_a_project_is_paid_for_in_stages_and_earns_its_keep_once_it_is_built():
    host = building(s.Investment(time_to_build=(0.2, 0.3, 0.5)), trend=Trend(productivity=1.01))
    x, g = host.steady_state(), 1.01
    starts, gross = x["households.starts"], g / 0.96
    assert x["investment"] == pytest.approx(starts * (0.2 + 0.3 / g + 0.5 / g**2))
    assert x["capital"] * (1 - 0.9 / g) == pytest.approx(starts / g**2)
    cost = 0.2 * gross**2 + 0.3 * gross + 0.5  # with interest, when it is finished
    assert x["tobin_q"] == pytest.approx(cost)
    assert x["rental_rate"] == pytest.approx(cost * (gross - 0.9))
    moves = host.solve().irf("technology", 3)["capital"]
    assert moves[0] == pytest.approx(0, abs=1e-10) == moves[1] and moves[2] > 0.01


@pytest.mark.parametrize(
    "law",
    [
        s.InvestmentAdjustment(shock=Shock("investment")),
        s.InvestmentAdjustment(time_to_build=3),
        s.CapitalAdjustment(),
        s.ConcaveInvestment(),
    ],
    ids=lambda law: f"{type(law).__name__} {law.time_to_build}",
)
def test_capital_producers_build_as_an_owner_would(law):
    """They take the stock as given, which matters only at second order."""
    trend = Trend(productivity=1.01, investment=1.01, capital_share=0.4)
    own, bought = (
        building(law, trend=trend),
        building(None, s.CapitalProducers(investment=law), trend=trend),
    )
    assert_equal(own.steady_state()[NAMES], bought.steady_state()[NAMES])
    if type(law) is s.InvestmentAdjustment:
        assert_same_responses(own, bought, NAMES)
        return
    names = ["capital_goods.price", "investment", "capital"]
    price, invested, capital = bought.solve().irf("technology", names=names).to_numpy().T
    usual = bought.steady_state()["trend.growth"] * 1.01 - 0.9
    slope = 10 * usual if type(law) is s.CapitalAdjustment else 1
    assert_equal(price, slope * (invested - np.r_[0, capital[:-1]]))


def test_inventories_earn_the_interest_that_they_cost_and_count_in_gdp():
    x = Path(real(plant={"inventories": s.Inventories(inventory_depreciation=0.02)}))
    product = 0.01 * (x("firms.output", +1) / x("inventories")) ** 4
    assert_equal(0.96 * x("consumption") / x("consumption", +1) * (product + 0.98), 1)
    assert_equal(x("inventory_investment"), x("inventories") - 0.98 * x("inventories", -1))
    assert_equal(x("output"), x("consumption") + x("investment") + x("inventory_investment"))


def test_a_shock_to_the_trend_in_investment_is_a_random_walk_in_its_efficiency():
    growth = Formula(lambda shock=Shock("cheaper"): exp(shock))
    trending = building(s.Investment(), trend=Trend(investment=growth, capital_share=0.4))
    walking = building(s.Investment(shock=Shock("cheaper", persistence=1)))
    names = ["output", "consumption", "investment", "hours"]
    moves = trending.solve().irf("cheaper", 200, names=names, trend=True)
    assert_equal(moves, walking.solve().irf("cheaper", 200, names=names))
    assert moves["output"].iloc[-1] == pytest.approx(0.4 / 0.6)


def test_what_cannot_be_built_is_refused():
    for stages in (0, 1000, (0.5, 0.4), "4", 2.5):
        with pytest.raises(AssemblyError, match="time_to_build"):
            building(s.Investment(time_to_build=stages)).solve()
    with pytest.raises(InputError, match="capital's share of output"):
        Trend(investment=1.01)
    both = evolve(s.CapitalProducers(investment=s.CapitalAdjustment()), paid_in="goods")
    with pytest.raises(AssemblyError, match="to its investment part"):
        building(None, both).solve()


def test_a_maker_of_capital_whose_investment_gdp_would_count_twice_is_noted():
    def declare(self, me):
        size, kept = me.variable("size", 0.2), me.variable("kept", 0.1)
        me.buys("goods", size, use="investment")
        me.sells("capital_goods", size + kept(-1) - kept)
        me.condition("kept", kept, 0.1)

    notes = building(None, sector(declare, "makers")).solve().notes
    assert any("GDP counts them twice" in note and "makers" in note for note in notes)
    assert not building(None, s.CapitalProducers()).solve().notes
