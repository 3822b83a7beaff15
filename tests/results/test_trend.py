"""A trend that shocks move, against the same economy with a unit root in technology instead."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import shipped
from attrs import evolve

from equilibrium import (
    GROWTH,
    Economy,
    Experiment,
    Formula,
    Observable,
    Predetermined,
    Region,
    Report,
    SectoralWarning,
    Shock,
    Trend,
    compare,
    compare_moments,
    deviation,
    exp,
    log,
    log_change,
    log_deviation,
    ref,
    report,
    smooth,
    steady,
)
from equilibrium.present.comparisons import paths_of
from sectors import (
    Bank,
    CentralBank,
    Firm,
    Government,
    Household,
    InvestmentAdjustment,
    Production,
    RentedCapital,
    Retailers,
    Taxes,
    Trade,
)

SHARE, SD, RHO = 0.67, 0.01, 0.3
GROWING = ["output", "consumption", "investment", "capital", "wage", "loans", "tax_revenue"]
FLAT = ["hours", "inflation", "policy_rate", "loan_rate"]


def sectors(shock=None):
    capital = RentedCapital(investment=InvestmentAdjustment())
    return [
        Household(habit=0.5, capital=capital),
        Firm(production=Production(labour_share=SHARE, rental="capital_services", shock=shock)),
        Retailers(),
        Bank(),
        CentralBank(output_response=0),
        Government(spending_share=0, taxes=Taxes(labour_tax=0.2)),
    ]


def stochastic(rate=1.0):
    shock = Shock("permanent", persistence=RHO, sd=SD)
    return Trend(productivity=Formula(lambda shock=shock: rate * exp(shock)))


DETRENDED = Economy(sectors(), trend=stochastic())
IN_LEVELS = Economy(sectors(Shock("permanent", autoregressive=[1 + RHO, -RHO], sd=SD, scale=SHARE)))


def assert_same(ours, theirs, atol=1e-7):
    np.testing.assert_allclose(ours.astype(float), theirs.astype(float), rtol=1e-6, atol=atol)


@pytest.mark.parametrize("bank", [None, "capital"])
def test_every_reported_response_is_that_of_the_economy_in_levels(bank):
    ours, theirs = (e.replace(banks=bank) if bank else e for e in (DETRENDED, IN_LEVELS))
    responses = ours.solve().irf("permanent", trend=True)
    assert_same(responses, theirs.solve().irf("permanent", names=list(responses)))


def test_filtered_moments_and_variance_shares_are_those_of_the_economy_in_levels():
    ours, theirs, names = DETRENDED.solve(), IN_LEVELS.solve(), GROWING + FLAT
    assert_same(
        ours.moments(names=names, filter="hp", trend=True), theirs.moments(names=names, filter="hp")
    )
    shares = ours.variance(8, names=names, trend=True)
    assert_same(shares, theirs.variance(8, names=names)[shares.columns])
    assert list(ours.moments(names=names, trend=True).query("stationary").index) == FLAT
    assert list(ours.variance(names=names, trend=True).dropna().index) == FLAT


def test_at_second_order_a_quantity_ends_up_higher_by_the_whole_rise_in_the_trend():
    solution = DETRENDED.solve(order=2)
    last = solution.irf("permanent", 600, names=GROWING + FLAT, trend=True).iloc[-1]
    assert_same(last[GROWING], np.full(len(GROWING), 100 * np.expm1(SD / (1 - RHO))), 1e-4)
    assert_same(last[FLAT], np.zeros(len(FLAT)), 1e-3)


def test_population_raises_hours_and_output_but_not_the_wage():
    people = Formula(lambda shock=Shock("births", sd=SD): 1.002 * exp(shock))
    solution = evolve(DETRENDED, trend=Trend(population=people)).solve()
    last = solution.irf("births", 600, names=["output", "hours", "wage"], trend=True).iloc[-1]
    assert_same(last, np.array([1, 1, 0]), 1e-4)


@pytest.mark.filterwarnings("error")
def test_each_region_has_its_own_trend():
    away = DETRENDED
    world = Economy([Region("away", away), Region("home", DETRENDED), Trade()]).solve()
    names = ["home.output", "away.output"]
    net, whole = (world.irf("home.permanent", 40, names=names, trend=x) for x in (False, True))
    assert_same((whole - net).iloc[-1], np.array([100 * SD / (1 - RHO), 0]))


def test_a_result_that_is_net_of_a_moving_trend_says_so():
    solution = DETRENDED.solve()
    with pytest.warns(SectoralWarning, match="left out of output: .*trend=True"):
        default = solution.irf("permanent", names=["output", "hours"])
    with warnings.catch_warnings(action="error"):
        net = solution.irf("permanent", names=["output", "hours"], trend=False)
        assert "notes" not in solution.irf("monetary").attrs
        assert "notes" not in solution.irf("permanent", names=FLAT).attrs
        assert "notes" not in evolve(DETRENDED, trend=Trend(productivity=1.01)).solve().irf().attrs
    assert_same(default, net)
    assert default.attrs["notes"] == net.attrs["notes"]
    assert "Shocks move the trend" in solution.notes[0]


OUTPUT = ref("output")


@pytest.mark.parametrize(
    "formula", [log_deviation(OUTPUT), deviation(OUTPUT), OUTPUT(-1), OUTPUT - OUTPUT(-1) / 2]
)
def test_a_report_that_cannot_have_the_trend_back_is_named_and_left_alone(formula):
    reports = [Report("odd", formula, "level"), Report("inherited", OUTPUT(-1) / GROWTH)]
    solution = evolve(DETRENDED, reports=reports).solve()
    with pytest.warns(SectoralWarning, match="cannot be put back in odd, which"):
        whole = solution.irf("permanent", names=["odd", "output", "inherited"], trend=True)
    assert_same(whole["odd"], solution.irf("permanent", trend=False)["odd"])
    assert_same(whole["inherited"], whole["output"].shift(fill_value=0))


@pytest.mark.parametrize("model", ["rbc", "textbook", "liberati", "gerali", "mortgage_default"])
def test_in_the_long_run_a_shipped_model_only_grows(model):
    solution = evolve(shipped.economy(model), trend=stochastic()).solve()
    last = solution.irf("permanent", 3000, trend=True).iloc[-1] / (100 * SD / (1 - RHO))
    units = solution.irf("permanent", 1, trend=False).attrs["units"]
    shares = last[[name for name in last.index if units[name] == "per cent"]].round(3)
    assert set(shares) == {0, 1}
    assert (last[[x for x in GROWING if x in last]].round(3) == 1).all()
    assert not shares[[name for name in shares.index if name.startswith(("hours", "credit"))]].any()


def test_a_model_that_ties_its_parameters_to_growth_keeps_them_under_a_shock():
    economy = shipped.economy("rbc")
    moving = economy.with_parameters({"trend.productivity": stochastic(1.0055).productivity})
    tied = ["households.depreciation", "households.discount"]
    assert not moving.solve().irf("permanent", names=tied).round(12).any(axis=None)


def test_true_growth_is_the_change_in_the_level():
    growth = [Observable(f"d_{name}", log_change(name, trend=True)) for name in ("wage", "hours")]
    solution = evolve(DETRENDED, trend=stochastic(1.005), observables=growth).solve()
    assert_same(solution.steady_state[["d_wage", "d_hours"]], np.log([1.005, 1]))
    path = solution.simulate(30, names=["wage", "hours", "d_wage", "d_hours"], trend=True)
    assert_same(100 * path[["d_wage", "d_hours"]].cumsum(), path[["wage", "hours"]])


@pytest.mark.parametrize(
    ("formula", "leaves_out"),
    [
        (log_change("output"), True),
        (log_deviation("consumption"), True),
        (OUTPUT, True),
        (ref("growth_report"), True),
        (log(OUTPUT / OUTPUT(-4) * GROWTH), True),
        (deviation(log_change("output", trend=True)), False),
        (log_change("output") + log(GROWTH / steady(GROWTH)), False),
        (log_change("output") + ref("permanent.shock"), False),
        (log(ref("consumption") / OUTPUT), False),
        (log_change("hours"), False),
        (log_change(OUTPUT(-1), trend=True), False),
        (log(GROWTH), False),
    ],
)
def test_an_observable_that_leaves_out_the_trend_is_named(formula, leaves_out):
    reports = [Report("growth_report", log_change("output"))]
    economy = evolve(DETRENDED, reports=reports, observables=[Observable("series", formula)])
    assert any("observable series" in note for note in economy.solve().notes) == leaves_out


@pytest.mark.parametrize("periods", [1, 2])
def test_a_decision_taken_in_advance_does_not_jump_with_the_trend(periods):
    advance = [Predetermined("households.consumption", periods=periods)]
    ours, theirs = (evolve(e, overrides=advance).solve() for e in (DETRENDED, IN_LEVELS))
    responses = ours.irf("permanent", names=GROWING, trend=True)
    assert_same(responses["consumption"][:periods], np.zeros(periods))
    assert_same(responses, theirs.irf("permanent", names=GROWING))


def test_filtered_moments_beside_data_hold_the_trend():
    names = ["output", "investment"]
    levels = np.exp(IN_LEVELS.solve().simulate(4000, names=names) / 100)
    table = compare_moments(DETRENDED, levels, filter="hp")
    np.testing.assert_allclose(table["std"], table["std_data"], rtol=0.1)
    with pytest.warns(SectoralWarning) as warned:
        compare_moments(DETRENDED, levels)
    assert any("net of a trend that shocks move" in str(x.message) for x in warned)


def test_moments_of_an_observable_that_leaves_out_the_trend_get_a_warning():
    economy = evolve(DETRENDED, observables=[Observable("y", log_deviation("output"))])
    data = IN_LEVELS.solve().simulate(100, names="output").set_axis(["y"], axis=1) / 100
    with pytest.warns(SectoralWarning, match="observable y is net of the trend"):
        compare_moments(economy, data, filter="hp")


def test_smoothed_series_and_forecasts_follow_the_level():
    observed = [
        Observable("growth", log_change("output", trend=True)),
        Observable("r", "policy_rate"),
    ]
    economy = evolve(DETRENDED, observables=observed)
    solution = economy.solve()
    drawn = solution.simulate(60, names=solution.observables, trend=False)
    history = smooth(economy, drawn + solution.steady_state[list(solution.observables)])
    level = history.smoothed("output", trend=True)["output"]
    assert_same(level.diff()[1:], 100 * drawn["growth"][1:])
    assert_same(history.decomposition("output", trend=True).sum(axis=1), level)
    ahead = history.forecast(12, names=["output", "growth"], trend=True)
    median = ahead.xs("median", axis=1, level="band")
    assert_same(median["output"], level.iloc[-1] + 100 * median["growth"].cumsum())
    width = ahead.xs("upper", axis=1, level="band") - median
    assert width["output"].iloc[0] == pytest.approx(100 * width["growth"].iloc[0])
    assert (width["output"].diff()[1:] > 0).all()
    with pytest.warns(SectoralWarning, match="left out of output"):
        history.forecast(2, names="output")
    with pytest.warns(SectoralWarning, match="counted from the start of this path"):
        economy.transition(Experiment(initial=history), 4).changes_in(None, trend=True)


def test_a_transition_has_the_trend_put_back_exactly():
    experiment = Experiment(shocks={"permanent": 3})
    ours, theirs = (e.transition(experiment, 12) for e in (DETRENDED, IN_LEVELS))
    names = ["output", "consumption", "investment", "wage", "hours"]
    assert_same(
        ours.changes_in("percent", names, trend=True), theirs.changes_in("percent", names), 1e-4
    )
    assert "The trend moves on this path" in ours.notes[0]


def test_faster_steady_growth_for_a_while_raises_output_for_ever():
    economy = evolve(DETRENDED, trend=Trend(productivity=1.005))
    path = economy.transition(Experiment(set={"trend.productivity": 1.01}, duration=4), 300)
    with pytest.warns(SectoralWarning, match="left out of output"):
        assert abs(path.changes["output"].iloc[-1]) < 1e-3
    last = path.changes_in(None, "output", trend=True).iloc[-1, 0]
    assert last == pytest.approx(100 * ((1.01 / 1.005) ** 4 - 1), abs=1e-3)


def test_the_commands_and_a_comparison_put_the_trend_back(run):
    Path("mine.py").write_text(f"import runpy\neconomy = runpy.run_path({__file__!r})['DETRENDED']")
    expected = IN_LEVELS.solve().irf("permanent", 4)["output"]
    command = "irf mine.py --shock permanent --periods 4 --format csv"
    assert_same(run(f"{command} --trend").table("shock", "period")["output"], expected)
    assert "left out of output" in run(command).err
    both = paths_of(compare({"net": DETRENDED, "levels": IN_LEVELS}), "permanent", 4)
    assert_same(both["net"]["output"], both["levels"]["output"])


@pytest.mark.long
@pytest.mark.filterwarnings("error")
def test_a_report_says_where_the_trend_is_left_out(tmp_path):
    report(DETRENDED, tmp_path / "page.html")
    assert "unconditional shares are net of the trend" in (tmp_path / "page.html").read_text(
        "utf-8"
    )
