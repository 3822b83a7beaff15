"""Changes that are phased in, given paths, and scenario files."""

import numpy as np
import pytest
from attrs import evolve
from shipped import economy, solved
from small_economies import assert_equal, real, sticky
from small_sectors import ALPHA, BETA, RHO, SD, Farmer

import sectors as s
from equilibrium import (
    AccountingError,
    Economy,
    Experiment,
    Formula,
    InputError,
    Observable,
    Region,
    Report,
    SectoralWarning,
    Shock,
    Trend,
    exp,
    ref,
    smooth,
)

TEXTBOOK, FARM = economy("textbook"), Economy([Farmer()])
NAN = float("nan")


@pytest.mark.parametrize("surprise", [False, True, "each period"])
def test_a_change_comes_in_equal_steps(surprise):
    """With log utility, the share saved is a discounted product of the coming capital shares."""
    change = Experiment(
        set={"farmer.capital_share": 0.4},
        shocks={"harvest": (0, 0)},
        start=2,
        phase_in=4,
        surprise=surprise,
    )
    shares = np.r_[ALPHA, ALPHA, np.linspace(ALPHA, 0.4, 5)[1:], [0.4] * 60]
    saved = np.full(len(shares), 0.4 * BETA)
    for t in range(len(shares) - 2, -1, -1):
        ratio = BETA * shares[t + 1] / (1 - saved[t + 1])
        saved[t] = ALPHA * BETA if surprise and t < 2 else ratio / (1 + ratio)
    levels = FARM.transition(change, 10).levels
    assert_equal(levels["seed"] / (levels["seed"] + levels["farmer.consumption"]), saved[:10])


def test_a_rule_follows_a_target_that_is_phased_in():
    indexed = TEXTBOOK.with_parameters({"retailers.stickiness": 0, "central_bank.smoothing": 0})
    slow = Experiment(set={"central_bank.inflation_target": 1.004}, phase_in=40)
    inflation = indexed.transition(slow, 50).levels["inflation"]
    assert abs(inflation - 1e-4 * np.minimum(np.arange(1, 51), 40)).max() < 3e-4


def test_a_rule_smooths_the_last_rate_itself_when_its_target_changes():
    path = TEXTBOOK.transition(Experiment(set={"central_bank.inflation_target": 1.002}), 1)
    now, rest = path.levels.loc[0], TEXTBOOK.with_parameters(path.experiment.set).steady_state()
    gaps = np.log([(1 + now["inflation"]) / 1.002, now["output"] / rest["output"]])
    wanted = np.log(1 + rest["policy_rate"]) + gaps @ [2, 0.1]
    assert_equal(np.log(1 + now["policy_rate"]), 0.75 * np.log(1 / 0.99) + 0.25 * wanted)


@pytest.mark.parametrize("rate", [0, 0.001])
@pytest.mark.parametrize("surprise", [False, "each period"])
def test_a_rate_can_be_held_at_or_near_the_floor_in_a_slump(rate, surprise):
    floored = TEXTBOOK.with_parameters({"central_bank.floor": 0})
    held = Experiment(
        shocks={"preference": -13},
        levels={"policy_rate": [rate] * 2},
        using="monetary",
        surprise=surprise,
    )
    path = floored.transition(held, 6, piecewise=True)
    assert_equal(path.levels.loc[:1, ["policy_rate", "central_bank.notional_rate"]], rate)
    again = evolve(held, shocks={k: tuple(x) for k, x in path.shocks.items()}, levels={}, using=())
    assert_equal(floored.transition(again, 6, piecewise=True).levels, path.levels, 1e-7)
    assert any("to monetary in period" in note for note in path.notes)


def test_paths_that_break_the_floor_or_take_huge_shocks_warn():
    floored = TEXTBOOK.with_parameters({"central_bank.floor": 0.009})
    with pytest.warns(SectoralWarning, match="below its floor"):
        floored.transition(
            Experiment(levels={"policy_rate": 0.0085}, using="monetary"), piecewise=True
        )
    with pytest.warns(SectoralWarning, match="not to be trusted"):
        FARM.transition(Experiment(paths={"seed": 30}), 2)


def test_an_initial_value_that_no_equation_reads_is_said_to_have_no_effect():
    notional = sticky(
        bank={"floor": 0, "smooths": "notional"}, reports=[Report("last", ref("policy_rate")(-1))]
    )
    with pytest.warns(SectoralWarning, match=r"initial central_bank\.rate has no effect"):
        notional.transition(Experiment(initial={"central_bank.rate": 0.02}), 2)


def test_innovations_that_are_each_a_surprise_add_up_like_responses():
    sizes, response = np.array([1, -2, 0.5]) * 1e-5, solved("textbook").irf("monetary", 8)["output"]
    path = TEXTBOOK.transition(
        Experiment(shocks={"monetary": tuple(sizes)}, start=1, surprise="each period"), 8
    )
    expected = np.convolve(np.r_[0, sizes], response)[:8]
    np.testing.assert_allclose(path.changes["output"], expected, atol=1e-9)


@pytest.mark.parametrize("surprise", [False, "each period"])
def test_the_shocks_behind_a_path_are_those_of_the_closed_form(surprise):
    goals = np.array([5, 9, 2])
    path = FARM.transition(Experiment(paths={"seed": tuple(goals)}, surprise=surprise), 5)
    logs = np.log1p(goals / 100)
    harvest = logs - ALPHA * np.r_[0, logs[:-1]]
    assert_equal(path.shocks["harvest"], (harvest - RHO * np.r_[0, harvest[:-1]]) / SD)
    assert_equal(path.changes["seed"][:3], goals)


def test_forward_guidance_is_the_new_keynesian_recursion():
    cut, gali = -1e-4, economy("gali").with_parameters({"monetary.persistence": 0})
    path = gali.transition(Experiment(paths={"policy_rate": (0, 0, 0, cut)}, using="monetary"), 6)
    slope, gap, inflation = 8 * 0.25 * (1 - 0.99 * 0.75) / 0.75 * 0.25, 0.0, 0.0
    for rate in (cut * 0.99 / 4, 0, 0, 0):
        gap -= rate - inflation
        inflation = 0.99 * inflation + slope * gap
    moves = path.changes_in("percent").loc[0, ["output", "inflation"]]
    np.testing.assert_allclose(moves, [gap, 4 * inflation], rtol=1e-4)


def test_found_shocks_replay_the_path_on_top_of_a_given_one():
    held = Experiment(
        shocks={"preference": -3},
        levels={"policy_rate": (0.008, NAN, 0.008)},
        using="monetary",
        start=2,
    )
    path = TEXTBOOK.transition(held, 8)
    assert_equal(path.levels["policy_rate"][[2, 4]], 0.008)
    assert path.shocks.loc[3, "monetary"] == 0 and path.shocks.loc[2, "preference"] == -3
    again = Experiment(shocks={name: tuple(x) for name, x in path.shocks.items()}, start=2)
    assert_equal(TEXTBOOK.transition(again, 8).levels, path.levels)


def test_with_all_shocks_a_path_takes_the_likeliest_mix():
    impact = solved("textbook").irf(periods=1, names="output")["output"].to_numpy()
    path = TEXTBOOK.transition(Experiment(paths={"output": 1e-4}), 2)
    np.testing.assert_allclose(path.shocks.loc[0], 1e-4 * impact / (impact @ impact), rtol=1e-4)


def test_a_regions_experiment_keeps_to_its_own_names():
    guided = Experiment(paths={"policy_rate": (-1, -1)}, using="monetary")
    world = Economy([Region("only", sticky(experiments={"guided": guided}))])
    assert_equal(world.transition("only.guided", 3).shocks, sticky().transition(guided, 3).shocks)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"paths": {"outptu": 1}}, "Did you mean 'output'"),
        ({"paths": {"output": 1}, "using": "monetry"}, "Did you mean 'monetary'"),
        ({"paths": {"output": 1, "inflation": 1}, "using": "monetary"}, "as many shocks as names"),
        ({"paths": {"output": 1, "consumption": 1}}, "cannot deliver"),
        ({"paths": {"technology.shock": 1}, "using": "monetary"}, "cannot set technology.shock"),
        ({"paths": [1, 1]}, "paths by name"),
        ({"paths": {"output": ("1",)}}, "Give a number"),
        ({"paths": {"output": (NAN,)}}, "has no number"),
        ({"paths": {"output": 1}, "levels": {"output": 1}}, "in both"),
        ({"shocks": {"monetary": 1}, "using": "monetary"}, "there are none"),
        ({"set": {"retailers.markup": 1.1}, "phase_in": 0}, "phase_in must be"),
        ({"set": {"retailers.markup": 1.1}, "phase_in": 4, "duration": 2}, "duration of at least"),
        ({"shocks": {"monetary": 1}, "surprise": "always"}, "each period"),
    ],
)
def test_a_scenario_that_makes_no_sense_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        TEXTBOOK.transition(Experiment(**settings))


def test_phasing_in_a_shock_is_said_to_have_no_effect():
    with pytest.warns(SectoralWarning, match="phase_in has no effect"):
        TEXTBOOK.transition(Experiment(shocks={"monetary": 1}, phase_in=4), 2)


FILE = """meaning = "a réform"
phase_in = 2
using = ["monetary"]
[scale]
banks.loans.markup = 1.1
"retailers.markup" = 0.99
[paths]
policy_rate = [0, nan, 0.25]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_the_experiment_that_it_spells_out(encoding, tmp_path):
    (tmp_path / "a.toml").write_text(FILE, encoding, newline="\r\n")
    typed = Experiment(
        scale={"banks.loans.markup": 1.1, "retailers.markup": 0.99},
        phase_in=2,
        paths={"policy_rate": (0, None, 0.25)},
        using="monetary",
    )
    read = TEXTBOOK.transition(str(tmp_path / "a.toml"), 4, horizon=20)
    assert_equal(read.levels, TEXTBOOK.transition(typed, 4, horizon=20).levels)
    assert read.experiment.meaning == "a réform"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "changes nothing"),
        ("phasein = 2", "Did you mean 'phase_in'"),
        ("[set]\nretailers.markup = 1,1", r"not TOML: .*line 2"),
        ("[set]\nretailers.markup = 1.1\nstart = 4", r"start stands under \[set\]"),
        ('[set]\nretailers.markup = 1.1\n"retailers.markup" = 1.3', "twice"),
        ('[set]\nretailers.markup = "1.1"', "finite number"),
        ("set = 1.1", "as a table"),
        ("format = 2\n[shocks]\nmonetary = 1", "format 2"),
        (None, "Cannot read"),
    ],
)
def test_a_faulty_file_is_refused(text, message, tmp_path):
    if text is not None:
        (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        TEXTBOOK.transition(tmp_path / "a.toml")


@pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
def test_a_forecast_from_data_keeps_to_a_path_as_normal_conditioning_would():
    both = Observable("y", "technology.shock"), Observable("z", "preference.shock")
    watched = evolve(TEXTBOOK, observables=both)
    data = watched.solve().simulate(12, names=["y", "z"])
    history, last = smooth(watched, data), data["y"].iloc[-1]
    held, free = history.forecast(3, paths={"y": 0.02}, level=0.8), history.forecast(3, level=0.8)
    assert_equal(held["z"], free["z"])
    assert_equal(held["y", "median"], 0.02 * 0.9 ** np.arange(3))
    assert_equal(
        held["y", "upper"] - held["y", "median"], 1.2815515655 * 0.007 * np.sqrt([0, 1, 1.81])
    )
    assert_equal(held.attrs["shocks"]["technology"], (0.02 - 0.9 * last) / 0.007)

    # Given output, technology moves by its regression on output, and loses that much variance.
    impact = watched.solve().irf(periods=1, names="output")["output"].droplevel(1)
    expected = history.forecast(1, names="output")["output", "median"].item()
    held = history.forecast(1, names="y", paths={"output": expected + 1})
    assert_equal(held["y", "median"], 0.9 * last + 0.007 * impact["technology"] / (impact @ impact))


@pytest.mark.parametrize(
    "name", ["trend.productivity", "trend.population", "households.depreciation"]
)
def test_a_parameter_and_a_formula_for_it_give_the_same_paths(name):
    capital = s.RentedCapital(investment=s.InvestmentAdjustment())
    plain = real(
        family={"habit": 0.5, "capital": capital}, trend=Trend(productivity=1.005, population=1.002)
    )
    old = plain.parameters[name]
    constant = Formula(lambda level=old: level)
    moving = Formula(lambda level=old, push=Shock("idle", sd=0): level * exp(push))
    timings = [{}, {"duration": 4}, {"start": 2}, {"phase_in": 3}]
    for timing in [*timings, {"start": 2, "duration": 3, "surprise": True}]:
        expected = plain.transition(Experiment(add={name: 0.005}, **timing), 8, horizon=30)
        change = Experiment(add={f"{name}.level": 0.005}, **timing)
        for formula in (constant, moving):
            path = plain.with_parameters({name: formula}).transition(change, 8, horizon=30)
            assert_equal(path.changes, expected.changes)


def test_a_path_that_rewrites_a_contract_says_so():
    state = s.Government(bonds="debt", debt_ratio=2)
    indebted = sticky(
        state, saver={"bonds": ("bonds", "debt")}, markets=[s.Bonds("debt", decay=0.9)]
    )
    with pytest.warns(SectoralWarning, match=r"debt\.decay also changes what is already held"):
        indebted.transition(Experiment(set={"debt.decay": 0.95}))
    housed = real(family={"housing": s.Housing()})
    with pytest.raises(AccountingError, match=r"houses\.supply also changes what is already held"):
        housed.transition(Experiment(scale={"houses.supply": 1.1}))


def test_a_path_from_the_end_of_the_data_is_the_forecast_to_first_order():
    banked = TEXTBOOK.replace(banks="capital")
    observed = evolve(banked, observables=[Observable("gdp", ref("output"))])
    solution = observed.solve()
    moves = solution.simulate(30, names="gdp", units="level", seed=1)
    history = smooth(observed, solution.steady_state["gdp"] + moves / 100)
    names = ["output", "inflation", "bank_capital"]
    path = observed.transition(Experiment(initial=history), 6).changes_in("percent", names)
    forecast = history.forecast(6, names=names).xs("median", axis=1, level="band").to_numpy()
    assert abs(path.to_numpy() - forecast).max() < 0.01 * abs(forecast).max()
    with pytest.warns(SectoralWarning, match="history is that of another economy"):
        TEXTBOOK.transition(Experiment(initial=history))
    with pytest.warns(SectoralWarning, match=r"other values of households.habit \(.*here 0.3\)"):
        observed.with_parameters({"households.habit": 0.3}).transition(Experiment(initial=history))
    with pytest.raises(InputError, match="initial takes levels by name"):
        Experiment(initial=[1.0])
