"""Welfare, against references, closed forms and sums along a path."""

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen
from shipped import REFERENCE, economy
from small_economies import assert_equal, real, sticky
from small_sectors import ALPHA, BETA, Farmer, sector

import sectors as s
from equilibrium import (
    Economy,
    Experiment,
    Formula,
    InputError,
    Region,
    SectoralWarning,
    Shock,
    Trend,
    deviation,
    exp,
    log,
    plot,
    ref,
    welfare,
)

quiet = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
EQUIVALENTS = ["conditional_equivalent", "unconditional_equivalent"]
STRICT = {"central_bank.inflation_response": 3}


@quiet
@pytest.mark.parametrize(
    ("model", "also"),
    [(("textbook",), {"central_bank.output_response": 0}), (("gerali", "bk_rebated"), {})],
    ids=["textbook", "gerali"],
)
def test_welfare_matches_the_reference(model, also):
    reference = pd.read_csv(REFERENCE / "policy" / model[0] / "welfare.csv", index_col=0)["value"]
    a = economy(*model)
    table = welfare(a, a.with_parameters(STRICT | also)).rename(columns={"steady_a": "steady"})
    assert_equal([table.loc[tuple(key.split("."))] for key in reference.index], reference)


def endowment(sd=0.0, level=1.0, goods="goods", **tastes):
    shock = Shock("income", persistence=0.6, sd=sd)
    plant = s.Production(labour_share=1, product="goods", shock=shock, productivity=level)
    saver = s.Household(fixed_hours=1, deposits=None, goods=goods, **tastes)
    return Economy([saver, s.Firm(production=plant, loans=None)])


def test_the_cost_of_business_cycles_is_that_of_lucas():
    """E c**(1 - sigma) is 1 + (1 - sigma)**2 * variance / 2, to second order."""
    gains = welfare(endowment(risk_aversion=5), endowment(0.02, risk_aversion=5)).iloc[0]
    long_run = 0.02**2 / (1 - 0.6**2)
    from_rest = 0.99 * 0.02**2 / (1 - 0.99 * 0.6**2)
    expected = [100 * ((1 + 8 * variance) ** -0.25 - 1) for variance in (from_rest, long_run)]
    assert_equal(gains[EQUIVALENTS], expected)


@pytest.mark.parametrize(
    "tastes",
    [
        {},
        {"risk_aversion": 3, "habit": 0.7},
        {"habit": 0.5, "habit_is": "internal", "mass": 1},
        {"preferences": s.GreenwoodHercowitzHuffman(), "labour_weight": 0.3},
        {"preferences": s.JaimovichRebelo(wealth_effect=0.2), "labour_weight": 0.3},
        {"risk_aversion": 2, "discount": 0.99 * ref("consumption") ** -0.002},
        {"impatience": 0.01},
        {"goods": s.Bundle(weights={"goods": 1}, elasticity=2)},
        {"preferences": Formula(lambda consumption: -exp(-2 * consumption))},
    ],
    ids=lambda tastes: "-".join(tastes) or "log",
)
def test_a_tenth_more_of_everything_consumed_is_worth_ten_per_cent(tastes):
    table = welfare(endowment(0.01, **tastes), endowment(0.01, 1.1, **tastes))
    assert_equal(table["unconditional_equivalent"], 10, 1e-8)


def test_conditional_welfare_is_the_value_function_of_the_growth_model():
    def value(alpha, seed):
        share = alpha * BETA
        constant = (np.log(1 - share) + share / (1 - share) * np.log(share)) / (1 - BETA)
        return constant + alpha / (1 - share) * np.log(seed)

    table = welfare(Economy([Farmer()]), Economy([Farmer(capital_share=0.45)]))
    seed = (ALPHA * BETA) ** (1 / (1 - ALPHA))
    assert_equal(
        table.loc["farmer", ["conditional_a", "conditional_b"]],
        value(np.array([ALPHA, 0.45]), seed),
    )
    gain = 100 * np.expm1((1 - BETA) * (value(0.45, seed) - value(ALPHA, seed)))
    assert_equal(table["conditional_equivalent"], gain)
    assert abs(table["unconditional_equivalent"].item() - gain) > 0.5
    assert any("includes the transition" in note for note in table.attrs["notes"])


def test_without_risk_it_is_the_sum_of_utility_along_the_transition():
    a = economy("textbook").replace(banks="capital").as_calibrated()
    a = a.with_parameters({f"{shock}.sd": 0 for shock in a.solve().shocks})
    change = {"banks.capital_requirement": 0.12, "central_bank.inflation_target": 1.002}
    path = a.transition(Experiment(set=change), 400).levels
    utility = np.log(path["consumption"]) - path["hours"] ** 2 / 2
    summed = (0.99 ** np.arange(400) * utility).sum() + 0.99**400 * utility.iloc[-1] / 0.01
    assert_equal(welfare(a, a.with_parameters(change))["conditional_b"], summed, 1e-8)


def test_a_discount_that_moves_gives_the_welfare_of_its_own_recursion():
    @frozen(kw_only=True)
    class Moody(Farmer):
        def declare(self, me):
            consumption = me.buys(self.goods, "consumption", use="consumption")
            shock = me.shock(self.harvest)
            me.sells(self.goods, exp(shock))
            utility, discount = -1 / consumption, 0.9 * exp(0.5 * shock - shock(+1))
            me.maximises(utility, discount=discount)
            typed = me.variable("typed", -10.0, between=(-100, 0))
            me.condition("typed", typed, utility + discount * typed(+1))

    solution = Economy([Moody()]).solve(order=2)
    table = welfare(solution, solution).iloc[0]
    assert_equal(table["unconditional_a"], solution.means["moody.typed"])
    at_rest = solution.simulate(1, units="level", names="moody.typed")
    at_rest -= solution.irf(
        "harvest", 1, size=np.random.default_rng(0).normal(), units="level", names="moody.typed"
    )
    assert_equal(table["conditional_a"] - table["steady_a"], at_rest.iloc[0, 0])


@quiet
def test_wages_that_differ_cost_utility():
    """An independent model gives 0.22%, and 0.11% if they cost nothing."""
    a = economy("christoffel_schabert", "optimising")
    assert welfare(a, a.with_parameters(STRICT)).iloc[0, 0] == pytest.approx(0.22, abs=0.005)


def test_more_deposits_give_more_utility():
    def utility(scale):
        saver = s.Household(liquidity=s.Liquidity(liquidity_weight=0.001))
        a = (
            economy("textbook")
            .replace(households=saver)
            .with_parameters({"firms.working_capital": scale})
        )
        rest = a.steady_state()
        return (
            welfare(a, a)["steady_a"].item() * 0.01
            - np.log(rest["consumption"])
            + rest["hours"] ** 2 / 2
        )

    assert utility(1.2) > utility(1) + 1e-4


def test_regions_have_a_row_each_and_a_twin_has_none():
    alone, twinned = sticky(), sticky(s.FlexiblePrices())
    table = welfare(twinned, twinned.with_parameters(STRICT))
    assert_equal(table, welfare(alone, alone.with_parameters(STRICT)))
    world = economy("two_countries")
    table = welfare(world, world.with_parameters({"home.central_bank.inflation_response": 3}))
    assert list(table.index) == ["home.households", "foreign.households"]
    assert list(
        welfare(Economy([Region("only", alone)]), Economy([Region("only", alone)])).index
    ) == ["only.households"]


def test_it_says_whether_calibration_was_held(recwarn):
    a = economy("textbook").calibrate({"hours": 1 / 3}, ["households.labour_weight"])
    change = {"retailers.markup": 1.1}
    held = welfare(a, a.as_calibrated().with_parameters(change))
    assert held.attrs["calibration_held"] and "Calibration was held" in held.attrs["notes"][-1]
    assert not recwarn
    moved = welfare(a, a.with_parameters(change))
    assert not moved.attrs["calibration_held"]
    first, second = (str(warning.message) for warning in recwarn)
    assert "Calibration was not held: it moved households.labour_weight from" in first
    assert "utility of households is not the same function" in second


def test_other_preferences_are_not_compared_in_silence():
    with pytest.warns(SectoralWarning, match="not the same function"):
        welfare(real(), real(family={"preferences": s.Indivisible()}))


def test_with_a_unit_root_there_is_only_conditional_welfare():
    a = economy("romano")
    with pytest.warns(SectoralWarning, match="no unconditional welfare for households"):
        table = welfare(a, a.with_parameters({"monetary.sd": 0}))
    assert table[EQUIVALENTS].notna().iloc[0].tolist() == [True, False]
    assert "does not exist" in [text.get_text() for text in plot(table).axes[0].texts]


def test_welfare_is_per_head(recwarn):
    assert_equal(welfare(endowment(mass=1), endowment(mass=2))[EQUIVALENTS], 0)
    assert not recwarn


def test_only_economies_with_the_same_given_trend_are_compared():
    drifting = Formula(lambda push=Shock("growth"): 1.005 * exp(push))
    a = evolve(endowment(0.01), trend=Trend(productivity=drifting))
    assert_equal(welfare(a, evolve(endowment(0.01, 1.1), trend=a.trend))[EQUIVALENTS], 10)
    with pytest.raises(InputError, match=r"trend\.growth differs .* after shocks"):
        welfare(a, a.with_parameters({"growth.sd": 0}))
    scarring = evolve(a, trend=Trend(productivity=1.005 + 0.2 * deviation("output")))
    with pytest.raises(InputError, match=r"trend\.growth depends on .* and so on policy"):
        welfare(scarring, scarring)


def test_what_has_no_welfare_is_refused_with_its_sector():
    def declare(self, me):
        me.buys("goods", me.variable("consumption"), use="consumption")
        me.sells("goods", 1)

    idle = Economy([sector(declare, "hermit")], markets=[real()["goods"]])
    with pytest.raises(InputError, match=r"In economy a: .* for want of a utility in hermit"):
        welfare(idle, real())
    with pytest.raises(InputError, match=r"In economy b: .* because of households"):
        welfare(real(), economy("deak"))
    with pytest.raises(InputError, match="a has households, and b has farmer"):
        welfare(real(), Economy([Farmer()]))
    with pytest.raises(InputError, match="cannot rank growth rates"):
        welfare(real(), real(trend=Trend(productivity=1.01)))
    with pytest.raises(InputError, match="periods of the two economies"):
        welfare(real(), evolve(real(), periods_per_year=1))
    with pytest.raises(InputError, match="b is of type str"):
        welfare(real(), "textbook")


def test_growth_of_the_population_is_not_taken_for_that_of_productivity():
    with pytest.raises(InputError, match=r"trend\.productivity differs"):
        welfare(real(trend=Trend(population=1.005)), real(trend=Trend(productivity=1.005)))
    drifting = Formula(lambda push=Shock("growth"): exp(push))
    with pytest.raises(InputError, match=r"trend\.productivity differs"):
        welfare(real(trend=Trend(population=drifting)), real(trend=Trend(productivity=drifting)))


def test_the_name_of_a_shock_to_the_trend_changes_nothing():
    def growing(name, level):
        drifting = Formula(lambda push=Shock(name, persistence=0.4): 1.005 * exp(push))
        return evolve(endowment(0.01, level), trend=Trend(productivity=drifting))

    assert_equal(welfare(growing("growth", 1), growing("zeal", 1.1))[EQUIVALENTS], 10)


def tax_cut(constant, **tastes):
    utility = Formula(lambda consumption, hours: log(consumption) - hours**2 / 2 + constant)
    state = s.Government(taxes=s.Taxes(capital_tax=0.3))
    a = real(state, family={"preferences": utility, **tastes})
    return a, a.with_parameters({"government.capital_tax": 0.2})


def test_with_impatience_a_constant_in_utility_changes_nothing(recwarn):
    gains = [welfare(*tax_cut(x, impatience=0.01))[EQUIVALENTS] for x in (0, 10)]
    assert_equal(*gains)
    assert not recwarn

    a, b = (x.with_parameters({"technology.sd": 0}) for x in tax_cut(0, impatience=0.01))
    path = a.transition(Experiment(set={"government.capital_tax": 0.2}), 600).levels
    utility = np.log(path["consumption"]) - path["hours"] ** 2 / 2
    assert_equal(welfare(a, b)["conditional_b"], (0.96 ** np.arange(600) * utility).sum(), 1e-7)


def test_it_warns_where_the_level_of_utility_decides():
    with pytest.warns(SectoralWarning, match="level of utility, because the discount factor moves"):
        welfare(*tax_cut(0, discount=0.96 * ref("consumption") ** -0.01))
    a = economy("textbook")
    with pytest.warns(SectoralWarning, match="level of utility, because .* tastes preference"):
        welfare(a, a.with_parameters({"preference.sd": 0}))


@quiet
def test_what_holds_of_both_economies_is_said_once():
    a = economy("gerali")
    notes = welfare(a, a.with_parameters({"banks.capital_requirement": 0.12})).attrs["notes"]
    assert notes[0].startswith("Calibration was not held")
    for words in ("banks.management_cost from", "cannot be trusted"):
        assert sum(words in note for note in notes) == 1
