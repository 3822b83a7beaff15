"""Complete markets, and prices that are sticky in the buyer's money."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import assert_equal, assert_same_responses, sticky

import sectors as s
from equilibrium import (
    AssemblyError,
    Economy,
    Experiment,
    Formula,
    Region,
    SectoralError,
    Shock,
    exp,
)

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

NAMES = ["home.output", "foreign.consumption", "home.inflation", "home.real_exchange_rate"]


def world(*shared, home=None, foreign=None):
    regions = [
        Region("home", home or sticky(), size=0.4),
        Region("foreign", foreign or sticky(), size=0.6),
    ]
    return Economy([*regions, *shared])


def wedge(x, risk_aversion=1):
    """Backus and Smith's, which complete markets hold constant."""
    ratio = x["home.consumption"] / x["foreign.consumption"]
    return np.log(ratio**risk_aversion / x["home.real_exchange_rate"]).to_numpy()


def test_marginal_utilities_follow_the_exchange_rate_with_no_unit_root():
    wary = sticky(saver={"risk_aversion": 3})
    insured = world(s.Trade(), s.CompleteMarkets(), home=wary, foreign=wary)
    solution = insured.solve()
    x = insured.transition(Experiment(shocks={"home.technology": 5}), 8).levels
    assert_equal(np.diff(wedge(x, 3)), 0)
    assert_equal(
        0.4 * x["home.insurance"], -0.6 * x["foreign.insurance"] * x["home.real_exchange_rate"]
    )
    assert not solution.first_order.policy.unit_roots
    assert not any("No asset crosses" in note for note in solution.notes)


def test_with_unit_elasticities_balanced_trade_insures_as_well():
    """Cole and Obstfeld."""
    trade = s.Trade(elasticity=1)
    assert_same_responses(world(trade, s.CompleteMarkets()), world(trade), NAMES)


def test_a_spell_of_patience_moves_the_weights_for_good():
    patience = Formula(lambda shock=Shock("patience", persistence=0.5, sd=0.002): 0.99 * exp(shock))
    insured = world(s.Trade(), s.CompleteMarkets(), home=sticky(saver={"discount": patience}))
    names = ["home.consumption", "foreign.consumption", "home.real_exchange_rate"]
    own, other, rate = insured.solve().irf("home.patience", 10, names=names).to_numpy().T
    assert_equal(own - other - rate, np.r_[0, np.cumsum(0.2 * 0.5 ** np.arange(9))])


def test_an_announced_reform_breaks_no_insurance_when_it_begins():
    insured = world(s.Trade(), s.CompleteMarkets(), home=sticky(s.Government()))
    reform = Experiment(set={"home.government.spending_share": 0.25}, start=4)
    assert_equal(np.diff(wedge(insured.transition(reform, 8).levels)), 0)


def test_complete_markets_need_partners_who_are_as_patient():
    with pytest.raises(SectoralError, match="same discount"):
        world(s.Trade(), s.CompleteMarkets(), home=sticky(saver={"discount": 0.98})).solve()
    with pytest.raises(AssemblyError, match="List it beside Regions, or add Abroad"):
        sticky(s.CompleteMarkets()).solve()


def traded(small, **traders):
    trade = s.Trade(**traders)
    if small:
        return sticky(trade, s.ForeignAssets(), s.Abroad())
    return world(trade, s.ForeignAssets())


@pytest.mark.parametrize("small", [False, True])
def test_traders_with_flexible_prices_and_no_markup_change_nothing(small):
    free = {"markup": 1, "pricing": s.Flexible()}
    with_traders = traded(small, importers=s.Importers(**free), exporters=s.Exporters(**free))
    names = ["output", "inflation", "real_exchange_rate"] if small else NAMES
    assert_same_responses(traded(small), with_traders, names)


def assert_phillips_curve(inflation, cost, slope):
    assert abs(inflation).max() > 1e-3
    assert_equal(inflation[:-1], 0.99 * inflation[1:] + slope * cost[:-1])


PRICINGS = pytest.mark.parametrize(
    ("pricing", "slope"),
    [
        (s.Calvo(stickiness=0.6), 0.4 * (1 - 0.99 * 0.6) / 0.6),
        (s.Rotemberg(adjustment_cost=40), 1 / (0.2 * 40)),
    ],
    ids=["Calvo", "Rotemberg"],
)


@PRICINGS
def test_importers_pass_the_border_price_on_slowly(pricing, slope):
    names = ["home.import_inflation", "home.import_price", "foreign.producer_price", NAMES[-1]]
    solution = traded(False, importers=s.Importers(pricing=pricing)).solve()
    inflation, price, abroad, rate = solution.irf("home.monetary", names=names).to_numpy().T
    assert_phillips_curve(inflation / 4, abroad + rate - price, slope)


@PRICINGS
@pytest.mark.parametrize("currency", [None, "home", "abroad"])
def test_exporters_prices_are_sticky_in_the_money_that_they_are_set_in(pricing, slope, currency):
    small = currency == "abroad"
    exporters = s.Exporters(pricing=pricing, currency=None if small else currency)
    own, sold = ("", "exports") if small else ("home.", "own_goods_for_foreign")
    names = [f"{own}{x}" for x in (f"{sold}.price", "producer_price", "inflation", "depreciation")]
    moves = traded(small, exporters=exporters).solve().irf(f"{own}monetary", names=names)
    price, cost, inflation, depreciation = moves.to_numpy().T
    posted = np.diff(price, prepend=0) + inflation / 4 - (currency != "home") * depreciation
    assert_phillips_curve(posted, cost - price, slope)


def test_a_tariff_on_one_partners_good_reaches_its_exporters():
    def revenue(markets):
        taxed = sticky(s.Government(taxes=s.Taxes(tariff=0.2, markets=markets)))
        return world(s.Trade(exporters=s.Exporters()), home=taxed).steady_state()[
            "home.tax_revenue"
        ]

    assert revenue("foreign.own_goods") == pytest.approx(revenue(None)) and revenue(None) > 0.01


def test_the_flexible_twin_frees_the_traders_prices_too():
    slow = traded(True, importers=s.Importers())
    free = slow.replace(
        trade=s.Trade(importers=s.Importers(pricing=s.Flexible())),
        retailers=evolve(slow["retailers"], pricing=s.Flexible()),
    )
    twin = slow.add(s.FlexiblePrices()).solve().irf("technology")["flexible_output"]
    assert_equal(twin, free.solve().irf("technology")["output"])
