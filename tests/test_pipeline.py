"""The generic machinery, on economies small enough to have a closed form."""

import copy
import pickle

import numpy as np
import pytest
import shipped
from attrs import evolve
from shipped import economy, solved
from small_sectors import ALPHA, BETA, RHO, SD, Farmer

from equilibrium import (
    AssemblyError,
    Economy,
    InputError,
    Report,
    SectoralError,
    Target,
    exp,
    log,
    ramsey,
    ref,
)
from equilibrium.assemble.assembler import assemble
from equilibrium.assemble.graph import market_graph
from equilibrium.declare.declaring import declare
from equilibrium.pipeline import model_of
from sectors import Government, Household


@pytest.mark.parametrize("lag", [1, 3])
def test_derived_conditions_give_the_closed_form_with_any_lag(lag):
    solution = Economy([Farmer(time_to_build=lag)]).solve()
    assert solution.steady_state["seed"] == pytest.approx((ALPHA * BETA**lag) ** (1 / (1 - ALPHA)))
    expected = 100 * SD * RHO ** np.arange(12)
    for t in range(lag, 12):
        expected[t] += ALPHA * expected[t - lag]
    np.testing.assert_allclose(solution.irf("harvest", 12)["seed"], expected, atol=1e-12)


def test_moments_are_those_of_a_second_order_autoregression():
    moments = Economy([Farmer()]).solve().moments(names=["seed", "harvest.shock"])
    variance = (1 + ALPHA * RHO) / ((1 - ALPHA * RHO) * (1 - ALPHA**2) * (1 - RHO**2))
    assert moments.loc["seed", "std"] == pytest.approx(100 * SD * variance**0.5)
    assert moments.loc["seed", "autocorr_1"] == pytest.approx((ALPHA + RHO) / (1 + ALPHA * RHO))
    assert moments.loc["harvest.shock", "autocorr_2"] == pytest.approx(RHO**2)


def test_simulation_is_seeded_and_has_the_theoretical_variance():
    solution = solved("textbook")
    sample = solution.simulate(60_000, seed=3)
    assert sample.equals(solution.simulate(60_000, seed=3))
    assert not sample.equals(solution.simulate(60_000, seed=4))
    np.testing.assert_allclose(
        sample.std(), solution.moments().loc[sample.columns, "std"], rtol=0.04
    )


def test_variance_shares_by_horizon_approach_the_unconditional_ones():
    solution = solved("textbook")
    np.testing.assert_allclose(solution.variance(500), solution.variance(), atol=1e-8)
    impact = solution.irf(periods=1)["output"] ** 2
    np.testing.assert_allclose(solution.variance(1).loc["output"], 100 * impact / impact.sum())


def test_textbook_is_the_three_equation_model():
    """Without smoothing or a spread, a one-off monetary shock has a closed form."""
    flat = {"central_bank.smoothing": 0, "banks.loans.markup": 1}
    moves = economy("textbook").with_parameters(flat).solve().irf("monetary").loc[0]
    slope = (1 - 0.75) * (1 - 0.99 * 0.75) / 0.75 * (1 + 1) / 0.7
    output = -100 * 0.0025 / (1 + 0.1 + 2 * slope)
    assert (moves["output"], moves["inflation"]) == pytest.approx((output, 4 * slope * output))


def test_new_values_share_the_compiled_model_and_leave_the_original_alone():
    base = economy("gerali")
    changed = base.with_parameters({"habit": 0.5, "technology.sd": 0.02})
    assert model_of(changed) is model_of(base)
    assert (changed["impatient"].habit, base["impatient"].habit) == (0.5, 0.86)


def test_setting_one_field_unties_a_shared_parameter():
    values = economy("gerali").with_parameters({"patient.habit": 0.5}).solve().parameters
    assert (values["patient.habit"], values["habit"]) == (0.5, 0.86)


def test_a_default_market_has_parameters_too():
    base = economy("gerali")
    price = base.with_parameters({"houses.supply": 2}).steady_state()["house_price"]
    assert price == pytest.approx(base.steady_state()["house_price"] / 2)


def test_setting_a_calibrated_parameter_drops_its_target_and_says_so():
    solution = economy("gerali").with_parameters({"banks.management_cost": 0.1049}).solve()
    assert solution.steady_state["capital_ratio"] == pytest.approx(0.089415, abs=1e-6)
    assert "no longer holds" in solution.notes[0]


def test_calibration_solves_for_the_free_parameters():
    solution = Economy([Farmer()]).calibrate({"seed": 0.15}, ["farmer.discount"]).solve()
    assert solution.calibration.loc["farmer.discount", "value"] == pytest.approx(0.15**0.7 / ALPHA)
    saving = Target(ref("seed") / ref("output"), 0.2, frees="farmer.capital_share")
    values = Economy([Farmer()], targets=[saving]).solve().parameters
    assert values["farmer.capital_share"] == pytest.approx(0.2 / BETA)


def test_a_target_that_cannot_identify_its_parameter_names_both():
    with pytest.raises(InputError, match=r"cannot identify.*harvest\.sd.*seed = 0\.15"):
        Economy([Farmer()]).calibrate({"seed": 0.15}, ["harvest.sd"]).solve()


def test_reports_may_have_leads_lags_and_the_name_that_they_replace():
    reports = [Report("seed", 2 * ref("seed")), Report("ahead", ref("farmer.seed")(+2))]
    reports += [Report("behind", ref("farmer.seed")(-2))]
    paths = Economy([Farmer()], reports=reports).solve().irf("harvest", units="level")
    np.testing.assert_allclose(2 * paths["ahead"][:-2], paths["seed"][2:])
    np.testing.assert_allclose(2 * paths["behind"][2:], paths["seed"][:-2])


def test_the_graph_joins_sectors_to_markets():
    graph = economy("textbook").graph
    assert graph.nodes["loans"]["kind"] == "market"
    assert {"banks", "firms"} == set(graph["loans"])
    assert "supplies" in graph.edges["firms", "loans"]["roles"]


def test_transactions_sum_to_zero_both_ways_and_show_the_wage_bill():
    solution = solved("gerali")
    table, levels = solution.accounts.transactions(), solution.steady_state
    assert abs(table.sum()).max() < 1e-12
    assert abs(table.sum(axis=1)).max() < 1e-12
    wages = levels["wage_patient"] * levels["hours_patient"]
    assert table.loc[("wages", "patient_labour"), "entrepreneurs"] == pytest.approx(-wages)
    sheets = solution.accounts.balance_sheets()
    assert sheets.loc["net worth", "banks"] == pytest.approx(levels["bank_capital"])
    assert solution.accounts.gdp()["income", "total"][0] == pytest.approx(levels["output"])


def test_an_economy_can_be_sent_to_another_process():
    copy = pickle.loads(pickle.dumps(economy("gerali")))
    assert copy.solve().irf().equals(solved("gerali").irf())


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (
            lambda e: e.with_parameters({"inflation_response": 2}),
            r"central_bank\.inflation_response",
        ),
        (
            lambda e: e.with_parameters({"households.discount": 1.2}),
            r"households\.discount.*\(0, 1\)",
        ),
        (lambda e: e.with_parameters({"households.discount": "high"}), "must be a number"),
        (lambda e: e.with_parameters({"monetary.sd": float("nan")}), "outside its range"),
        (lambda e: e.replace(bank="calvo"), "Did you mean 'banks'"),
        (lambda e: e.replace(banks="calvi"), "Did you mean 'calvo'"),
        (lambda e: e.replace(firms="calvo"), "Only banks"),
        (lambda e: e.add(Household), r"Call it: Household\(\)"),
        (lambda e: e.solve().irf("monetry"), "Did you mean 'monetary'"),
        (lambda e: e.solve().irf(periods=0), "at least 1"),
        (lambda e: e.solve().irf(periods=10**9), "The limit"),
        (lambda e: e.solve().irf(names=["outptu"]), "Did you mean 'output'"),
        (lambda e: e.calibrate({"hours": 0.3}, []), "as many of each"),
        (lambda e: evolve(e.add(Government()), reports=[Report("x", "tax")]).solve(), "'taxes'"),
        (lambda e: evolve(e, reports=[Report("x", "wages")]).solve(), "Did you mean 'wage'"),
    ],
)
def test_a_mistake_says_what_to_try(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(economy("textbook"))


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda s, me: me.buys("goods", "c", use="consumtion"), "Did you mean 'consumption'"),
        (lambda s, me: me.pays("goods", 1, "tax"), "Did you mean 'taxes'"),
        (lambda s, me: me.reports("x", 1, "points"), "unit in slip"),
        (
            lambda s, me: me.maximises(
                log(me.buys("goods", "c")) - me.sells("goods", "y"), discount=0.9
            ),
            "GDP leaves out",
        ),
        (lambda s, me: s.discount == BETA, "has no value"),
        (lambda s, me: me.variable("x") <= 1, "its sides apart"),
        (lambda s, me: me.variable("x") ^ 2, r"x \*\* 2"),
        (lambda s, me: me.variable("x")[-1], r"x\(-1\)"),
        (lambda s, me: np.sin(me.variable("x")), "numpy.sin"),
    ],
)
def test_a_slip_in_a_sector_is_explained(slip, message):
    class Slip(Farmer):
        declare = slip

    with pytest.raises(SectoralError, match=message):
        Economy([Slip()]).solve()


def test_numpy_works_on_formulas():
    x = ref("x")
    assert np.float64(2) * np.log(x) - np.exp(x) == 2 * log(x) - exp(x)


def test_two_sectors_cannot_share_a_name():
    with pytest.raises(AssemblyError, match="'households' is taken twice"):
        economy("textbook").add(Household()).solve()


@pytest.mark.parametrize("order", [1, 2])
def test_a_solution_can_be_pickled_and_copied(order):
    for solution in (
        shipped.economy("textbook").solve(order=order),
        ramsey(shipped.economy("gali")),
    ):
        for other in (pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)):
            assert other.irf().equals(solution.irf())
            assert other.notes == solution.notes


def test_the_graph_carries_what_sectors_tell_each_other():
    graph = market_graph(declare(shipped.economy("textbook")))
    assert "discount factor" in [
        offer.term for offer in graph.edges["households", "owners"]["offers"]
    ]
    assert "discount factor" in [asked.term for asked in graph.edges["retailers", "owners"]["asks"]]
    assert assemble(graph) is model_of(shipped.economy("textbook")).system
