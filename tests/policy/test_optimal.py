"""The best simple rule and Ramsey policy, against references and closed forms."""

import numpy as np
import pandas as pd
import pytest
from attrs import evolve, frozen
from shipped import REFERENCE, economy
from small_economies import assert_equal, real, sticky
from small_sectors import Farmer, sector

import sectors as s
from equilibrium import (
    GROWTH,
    REAL,
    Economy,
    Formula,
    InputError,
    NoSteadyStateError,
    SectoralWarning,
    Shock,
    SolutionError,
    Trend,
    exp,
    optimal_rule,
    plot,
    ramsey,
    ref,
    welfare,
)

FILES = REFERENCE / "policy" / "textbook"
TEXTBOOK = economy("textbook")
INFLATION, OUTPUT = FREE = ["central_bank.inflation_response", "central_bank.output_response"]
LOSS = {"inflation": 1, "output": 0.5, "policy_rate": 1}


def efficient(*more, **values):
    """Gali's economy, with the subsidy that undoes the markup."""
    subsidy = s.Government(spending_share=0, taxes=s.Taxes(payroll_tax=8 / 9 - 1))
    return economy("gali").add(subsidy, *more).with_parameters({"monetary.sd": 0, **values})


@pytest.mark.parametrize("start", [2, 0.5], ids=["as shipped", "indeterminate"])
def test_the_best_simple_rule_matches_the_reference(start):
    reference = pd.read_csv(FILES / "simple_rule.csv", index_col=0)["value"]
    best = optimal_rule(TEXTBOOK.with_parameters({INFLATION: start}), FREE, loss=LOSS)
    assert_equal(best.parameters, reference[FREE], 1e-5)
    assert_equal(best.loss, reference["loss"])
    assert_equal(best.table.loc["loss", "given"], reference["loss_a"] if start == 2 else np.nan)
    assert best.economy.parameters[INFLATION] == best.parameters[INFLATION] and not best.edges


def test_the_best_rule_for_welfare_beats_its_neighbours():
    best = optimal_rule(TEXTBOOK, "central_bank.smoothing")
    found = best.parameters.item()
    gains = [
        welfare(TEXTBOOK, TEXTBOOK.with_parameters({"central_bank.smoothing": x})).iloc[0, 0]
        for x in (found - 0.002, found, found + 0.002)
    ]
    assert np.argmax(gains) == 1 and gains[1] == pytest.approx(-best.loss)
    profile = best.profile()["loss"]
    assert profile.idxmin() == ("central_bank.smoothing", found) and plot(best).axes[0].lines


def test_the_best_subsidy_undoes_the_markup():
    calm = efficient(**{"technology.sd": 0, "preference.sd": 0, "government.payroll_tax": 0})
    best = optimal_rule(calm, "government.payroll_tax", conditional=False)
    assert best.parameters.item() == pytest.approx(8 / 9 - 1, abs=1e-5)


def test_an_optimum_at_the_taylor_principle_is_said_to_lie_on_an_edge():
    def declare(self, me):
        me.condition("x", me.variable("x", 0.0, REAL), ref(INFLATION) * ref("technology.shock"))

    with pytest.warns(SectoralWarning, match="just lower there are many equilibria"):
        best = optimal_rule(sticky(sector(declare)), INFLATION, {"extra.x": 1})
    assert best.parameters.item() == pytest.approx(1, abs=1e-4) and best.edges == (INFLATION,)
    best.economy.solve()


def test_a_bound_a_runaway_and_an_idle_parameter_are_each_named():
    with pytest.warns(SectoralWarning, match="inflation_response is at its bound of 3"):
        assert optimal_rule(TEXTBOOK, FREE, LOSS, bounds={INFLATION: (None, 3)}).edges == (
            INFLATION,
        )
    with pytest.warns(SectoralWarning) as said:
        best = optimal_rule(efficient(), [INFLATION, "households.labour_weight"], {"inflation": 1})
    assert "would go ever higher" in str(said[0].message) and "no effect" in str(said[1].message)
    assert best.parameters["households.labour_weight"] == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"free": ["central_bank.inflation"]}, "Did you mean"),
        ({"free": []}, "at least one"),
        ({"free": ["central_bank.floor"]}, "is None"),
        ({"loss": {"inflaton": 1}}, "Did you mean 'inflation'"),
        ({"loss": {"inflation": -1}}, "cannot be negative"),
        ({"loss": {"inflation": float("nan")}}, "finite"),
        ({"loss": {}}, "positive weight"),
        ({"loss": ["inflation"]}, "a weight for each"),
        ({"welfare": "households"}, "not both"),
        ({"loss": None, "welfare": "firms"}, "sector with a utility 'firms'"),
        ({"bounds": {INFLATION: (3, 1)}}, "then a higher one"),
        ({"bounds": (1, 3)}, "bounds by name"),
        ({"bounds": {INFLATION: 3}}, "two numbers"),
        ({"bounds": {"central_bank.smoothing": (0, 1)}}, "not among those free"),
        ({"economy": economy("gerali"), "loss": None}, "whose welfare counts: patient"),
        ({"economy": economy("deak"), "free": "households.discount", "loss": None}, "households"),
    ],
)
def test_a_search_that_makes_no_sense_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        optimal_rule(**{"economy": TEXTBOOK, "free": FREE, "loss": LOSS} | settings)


def test_bounds_with_no_solution_inside_are_refused():
    with pytest.raises(SolutionError, match=r"No values .* many stable equilibria"):
        optimal_rule(TEXTBOOK, INFLATION, LOSS, bounds={INFLATION: (0, 0.5)})


@pytest.mark.parametrize("target", [1, 1.02])
def test_ramsey_policy_matches_the_reference_whatever_the_rule_aimed_at(target):
    planned = ramsey(TEXTBOOK.with_parameters({"central_bank.inflation_target": target}))
    rest = pd.read_csv(FILES / "ramsey_steady_state.csv", index_col=0)["value"]
    assert_equal(planned.steady_state[rest.index], rest)
    for shock in ("technology", "preference", "price_markup"):
        path = pd.read_csv(FILES / f"ramsey_{shock}.csv", index_col=0)
        assert_equal(planned.irf(shock, units="level", names=list(path)), path, 1e-11)
    assert planned.accounts.check()


def test_at_an_efficient_steady_state_the_planner_targets_inflation_strictly():
    gali = efficient()
    planned = ramsey(gali)
    assert_equal(planned.steady_state["inflation"], 0, 1e-13)
    moves = planned.irf(names=["inflation", "output_gap", "output", "policy_rate"])
    assert_equal(moves[["inflation", "output_gap"]], 0)
    # With log utility output follows technology, and the rate is the natural one.
    assert_equal(moves.loc["technology", "policy_rate"], -4 * 0.1 * 0.9 ** np.arange(20) / 0.99)

    # Any rule then loses Gali's weighted variances of the gap and of inflation.
    std = gali.solve().moments(names=["output_gap", "inflation"], units="level")["std"]
    # On average, the variance of prices is theta / (1 - theta)**2 times that of inflation.
    slope = 0.25**2 / 0.75 * 0.75 / (0.75 + 0.25 * 9)
    loss = ((1 + 5.25 / 0.75) * std["output_gap"] ** 2 + 9 / slope * std["inflation"] ** 2) / 2
    table = welfare(planned, gali)
    assert_equal((table["unconditional_a"] - table["unconditional_b"]) * 0.01, loss, 1e-10)


def test_after_a_markup_shock_the_planner_keeps_the_textbook_targeting_rule():
    """inflation = -(gap - gap(-1)) / elasticity"""
    retailers = economy("gali")["retailers"]
    pushed = efficient().replace(
        retailers=evolve(retailers, markup_shock=Shock("push", persistence=0.5))
    )
    moves = ramsey(pushed).irf("push", units="level", names=["inflation", "output_gap"])
    assert moves.loc[0, "inflation"] > 1e-5
    assert_equal(moves["inflation"], -np.diff(moves["output_gap"], prepend=0) / 9, 1e-12)


def test_a_planner_does_as_well_as_the_best_rule_or_better_whatever_the_frictions():
    wages = efficient(s.Unions(markup=1.1)).with_parameters({"households.habit": 0.5})
    with pytest.warns(SectoralWarning):
        best = optimal_rule(wages, FREE, bounds={INFLATION: (1, 9), OUTPUT: (0, 2)})
    assert welfare(wages, ramsey(wages)).iloc[0, 0] > -best.loss > 0


@pytest.mark.long
def test_central_banks_cooperate_and_weights_tilt_the_planner():
    world = economy("two_countries")
    gains = [
        welfare(world, ramsey(world, weights={"home.households": x, "foreign.households": 1}))
        for x in (1, 1.2)
    ]
    assert np.sign(gains[1] - gains[0])["conditional_equivalent"].tolist() == [1, -1]


def test_a_planner_that_is_indifferent_to_steady_inflation_keeps_the_target():
    indexed = sticky(
        retailers={"pricing": s.Calvo(trend_indexation=1)}, bank={"inflation_target": 1.005}
    )
    planned = ramsey(indexed)
    assert planned.steady_state["inflation"] == pytest.approx(0.005)
    assert any("many steady states" in note for note in planned.notes)


GROWING = Trend(
    productivity=Formula(lambda push=Shock("growth", persistence=0.3): 1.005 * exp(push))
)


@pytest.mark.parametrize(
    "settings",
    [
        {"family": {"risk_aversion": 2, "discount": 0.96 / GROWTH(+1)}, "trend": GROWING},
        {"family": {"habit": 0.6, "habit_is": "internal"}},
    ],
    ids=["trend", "habit"],
)
def test_where_markets_are_efficient_a_planner_does_as_they_do(settings):
    market, names = real(**settings), ["output", "consumption", "investment", "hours"]
    planned = ramsey(market, drop="households.capital")
    assert_equal(planned.irf(names=names), market.solve().irf(names=names), 1e-8)


def test_a_planner_knows_that_consumption_moves_the_discount():
    @frozen(kw_only=True)
    class Hasty(Farmer):
        def declare(self, me):
            consumption = me.buys(self.goods, "consumption", use="consumption")
            seed = me.buys(self.goods, "seed", use="investment")
            me.sells(self.goods, exp(me.shock(self.harvest)) * seed(-1) ** 0.3)
            me.maximises(-1 / consumption, discount=0.9 * consumption**-0.05)

    market = Economy([Hasty()])
    assert_equal(ramsey(market, drop="hasty.seed").irf(), market.solve().irf(), 1e-8)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_planner_at_a_minimum_is_warned(sign, recwarn):
    @frozen(kw_only=True)
    class Gambler(Farmer):
        def declare(self, me):
            consumption, bet = (
                me.buys(self.goods, "consumption", use="consumption"),
                me.variable("bet", 0.0, REAL),
            )
            me.sells(self.goods, exp(me.shock(self.harvest) + sign * (bet - bet(-1) / 2) ** 2))
            me.rule("rule", bet, 0)
            me.maximises(-1 / consumption, discount=0.9)

    ramsey(Economy([Gambler()]))
    assert ["no maximum" in str(warning.message) for warning in recwarn] == [True] * (sign > 0)


def test_what_a_planner_cannot_do_is_refused():
    with pytest.raises(InputError, match="no policy rule"):
        ramsey(real())
    with pytest.raises(InputError, match="because of households"):
        ramsey(economy("deak"))
    with pytest.raises(InputError, match=r"Did you mean 'central_bank\.rule'"):
        ramsey(TEXTBOOK, drop="rule")
    with pytest.raises(NoSteadyStateError, match="planner has no steady state"):
        ramsey(economy("gerali"))
    with pytest.raises(InputError, match="no piecewise path under a Ramsey planner"):
        ramsey(sticky(bank={"floor": 0})).irf(piecewise=True)


def test_a_planner_says_that_it_ignores_a_floor():
    notes = " ".join(ramsey(sticky(bank={"floor": 0})).notes)
    assert "ignores central_bank.floor" in notes and "piecewise" not in notes


def test_a_planner_with_no_maximum_and_no_solution_blames_no_parameter():
    saver = {"real_balances": s.RealBalances(money_weight=0.001)}
    with pytest.raises(SolutionError, match="no maximum") as caught:
        ramsey(sticky(saver=saver))
    assert "households.discount" not in str(caught.value)


def test_what_is_said_of_a_runaway_is_true():
    free, loss = [INFLATION, "central_bank.smoothing"], LOSS | {"policy_rate": 0.5}
    with pytest.warns(SectoralWarning, match="would go ever higher"):
        best = optimal_rule(TEXTBOOK, free, loss)
    half = TEXTBOOK.with_parameters({INFLATION: best.parameters[INFLATION] / 2})
    other = optimal_rule(half, free[1], loss)
    expected = f"smoothing at {other.parameters.item():.5g}, the loss is {other.loss:.5g}"
    assert expected in best.notes[0] and "variance of the instrument" not in best.notes[0]
