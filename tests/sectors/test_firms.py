"""Technologies and capital, against conditions derived by hand and against equivalent economies."""

import numpy as np
import pytest
from attrs import evolve
from small_economies import PLANT, Path, assert_equal, real
from small_sectors import sector

from equilibrium import (
    AssemblyError,
    Economy,
    Experiment,
    Formula,
    Region,
    Shock,
    Trend,
    ref,
    steady,
)
from equilibrium.testing import assert_same_behaviour
from sectors import (
    CES,
    Bills,
    Bundle,
    Bundler,
    Capital,
    CapitalAdjustment,
    CapitalProducers,
    Claims,
    Collateral,
    ConcaveInvestment,
    Durables,
    Entrepreneur,
    Financing,
    Firm,
    Government,
    Household,
    Housing,
    Investment,
    InvestmentAdjustment,
    NormalisedCES,
    Production,
    RentedCapital,
    Taxes,
    Trade,
    Utilisation,
)

NAMES = ["output", "consumption", "investment", "capital", "hours", "wage"]


def renting(*more, **capital):
    return real(*more, family={"capital": RentedCapital(depreciation=0.1, **capital)})


def owning(*more, **capital):
    plant = {"capital": Capital(depreciation=0.1, **capital), "rental": None}
    return real(*more, family={"capital": None}, plant=plant)


def discount(x):
    return 0.96 * x("consumption") / x("consumption", 1)


def test_ces_pays_each_factor_its_marginal_product():
    x = Path(real(plant={"technology": CES(elasticity=0.8), "productivity": 1.5}))
    level, n, k = 1.5 * np.exp(x("technology.shock")), x("hours"), x("capital", -1)
    made = (0.6 * n**-0.25 + 0.4 * k**-0.25) ** -4
    assert_equal(x("output"), level * made)
    assert_equal(x("wage"), level * 0.6 * (made / n) ** 1.25)
    assert_equal(x("capital_services.price"), level * 0.4 * (made / k) ** 1.25)


@pytest.mark.parametrize(
    "technology",
    [
        CES(elasticity=1),
        NormalisedCES(elasticity=1),
        Formula(lambda hours, capital: hours**0.6 * capital**0.4),
    ],
)
def test_a_unit_elasticity_and_the_formula_are_cobb_douglas(technology):
    assert_same_behaviour(real(), real(plant={"technology": technology}))


def test_normalised_ces_keeps_the_steady_state_and_has_its_elasticity():
    solution = real(plant={"technology": NormalisedCES(elasticity=0.4)}).solve()
    assert_equal(solution.steady_state[NAMES], real().steady_state()[NAMES])
    x = solution.irf(
        "technology", names=["firms.capital", "hours", "wage", "capital_services.price"]
    )
    assert_equal(x["firms.capital"] - x["hours"], 0.4 * (x["wage"] - x["capital_services.price"]))


def test_normalised_ces_is_one_technology_along_a_path():
    economy = real(family={"fixed_hours": 1}, plant={"technology": NormalisedCES()})
    changes = economy.transition(Experiment(set={"households.discount": 0.97}), 2).changes
    assert_equal(changes.loc[0, ["output", "wage"]], 0)
    assert changes.loc[1, "output"] > 0.1


def test_own_capital_that_works_late_is_taxed_like_rented_capital():
    late = Formula(lambda hours, capital: hours**0.6 * capital(-1) ** 0.4)
    state = Government(taxes=Taxes(capital_tax=0.3))
    rented, owned = (
        e.replace(
            firms=evolve(e["firms"], production=evolve(e["firms"].production, technology=late))
        )
        for e in (renting(state), owning(state, investment=Investment()))
    )
    assert_same_behaviour(rented, owned, names=[*NAMES, "tax_revenue"])


def test_a_fixed_cost_that_matches_the_markup_leaves_no_profit():
    economy = real(plant={"fixed_cost": 0.25 * steady(ref("firms.output"))})
    rest = economy.with_parameters({"firms.markup": 1.25}).steady_state()
    assert rest["firms.profit"] == pytest.approx(0, abs=1e-12)
    assert rest["output"] == pytest.approx(rest["hours"] ** 0.6 * rest["capital"] ** 0.4 / 1.25)


def test_materials_are_not_gdp_and_property_earns_its_user_cost():
    plant = {"labour_share": 0.4, "inputs": {"goods": 0.3, "houses": 0.05}}
    x = Path(real(family={"housing": Housing()}, plant=plant))
    assert_equal(x("output"), 0.7 * x("firms.output"))
    earned = 0.05 * x("firms.output", 1) / x("firms.houses")
    assert_equal(x("houses.price"), discount(x) * (earned + x("houses.price", 1)))


@pytest.mark.parametrize("by_sector", [False, True])
def test_kinds_of_labour_are_hired_by_their_relative_wage(by_sector):
    bundle = Bundle(weights={"labour": 0.7, "unskilled": 0.3}, elasticity=2)
    others = Household(name="others", labour="unskilled", deposits=None, owns=None)
    agency = [Bundler(bundle=bundle, product="work")] if by_sector else []
    x = Path(real(others, *agency, plant={"labour": "work" if by_sector else bundle}))
    wages = x("labour.price") / x("unskilled.price")
    assert_equal(x("households.hours") / x("others.hours"), 0.7 / 0.3 * wages**-2)
    assert_equal(x("wage"), 1 / (0.7 / x("labour.price") + 0.3 / x("unskilled.price")))


def test_a_bundlers_price_is_the_ces_index():
    bundler = Bundler(bundle=Bundle(weights={"food": 0.4, "care": 0.6}, elasticity=0.5))
    carers = Firm(name="carers", production=Production(product="care"), loans=None)
    x = Path(real(bundler, carers, plant={"product": "food"}))
    assert_equal(0.4 * x("food.price") ** 0.5 + 0.6 * x("care.price") ** 0.5, 1)


@pytest.mark.parametrize(
    "investment", [Investment(), InvestmentAdjustment(), CapitalAdjustment(), ConcaveInvestment()]
)
def test_it_does_not_matter_who_owns_the_capital_even_for_its_tax(investment):
    state = Government(taxes=Taxes(capital_tax=0.3, depreciation_allowance=0.7))
    parts = {
        "investment": investment,
        "utilisation": Utilisation(utilisation_curvature=1.0),
        "quality_shock": Shock("quality", persistence=0.5),
    }
    assert_same_behaviour(
        renting(state, **parts), owning(state, **parts), names=[*NAMES, "tax_revenue"]
    )


def test_building_capital_oneself_is_buying_it_from_capital_producers():
    shock, cost = Shock("investment", persistence=0.6), {"cost_shock": Shock("haste")}
    built = owning(investment=InvestmentAdjustment(adjustment_cost=2, shock=shock, **cost))
    bought = owning(CapitalProducers(adjustment_cost=2, efficiency_shock=shock, **cost))
    assert_same_behaviour(built, bought, names=NAMES)


@pytest.mark.parametrize(
    ("investment", "made", "q", "burnt"),
    [
        (
            CapitalAdjustment(adjustment_cost=5),
            lambda x: x,
            lambda x: 1 + 5 * (x - 0.1),
            lambda x: 2.5 * (x - 0.1) ** 2,
        ),
        (
            CapitalAdjustment(adjustment_cost=5, paid_in="capital"),
            lambda x: x - 2.5 * (x - 0.1) ** 2,
            lambda x: 1 / (1 - 5 * (x - 0.1)),
            np.zeros_like,
        ),
        (
            ConcaveInvestment(curvature=0),
            lambda x: 0.1 * (1 + np.log(10 * x)),
            lambda x: 10 * x,
            np.zeros_like,
        ),
        (
            Investment(
                makes=Formula(lambda investment, capital: (0.1 * investment * capital) ** 0.5)
            ),
            lambda x: (0.1 * x) ** 0.5,
            lambda x: 2 * (10 * x) ** 0.5,
            np.zeros_like,
        ),
    ],
)
def test_a_cost_of_adjusting_capital_gives_tobins_q(investment, made, q, burnt):
    x = Path(renting(investment=investment))
    before = x("capital", -1)
    rate = x("investment") / before
    assert_equal(x("capital") / before, 0.9 + made(rate))
    assert_equal(x("tobin_q"), q(rate))
    assert_equal(x("firms.output") - x("output"), burnt(rate) * before)


def test_utilisation_wears_capital_out_and_quality_scales_it():
    used = Utilisation(utilisation_curvature=2, paid_in="capital")
    x = Path(renting(utilisation=used, quality_shock=Shock("quality", persistence=0.5)))
    u, slope = x("households.utilisation") - 1, 1 / 0.96 - 0.9
    in_place = np.exp(x("quality.shock")) * x("capital", -1)
    assert_equal(x("capital_services.price"), slope * (1 + 2 * u))
    assert_equal(x("capital"), (0.9 - slope * (u + u**2)) * in_place + x("investment"))
    assert_equal(x("firms.capital"), (1 + u) * in_place)


def test_two_kinds_of_capital_that_are_alike_are_one():
    kinds = {
        "tools": RentedCapital(depreciation=0.1),
        "barns": RentedCapital(depreciation=0.1, rental="space"),
    }
    two = real(family={"capital": kinds}, plant={"inputs": {"space": 0.2}, "productivity": 2**0.4})
    assert_same_behaviour(real(), two, names=[*NAMES, "rental_rate"])


def test_a_firm_with_an_impatient_owner_is_an_entrepreneur():
    host = real(family={"capital": None, "bonds": "debt"}, markets=[Bills("debt", contract="real")])
    plant = evolve(PLANT, rental=None, capital=Capital(investment=CapitalAdjustment()))
    fields = {
        "name": "firms",
        "production": plant,
        "collateral": Collateral(loan_to_value=0.3, loans="debt"),
    }
    owner = Household(name="owner", discount=0.9, labour=None, deposits=None, owns="shares")
    firm = host.replace(firms=[Firm(loans=None, owners="shares", **fields), owner])
    assert_same_behaviour(
        host.replace(firms=Entrepreneur(discount=0.9, **fields)), firm, names=NAMES
    )


def test_a_cost_of_paying_out_that_the_firm_ignores_is_noted():
    def declare(self, me):
        evolve(PLANT, shock=None).run(me)
        me.buys("goods", (me.distributes("owners") - 0.1) ** 2)
        me.maximises_profit(me.asks("owners", "discount factor"))

    notes = real().replace(firms=sector(declare, "firms")).solve().notes
    assert any("firms has firms.profit in a cost" in note for note in notes)


def test_a_shock_to_the_trend_is_a_random_walk_in_technology():
    """With habit and a cost of changing investment, both of which look back across the jump."""
    family = {"habit": 0.6, "capital": RentedCapital(investment=InvestmentAdjustment())}
    growth = Formula(lambda shock=Shock("jump"): np.exp(shock))
    detrended = real(family=family, plant={"shock": None}, trend=Trend(productivity=growth))
    walk = real(family=family, plant={"shock": Shock("jump", persistence=1, scale=0.6)})
    moves, in_levels = (e.solve().irf("jump", 20, names=NAMES) for e in (detrended, walk))
    assert_equal(moves + [name != "hours" for name in NAMES], in_levels)


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        ({"capital": Capital()}, "owns its capital or rents it"),
        ({"capital": RentedCapital(), "rental": None}, "Give a producer rental="),
        ({"inputs": {"goods": 0.5}}, "sum to over 1"),
        ({"technology": NormalisedCES(), "inputs": {"goods": 0.1}}, "base_inputs={'goods': 1}"),
        ({"inputs": {"land": 0.1}}, r"would trade in land.*Property\(.land.\)"),
        ({"technology": CES}, r"such as CES\(\)"),
    ],
)
def test_production_that_cannot_work_says_why(plant, message):
    with pytest.raises(AssemblyError, match=message):
        real(plant=plant).solve()


@pytest.mark.parametrize("trend", [None, Trend(productivity=1.02)])
def test_capital_that_is_built_from_new_capital_is_invested_once(trend):
    """Building one for one from what capital producers sell is just buying from them."""
    state = Government(taxes=Taxes(capital_tax=0.3, consumption_tax=0.1))
    bought, built = (
        evolve(renting(CapitalProducers(), state, investment=investment), trend=trend)
        for investment in (None, Investment(goods="capital_goods"))
    )
    assert_same_behaviour(bought, built, names=NAMES)
    means = [economy.solve(order=2).means[NAMES] for economy in (bought, built)]
    assert_equal(*means)
    x = Path(built)
    assert_equal(x("output"), x("firms.output"))
    assert not any("twice" in note for note in built.solve().notes)


def test_new_capital_that_is_consumed_or_also_made_by_a_firm_enters_gdp_once():
    durables = {
        "capital": RentedCapital(investment=None),
        "durables": Durables(goods="capital_goods"),
    }
    x = Path(real(CapitalProducers(), family=durables), size=1)
    assert_equal(x("output"), x("firms.output"))

    workshop = Production(product="capital_goods", productivity=0.05)
    rival = Firm(name="workshops", production=workshop, loans=None)
    x = Path(renting(CapitalProducers(), rival, investment=None), size=1)
    assert_equal(x("output"), x("firms.output") + x("workshops.output"))


def test_exported_capital_goods_are_the_product_of_the_region_that_makes_them():
    buyer = renting(investment=None, capital_goods="home.capital_goods")
    regions = [Region("home", renting(CapitalProducers(), investment=None)), Region("away", buyer)]
    levels = Economy([*regions, Trade(elasticity=None)]).steady_state()
    for region in ("home", "away"):
        assert_equal(levels[f"{region}.output"], levels[f"{region}.firms.output"])


def test_claims_earn_the_return_on_capital_whatever_share_of_it_they_finance():
    share = Formula(lambda shock=Shock("share", persistence=0.5): 0.6 + shock)
    owned = Capital(
        depreciation=0.1, capital_goods="goods", financing=Financing(financed_share=share)
    )
    family, plant = {"capital": None, "bonds": "claims"}, {"capital": owned, "rental": None}
    x = Path(real(family=family, plant=plant, markets=[Claims("claims", contract="real")]))
    assert_equal(x("capital_return"), 0.4 * x("output") / x("capital", -1) - 0.1)


def test_capital_is_pledged_at_the_quality_that_it_will_have_when_the_loan_is_due():
    host = real(family={"capital": None, "bonds": "debt"}, markets=[Bills("debt", contract="real")])
    owned = Capital(capital_goods="goods", quality_shock=Shock("quality", persistence=0.5))
    borrower = Entrepreneur(
        name="firms",
        discount=0.9,
        production=evolve(PLANT, rental=None, capital=owned),
        collateral=Collateral(loan_to_value=0.3, loans="debt"),
    )
    x = Path(host.replace(firms=borrower), size=1)
    left = 0.975 * np.exp(x("quality.shock", 1)) * x("capital")
    assert_equal((1 + x("debt.rate")) * x("firms.loans"), 0.3 * left)
